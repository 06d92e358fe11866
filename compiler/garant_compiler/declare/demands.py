"""Reads the demands of a traffic from `demand` lines, matrices and files."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import cast

from garant_compiler.builtins.element_lookup import ElementLookup
from garant_compiler.declare.data_files import in_row, load_network
from garant_compiler.evaluate import expect
from garant_compiler.evaluate.arithmetic import representable
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.faults import try_each, with_prefix
from garant_compiler.evaluate.rows import Row
from garant_compiler.evaluate.tables.loops import naming_rows
from garant_compiler.evaluate.topologies import Element, Topology
from garant_compiler.evaluate.values import Quantity, Value
from garant_compiler.importers.cells import read_text
from garant_compiler.importers.records import LinkRecord, column_key
from garant_compiler.ir import shapes
from garant_compiler.sources import limits
from garant_dsl import syntax, units
from garant_dsl.diagnostics import SpecError, counted, error
from garant_dsl.source import Span

Amount = tuple[Quantity, Span]  # with where it is written


def _cell_hint(text: str) -> str:
    """The hint for a cell of a matrix that is not a number."""
    if "," not in text:
        return "write a number with no unit, or `-`"
    fraction = f"write `{text.replace(',', '.')}`"
    return f"{fraction} for a fraction, or `{text.replace(',', '')}` for thousands" if text[-4:-3] == "," else fraction


def _column_times_number(value: syntax.Expr) -> tuple[str, syntax.Number] | None:
    """The column's key and the number, if an amount has the usual form, as in `row.value * 1 Gbit/s`."""
    match value:
        case syntax.Binary(operator="*", left=syntax.Member(owner=syntax.Name(text="row")) as cell, right=number):
            return (column_key(cell.name.text), number) if isinstance(number, syntax.Number) else None
    return None


