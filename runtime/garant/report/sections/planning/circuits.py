"""Circuits: the routes that `disjoint` and `shortest` have found, on the map and in a table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from garant.figures.map_drawing import Stroke
from garant.figures.marked_map import Emphasis, Mark, marked_map, nodes_around
from garant.figures.svg import COLOURS
from garant.report.data.general import TopologyFigures
from garant.report.data.report import ReportData
from garant.report.data.routes import Circuit
from garant.report.document import BREAK, Block, Inline, Paragraph, Picture, Section, Span, Table, code, joined
from garant.report.sections.clauses import badge
from garant.report.sections.planning.routes import RouteTexts, marks_by_use
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl import units

_MOST_MAPS, _MOST_SHARED, _MOST_CLAUSES = 6, 6, 3
_OTHER, _WORKING, _PROTECTION = Stroke("#c3cad4", 1.2), Stroke(COLOURS[0], 5.0), Stroke("#d97700", 3.5, "7 4")
_MILLISECONDS = shapes.Numeric(units.TIME, shown=units.unit("ms"))


def section(data: ReportData, words: Wording) -> Section:
    t, by_topology = words.t, defaultdict(list)
    for circuit in data.circuits.listed:
        by_topology[circuit.topology].append(circuit)
    blocks: list[Block] = []
    if data.circuits.left_out:
        blocks.append(
            Paragraph(
                t("Further circuits, which are not shown or counted here: {count}.", count=data.circuits.left_out)
            )
        )
    for at, circuits in by_topology.items():
        title = t.rich("Over `{name}`", name=data.model.topologies[at].name)
        blocks.append(Section(f"circuits-{at}", title, list(_blocks(words, data.topologies[at], circuits))))
    return Section("circuits", t("Circuits"), blocks)


def _blocks(words: Wording, figures: TopologyFigures, circuits: Sequence[Circuit]) -> Iterator[Block]:
    t, pairs = words.t, [each for each in circuits if len(each.routes) > 1]
    if len(circuits) > 1 and pairs:
        yield Paragraph(
            t(
                "Circuits: {count}. Those with two routes: {pairs}. Those whose routes share something between their "
                "ends: {sharing}.",
                count=len(circuits),
                pairs=len(pairs),
                sharing=sum(bool(each.shared) for each in pairs),
            )
        )
    if figures.points is None:
        yield Paragraph(t("The network is too large to draw."))
    else:
        if len(circuits) > _MOST_MAPS:
            yield _overview(words, figures, circuits)
            yield Paragraph(t("The first {count} circuits of the table are drawn.", count=_MOST_MAPS))
        yield from (_map(words, figures, each, len(circuits) > 1) for each in circuits[:_MOST_MAPS])
    yield _table(words, figures, circuits)


def _roles(words: Wording, circuit: Circuit) -> list[str]:
    return [words.t("working"), words.t("protection")] if len(circuit.routes) > 1 else [words.t("unprotected")]


def _overview(words: Wording, figures: TopologyFigures, circuits: Sequence[Circuit]) -> Picture:
    assert figures.points is not None
    users: defaultdict[int, set[str]] = defaultdict(set)
    for circuit in circuits:
        for link in (link for each in circuit.routes for link in each.route.links):
            users[link].add(circuit.requests[0])
    tags = {link: str(len(users[link])) for link in sorted(users, key=lambda each: (-len(users[each]), each))}
    title = words.t("How many of these circuits have a route over each link.")
    marks = marks_by_use(words, figures.topology, users)
    return Picture(marked_map(figures.topology, figures.points, title, marks, tags, Emphasis()), title)


def _map(words: Wording, figures: TopologyFigures, circuit: Circuit, is_one_of_several: bool) -> Picture:
    assert figures.points is not None
    topology, routes = figures.topology, [each.route for each in circuit.routes]
    used = {link for route in routes for link in route.links}
    marks = [Mark(_OTHER, "", [at for at in range(len(topology.links)) if at not in used])]
    for each, stroke, role in zip(circuit.routes, (_WORKING, _PROTECTION), _roles(words, circuit), strict=False):
        label = role if each.latency is None else f"{role}, {words.amount(each.latency, _MILLISECONDS)}"
        marks.append(Mark(stroke, label, each.route.links))
    ends = routes[0].nodes[0], routes[0].nodes[-1]
    on_the_way = [*ends, *(node for route in routes for node in route.nodes)]
    svg = marked_map(
        topology,
        figures.points,
        circuit.requests[0],
        marks,
        {},
        Emphasis(on_the_way, ends, others_are_faint=True),
        is_small=is_one_of_several,
        nodes=(near := nodes_around(figures.points, on_the_way)),
    )
    title = [_name(words, topology, circuit), *[" ", words.t("(part of the map)")] * (near is not None)]
    return Picture(svg, joined([title, *_remarks(words, circuit)], BREAK))


def _name(words: Wording, topology: ir.Topology, circuit: Circuit) -> Inline:
    """Its declared names, or else its ends."""
    nodes = circuit.routes[0].route.nodes
    return words.names(circuit.names, 3) or Span("strong", " – ".join(topology.nodes[nodes[at]].name for at in (0, -1)))


def _remarks(words: Wording, circuit: Circuit) -> Iterator[Inline]:
    t = words.t
    if circuit.shared:
        yield t.rich("Both routes rest on {names}.", names=words.names(circuit.shared, _MOST_SHARED))
    for verdict, clause in circuit.clauses[:_MOST_CLAUSES]:
        yield [badge(words, verdict), " ", clause]


def _table(words: Wording, figures: TopologyFigures, circuits: Sequence[Circuit]) -> Table:
    """A row for each circuit, and a row under it for each of its routes."""
    t, texts = words.t, RouteTexts(figures.topology)
    rows: list[list[Inline]] = []
    is_counted = any(each.counts_planned_work for each in circuits)
    for circuit in circuits:
        about = joined([*map(code, circuit.requests[:_MOST_CLAUSES]), *_remarks(words, circuit)], BREAK)
        rows.append([_name(words, figures.topology, circuit), about, "", "", words.cell(circuit.availability)])
        for (route, latency), role in zip(circuit.routes, _roles(words, circuit), strict=True):
            written = "—" if latency is None else words.amount(latency, _MILLISECONDS)
            rows.append([Span("note", role), texts.of(route), str(len(route.links)), written, ""])
    header = [t("Circuit"), t("Route"), t("Hops"), t("Latency"), words.availability(is_counted)]
    return Table(header, rows, "llrrr", t("With planned work as down time.") if is_counted else "")
