"""The lists of a topology's nodes and links: whole, in the order of their names, with their squares on a large map."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby

from garant.figures.map_names import natural_order
from garant.figures.maps.grid import grid_of
from garant.report.data.general import ElementGroup, TopologyFigures
from garant.report.document import Block, Definitions, Inline, Paragraph, Span, Table, code, joined
from garant.report.sections.links import link_in_text
from garant.report.sections.verdicts.definitions import of_steady_states
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir.system import Element

_MOST_LISTED, _MOST_IN_A_ROW, _MOST_BY_KIND = 20_000, 24, 15


def in_order(elements: Sequence[Element], positions: Sequence[int]) -> list[int]:
    return sorted(positions, key=lambda at: natural_order(elements[at].name))


def names_in_full(topology: ir.Topology, nodes: Sequence[int], links: Sequence[int]) -> Inline:
    """All these nodes and then all these links, each with its ends."""
    named: list[Inline] = [code(topology.nodes[at].name) for at in in_order(topology.nodes, nodes)]
    return joined([*named, *(link_in_text(topology, at) for at in in_order(topology.links, links))])


def removed_blocks(words: Wording, figures: TopologyFigures) -> Iterator[Paragraph]:
    """What a variant's parent has and it has not. One that it has replaced is in its own list."""
    t, topology, parent = words.t, figures.topology, figures.parent
    if parent is None:
        return
    kept_nodes, kept_links = ({each.name for each in elements} for elements in (topology.nodes, topology.links))
    nodes = [at for at, each in enumerate(parent.nodes) if each.name not in kept_nodes]
    links = [at for at, each in enumerate(parent.links) if each.name not in kept_links]
    risks = [code(each.name) for each in parent.risks if all(each.name != one.name for one in topology.risks)]
    if gone := [*[names_in_full(parent, nodes, links)] * bool(nodes or links), *risks]:
        yield Paragraph(t.rich("Removed: {names}.", names=joined(gone)))


def element_blocks(words: Wording, figures: TopologyFigures) -> Iterator[Block]:
    t, topology, points = words.t, figures.topology, figures.points
    grid = grid_of(points)
    squares = list(map(grid.square, points)) if grid and points is not None else []

    def placed(name: Inline, nodes: Sequence[int]) -> Inline:
        own = "–".join(dict.fromkeys(squares[at] for at in nodes)) if squares else ""
        return [name, "\u00a0", Span("note", own)] if own else name

    def node(at: int) -> Inline:
        return placed(code(topology.nodes[at].name), [at])

    def link(at: int) -> Inline:
        return placed(link_in_text(topology, at), topology.links[at].ends)

    table = partial(_table, words, bool(squares))
    if figures.nodes:
        is_whole = sum(len(each.positions) for each in figures.nodes) == len(topology.nodes)
        yield table(t("Nodes") if is_whole else t("Nodes added or changed"), topology.nodes, figures.nodes, node)
    if endpoints := [at for at, each in enumerate(topology.nodes) if not each.transit]:
        names = names_in_full(topology, endpoints[:_MOST_LISTED], ())
        yield Paragraph(t.rich("Endpoints, which carry no transit: {names}.", names=names))
    if figures.links:
        yield table(t("Links added or changed") if figures.parent else t("Links"), topology.links, figures.links, link)
    if groups := [*figures.nodes, *figures.links]:
        yield Definitions(list(_definitions(words, groups)))


def _has_metrics(groups: Sequence[ElementGroup]) -> bool:
    return any(each.metric != 1 for each in groups)


def _definitions(words: Wording, groups: Sequence[ElementGroup]) -> Iterator[tuple[Inline, Inline]]:
    t = words.t
    yield t("Kind"), t("The equipment that a node, link or risk consists of.")
    if _has_metrics(groups):
        yield t("Metric"), t("A link's length for routing: a route with a lower sum is preferred. It is 1 by default.")
    for term, meaning in of_steady_states(words, counts_planned_work=False).entries:  # the results' own words
        if isinstance(term, list) and term[0] in (t("Unavailability"), t("MTBF")):
            yield term, meaning


def _table(
    words: Wording,
    has_squares: bool,
    heading: str,
    elements: Sequence[Element],
    groups: Sequence[ElementGroup],
    named: Callable[[int], Inline],
) -> Table:
    """Neighbours in the list that are alike share a row, so that it is both sorted and short. A few go by kind."""
    t, has_metrics = words.t, _has_metrics(groups)
    group_of = {at: number for number, each in enumerate(groups) for at in each.positions}
    columns: list[Sequence[Inline]] = [
        [code(each.kind) if each.kind else t("never fails") for each in groups],
        *[[words.precise.number(each.metric) for each in groups]] * has_metrics,
        words.column([each.unavailability for each in groups]),
        words.column([each.mtbf if each.kind else None for each in groups]),
    ]
    rows: list[list[Inline]] = []
    listed = in_order(elements, list(group_of))[:_MOST_LISTED]
    if len(listed) <= _MOST_BY_KIND:
        kinds = [group_of[at] for at in listed]
        listed.sort(key=lambda at: kinds.index(group_of[at]))
    for group, run in groupby(listed, group_of.__getitem__):
        names = list(map(named, run))
        size = math.ceil(len(names) / math.ceil(len(names) / _MOST_IN_A_ROW))
        for start in range(0, len(names), size):
            rows.append([joined(names[start : start + size]), *(each[group] for each in columns)])
    notes: list[str] = []
    if any(len(each.positions) > 1 and each.kind for each in groups):
        notes.append(t("The figures are for each one alone, not for a whole row."))
    if any(each.gate != each.own for each in elements):
        notes.append(t("The figures are for the kind itself, without any risk that covers it."))
    if unasked := sum(len(each.positions) for each in groups if each.unavailability is None):
        notes.append(t("There are too many kinds to compute them all. Those with no figures: {count}.", count=unasked))
    if len(listed) < len(group_of):
        notes.append(t("The list is cut: it has the first {shown} of {total}.", shown=len(listed), total=len(group_of)))
    caption = [f"{heading}.", *[" ", t("After each name stands its square on the map.")] * has_squares]
    header = [heading, t("Kind"), *[t("Metric")] * has_metrics, t("Unavailability"), t("MTBF")]
    return Table(header, rows, "ll".ljust(len(header), "r"), caption, joined(notes, " ") if notes else "")
