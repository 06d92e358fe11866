"""Draws a topology with its links in classes, such as bands of load or the two routes of a circuit."""

import cmath
from collections.abc import Collection, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from garant.figures.map_drawing import DETAILED, MapDrawing, Point, Stroke
from garant.figures.svg import INK, SOFT, text_width
from garant_compiler import ir
from garant_runtime.numbers.arrays import Floats

FEW_NODES = 30  # a map of more is drawn larger, or else only in part
_SMALL, _LARGE = 440.0, 900.0  # widths; two small maps fit side by side
_MOST_URGENT, _MOST_TAGS_IF_FINE = 30, 15
_LEFT_IN_SIGHT = 22  # pixels of a link, around its tag
_GLOW = "#fde3d3"


class Mark(NamedTuple):
    """Links that are drawn alike. With a label, it is in the legend even if it has no links."""

    stroke: Stroke
    label: str
    links: Collection[int]


class Emphasis(NamedTuple):
    """What a map is about."""

    named_first: Sequence[int] = ()  # nodes
    large: Collection[int] = ()  # nodes
    others_are_faint: bool = False
    urgent: Sequence[int] = ()  # links that no text may cover, and whose tags may stand beside them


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
    count = len(topology.nodes if nodes is None else nodes)
    widest = _SMALL if is_small and count <= DETAILED else _LARGE if count > FEW_NODES else None
    drawing, urgent = MapDrawing(topology, points, nodes, widest), emphasis.urgent[:_MOST_URGENT]
    if not drawing.is_detailed:
        marks = [mark._replace(stroke=mark.stroke._replace(width=0.7 * mark.stroke.width)) for mark in marks]
        _draw_glow(drawing, emphasis.urgent)
    colours = _draw_links(drawing, topology, marks)
    first = list(dict.fromkeys(emphasis.named_first))
    others = [at for at in drawing.by_degree() if at not in first]
    drawing.draw_nodes(emphasis.large, INK, set(others) if emphasis.others_are_faint else ())

    beside = [at for at in urgent if not _draw_tag_on(drawing, at, tags[at], colours[at])]
    for x, y in (drawing.curve(at).at(step / 8) for at in urgent for step in range(1, 8)):
        drawing.claim((x - 3, y - 3, x + 3, y + 3), even_if_taken=True)
    for at in beside:
        _draw_tag_beside(drawing, at, tags[at], colours[at])
    drawing.draw_names(first[: DETAILED // 2] if urgent and not drawing.is_detailed else first)
    if count <= FEW_NODES:
        drawing.draw_names(others, fill=SOFT if emphasis.others_are_faint else INK)
    elif drawing.is_detailed and not emphasis.others_are_faint:
        drawing.draw_names(others, fill=SOFT)
    elif not first:
        drawing.draw_names(others[:FEW_NODES], fill=SOFT)
    for at in [at for at in tags if at not in urgent][: None if drawing.is_detailed else _MOST_TAGS_IF_FINE]:
        _draw_tag_on(drawing, at, tags[at], colours[at])
    return drawing.canvas.document(drawing.width, _draw_legend(drawing, marks), title)


def _draw_glow(drawing: MapDrawing, links: Sequence[int]) -> None:
    """Lets the eye find short links among a thousand others."""
    if path := "".join(drawing.curve(at).path for at in links):
        drawing.canvas.add("path", d=path, fill="none", stroke=_GLOW, stroke_width=20, stroke_linecap="round")


def _draw_links(drawing: MapDrawing, topology: ir.Topology, marks: Sequence[Mark]) -> dict[int, str]:
    """Returns the colour of each link that is on the map."""
    colours: dict[int, str] = {}
    for stroke, _, links in marks:
        if shown := [at for at in links if all(end in drawing.points for end in topology.links[at].ends)]:
            path = "".join(drawing.curve(at).path for at in shown)
            drawing.canvas.add("path", d=path, fill="none", **stroke.attributes)
            drawing.keep_names_off(shown, stroke.width)
            colours |= dict.fromkeys(shown, stroke.colour)
    return colours


def _half_width(tag: str) -> float:
    return text_width(tag, 10) / 2 + 3


def _claim_for(drawing: MapDrawing, place: Point, tag: str) -> bool:
    (x, y), half = place, _half_width(tag)
    is_inside = half <= x <= drawing.width - half and 7 <= y <= drawing.height - 7
    return is_inside and drawing.claim((x - half, y - 7, x + half, y + 7))


def _draw_tag(drawing: MapDrawing, place: Point, tag: str, colour: str) -> None:
    (x, y), half = place, _half_width(tag)
    drawing.canvas.add("rect", x=x - half, y=y - 7, width=2 * half, height=14, rx=4, fill="#fff", stroke=colour)
    drawing.canvas.text(x, y - 0.5, tag, font_size=10, font_weight=600)


def _draw_tag_on(drawing: MapDrawing, link: int, tag: str, colour: str) -> bool:
    """Puts a tag as near to the middle of its link as there is room, unless it would hide the link."""
    curve = drawing.curve(link)
    across, down = (abs(b - a) for a, b in zip(curve.start, curve.end, strict=True))
    if across < 2 * _half_width(tag) + _LEFT_IN_SIGHT and down < 14 + _LEFT_IN_SIGHT:
        return False
    for place in map(curve.at, (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8)):
        if _claim_for(drawing, place, tag):
            _draw_tag(drawing, place, tag, colour)
            return True
    return False


def _draw_tag_beside(drawing: MapDrawing, link: int, tag: str, colour: str) -> None:
    """Puts a tag at the nearest free place, square to its link if it can, with a line to the link's middle."""
    curve = drawing.curve(link)
    middle, along = complex(*curve.at(0.5)), cmath.phase(complex(*curve.end) - complex(*curve.start))
    for distance, turn in product((28, 40, 54, 70), (3, -3, 2, -2, 4, -4, 1, -1, 5, -5)):
        place = middle + cmath.rect(distance, along + turn * cmath.pi / 6)
        if _claim_for(drawing, (place.real, place.imag), tag):
            drawing.canvas.line((middle.real, middle.imag), (place.real, place.imag), stroke=colour)
            _draw_tag(drawing, (place.real, place.imag), tag, colour)
            return


def _draw_legend(drawing: MapDrawing, marks: Sequence[Mark]) -> float:
    """Explains the marks in as many lines as that takes. Returns the height of the whole picture."""
    x, y = 10.0, drawing.height + 14
    for mark in (each for each in marks if each.label):
        if x > 10 and x + 32 + text_width(mark.label) > drawing.width:
            x, y = 10.0, y + 20
        drawing.draw_key(x, y, mark.stroke, mark.label)
        x += 44 + text_width(mark.label)
    return y + 14 if x > 10 else drawing.height


def nodes_around(points: Floats, nodes: Collection[int]) -> list[int] | None:
    """The nodes of a large map that lie near these. None if the map is to be shown whole."""
    if len(points) <= FEW_NODES:
        return None
    low, high = points[list(nodes)].min(axis=0), points[list(nodes)].max(axis=0)
    margin = 0.15 * (high - low).max()
    is_near = ((points >= low - margin) & (points <= high + margin)).all(axis=1)
    return None if is_near.all() else [int(at) for at in np.flatnonzero(is_near)]
