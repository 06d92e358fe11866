"""Circuits: the routes that `disjoint` and `shortest` have found, on the map and in a table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from garant.figures.maps.marks import GREY, LinkMark, MapContent, NodeMark, Stroke, Tag
from garant.figures.maps.sheet import nodes_around
from garant.figures.svg import COLOURS, INK, SOFT
from garant.report.data.general import TopologyFigures
from garant.report.data.report import ReportData
from garant.report.data.routes import Circuit
from garant.report.document import (
    BREAK,
    Block,
    Definitions,
    Inline,
    Paragraph,
    Picture,
    Section,
    Span,
    Table,
    code,
    joined,
)
from garant.report.sections.clauses import badge
from garant.report.sections.links import link_in_text
from garant.report.sections.maps import map_picture, too_large
from garant.report.sections.planning.routes import RouteTexts, marks_by_use
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl import units

_MOST_MAPS, _MOST_CLAUSES = 6, 3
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
    t, pairs = words.t, [each for each in circuits if len(each.routes) > 1 and not _has_one_way(each)]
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
        yield too_large(words)
    else:
        if len(circuits) > _MOST_MAPS:
            yield _overview(words, figures, circuits)
            yield Paragraph(t("The first {count} circuits of the table are drawn.", count=_MOST_MAPS))
        yield from (_map(words, figures, each, len(circuits) > 1) for each in circuits[:_MOST_MAPS])
    yield _table(words, figures, circuits)
    yield Definitions(list(_definitions(words, circuits)))


def _definitions(words: Wording, circuits: Sequence[Circuit]) -> Iterator[tuple[Inline, Inline]]:
    t = words.t
    if any(len(each.routes) > 1 for each in circuits):
        yield (
            t("Working and protection routes"),
            t("The two fixed routes of a circuit. The second carries the traffic while the first is down."),
        )
    yield t("Hops"), t("The number of links on a route.")
    yield t("Latency"), t("The sum of the delays of a route's links. A dash means that one of them states none.")
    # These are worded as in the results, so that a report has each only once.
    if any(each.counts_planned_work for each in circuits):
        yield t("Technical utilisation"), t("The availability, where planned work counts as time down.")
    term: Inline = [t("Availability"), " (", code("availability"), ")"]
    yield term, t("The share of the time for which it is up, in the long run.")


def _has_one_way(circuit: Circuit) -> bool:
    """Whether it asks for two routes, but the network has only one."""
    return len(circuit.routes) > 1 and circuit.routes[0].route == circuit.routes[1].route


def _roles(words: Wording, circuit: Circuit) -> list[str]:
    return [words.t("working"), words.t("protection")] if len(circuit.routes) > 1 else [words.t("unprotected")]


def _overview(words: Wording, figures: TopologyFigures, circuits: Sequence[Circuit]) -> Picture:
    t = words.t
    users: defaultdict[int, set[str]] = defaultdict(set)
    for circuit in circuits:
        for link in (link for each in circuit.routes for link in each.route.links):
            users[link].add(circuit.requests[0])
    busiest, title = (
        sorted(users, key=lambda at: (-len(users[at]), at)),
        t("How many of these circuits have a route over each link."),
    )
    tags = {at: [Tag(str(len(users[at])), t("number of circuits"))] for at in busiest}
    marks = marks_by_use(figures.topology, users, lambda count: t("circuits: {count}", count=count))
    content = MapContent(title, marks, link_tags=tags)
    return map_picture(words, figures, content, [title], when_large=content)


def _map(words: Wording, figures: TopologyFigures, circuit: Circuit, is_one_of_several: bool) -> Picture:
    assert figures.points is not None
    t, topology, routes = words.t, figures.topology, [each.route for each in circuit.routes]
    used = {link for route in routes for link in route.links}
    marks = [LinkMark(_OTHER, t("other link"), [at for at in range(len(topology.links)) if at not in used])]
    for each, stroke, role in zip(circuit.routes, (_WORKING, _PROTECTION), _roles(words, circuit), strict=False):
        label = role if each.latency is None else f"{role}, {words.amount(each.latency, _MILLISECONDS)}"
        marks.append(LinkMark(stroke, label, each.route.links))
    ends = routes[0].nodes[0], routes[0].nodes[-1]
    on_the_way = [*ends, *(node for route in routes for node in route.nodes)]
    nodes = [
        NodeMark(GREY, 0.7, t("other node"), set(range(len(topology.nodes))) - set(on_the_way), SOFT),
        NodeMark(INK, 1, t("node on a route"), on_the_way),
        NodeMark(INK, 1.6, t("end of the circuit"), ends),
    ]
    near = nodes_around(figures.points, on_the_way)
    content = MapContent(circuit.requests[0], marks, nodes, named_first=on_the_way, shown=near)
    title = [t.rich("Circuit {name}", name=_name(words, topology, circuit))]
    title += [" ", t("(part of the map)")] * (near is not None)
    caption = joined([title, *_remarks(words, topology, circuit)], BREAK)
    return map_picture(words, figures, content, [caption], is_small=is_one_of_several)


def _name(words: Wording, topology: ir.Topology, circuit: Circuit) -> Inline:
    """Its declared names, or else its ends."""
    nodes = circuit.routes[0].route.nodes
    return words.names(circuit.names, 3) or Span("strong", " – ".join(topology.nodes[nodes[at]].name for at in (0, -1)))


def _remarks(words: Wording, topology: ir.Topology, circuit: Circuit) -> Iterator[Inline]:
    t = words.t
    if _has_one_way(circuit):
        yield Span("strong", t("It is not protected: its two routes are one and the same."))
    elif circuit.shared:
        links = {topology.links[at].name: at for at in circuit.routes[0].route.links}
        names = [link_in_text(topology, links[each]) if each in links else words.item(each) for each in circuit.shared]
        yield t.rich("Both routes rest on {names}.", names=joined(names))
    for verdict, clause in circuit.clauses[:_MOST_CLAUSES]:
        yield [badge(words, verdict), " ", clause]
    if (more := len(circuit.clauses) - _MOST_CLAUSES) > 0:
        yield Span("note", t("and {count} more", count=more))


def _table(words: Wording, figures: TopologyFigures, circuits: Sequence[Circuit]) -> Table:
    """A row for each circuit, and a row under it for each of its routes."""
    t, texts = words.t, RouteTexts(figures.topology)
    rows: list[list[Inline]] = []
    is_counted = any(each.counts_planned_work for each in circuits)
    availabilities = words.column([each.availability for each in circuits])
    latencies = iter(words.amounts([one.latency for each in circuits for one in each.routes], _MILLISECONDS))
    for circuit, availability in zip(circuits, availabilities, strict=True):
        about = joined(
            [words.names(circuit.requests, _MOST_CLAUSES), *_remarks(words, figures.topology, circuit)], BREAK
        )
        rows.append([_name(words, figures.topology, circuit), about, "", "", availability])
        for (route, _, hops), role in zip(circuit.routes, _roles(words, circuit), strict=True):
            way: Inline = [texts.of(route), BREAK, _sum_of(words, hops)] if len(hops) > 1 else texts.of(route)
            rows.append([Span("note", role), way, str(len(route.links)), next(latencies), ""])
    header = [t("Circuit"), t("Route"), t("Hops"), t("Latency"), words.availability(is_counted)]
    return Table(header, rows, "llrrr", t("With planned work as down time.") if is_counted else "")


def _sum_of(words: Wording, hops: Sequence[float]) -> Span:
    """The working of a route's latency."""
    unit = units.unit("ms")
    terms = " + ".join(words.precise.number(each / float(unit.scale)) for each in hops)
    return Span("note", words.t("Latency, link by link: {terms}", terms=words.notation.with_unit(terms, unit)))
