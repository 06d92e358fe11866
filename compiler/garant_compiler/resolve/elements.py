"""The nodes, links and risks whose names a topology writes out, as opposed to computing or importing them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from garant_compiler.resolve import sorts
from garant_compiler.resolve.symbols import Resolution, Symbol
from garant_dsl import syntax
from garant_dsl.source import Span, name_key

ELEMENT_SORTS = {"node": sorts.NODE, "link": sorts.LINK, "risk": sorts.RISK}
_MOST_ANCESTORS = 100  # a longer chain of `extends` is not followed, so that a lookup stays quick


class WrittenTopology:
    """The names that a topology may have. `remove` is ignored, since a loop may leave it without effect."""

    def __init__(self, name: str, parent: WrittenTopology | None) -> None:
        self.name = name
        self.own: dict[tuple[str, str], Symbol] = {}  # by role and name
        self.lineage: tuple[WrittenTopology, ...] = (*parent.lineage, self) if parent else (self,)
        # The roles of which it may have further elements, with names that are computed or come from a file.
        self.open_roles: set[str] = set(parent.open_roles if parent else ())

    def find(self, name: str, roles: Iterable[str] = ELEMENT_SORTS) -> list[Symbol]:
        """Its own and its inherited elements that have this name and one of these roles."""
        key = name_key(name)
        return [symbol for role in roles for each in self.lineage if (symbol := each.own.get((role, key)))]

    def names(self, roles: Collection[str]) -> list[str]:
        return [symbol.name for each in self.lineage for symbol in each.own.values() if symbol.role in roles]


class WrittenTopologies:
    """Collects the written names of every topology, and adds them to a resolution as symbols."""

    def __init__(self, resolution: Resolution) -> None:
        self._resolution = resolution
        self.by_name: dict[str, WrittenTopology] = {}
        self.declaring_spans: set[Span] = set()  # the words and strings that declare an element
        for declaration in resolution.declarations.values():
            if declaration.keyword == "topology":
                for each in self._with_ancestors(declaration):
                    self._add(each)

    def _with_ancestors(self, topology: syntax.Declaration) -> list[syntax.Declaration]:
        """A topology and those that it extends, the eldest first, leaving out those that have been added."""
        chain: dict[str, syntax.Declaration] = {}
        at: syntax.Declaration | None = topology
        while at and at.keyword == "topology" and at.name.text not in chain and at.name.text not in self.by_name:
            chain[at.name.text] = at
            base = at.base if isinstance(at, syntax.Block) else None
            at = self._resolution.declarations.get(base.text) if base else None
        return [*chain.values()][::-1]

    def _add(self, declaration: syntax.Declaration) -> None:
        block = declaration if isinstance(declaration, syntax.Block) else None
        parent = self.by_name.get(block.base.text) if block and block.base else None
        if parent and len(parent.lineage) > _MOST_ANCESTORS:
            parent = None
        topology = self.by_name[declaration.name.text] = WrittenTopology(declaration.name.text, parent)
        if block is None or (block.base and parent is None):
            topology.open_roles.update(ELEMENT_SORTS)
        for line in block.entries if block else ():
            if isinstance(line, syntax.NodeLine):
                self._add_names(topology, "node", line.names, line.loops)
            elif isinstance(line, syntax.LinkLine) and line.name:
                self._add_names(topology, "link", [line.name], line.loops)
            elif isinstance(line, syntax.RiskLine):
                self._add_names(topology, "risk", [line.name], line.loops)
            elif isinstance(line, syntax.FileLine):
                topology.open_roles.update(("node", "link") if line.what == "links" else ("node",))

    def _add_names(
        self, topology: WrittenTopology, role: str, names: Iterable[syntax.Expr], loops: Iterable[syntax.Loop]
    ) -> None:
        for written, variables in _leaves(names, frozenset(loop.variable.text for loop in loops)):
            if isinstance(written, syntax.Name):
                is_computed = written.text in variables or self._may_hold_names(written.text)
                name = None if is_computed else written.text
            else:
                name = literal_text(written)
            if name is None:
                topology.open_roles.add(role)
                continue
            self.declaring_spans.add(written.span)
            if earlier := topology.find(name, [role]):  # a `node` line may give an inherited node a new kind
                self._resolution.references[written.span] = earlier[0]
            else:
                symbol = self._resolution.define(name, role, written.span, ELEMENT_SORTS[role])
                topology.own[role, name_key(name)] = symbol

    def _may_hold_names(self, word: str) -> bool:
        declaration = self._resolution.declarations.get(word)
        return declaration is not None and declaration.keyword == "let" and holds_nodes(declaration) is not False


def holds_nodes(let: syntax.Declaration) -> bool | None:
    """Whether a `let` stands for nodes, judged by its text. None if only its value can tell.

    A member is not left to its value, because evaluating `let n = net.node_count` from inside `net` is a cycle.
    """
    if let.is_function:
        return False
    value = let.value if isinstance(let, syntax.Definition) else None
    if isinstance(value, syntax.Member):
        return value.name.text == "nodes"
    return False if isinstance(value, syntax.Number) else None


def literal_text(expression: syntax.Expr) -> str | None:
    """The text of a string that has no `{…}` in it."""
    if isinstance(expression, syntax.Text) and all(isinstance(part, str) for part in expression.parts):
        return "".join(map(str, expression.parts))
    return None


def _leaves(names: Iterable[syntax.Expr], variables: frozenset[str]) -> Iterator[tuple[syntax.Expr, frozenset[str]]]:
    """Each expression that is not a list, in order, with the loop variables around it."""
    stack = [(name, variables) for name in names][::-1]
    while stack:
        expression, variables = stack.pop()
        if isinstance(expression, syntax.ListOf):
            for element in reversed(expression.elements):
                stack.append((element.value, variables | {loop.variable.text for loop in element.loops}))
        else:
            yield expression, variables
