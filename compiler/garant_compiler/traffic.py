"""`traffic`: its properties and its demands."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from garant_compiler import expect, ir
from garant_compiler.capacities import LinkFigures, in_traffic_units
from garant_compiler.evaluate.values import Quantity, Value
from garant_compiler.faults import each, reworded
from garant_compiler.importers.cells import read_text
from garant_compiler.importers.records import LinkRecord, Network
from garant_compiler.ir import shapes
from garant_compiler.layers import warn_of_node_figures, warn_of_thin_layers
from garant_compiler.measures import Measured, option_word
from garant_compiler.network_files import in_row, load_network
from garant_compiler.places import Element, Layout, Places
from garant_compiler.properties import POSITIVE_TIME, TIME, Properties, Reader
from garant_compiler.rows import Row
from garant_dsl import syntax, units
from garant_dsl.diagnostics import SpecError, counted, error
from garant_dsl.source import Span

if TYPE_CHECKING:
    from garant_compiler.evaluator import Evaluator, Scope

_READERS: dict[str, Reader | None] = {
    "packet": partial(expect.positive, dimension=units.SIZE),
    "processing": TIME,
    "max_mean_delay": POSITIVE_TIME,
    "routing": None,
}


def declare_traffic(evaluator: Evaluator, block: syntax.Block, label: str, scope: Scope) -> Value:
    assert block.base
    properties = Properties(evaluator, block, _READERS, scope)
    routing = "optimal"
    with properties.faults.caught():
        if word := properties.written.get("routing"):
            routing = option_word(evaluator, word, scope, "routing", ("optimal", "ecmp"))
    with properties.faults.caught():
        layout = evaluator.evaluate(block.base, scope)
        if not isinstance(layout, Layout):
            raise expect.wrong(layout, block.base.span, "what follows `on`", "a topology", "check the name")
        demands = _Demands(evaluator, layout, scope)
        each(demands.read, block.entries)
    values = properties.finish()
    packet = float(values["packet"]) if "packet" in values else None
    stated = demands.all_amounts()
    if not any(amount.value for amount, _ in stated):
        raise error(
            "empty", block.name.span, f"the traffic `{label}` has no demand", "add one, such as `demand all : 1 Mbit/s`"
        )
    in_packets = packet is not None or stated[0][0].shape.dimension == units.PACKET_RATE

    def converted(amount: Quantity, span: Span) -> float:
        if (number := in_traffic_units(amount, in_packets, packet)) is None:
            message = f"`{label}` has demands both in bits and in packets, but no packet size"
            raise error("dimension", span, message, "add the mean size, such as `packet: 1500 B`")
        return number

    assert isinstance(layout, Layout)
    figures = LinkFigures(in_packets, packet)
    links = [figures.of(link) for link in layout.links.values()]
    warn_of_node_figures(evaluator.workspace, layout, figures, block.name.span)
    if packet and layout.index:  # capacities in bits and in packets can be compared only now
        warn_of_thin_layers(evaluator.workspace, layout, figures)
    traffic = {
        "name": label,
        "about": block.about,
        "topology": layout.index,
        "in_packets": in_packets,
        "packet": packet,
        "demands": [(a, b, sum(converted(*one) for one in amounts)) for (a, b), amounts in demands.pairs.items()],
        "others": converted(*demands.others) if demands.others else 0,
        "processing": float(values.get("processing", 0)),
        "max_mean_delay": float(values["max_mean_delay"]) if "max_mean_delay" in values else None,
        "routing": routing,
        "capacities": [link.capacity for link in links],
        "latencies": [link.latency for link in links],
    }
    evaluator.workspace.traffics.append(ir.Traffic.model_validate(traffic))
    return Measured(("traffic",), len(evaluator.workspace.traffics) - 1)


def _cell_hint(text: str) -> str:
    if "," not in text:
        return "write a number with no unit, or `-`"
    fraction = f"write `{text.replace(',', '.')}`"
    return f"{fraction} for a fraction, or `{text.replace(',', '')}` for thousands" if text[-4:-3] == "," else fraction


class _Demands:
    def __init__(self, evaluator: Evaluator, layout: Layout, scope: Scope) -> None:
        self._evaluator, self._scope = evaluator, scope
        self._places = Places((layout,), ("node",))
        self.pairs: dict[tuple[int, int], list[tuple[Quantity, Span]]] = {}
        self.others: tuple[Quantity, Span] | None = None

    def all_amounts(self) -> list[tuple[Quantity, Span]]:
        unlisted = len(self.pairs) < (count := len(self._places.layouts[0].nodes)) * (count - 1)
        return [one for amounts in self.pairs.values() for one in amounts] + (
            [self.others] if self.others and unlisted else []
        )

    def read(self, entry: syntax.Node) -> None:
        if isinstance(entry, syntax.DemandLine):
            rounds = self._evaluator.repeat(
                entry.loops, self._scope._replace(places=self._places._replace(in_body=True))
            )
            each(partial(self._line, entry), rounds)
        elif isinstance(entry, syntax.Matrix):
            self._matrix(entry)
        elif isinstance(entry, syntax.FileLine):
            self._file(entry)

    def _amount(self, value: Value, span: Span) -> tuple[Quantity, Span]:
        in_packets = isinstance(value, Quantity) and value.shape.dimension == units.PACKET_RATE
        expect.non_negative(value, span, "a demand", units.PACKET_RATE if in_packets else units.BIT_RATE)
        assert isinstance(value, Quantity)
        return value, span

    def _give(self, a: Element, b: Element, amount: tuple[Quantity, Span], span: Span) -> None:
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
        amount = self._amount(self._evaluator.evaluate(line.amount, scope.plain), line.amount.span)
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
        places = self._places._replace(in_body=True)
        sources, targets = each(lambda end: places.resolve(self._evaluator, end, scope), [line.source, line.target])
        self._evaluator.workspace.repeat(len(sources) * len(targets), line.span)
        # Where a list overlaps the other end, as in `Hub -> net.nodes`, a node sends nothing to itself.
        pairs = [(a, b) for a in sources for b in targets if a is not b or len(sources) * len(targets) == 1]
        if line.arrow == "<->":
            given = set(pairs)
            pairs += [(b, a) for a, b in pairs if (b, a) not in given]
        for a, b in pairs:
            self._give(a, b, amount, line.source.span.to(line.target.span))

    def _matrix(self, matrix: syntax.Matrix) -> None:
        unit = matrix.unit.unit
        self._amount(Quantity(unit.scale, shapes.Numeric(unit.dimension), unit), matrix.unit.span)
        if len(matrix.rows) < 2:
            raise error(
                "empty", matrix.span, "the matrix is empty", "write a line of nodes, then a line for each source"
            )
        targets = each(lambda cell: self._places.element(cell.text, cell.span), matrix.rows[0])

        def read_row(row: tuple[syntax.Name, ...]) -> None:
            source = self._places.element(row[0].text, row[0].span)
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
                    self._give(source, target, amount, cell.span)

        each(read_row, matrix.rows[1:])

    def _file(self, line: syntax.FileLine) -> None:
        network, span = load_network(self._evaluator, line, self._scope), line.path.span
        given: dict[tuple[int, int], None] = {}
        added: list[str] = []
        loops: list[str] = []

        def read_record(record: LinkRecord) -> None:
            a, b, amount = self._record(line, network, record)
            if a is b:
                loops.extend([a.label] if amount[0].value else [])
                return
            for source, target in [(a, b), (b, a)] if line.option("both") else [(a, b)]:
                if (pair := (source.index, target.index)) in given:
                    self.pairs[pair].append(amount)
                    added.append(f"`{source.label} -> {target.label}`")
                else:
                    self._give(source, target, amount, span)
                    given[pair] = None

        each(read_record, network.links)
        file, warn = network.link_sheet.file, self._evaluator.workspace.warn
        if added:
            hint = (
                "if the file has both directions already, leave `both` out"
                if line.option("both")
                else "check that this is meant"
            )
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

    def _record(
        self, line: syntax.FileLine, network: Network, record: LinkRecord
    ) -> tuple[Element, Element, tuple[Quantity, Span]]:
        assert line.value
        row = Row(network.link_sheet, record)
        try:
            a, b = (self._places.element(name, line.path.span) for name in record.ends)
        except SpecError as fault:
            raise reworded(fault, row.where) from None
        try:
            return (
                a,
                b,
                self._amount(self._evaluator.evaluate(line.value, self._scope.bound("row", row)), line.value.span),
            )
        except SpecError as fault:
            raise in_row(fault, row) from None