class Demands:
    """The demands of one traffic, by the positions of their source and target nodes."""

    def __init__(self, context: Context, topology: Topology, scope: Scope) -> None:
        self._context, self._scope = context, scope
        self._lookup = ElementLookup((topology,), ("node",))
        self._by_name: dict[str, Element] = {}
        # A loop over all pairs of nodes takes about a fifth of what a record allows.
        context.workspace.allow_for(("pairs", topology.index), min(len(topology.nodes) ** 2, limits.RECORDS) // 5)
        self.pairs: dict[tuple[int, int], list[Amount]] = {}
        self.others: Amount | None = None  # from `demand all`

    @property
    def of_unlisted_pairs(self) -> Amount | None:
        """The amount of `demand all`, if some pair of nodes is left for it."""
        count = len(self._lookup.topologies[0].nodes)
        return self.others if len(self.pairs) < count * (count - 1) else None

    def read(self, entry: syntax.Node) -> None:
        """Adds the demands of one entry of the traffic's block."""
        if isinstance(entry, syntax.DemandLine):
            repetitions = self._context.repeat(
                entry.loops, self._scope._replace(elements=self._lookup._replace(in_body=True))
            )
            try_each(naming_rows(entry.loops, partial(self._line, entry)), repetitions)
        elif isinstance(entry, syntax.Matrix):
            self._matrix(entry)
        elif isinstance(entry, syntax.FileLine):
            self._file(entry)

    def _amount(self, value: Value, span: Span) -> Amount:
        in_packets = isinstance(value, Quantity) and value.shape.dimension == units.PACKET_RATE
        expect.non_negative(value, span, "a demand", units.PACKET_RATE if in_packets else units.BIT_RATE)
        assert isinstance(value, Quantity)
        return value, span

    def _set_demand(self, a: Element, b: Element, amount: Amount, span: Span) -> None:
        """Sets the demand from one node to another, which must not have one yet."""
        if a is b:
            raise error("self-loop", span, f"this is a demand from `{a.label}` to itself", "leave that pair out")
        if earlier := self.pairs.get((a.index, b.index)):
            message = f"the demand from `{a.label}` to `{b.label}` is given twice, first on line {earlier[0][1].line}"
            raise error(
                "repeated",
                span,
                message,
                "give each pair once, with the sum if both are meant; `<->` gives both directions",
            )
        self.pairs[a.index, b.index] = [amount]

    def _line(self, line: syntax.DemandLine, scope: Scope) -> None:
        amount = self._amount(self._context.evaluate(line.amount, scope.plain), line.amount.span)
        if line.target is None:
            if not (isinstance(line.source, syntax.Name) and line.source.text == "all"):
                raise error(
                    "syntax",
                    line.source.span,
                    "a demand needs `->` or `<->` between its ends",
                    "write `A -> B`, or `all`",
                )
            if self.others:
                raise error("repeated", line.source.span, "`demand all` is given twice", "keep one of them")
            self.others = amount
            return
        lookup = self._lookup._replace(in_body=True)
        sources, targets = try_each(lambda end: lookup.resolve(self._context, end, scope), [line.source, line.target])
        self._context.workspace.count_repetitions(len(sources) * len(targets), line.span)
        # Where a list overlaps the other end, as in `Hub -> net.nodes`, a node sends nothing to itself.
        pairs = [(a, b) for a in sources for b in targets if a is not b or len(sources) * len(targets) == 1]
        if line.arrow == "<->":
            given = set(pairs)
            pairs += [(b, a) for a, b in pairs if (b, a) not in given]
        for a, b in pairs:
            self._set_demand(a, b, amount, line.source.span.to(line.target.span))

    def _matrix(self, matrix: syntax.Matrix) -> None:
        unit = matrix.unit.unit
        self._amount(Quantity(unit.scale, shapes.Numeric(unit.dimension), unit), matrix.unit.span)
        if len(matrix.rows) < 2:
            raise error(
                "empty", matrix.span, "the matrix is empty", "write a line of nodes, then a line for each source"
            )
        targets = try_each(lambda cell: self._lookup.element(cell.text, cell.span), matrix.rows[0])

        def read_row(row: tuple[syntax.Name, ...]) -> None:
            source = self._lookup.element(row[0].text, row[0].span)
            if len(row) - 1 != len(targets):
                message = (
                    f"the row of `{source.label}` has {counted(len(row) - 1, 'cell')}, but the header has "
                    f"{counted(len(targets), 'node')}"
                )
                raise error("matrix", row[0].span.to(row[-1].span), message, "write `-` where there is no demand")
            for target, cell in zip(targets, row[1:], strict=True):
                number = 0 if cell.text in ("-", "–", "—") else read_text(cell.text)
                if isinstance(number, str) or number is None:
                    raise error("matrix", cell.span, f"the cell `{cell.text}` is not a number", _cell_hint(cell.text))
                if cell.text not in ("-", "–", "—") and (number or source is not target):
                    amount = self._amount(Quantity(number * unit.scale, shapes.Numeric(unit.dimension)), cell.span)
                    self._set_demand(source, target, amount, cell.span)

        try_each(read_row, matrix.rows[1:])

    def _file(self, line: syntax.FileLine) -> None:
        """Adds the demands of a file. Records for the same pair add up, with a warning."""
        network, span = load_network(self._context, line, self._scope), line.path.span
        given: dict[tuple[int, int], None] = {}
        added: list[str] = []
        loops: list[str] = []
        assert line.value
        amount_in, both = self._amount_reader(line.value), line.option("both")

        def read_record(record: LinkRecord) -> None:
            a, b, amount = self._record(Row(network.link_sheet, record), record.ends, amount_in, span)
            if a is b:
                loops.extend([a.label] if amount[0].value else [])
                return
            for source, target in [(a, b), (b, a)] if both else [(a, b)]:
                if (pair := (source.index, target.index)) in given:
                    self.pairs[pair].append(amount)
                    added.append(f"`{source.label} -> {target.label}`")
                else:
                    self._set_demand(source, target, amount, span)
                    given[pair] = None

        try_each(read_record, network.links)
        file, warn = network.link_sheet.file, self._context.workspace.warn
        if added:
            hint = "if the file has both directions already, leave `both` out" if both else "check that this is meant"
            warn(
                "repeated",
                span,
                f"`{file}`: records for the same pair add up ({len(added)} in all, first {added[0]})",
                hint,
            )
        if loops:
            warn(
                "self-loop",
                span,
                f"`{file}`: demands from a node to itself are dropped, first at `{loops[0]}`",
                "they use no link",
            )

    def _node(self, name: str, span: Span) -> Element:
        if name not in self._by_name:
            self._by_name[name] = self._lookup.element(name, span)
        return self._by_name[name]

    def _amount_reader(self, value: syntax.Expr) -> Callable[[Row], Amount]:
        """Gives a row's amount. In the usual form only the first is evaluated, as a matrix may have 250,000 rows."""
        usual = _column_times_number(value)
        factor: Quantity | None = None  # once a row has passed all checks and given its warnings

        def amount_in(row: Row) -> Amount:
            nonlocal factor
            if usual and factor and isinstance(cell := row.record.cells.get(usual[0]), Fraction):
                return self._amount(Quantity(representable(cell * factor.value, value.span), factor.shape), value.span)
            amount = self._amount(self._context.evaluate(value, self._scope.bound("row", row)), value.span)
            if usual and isinstance(row.record.cells.get(usual[0]), Fraction):
                factor = cast(Quantity, self._context.evaluate(usual[1], self._scope))
            return amount

        return amount_in

    def _record(
        self, row: Row, ends: tuple[str, str], amount_in: Callable[[Row], Amount], span: Span
    ) -> tuple[Element, Element, Amount]:
        """The source, target and amount of one record of a file."""
        try:
            a, b = self._node(ends[0], span), self._node(ends[1], span)
        except SpecError as fault:
            raise with_prefix(fault, row.where) from None
        try:
            return a, b, amount_in(row)
        except SpecError as fault:
            raise in_row(fault, row) from None
