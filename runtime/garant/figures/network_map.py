"""Draws a topology, with its weak elements and shared risks marked."""

from collections.abc import Mapping
from typing import NamedTuple

from garant.figures.map_drawing import GREY, HALO, MapDrawing, Point, Stroke
from garant.figures.svg import ALERT, COLOURS, INK, text_width
from garant_compiler import ir
from garant_runtime.numbers.arrays import Floats

_RISK = COLOURS[0]


class Legend(NamedTuple):
    """The words for the three marks, in the reader's language."""

    weak: str
    risk: str
    endpoint: str


def network_map(topology: ir.Topology, points: Floats, weak: set[int], risks: Mapping[int, str], legend: Legend) -> str:
    """The map as SVG. `weak` elements are red, and those in `risks` are dashed and bear its tag, such as `R1`.

    Elements are numbered with the nodes first, and then the links.
    """
    drawing = MapDrawing(topology, points)
    tags = _draw_links(drawing, topology, weak, risks)
    drawing.draw_nodes(weak)
    for (x, y), tag in tags:
        half = text_width(tag, 10) / 2
        if drawing.claim((x - half, y - 6, x + half, y + 6), even_if_taken=drawing.is_detailed):
            drawing.canvas.text(x, y, tag, fill=_RISK, font_size=10, font_weight=700, **HALO)
    links = enumerate(topology.links, len(topology.nodes))
    first = weak | {end for at, link in links if at in weak for end in link.ends}
    drawing.draw_names(sorted(drawing.by_degree(), key=lambda each: each not in first), risks)
    has_endpoints = not all(node.transit for node in topology.nodes)
    legend_height = _draw_legend(drawing, legend, bool(weak), bool(risks), has_endpoints)
    return drawing.canvas.document(drawing.width, drawing.height + legend_height, topology.name)


def _draw_links(
    drawing: MapDrawing, topology: ir.Topology, weak: set[int], risks: Mapping[int, str]
) -> list[tuple[Point, str]]:
    """Draws the weak links last. Returns each risk tag with its link's middle."""
    count, tags = len(topology.nodes), []
    for at in sorted(range(count, count + len(topology.links)), key=lambda each: each in weak):
        plain = GREY, 1.5 if drawing.is_detailed else 0.8
        colour, width = (ALERT, 4.0) if at in weak else (_RISK, 2.0) if at in risks else plain
        curve, stroke = drawing.curve(at - count), Stroke(colour, width, "6 3" if at in risks else "none")
        drawing.canvas.add("path", d=curve.path, fill="none", **stroke.attributes)
        if at in risks:
            tags.append((curve.at(0.5), risks[at]))
    return tags


def _draw_legend(drawing: MapDrawing, legend: Legend, has_weak: bool, has_risks: bool, has_endpoints: bool) -> int:
    """Explains the marks that the map uses, in a line under it. Returns the height that this adds."""
    canvas, x, y = drawing.canvas, 10.0, drawing.height + 6
    for is_used, label, stroke in (
        (has_weak, legend.weak, Stroke(ALERT, 4)),
        (has_risks, legend.risk, Stroke(_RISK, 2, "6 3")),
    ):
        if is_used:
            drawing.draw_key(x, y, stroke, label)
            x += 56 + text_width(label)
    if has_endpoints:
        canvas.add("rect", x=x + 16, y=y - 5, width=10, height=10, fill="#fff", stroke=INK, stroke_width=1.5)
        canvas.text(x + 32, y, legend.endpoint, "start")
    return 20 if has_weak or has_risks or has_endpoints else 0
