"""What every map in a report has: the words of its legend, and a caption that says what found no room on it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from garant.figures.maps.drawing import DrawnMap, draw_large_map, draw_map
from garant.figures.maps.grid import grid_of
from garant.figures.maps.marks import MapContent, MapWords
from garant.figures.maps.sheet import DETAILED, nodes_around
from garant.report.data.general import TopologyFigures
from garant.report.document import BREAK, Inline, Paragraph, Picture, Span, joined
from garant.report.sections.wording import Wording


def anchor_of(figures: TopologyFigures) -> str:
    """Where a topology's nodes and links are listed."""
    return f"topology-{figures.position + 1}"


def too_large(words: Wording) -> Paragraph:
    return Paragraph(words.t("The network is too large to draw."))


def map_picture(
    words: Wording,
    figures: TopologyFigures,
    content: MapContent,
    caption: Sequence[Inline],
    *,
    is_small: bool = False,
    when_large: MapContent | None = None,
) -> Picture:
    """The map, with these sentences under it. With `is_small`, two fit side by side if their names allow it.

    `when_large` is what a copy to zoom into shows. There is one only if it would show more than the map does.
    """
    t, topology, points = words.t, figures.topology, figures.points
    assert points is not None
    legend = MapWords(
        node=t("node"),
        endpoint=t("endpoint"),
        leader=t("leads to a label"),
        grid=t("squares, named by letter and number"),
    )
    drawn = draw_map(topology, points, content, legend, is_small)
    is_short = drawn.unnamed or drawn.untagged or drawn.has_cut_names
    large = ""
    if when_large and (is_short or when_large.link_tags != content.link_tags):
        large = draw_large_map(topology, points, when_large, legend)
    lines = (joined(each, " ") for each in (caption, list(_left_out(words, figures, drawn))) if each)
    return Picture(drawn.svg, joined(list(lines), BREAK), large)


def close_up(
    words: Wording, figures: TopologyFigures, content: MapContent, nodes: Sequence[int], caption: Inline
) -> Iterator[Picture]:
    """The part around these nodes, if the whole map is too fine to name them, and they lie close together."""
    points = figures.points
    if points is not None and nodes and len(points) > DETAILED:
        near = nodes_around(points, nodes)
        if near and len(near) <= len(points) / 3:
            yield map_picture(words, figures, replace(content, shown=near), [caption])


def _left_out(words: Wording, figures: TopologyFigures, drawn: DrawnMap) -> Iterator[Inline]:
    t = words.t
    if drawn.unnamed:
        yield t("Nodes that have no room for a name here: {count} of {total}.", count=drawn.unnamed, total=drawn.nodes)
        listed = Span("link", t("The topology's list of nodes"), anchor_of(figures))
        if grid_of(figures.points):
            yield t.rich("{list} gives the square of each.", list=listed)
        else:
            yield t.rich("{list} has them all.", list=listed)
    if drawn.untagged:
        yield t("Links that have no room for their label here: {count}.", count=drawn.untagged)
