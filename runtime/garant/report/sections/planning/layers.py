"""Layers: an upper and a lower topology side by side, and which lower links each upper link rides on."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from garant.figures.map_drawing import GREY, Stroke
from garant.figures.marked_map import FEW_NODES, Emphasis, Mark, marked_map
from garant.figures.svg import COLOURS
from garant.report.data.report import ReportData
from garant.report.data.routes import Layering
from garant.report.document import BREAK, Block, Inline, Paragraph, Picture, Section, Table, code, joined
from garant.report.sections.planning.routes import RouteTexts, marks_by_use
from garant.report.sections.wording import Wording
from garant_compiler import ir

_MOST_ROWS, _MOST_SHARED, _MOST_NUMBERS, _MOST_NUMBERED = 500, 30, 3, 99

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
    blocks += _shared(words, upper, lower, layering, riders)
    title = t.rich("`{upper}` over `{lower}`", upper=upper.name, lower=lower.name)
    return Section(f"layers-{layering.upper}-{layering.lower}", title, blocks)


def _maps(data: ReportData, words: Wording, layering: Layering, riders: _Riders) -> Iterator[Block]:
    t, upper, lower = words.t, data.topologies[layering.upper], data.topologies[layering.lower]
    if upper.points is None or lower.points is None:
        yield Paragraph(t("The network is too large to draw."))
        return
    numbers = {ride.link: str(number) for number, ride in enumerate(layering.rides, 1)}
    others = [at for at in range(len(upper.topology.links)) if at not in numbers]
    marks = [Mark(Stroke(GREY, 1.2, "2 3"), "", others), Mark(Stroke(COLOURS[2], 2.2), "", numbers)]
    is_small = max(len(upper.points), len(lower.points)) <= FEW_NODES
    is_numbered = len(numbers) <= _MOST_NUMBERED
    tags = numbers if is_numbered else {}
    svg = marked_map(upper.topology, upper.points, upper.topology.name, marks, tags, Emphasis(), is_small=is_small)
    caption = [t.rich("The upper layer, `{name}`.", name=upper.topology.name)]
    yield Picture(svg, joined(caption + [t("The numbers are those of the table.")] * is_numbered, " "))

    tags = {
        link: ", ".join(str(at + 1) for at in rides[:_MOST_NUMBERS]) + "…" * (len(rides) > _MOST_NUMBERS)
        for link, rides in sorted(riders.items(), key=lambda each: -len(each[1]))
        if is_numbered
    }
    ends = [route.nodes[at] for ride in layering.rides for route in ride.routes for at in (0, -1)]
    marks, emphasis = marks_by_use(words, lower.topology, riders), Emphasis(ends, others_are_faint=bool(ends))
    svg = marked_map(lower.topology, lower.points, lower.topology.name, marks, tags, emphasis, is_small=is_small)
    caption = [
        t.rich("The lower layer, `{name}`, by how many upper links ride on each link.", name=lower.topology.name)
    ]
    yield Picture(svg, joined(caption + [t("The numbers say which.")] * bool(tags), " "))


def _rides(words: Wording, upper: ir.Topology, lower: ir.Topology, layering: Layering) -> Table:
    t, texts = words.t, RouteTexts(lower)
    rows: list[list[Inline]] = []
    for number, ride in enumerate(layering.rides[:_MOST_ROWS], 1):
        rerouted = [t.rich("any route of `{name}`", name=name) for name in ride.rerouted]
        ways = joined([*map(texts.of, ride.routes), *rerouted], BREAK)
        hops = joined([*(str(len(route.links)) for route in ride.routes), *["—"] * len(rerouted)], BREAK)
        rows.append([str(number), code(upper.links[ride.link].name), ways, hops])
    if len(layering.rides) > _MOST_ROWS:
        rows.append(["", t("and {count} more", count=len(layering.rides) - _MOST_ROWS), "", ""])
    return Table(["#", t("Upper link"), t("Rides on"), t("Hops")], rows, "rllr")


def _shared(
    words: Wording, upper: ir.Topology, lower: ir.Topology, layering: Layering, riders: _Riders
) -> Iterator[Table]:
    t = words.t
    struck = [(lower.links[at].name, rides) for at, rides in riders.items()]
    for path, links in layering.shared_items:
        struck.append((path, sorted({ride for link in links for ride in riders[link]})))
    shared = sorted((each for each in struck if len(each[1]) > 1), key=lambda each: (-len(each[1]), each[0]))
    rows: list[list[Inline]] = [
        [code(name), words.names((upper.links[layering.rides[each].link].name for each in rides), 12)]
        for name, rides in shared[:_MOST_SHARED]
    ]
    if len(shared) > _MOST_SHARED:
        rows.append([t("and {count} more", count=len(shared) - _MOST_SHARED), ""])
    if rows:
        header = [t("Lower link or shared item"), t("Upper links")]
        yield Table(header, rows, "ll", t("Where one cut strikes several upper links."))
