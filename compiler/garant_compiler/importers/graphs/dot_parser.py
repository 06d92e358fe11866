"""Parses the statements of the DOT language into the nodes and edges that Graphviz would make of them."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise, product

from garant_compiler.importers.cells import DeclaredText, name_text
from garant_compiler.importers.graphs.dot_tokens import Token
from garant_compiler.importers.records import FileFault
from garant_compiler.sources import limits

Attributes = dict[str, str]


@dataclass
class Node:
    """A node's attributes, defaults included, and the line that first names it."""

    attributes: Attributes
    line: int


@dataclass
class Edge:
    """An edge between two nodes, by their names."""

    ends: tuple[str, str]
    is_arrow: bool  # written with `->`
    attributes: Attributes
    line: int
    key: str | None = None


@dataclass
class Graph:
    """A whole DOT file, with its subgraphs flattened."""

    name: str = ""
    is_strict: bool = False
    nodes: dict[str, Node] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    repeats: list[Edge] = field(default_factory=list)  # statements that name an edge again, with their own attributes


@dataclass
class _Subgraph:
    """A scope in braces. It keeps its nodes and defaults when it closes, since a later statement may reopen it."""

    parent: "_Subgraph | None" = None
    depth: int = 0
    nodes: dict[str, None] = field(default_factory=dict)
    own_defaults: dict[str, Attributes] = field(default_factory=dict)
    named: dict[str, "_Subgraph"] = field(default_factory=dict)

    def defaults(self, keyword: str) -> Attributes:
        """Gives the attributes that a new `node` or `edge` gets here, those of the enclosing scopes included."""
        return (self.parent.defaults(keyword) if self.parent else {}) | self.own_defaults.get(keyword, {})

    def add(self, name: str) -> None:
        if name not in self.nodes:
            self.nodes[name] = None
            if self.parent:
                self.parent.add(name)


