"""Each traffic as it is computed with: its settings, its demands, and what each link offers it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from garant.report.data.report import ReportData
from garant.report.document import BREAK, Block, Definitions, Inline, Paragraph, Section, Span, Table, code, symbol
from garant.report.sections.inputs import given
from garant.report.sections.inputs.demands import demand_blocks, total_demand
from garant.report.sections.links import link_in_cell
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_dsl.units import Unit

_MOST_LINKS = 3000
_SAMPLE = 200


def sections(data: ReportData, words: Wording) -> Iterator[Section]:
    t = words.t
    listed: dict[object, str] = {}  # the first traffic that has each table of links
    for at in data.scope.traffics:
        traffic = data.model.traffics[at]
        topology = data.model.topologies[traffic.topology]
        blocks: list[Block] = [Paragraph(traffic.about)] if traffic.about else []
        unit = rate_unit(traffic, [traffic.others, *(amount for _, _, amount in traffic.demands)])
        blocks += _settings(words, traffic, topology, unit)
        blocks += demand_blocks(words, traffic, topology, unit)
        key = traffic.topology, traffic.in_packets, traffic.packet, traffic.capacities, traffic.routing == "igp"
        if key in listed:
            blocks.append(Paragraph(t.rich("The links are as listed for `{name}`.", name=listed[key])))
        else:
            listed[key] = traffic.name
            blocks += _links(words, traffic, topology)
        yield Section(f"traffic-data-{at}", t.rich("Traffic `{name}`", name=traffic.name), blocks)


def rate_unit(traffic: ir.Traffic, amounts: Sequence[float]) -> Unit:
    """The unit for these amounts of a traffic. With a packet size it is of bits or of packets, whichever is shorter."""
    sample = [each for each in amounts if 0 < each < math.inf][:_SAMPLE]
    if not traffic.in_packets:
        return given.unit_for(sample, shapes.Numeric(units.BIT_RATE))
    choices = [units.unit("packet/s")]
    if packet := traffic.packet:
        in_bits = given.unit_for([each * packet for each in sample], shapes.Numeric(units.BIT_RATE))
        choices.insert(0, in_bits._replace(scale=in_bits.scale / Fraction(packet)))
    return min(choices, key=lambda unit: sum(len(f"{each / float(unit.scale):.9g}") for each in sample))


def _settings(words: Wording, traffic: ir.Traffic, topology: ir.Topology, unit: Unit) -> Iterator[Block]:
    t = words.t
    routings = {
        "optimal": t("optimal: each demand is split over whatever routes are best for the whole traffic"),
        "igp": t("IGP, as in OSPF or IS-IS: the routes of least total metric, split evenly at each node"),
        "ecmp": t("ECMP (equal-cost multipath): the routes of fewest hops, split evenly at each node"),
    }
    absent, limit = Span("note", t("not stated")), traffic.max_mean_delay
    total = given.column(words, [total_demand(traffic, topology)], unit=unit)[0]
    packet: Inline = given.one(words, traffic.packet, shapes.Numeric(units.SIZE)) if traffic.packet else absent
    rows: list[list[Inline]] = [
        [t("Topology"), code(topology.name)],
        [t("Routing"), routings[traffic.routing]],
        [t("Mean size of a packet"), packet],
        [
            t("Processing time on each hop"),
            given.one(words, traffic.processing, shapes.TIME) if traffic.processing else "0",
        ],
        [
            [t("Limit on the mean delay"), ", ", symbol(r"T_{\max}")],
            given.one(words, limit, shapes.TIME) if limit else t("none: only the capacities limit the traffic"),
        ],
        [[t("Sum of all demands"), ", ", symbol(r"\gamma")], total],
    ]
    if traffic.includes:
        rows.append([t("Classes whose demands are counted in"), words.names(traffic.includes, len(traffic.includes))])
    yield Table([t("Property"), t("Value")], rows, "ll")
    yield Definitions(
        [
            (t("Demand"), t("The traffic that one node sends to another.")),
            (t("Hop"), t("One link of a route.")),
        ]
    )


def _links(words: Wording, traffic: ir.Traffic, topology: ir.Topology) -> Iterator[Block]:
    """Only the columns that say something. If all links are alike, one row stands for them."""
    t, links = words.t, range(len(topology.links))
    has_metrics = traffic.routing == "igp"
    if not (set(traffic.capacities) - {"not stated"} or any(traffic.latencies) or has_metrics):
        yield Paragraph(t("No link states a capacity or a latency."))
        return
    columns: list[tuple[Inline, Sequence[Inline]]] = [(t("Capacity each way"), _capacities(words, traffic))]
    if any(traffic.latencies):
        times = given.column(words, [None if isinstance(x, str) else x for x in traffic.latencies], shapes.TIME)
        rerouted = t("depends on the route")
        columns.append(
            (t("Latency"), [rerouted if x == "rerouted" else y for x, y in zip(traffic.latencies, times, strict=True)])
        )
    if has_metrics:
        columns.append((t("Metric"), given.column(words, [link.metric for link in topology.links])))
    figures = list(zip(*(cells for _, cells in columns), strict=True))
    note = ""
    if len(links) > 1 and all(each == figures[0] for each in figures):
        rows: list[list[Inline]] = [[t("Each of the {count} links", count=len(links)), *figures[0]]]
    else:
        thinnest = sorted(links, key=lambda at: 0 if isinstance(x := traffic.capacities[at], str) else x)
        rows = [[link_in_cell(topology, at), *figures[at]] for at in sorted(thinnest[:_MOST_LINKS])]
        if len(links) > _MOST_LINKS:
            note = t(
                "The table is cut: it shows the {shown} of {total} links that have the least capacity.",
                shown=len(rows),
                total=len(links),
            )
    caption = [t("What each link offers this traffic, with everything up.")]
    caption += [] if any(traffic.latencies) else [t("No link has a latency.")]
    header = [t("Link"), *(heading for heading, _ in columns)]
    yield Table(header, rows, "l".ljust(len(header), "r"), " ".join(caption), note)
    meanings: list[tuple[Inline, Inline]] = []
    if has_metrics:
        meanings.append(
            (t("Metric"), t("A link's length for routing: a route with a lower sum is preferred. It is 1 by default."))
        )
    if traffic.bundles:
        meaning = t("Members that work as one link. Its capacity is the sum of those of the members that are up.")
        meanings.append((t("Bundle"), meaning))
    if meanings:
        yield Definitions(meanings)


def _capacities(words: Wording, traffic: ir.Traffic) -> list[Inline]:
    """By link, with the members of its bundles under it."""
    t = words.t
    numbers = [None if isinstance(each, str) or each == math.inf else each for each in traffic.capacities]
    unit = rate_unit(traffic, [each for each in numbers if each])
    reasons: dict[object, str] = {
        "not stated": t("not stated"),
        "needs packet size": t("unknown without a packet size"),
        math.inf: t("unlimited"),
    }
    texts = given.column(words, numbers, unit=unit)
    cells: list[Inline] = [reasons.get(each, text) for each, text in zip(traffic.capacities, texts, strict=True)]
    for bundle in traffic.bundles:
        counts = Counter(given.column(words, bundle.capacities, unit=unit))
        members = " + ".join(f"{count} × {text}" for text, count in counts.items())
        cells[bundle.link] = [cells[bundle.link], BREAK, Span("note", t("a bundle of {members}", members=members))]
    return cells
