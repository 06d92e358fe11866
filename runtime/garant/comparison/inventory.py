"""What a spec is made of, in a form that its comments, layout and order do not touch.

Definitions come from the syntax tree. Networks and demands come from the IR, where files and loops are expanded.
"""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from garant.comparison.versions import Version
from garant.notation import Notation
from garant_compiler import ir, shapes
from garant_compiler.ir.system import Element
from garant_dsl import syntax, units
from garant_dsl.diagnostics import counted
from garant_dsl.formatting.spacing import one_line
from garant_dsl.parser import parse_expression
from garant_dsl.source import Source, Span, name_key
from garant_dsl.trees import meaning
from garant_runtime.estimates import exact

_NOUNS = {"redundancy": "structure"}
_BASES = {"topology": "extends", "traffic": "on", "protection": "of"}
_LONGEST_WHOLE_LABEL = 100


class Fact(NamedTuple):
    shown: str
    meaning: Hashable


@dataclass
class Thing:
    """The fact with no name is its definition. `owner` is the `what` and `name` of the thing that it is in."""

    what: str
    name: str
    facts: dict[str, Fact]
    owner: tuple[str, str] | None = None
    key: Hashable = None  # if its name can be written in several ways
    size: str = ""

    @property
    def identity(self) -> Hashable:
        return self.what, self.owner, self.key or name_key(self.name)

    @property
    def content(self) -> Hashable:
        return frozenset((name, fact.meaning) for name, fact in self.facts.items())


def written(expression: syntax.Expr) -> Fact:
    return Fact(one_line(expression), meaning([expression]))


def repetition(statement: syntax.Statement) -> dict[str, Fact]:
    loops = statement.loops
    return {"repeated": Fact(" ".join(map(one_line, loops)), meaning(loops))} if loops else {}


def _plain(text: str) -> Fact:
    return Fact(text, name_key(text))


def inventory(version: Version) -> Iterator[Thing]:
    model = version.run.model
    settings = {name_key(name): text for name, text in version.run.settings.items()}
    topologies = {each.name: each for each in model.topologies}
    traffics = {each.name: each for each in model.traffics}
    for statement in version.draft.statements:
        if isinstance(statement, syntax.Title):
            yield Thing("title", "", {"": _plain(model.title)})
        elif isinstance(statement, syntax.Statement) and statement.keyword == "show":
            facts = {"": written(statement.value)}
            yield Thing("figure", statement.label.span.text[1:-1], facts | repetition(statement))
        elif isinstance(statement, syntax.Declaration):
            thing = _declared(statement)
            if (text := settings.get(thing.name)) is not None:
                source = Source("--set", text)
                thing.facts[""] = written(parse_expression(Span(source, 0, len(source.text))))
            if topology := topologies.get(thing.name):
                # The default kinds show in the nodes and links that take them.
                facts = {name: fact for name, fact in thing.facts.items() if name == "extends"}
                size = f"{counted(len(topology.nodes), 'node')}, {counted(len(topology.links), 'link')}"
                yield replace(thing, facts=facts, size=size)
                yield from _network(model, topology)
                continue
            yield thing
            for inner in statement.entries if isinstance(statement, syntax.Block) else ():
                if isinstance(inner, syntax.Block):
                    yield replace(_declared(inner), owner=(thing.what, thing.name))
            if traffic := traffics.get(thing.name):
                yield from _demands(model, traffic)


def _declared(declaration: syntax.Declaration) -> Thing:
    facts = {}
    if declaration.parameters:
        facts["parameters"] = _plain(", ".join(each.text for each in declaration.parameters))
    if isinstance(declaration, syntax.Definition):
        facts[""] = written(declaration.value)
    elif isinstance(declaration, syntax.Block):
        if declaration.base:
            facts[_BASES[declaration.keyword]] = _plain(declaration.base.text)
        entries = declaration.entries
        facts |= {each.name.text: written(each.value) for each in entries if isinstance(each, syntax.Property)}
        if declaration.keyword == "protection":  # the levels act in their order
            facts["levels"] = _plain(", ".join(each.name.text for each in entries if isinstance(each, syntax.Block)))
    return Thing(_NOUNS.get(declaration.keyword, declaration.keyword), declaration.name.text, facts)


def link_key(topology: ir.Topology, link: ir.Link) -> str:
    """A link with no name of its own is known by its ends, in either order."""
    ends = [topology.nodes[end].name for end in link.ends]
    unnamed = re.sub(r" #\d+$", "", link.name) == " -- ".join(ends) or link.name == " -- ".join(ends)
    return " -- ".join(sorted(map(name_key, ends))) if unnamed else name_key(link.name)


def _kind(model: ir.Model, element: Element | ir.Risk) -> Fact:
    label = element.kind or "perfect"
    if len(label) < _LONGEST_WHOLE_LABEL and "…" not in label:
        return _plain(label)
    # A long label may be cut short, and so hide a change.
    items = model.items(element.own if isinstance(element, Element) else element.gate)
    return Fact(label, (label, *sorted(item.kind.label for item in items.values())))


def _members(names: Sequence[str], joint: str = ", ") -> Fact:
    return Fact(joint.join(names), tuple(sorted(map(name_key, names))))


def _network(model: ir.Model, topology: ir.Topology) -> Iterator[Thing]:
    owner = "topology", topology.name
    for node in topology.nodes:
        role = {} if node.transit else {"role": _plain("endpoint")}
        yield Thing("node", node.name, {"": _kind(model, node), **role}, owner)
    for link in topology.links:
        facts, key = {"": _kind(model, link)}, link_key(topology, link)
        ends = _members([topology.nodes[end].name for end in link.ends], " -- ")
        if not link.name.startswith(ends.shown):
            facts["ends"] = ends
        yield Thing("link", link.name, facts, owner, key)
    for risk in topology.risks:
        covered = [link_key(topology, topology.links[at]) for at in risk.links]
        covered += [topology.nodes[at].name for at in risk.nodes]
        yield Thing("risk", risk.name, {"": _kind(model, risk), "covers": _members(sorted(covered))}, owner)


def _demands(model: ir.Model, traffic: ir.Traffic) -> Iterator[Thing]:
    shape = shapes.Numeric(units.PACKET_RATE if traffic.in_packets else units.BIT_RATE)
    nodes, notation = model.topologies[traffic.topology].nodes, Notation(digits=12)
    amounts = [("all", traffic.others)] if traffic.others else []
    # An empty cell and a zero are the same, unless the zero is an exception to `all`.
    amounts += [
        (f"{nodes[a].name} -> {nodes[b].name}", amount) for a, b, amount in traffic.demands if amount or traffic.others
    ]
    for name, amount in amounts:
        yield Thing("demand", name, {"": _plain(notation.quantity(exact(amount), shape))}, ("traffic", traffic.name))
