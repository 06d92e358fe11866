"""Adds nodes and links to a topology from its `links from`, `nodes from` and `endpoints from` lines."""

import re
from typing import Protocol

from garant_compiler.builtins.element_lookup import ElementLookup
from garant_compiler.declare.data_files import in_row, load_network
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.faults import try_each, with_prefix
from garant_compiler.evaluate.rows import Row
from garant_compiler.evaluate.structures import Structure
from garant_compiler.evaluate.topologies import Element, Link, Node, Topology
from garant_compiler.importers.cells import Unreadable
from garant_compiler.importers.records import Degrees, LinkRecord, Network, NodeRecord
from garant_dsl import syntax
from garant_dsl.diagnostics import SpecError, error
from garant_dsl.source import Span, name_key

_NAME = re.compile(r'"[^"]*"|[^\s",\[\]]+')


class Builder(Protocol):
    """What an import needs of the topology that is being built. `TopologyBuilder` describes each member."""

    context: Context
    block: syntax.Block
    scope: Scope
    topology: Topology

    def kind(self, expression: syntax.Expr | None, scope: Scope, what: str) -> Structure | None: ...

    def metric(self, written: syntax.Property | None, scope: Scope) -> float | None: ...

    def has_node_line(self, key: str) -> bool: ...

    def add_link(self, name: str | None, a: Element, b: Element, kind: Structure | None, span: Span) -> Link: ...


class NetworkImport:
    """Imports the files of one topology's block.

    Every line goes through `add_nodes` before any goes through `add_links`.
    """

    def __init__(self, builder: Builder) -> None:
        self._builder, self._topology = builder, builder.topology
        self._networks: dict[syntax.FileLine, Network] = {}
        self._by_id: dict[str, str] = {}  # a table of links may use the ids of a table of nodes
        self._records: dict[str, list[NodeRecord]] = {}  # what the block's files say of each node
        self._has_node_file = any(
            isinstance(entry, syntax.FileLine) and entry.what == "nodes" for entry in builder.block.entries
        )

    def _kind(self, line: syntax.FileLine, row: Row, what: str) -> Structure | None:
        """Evaluates a line's kind for one row."""
        try:
            return self._builder.kind(line.value, self._builder.scope.bound("row", row), what)
        except SpecError as fault:
            raise in_row(fault, row) from None

    def add_nodes(self, line: syntax.FileLine) -> None:
        if both := line.option("both"):
            raise error("syntax", both.span, "`both` is only for demands", "links already work in both directions")
        try:
            network = self._networks[line] = load_network(self._builder.context, line, self._builder.scope)
        except SpecError:
            self._topology.incomplete = True
            raise
        if line.what != "links" or not self._has_node_file:
            try_each(lambda record: self._add_node(line, network, record), network.nodes)
        for record in network.nodes:
            self._records.setdefault(name_key(record.name), []).append(record)
        for frame in network.frames:
            if (key := name_key(frame.name)) in self._removed_names():  # so that `remove` finds it
                self._topology.nodes.setdefault(key, Node(label=frame.name, span=line.path.span))

    def _removed_names(self) -> set[str]:
        """The names that the block's `remove` lines write out."""
        lines = (entry for entry in self._builder.block.entries if isinstance(entry, syntax.RemoveLine))
        written = (name for line in lines for target in line.targets for name in _NAME.findall(target.span.text))
        return {name_key(name.strip('"')) for name in written}

    def _add_node(self, line: syntax.FileLine, network: Network, record: NodeRecord) -> None:
        key = name_key(record.name)
        node = self._topology.nodes.setdefault(key, Node(label=record.name, span=line.path.span))
        node.position = node.position or record.position
        row = Row(network.node_sheet, record)
        if line.what == "links":
            node.row = node.row or row
            return
        node.row, self._by_id[name_key(record.id)] = row, record.name
        node.transit &= line.what == "nodes"
        kind = self._kind(line, row, "node")
        if kind and not (node.inner and node.own is None and self._builder.has_node_line(key)):
            node.inner, node.own = kind, None

    def add_links(self, line: syntax.FileLine) -> None:
        if line.what == "links" and (network := self._networks.get(line)):
            try_each(lambda record: self._add_link(line, network, record), network.links)

    def _node_name(self, name: str, span: Span) -> str:
        """The name of the node that a link's end refers to, by its id or its name."""
        named = self._by_id.get(key := name_key(name), name)
        if key in self._topology.nodes and name_key(named) != key:
            message = f"`{name}` is the name of one node and the id of another, `{named}`"
            raise error("ambiguous-name", span, message, "give the nodes ids that differ from their names")
        return named

    def _degrees(self, node: Node) -> Degrees | Unreadable | None:
        """A node's coordinates, from its own row or else another file of this block.

        Stated degrees beat assumed ones.
        """
        own = [node.row.record] if node.row and isinstance(node.row.record, NodeRecord) else []
        found = [record.degrees for record in own + self._records.get(name_key(node.label), []) if record.degrees]
        return min(found, key=lambda each: not isinstance(each, Degrees) or bool(each.assumed_from), default=None)

    def _add_link(self, line: syntax.FileLine, network: Network, record: LinkRecord) -> None:
        row, span = Row(network.link_sheet, record), line.path.span
        try:
            a, b = (
                ElementLookup((self._topology,), ("node",)).element(
                    self._node_name(name, span) if network.by_id else name, span
                )
                for name in record.ends
            )
            link = self._builder.add_link(record.name, a, b, None, span)
        except SpecError as fault:
            raise with_prefix(fault, row.where) from None
        nodes = [self._topology.nodes[end] for end in link.ends]
        row.ends = tuple((node.label, self._degrees(node)) for node in nodes)
        link.row = row
        link.inner = self._kind(line, row, "link")
        try:
            link.metric = self._builder.metric(line.metric, self._builder.scope.bound("row", row))
        except SpecError as fault:
            raise in_row(fault, row) from None
