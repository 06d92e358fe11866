"""What a spec is made of, in a form that its comments, layout and order do not touch.

Definitions come from the syntax tree. Networks and demands come from the IR, where files and loops are expanded.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from garant.core.notation import Notation
from garant.diff.links import LinkNames, is_unnamed, link_key
from garant.diff.versions import Version
from garant.terms.term import EXACT_DIGITS
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl import syntax, units
from garant_dsl.diagnostics import counted
from garant_dsl.formatting.spacing import one_line
from garant_dsl.source import name_key
from garant_dsl.trees import meaning
from garant_runtime.numbers.estimates import exact

_NOUNS = {"redundancy": "structure"}
_BASES = {"topology": "extends", "traffic": "on", "protection": "of"}


class Fact(NamedTuple):
    shown: str
    meaning: Hashable
    in_full: str = ""  # for when two that differ are shown alike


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


def inventory(version: Version, link_names: LinkNames) -> Iterator[Thing]:
    model = version.run.model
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
            if isinstance(setting := version.definitions[thing.name], syntax.Expr):
                thing.facts[""] = written(setting)
            if topology := topologies.get(thing.name):
                # The default kinds show in the nodes and links that take them.
                facts = {name: fact for name, fact in thing.facts.items() if name == "extends"}
                size = f"{counted(len(topology.nodes), 'node')}, {counted(len(topology.links), 'link')}"
                yield replace(thing, facts=facts, size=size)
                yield from _network(topology, link_names[topology.name])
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


def _members(names: Sequence[str], joint: str = ", ") -> Fact:
    return Fact(joint.join(names), tuple(sorted(map(name_key, names))))


def _network(topology: ir.Topology, link_names: Sequence[str]) -> Iterator[Thing]:
    """Kinds are given by their labels here. What a label does not show is found in the compiled model."""
    owner = "topology", topology.name
    for node in topology.nodes:
        role = {} if node.transit else {"role": _plain("endpoint")}
        yield Thing("node", node.name, {"": _plain(node.kind or "perfect"), **role}, owner)
    for link, name in zip(topology.links, link_names, strict=True):
        facts = {"": _plain(link.kind or "perfect")}
        if not is_unnamed(topology, link):
            facts["ends"] = _members([topology.nodes[end].name for end in link.ends], " -- ")
        yield Thing("link", link.name, facts, owner, name)
    for risk in topology.risks:
        nodes = [topology.nodes[at].name for at in risk.nodes]
        shown = ", ".join(sorted([*(link_key(topology, topology.links[at]) for at in risk.links), *nodes]))
        # Parallel links have one key, and a link may be called as a node is.
        covered = sorted([*(f"link {link_names[at]}" for at in risk.links), *(f"node {name}" for name in nodes)])
        covers = Fact(shown, frozenset(map(name_key, covered)), ", ".join(covered))
        yield Thing("risk", risk.name, {"": _plain(risk.kind or "perfect"), "covers": covers}, owner)


def _demands(model: ir.Model, traffic: ir.Traffic) -> Iterator[Thing]:
    shape = shapes.Numeric(units.PACKET_RATE if traffic.in_packets else units.BIT_RATE)
    nodes = model.topologies[traffic.topology].nodes
    amounts = [("all", traffic.others)] if traffic.others else []
    # An empty cell and a zero are the same, unless the zero is an exception to `all`.
    amounts += [
        (f"{nodes[a].name} -> {nodes[b].name}", amount) for a, b, amount in traffic.demands if amount or traffic.others
    ]
    for name, amount in amounts:
        shown, in_full = (Notation(digits).quantity(exact(amount), shape) for digits in (12, EXACT_DIGITS))
        yield Thing("demand", name, {"": Fact(shown, in_full, in_full)}, ("traffic", traffic.name))
