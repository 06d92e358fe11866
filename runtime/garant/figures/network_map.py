"""Draws a topology, with its weak elements and shared risks marked."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from garant.figures.layout import positions
from garant.figures.svg import ALERT, COLOURS, INK, Canvas, shortened, text_width
from garant_compiler import ir

MOST_NODES = 1500
_DETAILED = 80  # a map of more nodes is wider and finer, and names only this many
_LINK, _RISK = "#8793a3", COLOURS[0]
_HALO: dict[str, Any] = {"stroke": "#fff", "stroke_width": 4, "paint_order": "stroke", "stroke_linejoin": "round"}

Box = tuple[float, float, float, float]  # left, top, right and bottom


class Legend(NamedTuple):
    """The words for the three marks, in the reader's language."""

    weak: str
    risk: str
    endpoint: str


def network_map(topology: ir.Topology, weak: set[int], risks: Mapping[int, str], legend: Legend) -> str:
    """The map as SVG. `weak` elements are red, and those in `risks` are dashed and bear its tag, such as `R1`.

    Elements are numbered with the nodes first, and then the links.
    """
    drawing = _Map(topology, weak, risks)
    tags = drawing.draw_links()
    drawing.draw_nodes()
    drawing.draw_tags(tags)
    drawing.draw_names()
    legend_height = drawing.draw_legend(legend)
    return drawing.canvas.document(drawing.width, drawing.height + legend_height, topology.name)


class _Map:
    """A map that is being drawn. It remembers which boxes are taken, so that no text covers a node or other text."""

    def __init__(self, topology: ir.Topology, weak: set[int], risks: Mapping[int, str]) -> None:
        self.canvas, self._topology, self._weak, self._risks = Canvas(), topology, weak, risks
        self._count = count = len(topology.nodes)
        self._is_detailed = count <= _DETAILED
        self._radius: float = 5 if self._is_detailed else 2.2
        widest, margin = (680.0, 56) if self._is_detailed else (900.0, 40)
        points = positions(topology)
        points = points - points.min(axis=0)
        span_x, span_y = points.max(axis=0).clip(min=1e-9)
        scale = min((widest - 2 * margin) / span_x, min(150 + 22 * count, 0.9 * widest) / span_y, 1e6)
        self.width: float = max(min(widest, span_x * scale + 2 * margin), 440)
        self.height: float = span_y * scale + 56
        origin = [(self.width - span_x * scale) / 2, span_y * scale + 28]
        self._points: list[list[float]] = (points * scale * [1, -1] + origin).round(1).tolist()
        r = self._radius
        self._taken: list[Box] = [(x - r, y - r, x + r, y + r) for x, y in self._points] if count <= 200 else []

    def _is_free(self, box: Box) -> bool:
        left, top, right, bottom = box
        return not any(left < x2 and x1 < right and top < y2 and y1 < bottom for x1, y1, x2, y2 in self._taken)

    def draw_links(self) -> list[tuple[float, float, str]]:
        """Draws the weak links last, and bends parallel ones apart. Returns each risk tag with its link's middle."""
        drawn: Counter[frozenset[int]] = Counter()
        tags = []
        for at, link in sorted(enumerate(self._topology.links, self._count), key=lambda each: each[0] in self._weak):
            (x1, y1), (x2, y2) = (self._points[end] for end in sorted(link.ends))
            earlier = drawn[frozenset(link.ends)]
            drawn[frozenset(link.ends)] += 1
            bend = (earlier + 1) // 2 * (-1) ** earlier * 4 * self._radius / (math.hypot(x2 - x1, y2 - y1) or 1)
            cx, cy = (x1 + x2) / 2 + (y1 - y2) * bend, (y1 + y2) / 2 + (x2 - x1) * bend
            plain = _LINK, 1.5 if self._is_detailed else 0.8
            colour, thickness = (ALERT, 4.0) if at in self._weak else (_RISK, 2.0) if at in self._risks else plain
            self.canvas.add(
                "path",
                d=f"M{x1:.1f} {y1:.1f}Q{cx:.1f} {cy:.1f} {x2:.1f} {y2:.1f}",
                fill="none",
                stroke=colour,
                stroke_width=thickness,
                stroke_dasharray="6 3" if at in self._risks else "none",
            )
            if at in self._risks:
                tags.append(((x1 + x2) / 4 + cx / 2, (y1 + y2) / 4 + cy / 2, self._risks[at]))
        return tags

    def draw_nodes(self) -> None:
        """A transit node is a disc, and an endpoint is a square."""
        for at, (node, (x, y)) in enumerate(zip(self._topology.nodes, self._points, strict=True)):
            size = float(self._radius + 2 * (at in self._weak))
            style = {
                "fill": ALERT if at in self._weak else INK if node.transit else "#fff",
                "stroke": INK,
                "stroke_width": 1.5 if self._is_detailed else 0.5,
            }
            if node.transit:
                self.canvas.add("circle", None, cx=x, cy=y, r=size, **style)
            else:
                self.canvas.add("rect", None, x=x - size, y=y - size, width=2 * size, height=2 * size, **style)

    def draw_tags(self, tags: list[tuple[float, float, str]]) -> None:
        for x, y, tag in tags:
            box = (x - text_width(tag, 10) / 2, y - 6, x + text_width(tag, 10) / 2, y + 6)
            if self._is_detailed or self._is_free(box):
                self._taken.append(box)
                self.canvas.text(x, y, tag, fill=_RISK, font_size=10, font_weight=700, **_HALO)

    def draw_names(self) -> None:
        """Names each node on its first free side. Nodes at weak elements come first, then those with most links."""
        links, r, size = self._topology.links, self._radius, 12 if self._count <= 25 else 10.5
        degree = Counter(end for link in links for end in link.ends)
        ends = {end for at, link in enumerate(links, self._count) if at in self._weak for end in link.ends}
        first = self._weak | ends
        for at in sorted(range(self._count), key=lambda each: (each not in first, -degree[each]))[:_DETAILED]:
            name = shortened(self._topology.nodes[at].name, 22) + (f" ({self._risks[at]})" if at in self._risks else "")
            (x, y), half = self._points[at], text_width(name, size) / 2
            for dx, dy in ((0, -r - 9), (0, r + 9), (half + r + 3, 0), (-half - r - 3, 0)):
                left, right = x + dx - half, x + dx + half
                if left >= 0 and right <= self.width and self._is_free(box := (left, y + dy - 6, right, y + dy + 6)):
                    self._taken.append(box)
                    self.canvas.text(x + dx, y + dy, name, font_size=size, **_HALO)
                    break

    def draw_legend(self, legend: Legend) -> int:
        """Explains the marks that the map uses, in a line under it. Returns the height that this adds."""
        canvas, x, y = self.canvas, 10.0, self.height + 6
        for is_used, label, colour, thickness, dashes in (
            (self._weak, legend.weak, ALERT, 4, "none"),
            (self._risks, legend.risk, _RISK, 2, "6 3"),
        ):
            if is_used:
                canvas.line((x, y), (x + 26, y), stroke=colour, stroke_width=thickness, stroke_dasharray=dashes)
                canvas.text(x + 32, y, label, "start")
                x += 56 + text_width(label)
        has_endpoints = not all(node.transit for node in self._topology.nodes)
        if has_endpoints:
            canvas.add("rect", x=x + 16, y=y - 5, width=10, height=10, fill="#fff", stroke=INK, stroke_width=1.5)
            canvas.text(x + 32, y, legend.endpoint, "start")
        return 20 if self._weak or self._risks or has_endpoints else 0