class Parser:
    """A recursive-descent parser for DOT. `graph` runs it."""

    def __init__(self, tokens: list[Token], warnings: list[FileFault]) -> None:
        self._tokens, self._warnings = tokens[::-1], warnings
        self._graph = Graph()
        self._edges: dict[Hashable, Edge] = {}  # those that a later statement can name again
        self._ignored: list[FileFault] = []

    def graph(self) -> Graph:
        self._graph.is_strict = bool(self._take("strict"))
        self._expect("graph", "digraph")
        self._graph.name = self._id() if self._next_is("id") else ""
        self._body(_Subgraph())
        if second := self._take("strict", "graph", "digraph"):
            raise FileFault("it holds a second graph", "save each graph in a file of its own", f"line {second.line}")
        self._expect("end")
        self._warnings += self._ignored[:5]
        return self._graph

    def _next_is(self, *types: str) -> bool:
        return [token.type for token in self._tokens[: -len(types) - 1 : -1]] == list(types)

    def _take(self, *types: str) -> Token | None:
        """Consumes and returns the next token if it is of one of these types."""
        return self._tokens.pop() if self._tokens[-1].type in types else None

    def _expect(self, *types: str) -> Token:
        """Consumes and returns the next token, which must be of one of these types."""
        if token := self._take(*types):
            return token
        found = self._tokens[-1]
        if found.type == "end":
            raise FileFault("it ends inside the graph", "the file may have been cut short", f"line {found.line}")
        raise FileFault(
            f"`{found.text[:40]}` cannot stand here in DOT",
            "put a name with spaces or signs in quotes",
            f"line {found.line}",
        )

    def _id(self) -> str:
        """Reads a name or a value. Quoted pieces may be joined with `+`."""
        text = self._expect("id").text
        while self._take("+"):
            text = DeclaredText(text + self._expect("id").text)
        return text

    def _attributes(self) -> Attributes:
        """Reads any number of lists in square brackets."""
        found: Attributes = {}
        while self._take("["):
            follows_value = False
            while not self._take("]"):
                line, name = self._tokens[-1].line, self._id()
                if self._take("="):
                    found[name], follows_value = self._id(), True
                elif follows_value:  # as in `km=1,5` and `label=New York`, where it is the rest of that value
                    message = f"`{name[:40]}` stands among the attributes with no `=`"
                    hint = "put a value that holds a space or a comma in quotes, and use a decimal point"
                    raise FileFault(message, hint, f"line {line}")
                else:
                    found[name] = "true"
                self._take(",", ";")
        return found

    def _body(self, subgraph: _Subgraph) -> None:
        if subgraph.depth > limits.STRUCTURE_DEPTH:
            raise FileFault("its subgraphs are nested past the limit", "check that each `{` is closed")
        self._expect("{")
        while not self._take("}"):
            if self._take(";", ","):
                continue
            if keyword := self._take("graph", "node", "edge"):
                subgraph.own_defaults.setdefault(keyword.type, {}).update(self._attributes())
            elif self._next_is("id", "="):
                self._id(), self._take("="), self._id()
            else:
                self._statement(subgraph)

    def _operand(self, within: _Subgraph) -> _Subgraph | list[str]:
        """Reads one side of an edge: a subgraph, or the names of nodes, which are created if they are new."""
        if self._take("subgraph") or self._next_is("{"):
            subgraph = _Subgraph(within, within.depth + 1)
            if self._next_is("id"):
                subgraph = within.named.setdefault(self._id(), subgraph)
            self._body(subgraph)
            return subgraph
        names: list[str] = []
        while not names or (self._next_is(",", "id") and self._take(",")):
            line, name = self._tokens[-1].line, name_text(self._id())
            if name not in self._graph.nodes:
                self._graph.nodes[name] = Node(within.defaults("node"), line)
            within.add(name)
            names.append(name)
            while self._take(":"):  # a port
                self._id()
        return names

    def _statement(self, within: _Subgraph) -> None:
        """Reads a chain of edges, or nodes or a subgraph on their own, with the attributes that follow."""
        line, arrows = self._tokens[-1].line, []
        operands = [self._operand(within)]
        while arrow := self._take("--", "->"):
            arrows.append(arrow.type)
            operands.append(self._operand(within))
        own = self._attributes()
        if arrows:
            members: list[Iterable[str]] = [each if isinstance(each, list) else each.nodes for each in operands]
            defaults = within.defaults("edge")
            for sign, (left, right) in zip(arrows, pairwise(members), strict=True):
                for ends in product(left, right):
                    self._add_edge(Edge(ends, sign == "->", own, line, own.get("key")), defaults)
        elif isinstance(operands[0], list):
            for name in operands[0]:
                self._graph.nodes[name].attributes.update(own)
        elif own:
            message = f"`{next(iter(own))}` after a subgraph applies to nothing, as in Graphviz"
            hint = "to give it to the members, start the subgraph with `node […]` or `edge […]`"
            self._ignored.append(FileFault(message, hint, f"line {line}"))

    def _add_edge(self, edge: Edge, defaults: Attributes) -> None:
        """Adds an edge, or updates an earlier one that a `strict` graph or a `key` makes the same.

        `edge` comes with only its own statement's attributes, because defaults apply once, when an edge is created.
        """
        graph = self._graph
        if len(graph.edges) + len(graph.repeats) >= limits.RECORDS:
            message = f"its links are past the limit of {limits.RECORDS:,}"
            raise FileFault(message, "keep only what the spec uses", f"line {edge.line}")
        if graph.is_strict or edge.key is not None:
            identity = edge.ends if edge.is_arrow else frozenset(edge.ends), None if graph.is_strict else edge.key
            if (earlier := self._edges.setdefault(identity, edge)) is not edge:
                graph.repeats.append(edge)
                if edge.key in (None, earlier.key):
                    earlier.attributes.update(edge.attributes)
                else:
                    message = "a `strict` graph ignores this second link between two nodes, along with its data"
                    self._ignored.append(FileFault(message, "check which of the two is right", f"line {edge.line}"))
                return
        edge.attributes = defaults | edge.attributes
        graph.edges.append(edge)
