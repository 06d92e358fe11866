"""The flows of one routing on the links, as a table from which a reader can work out the delay."""

import math
from collections.abc import Iterator, Sequence

from garant.report.document import BREAK, Block, Definitions, Inline, Span, Table, code, symbol
from garant.report.sections.inputs import given
from garant.report.sections.links import link_in_text
from garant.report.sections.methods.sums import digits_for_difference
from garant.report.sections.methods.tex import Tex, fraction, step
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_dsl.units import Unit

_MOST_ROWS = 300
_SECONDS = 3600  # in an hour


class LoadedLinks:
    """`capacities` are by link and `flows` by arc: link l is the arcs 2l and 2l + 1. `unit` is that of the steps."""

    def __init__(
        self,
        words: Wording,
        traffic: ir.Traffic,
        topology: ir.Topology,
        capacities: Sequence[float],
        flows: Sequence[float],
        unit: Unit,
    ) -> None:
        self._words, self._traffic, self._topology, self.unit = words, traffic, topology, unit
        self._capacities, self._flows = capacities, flows
        busier = (
            2 * at + (flows[2 * at + 1] > flows[2 * at] * (1 + 1e-9)) for at, each in enumerate(capacities) if each
        )
        self._arcs = sorted(busier, key=lambda arc: -round(self._utilisation(arc), 12))  # one for each link that is up
        self.peak = self._utilisation(self._arcs[0]) if self._arcs else 0.0

    def _utilisation(self, arc: int) -> float:
        return self._flows[arc] / self._capacities[arc >> 1]

    def _transit_time(self, arc: int) -> float:
        latency = self._traffic.latencies[arc >> 1]
        return self._traffic.processing + (0 if isinstance(latency, str) else latency)

    def _packets(self, arc: int) -> float:
        """On the link of this arc, in both directions."""
        capacity, time = self._capacities[arc >> 1], self._transit_time(arc)
        return sum(flow / (capacity - flow) + flow * time for flow in (self._flows[arc], self._flows[arc ^ 1]))

    @property
    def all_packets(self) -> float:
        return math.fsum(map(self._packets, self._arcs))

    @property
    def _digits(self) -> int:
        """A queue rests on what a flow leaves of the capacity."""
        return digits_for_difference(1, 1 - self.peak)

    def _tex(self, amount: float, digits: int = 6) -> str:
        return Tex(self._words.notation)(amount / float(self.unit.scale), digits)

    @property
    def busiest(self) -> tuple[str, str]:
        """The flow and the capacity of the most loaded arc, in TeX."""
        return self._tex(self._flows[self._arcs[0]]), self._tex(self._capacities[self._arcs[0] >> 1])

    @property
    def busiest_name(self) -> Inline:
        return link_in_text(self._topology, self._arcs[0] >> 1)

    def table(self, caption: str, with_packets: bool) -> Iterator[Block]:
        words, t, arcs = self._words, self._words.t, self._arcs[:_MOST_ROWS]
        if not arcs:
            return
        bare, digits = self.unit._replace(text=""), self._digits if with_packets else 6
        columns: list[Sequence[Inline]] = [
            list(map(self._named, arcs)),
            words.amounts([self._capacities[arc >> 1] for arc in arcs], digits=digits, unit=bare),
            words.amounts([self._flows[arc] for arc in arcs], digits=digits, unit=bare),
            words.amounts([self._flows[arc ^ 1] for arc in arcs], digits=digits, unit=bare),
        ]
        header: list[Inline] = [t("Link"), symbol("C"), [symbol("f"), " →"], [symbol("f"), " ←"]]
        notes = [words.left_out(len(arcs), len(self._arcs))]
        if with_packets:
            columns.append(words.amounts(map(self._packets, arcs), digits=6))
            header.append(symbol("N"))
            if rest := self._arcs[_MOST_ROWS:]:
                packets = words.precise.number(math.fsum(map(self._packets, rest)))
                notes.append(t("Over the other links, N sums to {sum}.", sum=packets))
        order = t("They are in {unit}, and the most loaded link is first.", unit=given.name_of(words, self.unit))
        rows = list(zip(*columns, strict=True))
        yield Table(header, rows, "l".ljust(len(header), "r"), f"{caption} {order}", " ".join(filter(None, notes)))
        yield Definitions(self.meanings(with_packets))

    def _named(self, arc: int) -> Inline:
        link, nodes = self._topology.links[arc >> 1], self._topology.nodes
        source, target = nodes[link.ends[arc & 1]].name, nodes[link.ends[1 - (arc & 1)]].name
        if link.name in (f"{source} -- {target}", f"{target} -- {source}"):
            return [code(source), " → ", code(target)]
        return [code(link.name), BREAK, Span("note", f"{source} → {target}")]

    def meanings(self, with_packets: bool) -> list[tuple[Inline, Inline]]:
        t = self._words.t
        found: list[tuple[Inline, Inline]] = [
            (symbol("C"), t("The capacity of a link in each direction.")),
            (
                symbol("f"),
                t(
                    "The flow in one direction of a link: the sum of the demands that are routed over it. "
                    "In a table, → is the direction that the row names, and ← is the way back."
                ),
            ),
        ]
        if with_packets:
            packets = t.rich(
                "The mean number of packets that wait for a link or are on it: {formula}, summed over its two "
                "directions.",
                formula=symbol(r"f/(C - f) + f \tau"),
            )
            delay = t(
                "The mean delay, by Kleinrock's formula: all packets in the network, over those sent in a second."
            )
            found += [
                (symbol("N"), packets),
                (symbol(r"\tau"), t("The latency of a link plus the processing time, in seconds.")),
                (symbol("T"), delay),
            ]
        return found

    def packets_step(self) -> Iterator[Block]:
        """The first row of the table, worked out."""
        arc, tex = self._arcs[0], Tex(self._words.notation)
        if (capacity := self._capacities[arc >> 1]) == math.inf:
            return
        terms = []
        for flow in (self._tex(self._flows[each], self._digits) for each in (arc, arc ^ 1)):
            terms.append(fraction(flow, f"{self._tex(capacity, self._digits)} - {flow}"))
            if time := self._transit_time(arc):
                terms.append(rf"{flow} \cdot {tex(time * _SECONDS)}")
        title = self._words.t.rich("The packets on {link}, and likewise on each link", link=self.busiest_name)
        formula = r"\sum \left( \frac{f}{C - f} + f \tau \right)"
        yield step(title, "N", formula, r" \allowbreak {}+ ".join(terms), tex(self._packets(arc)))
