"""A topology's nodes, links and risks, and how arguments name them."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from garant_compiler import expect
from garant_compiler.evaluate.values import Entity, Items, Quantity, Value, as_text, flattened, list_of, size_of
from garant_compiler.faults import each
from garant_compiler.ir import shapes
from garant_compiler.rows import Row
from garant_compiler.structures import Single, Structure
from garant_dsl import syntax
from garant_dsl.diagnostics import SpecError, did_you_mean, error, listing
from garant_dsl.source import Span, name_key

if TYPE_CHECKING:
    from garant_compiler.evaluator import Evaluator, Scope
    from garant_compiler.names import Names


@dataclass(eq=False, kw_only=True)
class Element(Single):
    """A node, link or risk of one topology. `inner` is its kind, and `own` the gate of that alone."""

    span: Span
    gate: int = -1
    own: int | None = None
    index: int = -1
    row: Row | None = None
    origin: object = field(default_factory=object)  # shared with its heirs in `extends`

    @property
    def text(self) -> str:
        return self.label


@dataclass(eq=False, kw_only=True)
class Node(Element):
    what: str = "node"
    transit: bool = True
    position: tuple[float, float] | None = None


@dataclass(eq=False, kw_only=True)
class Link(Element):
    what: str = "link"
    ends: tuple[str, str]  # keys of nodes
    named: bool


@dataclass(eq=False, kw_only=True)
class Risk(Element):
    what: str = "risk"
    covers: frozenset[object]  # origins


@dataclass(eq=False, kw_only=True)
class Route(Single):
    """A fixed `path`."""

    what: str = "service"
    steps: tuple[Element, ...]  # its nodes and links, in order


@dataclass(eq=False, kw_only=True)
class Rerouted(Single):
    """A service that may take any route through a topology."""

    what: str = "service"
    over: Layout


class Layout(Entity):
    """A topology, while it is built and after."""

    def __init__(self, name: str, span: Span) -> None:
        self.name, self.span = name, span
        self.index = -1
        self.nodes: dict[str, Node] = {}
        self.links: dict[object, Link] = {}  # by origin
        self.risks: dict[str, Risk] = {}
        self.named_links: dict[str, Link] = {}
        self.between: dict[frozenset[str], list[Link]] = {}
        self.defaults: dict[str, Structure] = {}
        self.lists: dict[str, Value] = {}  # what its members without arguments gave
        self.incomplete = False  # some declaration failed, so an unknown name may be one of its own

    @property
    def noun(self) -> str:
        return "a topology"

    def find(self, name: str) -> list[Element]:
        key = name_key(name)
        tables = (self.nodes, self.named_links, self.risks)
        return [table[key] for table in tables if key in table]

    def add_link(self, link: Link) -> None:
        self.links[link.origin] = link
        self.between.setdefault(frozenset(link.ends), []).append(link)
        if link.named:
            self.named_links[name_key(link.label)] = link

    def remove_link(self, link: Link) -> None:
        if self.links.pop(link.origin, None):
            self.between[frozenset(link.ends)].remove(link)
            if link.named:
                del self.named_links[name_key(link.label)]

    def link_between(self, a: Element, b: Element, span: Span) -> Link:
        found = self.between.get(frozenset((name_key(a.label), name_key(b.label))), [])
        if len(found) == 1:
            return found[0]
        if found:
            named = [link.label for link in found if link.named]
            hint = (
                f"use its name: {listing(named, 'or')}"
                if named
                else "give the one you mean a name, on the line that declares it: `link main = A -- B`"
            )
            raise error("ambiguous-name", span, f"{len(found)} links join `{a.label}` and `{b.label}`", hint)
        if self.incomplete:
            raise SpecError
        key = name_key(a.label)
        near = {
            self.nodes[end].label: 0
            for link in self.links.values()
            if key in link.ends
            for end in link.ends
            if end != key
        }
        hint = f"`{a.label}` is linked to {listing(near)}" if near else f"`{a.label}` has no links"
        raise error("unknown-link", span, f"no link joins `{a.label}` and `{b.label}` in `{self.name}`", hint)


class Places(NamedTuple):
    """The names that one argument may use. `takes` lists the sorts of element that it accepts."""

    layouts: tuple[Layout, ...]
    takes: tuple[str, ...]
    in_body: bool = False

    def _matches(self, name: str) -> list[Element]:
        found = (each for layout in self.layouts for each in layout.find(name) if each.what in self.takes)
        return list({each.origin: each for each in found}.values())

    def look_up(self, names: Names, name: syntax.Name, scope: Scope) -> Value | None:
        word = name.text
        declaration = names.declarations.get(word)
        other = "a loop variable or parameter" if word in scope.variables else None
        if declaration and not other and (declaration.keyword == "let" or self._is_item(declaration)):
            other = f"the {declaration.keyword} on line {declaration.span.line}"
        matches = self._matches(word)
        if not matches:
            if other:
                return None
            raise self._unknown(word, name.span)
        if other and (not self.in_body or word in scope.variables or stands_for_nodes(names, name)):
            message = f"`{word}` has two meanings here: {matches[0].noun}, and {other}"
            raise error(
                "ambiguous-name", name.span, message, f'write `"{word}"` for the {matches[0].what}, or rename one'
            )
        return self._only(word, matches, name.span)

    def _is_item(self, declaration: syntax.Declaration) -> bool:
        return "item" in self.takes and declaration.keyword != "topology"

    def _only(self, name: str, matches: list[Element], span: Span) -> Element:
        if len(matches) > 1:
            message = f"`{name}` has two meanings here: {matches[0].noun}, and {matches[1].noun}"
            homes = [next(each for each in self.layouts if one in each.find(name)) for one in matches[:2]]
            forms = [
                f"`{home.name}.{one.what}({name})`"
                for home, one in zip(homes, matches, strict=False)
                if one.what != "risk"
            ]
            raise error("ambiguous-name", span, message, f"write {' or '.join(forms)}, or rename one")
        return matches[0]

    def _unknown(self, name: str, span: Span) -> SpecError:
        if any(layout.incomplete for layout in self.layouts):
            return SpecError()
        wanted = "item" if "item" in self.takes else " or ".join(self.takes)
        where = f" in {listing((layout.name for layout in self.layouts), 'or')}" if self.layouts else ""
        tables = [table for layout in self.layouts for table in (layout.nodes, layout.named_links, layout.risks)]
        known = [each.label for table in tables for each in table.values() if each.what in self.takes]
        hint = did_you_mean(name, known, f"it has {listing(known)}" if known else "")
        if twins := [label for label in known if label.startswith(f"{name}#")]:
            hint = "several nodes have that label: write " + listing((f'"{twin}"' for twin in twins), "or")
        elif other := next((each for layout in self.layouts for each in layout.find(name)), None):
            hint = f"`{name}` is {other.noun}"
        elif self.in_body and "did you mean" not in hint and "node" in self.takes:
            hint = f"if it is a new node and not a slip, declare it with `node {name}` and its kind"
        return error("unknown-name", span, f"there is no {wanted} `{name}`{where}", hint or "check the name")

    def element(self, value: Value, span: Span) -> Element:
        """The element that a value stands for: itself, its heir in this topology, or the one of that name."""
        if isinstance(value, Link) and "link" in self.takes:
            heir = next((each.links[value.origin] for each in self.layouts if value.origin in each.links), None)
            if heir is None:
                raise self._unknown(value.label, span)
            return heir
        if isinstance(value, Element) and value.what not in self.takes:
            raise expect.wrong(value, span, "this", "a " + " or ".join(self.takes), "check the name")
        name = place_name(value, span, " or ".join(self.takes))
        if isinstance(value, Element) and (
            same := [each for each in self._matches(name) if each.origin is value.origin]
        ):
            return same[0]  # two layers may each have a node of this name
        takes = self._replace(takes=(value.what,)) if isinstance(value, Element) else self
        if not (matches := takes._matches(name)):
            raise self._unknown(name, span)
        return self._only(name, matches, span)

    def resolve(self, evaluator: Evaluator, expression: syntax.Expr, scope: Scope) -> list[Element]:
        value = evaluator.evaluate(expression, scope._replace(places=self))
        evaluator.workspace.work(size_of(value), expression.span)
        return each(lambda one: self.element(one, expression.span), flattened(value))

    def pairs(self, evaluator: Evaluator, chain: syntax.Chain, scope: Scope) -> list[tuple[Element, Element]]:
        """The ends of each link that `A -- [B, C] -- D` spells."""
        nodes = self._replace(takes=("node",))
        stops = each(lambda stop: nodes.resolve(evaluator, stop, scope), chain.stops)
        evaluator.workspace.repeat(sum(len(a) * len(b) for a, b in pairwise(stops)), chain.span)
        return [(a, b) for left, right in pairwise(stops) for a in left for b in right]

    def chain(self, evaluator: Evaluator, chain: syntax.Chain, scope: Scope) -> Value:
        """The existing links that a chain names."""
        if "link" not in self.takes:
            raise error(
                "wrong-type",
                chain.span,
                f"`{chain.span.brief}` is a link, but a node belongs here",
                "separate nodes with commas",
            )

        def find(ends: tuple[Element, Element]) -> Value:
            key = frozenset(name_key(end.label) for end in ends)
            layout = next((each for each in self.layouts if each.between.get(key)), self.layouts[0])
            return layout.link_between(*ends, chain.span)

        links = each(find, self.pairs(evaluator, chain, scope))
        return links[0] if len(links) == 1 else list_of(links, chain.span)


def stands_for_nodes(names: Names, name: syntax.Name) -> bool:
    """Whether a name is a `let` that holds a node's name or a list of them."""
    if not names.is_let(name.text) or names.is_active(name.text):
        return False
    declaration = names.declarations[name.text]
    if isinstance(declaration, syntax.Definition) and isinstance(declaration.value, syntax.Member | syntax.Number):
        return isinstance(declaration.value, syntax.Member) and declaration.value.name.text == "nodes"
    return isinstance(names.check(name.text, name.span), str | Items | Node)


def place_name(value: Value, span: Span, what: str) -> str:
    is_count = isinstance(value, Quantity) and value.shape == shapes.NUMBER and value.value == int(value.value)
    if not (is_count or isinstance(value, str | Element)):
        raise expect.wrong(value, span, f"a {what}", "a name or a string", 'such as `Kyiv` or `"Old Town"`')
    name = as_text(value, span)
    if not name.strip():
        raise error("empty", span, f"the name of a {what} is empty", "give it a name")
    return name
