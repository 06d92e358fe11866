"""Layers: an upper and a lower topology side by side, and which lower links each upper link rides on."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from garant.figures.maps.marks import GREY, LinkMark, MapContent, NodeMark, Stroke, Tag
from garant.figures.svg import COLOURS, INK, SOFT
from garant.report.data.report import ReportData
from garant.report.data.routes import Layering
from garant.report.document import BREAK, Block, Definitions, Inline, Paragraph, Section, Span, Table, joined
from garant.report.sections.links import link_in_cell, link_in_text
from garant.report.sections.maps import map_picture, too_large
from garant.report.sections.planning.routes import RouteTexts, marks_by_use
from garant.report.sections.wording import Wording
from garant_compiler import ir

_MOST_ROWS, _MOST_SHARED, _MOST_STRUCK = 500, 30, 12
_MOST_NUMBERS, _MOST_NUMBERED = 3, 99
_MOST_IF_SMALL = 25  # nodes and links, for the two layers to be drawn side by side

_Riders = Mapping[int, list[int]]  # by lower link: the positions of its rides


def section(data: ReportData, words: Wording) -> Section:
    return Section("layers", words.t("Layers"), [_layering(data, words, each) for each in data.layers])


def _layering(data: ReportData, words: Wording, layering: Layering) -> Section:
    t, upper, lower = words.t, data.model.topologies[layering.upper], data.model.topologies[layering.lower]
    riders: defaultdict[int, list[int]] = defaultdict(list)
    for at, ride in enumerate(layering.rides):
        for link in ride.lower_links:
            riders[link].append(at)
    summary = t.rich(
        "Links of `{upper}` that ride directly on `{lower}`: {count} of {total}. Lower links that are under more "
        "than one: {shared}.",
        upper=upper.name,
        lower=lower.name,
        count=len(layering.rides),
        total=len(upper.links),
        shared=sum(len(each) > 1 for each in riders.values()),
    )
    blocks: list[Block] = [Paragraph(summary)]
    if any(ride.rerouted for ride in layering.rides):
        blocks.append(Paragraph(t("A service that reroutes has no fixed route, so it is counted on no lower link.")))
    blocks += [*_maps(data, words, layering, riders), _rides(words, upper, lower, layering)]
    blocks.append(Definitions([(t("Hops"), t("The number of links on a route."))]))
    blocks += _shared(words, upper, lower, layering, riders)
    title = t.rich("`{upper}` over `{lower}`", upper=upper.name, lower=lower.name)
    return Section(f"layers-{layering.upper}-{layering.lower}", title, blocks)


def _maps(data: ReportData, words: Wording, layering: Layering, riders: _Riders) -> Iterator[Block]:
    t, upper, lower = words.t, data.topologies[layering.upper], data.topologies[layering.lower]
    if upper.points is None or lower.points is None:
        yield too_large(words)
        return
    numbers = {ride.link: number for number, ride in enumerate(layering.rides, 1)}
    others = [at for at in range(len(upper.topology.links)) if at not in numbers]
    marks = [
        LinkMark(Stroke(GREY, 1.2, "2 3"), t("other link"), others),
        LinkMark(Stroke(COLOURS[2], 2.2), t("link that rides on the lower layer"), numbers),
    ]
    is_small = max(len(upper.topology.element_gates), len(lower.topology.element_gates)) <= _MOST_IF_SMALL
    is_numbered = len(numbers) <= _MOST_NUMBERED
    tags = {at: [Tag(str(number), t("its number in the table"))] for at, number in numbers.items() if is_numbered}
    content = MapContent(upper.topology.name, marks, link_tags=tags)
    caption = t.rich("The upper layer, `{name}`.", name=upper.topology.name)
    yield map_picture(words, upper, content, [caption], is_small=is_small, when_large=content if tags else None)

    def listed(rides: list[int]) -> Tag:
        text = ", ".join(str(at + 1) for at in rides[:_MOST_NUMBERS]) + "…" * (len(rides) > _MOST_NUMBERS)
        return Tag(text, t("upper links on it, by their numbers in the table"))

    tags = {at: [listed(riders[at])] for at in sorted(riders, key=lambda each: -len(riders[each])) if is_numbered}
    ends = [route.nodes[at] for ride in layering.rides for route in ride.routes for at in (0, -1)]
    nodes = [
        NodeMark(GREY, 0.7, t("other node"), set(range(len(lower.points))) - set(ends), SOFT),
        NodeMark(INK, 1, t("end of an upper link"), ends),
    ]
    marks = marks_by_use(lower.topology, riders, lambda count: t("upper links: {count}", count=count))
    content = MapContent(lower.topology.name, marks, nodes if ends else (), tags, named_first=ends)
    caption = t.rich("The lower layer, `{name}`, by how many upper links ride on each link.", name=lower.topology.name)
    yield map_picture(words, lower, content, [caption], is_small=is_small, when_large=content if tags else None)


def _rides(words: Wording, upper: ir.Topology, lower: ir.Topology, layering: Layering) -> Table:
    t, texts = words.t, RouteTexts(lower)
    rows: list[list[Inline]] = []
    for number, ride in enumerate(layering.rides[:_MOST_ROWS], 1):
        rerouted = [t.rich("any route of `{name}`", name=name) for name in ride.rerouted]
        ways = joined([*map(texts.of, ride.routes), *rerouted], BREAK)
        hops = joined([*(str(len(route.links)) for route in ride.routes), *["—"] * len(rerouted)], BREAK)
        rows.append([str(number), link_in_cell(upper, ride.link), ways, hops])
    cut = t("The list is cut: it has the first {shown} of {total}.", shown=len(rows), total=len(layering.rides))
    header = ["#", t("Upper link"), t("Rides on"), t("Hops")]
    caption = t("The route of each upper link through the lower layer.")
    return Table(header, rows, "rllr", caption, cut if len(rows) < len(layering.rides) else "")


def _shared(
    words: Wording, upper: ir.Topology, lower: ir.Topology, layering: Layering, riders: _Riders
) -> Iterator[Table]:
    t = words.t
    struck = [(lower.links[at].name, link_in_cell(lower, at), rides) for at, rides in riders.items()]
    for path, links in layering.shared_items:
        struck.append((path, words.item(path), sorted({ride for link in links for ride in riders[link]})))
    shared = sorted((each for each in struck if len(each[2]) > 1), key=lambda each: (-len(each[2]), each[0]))
    rows: list[list[Inline]] = []
    for _, name, rides in shared[:_MOST_SHARED]:
        named = [link_in_text(upper, layering.rides[each].link) for each in rides[:_MOST_STRUCK]]
        rest = [Span("note", t("and {count} more", count=len(rides) - len(named)))] * (len(named) < len(rides))
        rows.append([name, joined([*named, *rest])])
    if rows:
        header, caption = (
            [t("Lower link or shared item"), t("Upper links")],
            t("Where one cut strikes several upper links."),
        )
        yield Table(header, rows, "ll", caption, words.left_out(len(rows), len(shared)))
