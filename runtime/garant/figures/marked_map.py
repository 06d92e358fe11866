"""Draws a topology with its links in classes, such as bands of load or the two routes of a circuit."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from garant.figures.map_drawing import DETAILED, MapDrawing, Stroke
from garant.figures.svg import INK, SOFT, text_width
from garant_compiler import ir
from garant_runtime.numbers.arrays import Floats

_SMALL = 440.0  # two such maps fit side by side
_FEW = 30  # of more nodes than this, tags go before the names that do not matter
_MOST_TAGS_IF_FINE = 20


class Mark(NamedTuple):
    """Links that are drawn alike. With a label, it is in the legend even if it has no links."""

    stroke: Stroke
    label: str
    links: Collection[int]


class Emphasis(NamedTuple):
    """The nodes that a map is about."""

    named_first: Sequence[int] = ()
    large: Collection[int] = ()
    others_are_faint: bool = False


def marked_map(
    topology: ir.Topology,
    points: Floats,
    title: str,
    marks: Sequence[Mark],
    tags: Mapping[int, str],
    emphasis: Emphasis,
    *,
    is_small: bool = False,
    nodes: Sequence[int] | None = None,
) -> str:
    """The map as SVG. Later marks are drawn over earlier ones. If `nodes` is given, only those are on it.

    `tags` has texts for links, the most important first. One that finds no free place is left out.
    """
    is_small = is_small and len(topology.nodes if nodes is None else nodes) <= DETAILED
    drawing, colours = MapDrawing(topology, points, nodes, _SMALL if is_small else None), dict[int, str]()
    if not drawing.is_detailed:
        marks = [mark._replace(stroke=mark.stroke._replace(width=0.7 * mark.stroke.width)) for mark in marks]
    for stroke, _, links in marks:
        if shown := [at for at in links if all(end in drawing.points for end in topology.links[at].ends)]:
            drawing.canvas.add(
                "path", d="".join(drawing.curve(at).path for at in shown), fill="none", **stroke.attributes
            )
            colours |= dict.fromkeys(shown, stroke.colour)
    drawing.keep_names_off((at, mark.stroke.width) for mark in marks for at in mark.links if at in colours)
    first = list(dict.fromkeys(emphasis.named_first))
    others = [at for at in drawing.by_degree() if at not in first]
    drawing.draw_nodes(emphasis.large, INK, set(others) if emphasis.others_are_faint else ())
    # A crowded map has room for only some texts, and a tag on a link means little unless its ends are named.
    tagged = list(tags)[: None if drawing.is_detailed else _MOST_TAGS_IF_FINE]
    for at in tagged[:5]:
        _draw_tag(drawing, at, tags[at], colours[at])
    drawing.draw_names(first if drawing.is_detailed else first[: DETAILED // 2])
    if is_few := len(drawing.points) <= _FEW:
        drawing.draw_names(others, fill=SOFT if emphasis.others_are_faint else INK)
    for at in tagged[5:]:
        _draw_tag(drawing, at, tags[at], colours[at])
    if not is_few and (not first or (drawing.is_detailed and not emphasis.others_are_faint)):
        drawing.draw_names(others if drawing.is_detailed else others[:_FEW], fill=SOFT)
    return drawing.canvas.document(drawing.width, _draw_legend(drawing, marks), title)


def _draw_tag(drawing: MapDrawing, link: int, text: str, colour: str) -> None:
    """Writes a text in a frame, as near to the middle of its link as there is room."""
    half = text_width(text, 10) / 2 + 3
    for share in (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8):
        x, y = drawing.curve(link).at(share)
        if drawing.claim((x - half, y - 7, x + half, y + 7)):
            drawing.canvas.add("rect", x=x - half, y=y - 7, width=2 * half, height=14, rx=4, fill="#fff", stroke=colour)
            drawing.canvas.text(x, y - 0.5, text, font_size=10, font_weight=600)
            return


def _draw_legend(drawing: MapDrawing, marks: Sequence[Mark]) -> float:
    """Explains the marks in as many lines as that takes. Returns the height of the whole picture."""
    x, y = 10.0, drawing.height + 6
    for mark in (each for each in marks if each.label):
        if x > 10 and x + 32 + text_width(mark.label) > drawing.width:
            x, y = 10.0, y + 20
        drawing.draw_key(x, y, mark.stroke, mark.label)
        x += 44 + text_width(mark.label)
    return y + 14 if x > 10 else drawing.height


def nodes_around(points: Floats, nodes: Collection[int]) -> list[int] | None:
    """The nodes of a large map that lie near these. None if the map is small enough to be shown whole."""
    if len(points) <= DETAILED:
        return None
    low, high = points[list(nodes)].min(axis=0), points[list(nodes)].max(axis=0)
    margin = 0.12 * (high - low).max()
    return [int(at) for at in np.flatnonzero(((points >= low - margin) & (points <= high + margin)).all(axis=1))]
