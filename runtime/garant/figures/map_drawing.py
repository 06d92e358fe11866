"""What all maps of a topology share: the scale, the curves of the links, and the placing of names."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from garant.figures.svg import ALERT, INK, Canvas, shortened, text_width
from garant_compiler import ir
from garant_runtime.numbers.arrays import Floats

DETAILED = 80  # a map of more nodes is wider and finer, and names only this many
GREY = "#8793a3"
HALO: dict[str, Any] = {"stroke": "#fff", "stroke_width": 4, "paint_order": "stroke", "stroke_linejoin": "round"}

Box = tuple[float, float, float, float]  # left, top, right and bottom
Point = tuple[float, float]


def can_be_drawn(topology: ir.Topology) -> bool:
    return len(topology.nodes) <= 1500 and len(topology.links) <= 9000


class Stroke(NamedTuple):
    """How a link is drawn."""

    colour: str
    width: float
    dashes: str = "none"

    @property
    def attributes(self) -> dict[str, Any]:
        return {"stroke": self.colour, "stroke_width": self.width, "stroke_dasharray": self.dashes}


class Curve(NamedTuple):
    """A link's quadratic Bézier curve."""

    start: Point
    control: Point
    end: Point

    @property
    def path(self) -> str:
        return "M{:.1f} {:.1f}Q{:.1f} {:.1f} {:.1f} {:.1f}".format(*self.start, *self.control, *self.end)

    def at(self, t: float) -> Point:
        x, y = ((1 - t) ** 2 * a + t**2 * c + 2 * t * (1 - t) * b for a, b, c in zip(*self, strict=True))
        return x, y


class MapDrawing:
    """A map that is being drawn. It remembers which boxes are taken, so that no text covers a node or other text.

    `points` has the place of each node, with y upwards. If `nodes` is given, only those are on the map.
    """

    def __init__(
        self, topology: ir.Topology, points: Floats, nodes: Sequence[int] | None = None, widest: float | None = None
    ) -> None:
        self.canvas, self._topology = Canvas(), topology
        shown = list(range(len(topology.nodes)) if nodes is None else nodes)
        count, points = len(shown), points[shown]
        self.is_detailed = count <= DETAILED
        self._radius: float = 5 if self.is_detailed else 2.2
        margin = 56 if self.is_detailed and not widest else 40
        widest = widest or (680.0 if self.is_detailed else 900.0)
        points = points - points.min(axis=0)
        span_x, span_y = points.max(axis=0).clip(min=1e-9)
        scale = min((widest - 2 * margin) / span_x, min(150 + 22 * count, 0.9 * widest) / span_y, 1e6)
        self.width: float = max(min(widest, span_x * scale + 2 * margin), 440)
        self.height: float = span_y * scale + 56
        origin = [(self.width - span_x * scale) / 2, span_y * scale + 28]
        placed = (points * scale * [1, -1] + origin).round(1).tolist()
        self.points: dict[int, Point] = {at: (x, y) for at, (x, y) in zip(shown, placed, strict=True)}
        r = self._radius
        self._taken: list[Box] = [(x - r, y - r, x + r, y + r) for x, y in placed] if count <= 200 else []
        self._curves: dict[int, Curve] = {}
        self._between: Counter[frozenset[int]] = Counter()
        self._spokes: defaultdict[int, list[tuple[complex, float]]] = defaultdict(list)  # by node: direction and width

    def claim(self, box: Box, even_if_taken: bool = False) -> bool:
        """Takes a box for a text, and says whether it could."""
        left, top, right, bottom = box
        overlaps = (left < x2 and x1 < right and top < y2 and y1 < bottom for x1, y1, x2, y2 in self._taken)
        if is_free := even_if_taken or not any(overlaps):
            self._taken.append(box)
        return is_free

    def curve(self, link: int) -> Curve:
        """The first link between two nodes that is asked for is straight, and the others are bent apart."""
        if link not in self._curves:
            ends = self._topology.links[link].ends
            (x1, y1), (x2, y2) = (self.points[end] for end in sorted(ends))
            earlier = self._between[frozenset(ends)]
            self._between[frozenset(ends)] += 1
            bend = (earlier + 1) // 2 * (-1) ** earlier * 4 * self._radius / (math.hypot(x2 - x1, y2 - y1) or 1)
            control = (x1 + x2) / 2 + (y1 - y2) * bend, (y1 + y2) / 2 + (x2 - x1) * bend
            self._curves[link] = Curve((x1, y1), control, (x2, y2))
        return self._curves[link]

    def draw_nodes(self, large: Collection[int] = (), colour: str = ALERT, faint: Collection[int] = ()) -> None:
        """A transit node is a disc, and an endpoint is a square. The `large` ones have the colour."""
        for at, (x, y) in self.points.items():
            is_transit, ink = self._topology.nodes[at].transit, GREY if at in faint else INK
            size = float(self._radius * (0.5 if at in faint else 1) + 2 * (at in large))
            style = {
                "fill": colour if at in large else ink if is_transit else "#fff",
                "stroke": ink,
                "stroke_width": 1.5 if self.is_detailed else 0.5,
            }
            if is_transit:
                self.canvas.add("circle", None, cx=x, cy=y, r=size, **style)
            else:
                self.canvas.add("rect", None, x=x - size, y=y - size, width=2 * size, height=2 * size, **style)

    def by_degree(self) -> list[int]:
        """The nodes on the map, those with most links first."""
        degree = Counter(end for link in self._topology.links for end in link.ends)
        return sorted(self.points, key=lambda each: -degree[each])

    def keep_names_off(self, links: Iterable[int], width: float) -> None:
        """Makes names prefer the sides on which these links do not leave their nodes. A wider link counts for more."""
        for link in links:
            a, b = self._topology.links[link].ends
            way = complex(*self.points[b]) - complex(*self.points[a])
            self._spokes[a].append((way / (abs(way) or 1), width))
            self._spokes[b].append((-way / (abs(way) or 1), width))

    def _sides(self, node: int, half: float) -> list[Point]:
        """Where the middle of a name of this half width may stand, from its node. The best place is first."""
        r = self._radius
        sides = [(0, -r - 9), (0, r + 9), (half + r + 3, 0), (-half - r - 3, 0)]
        if not (spokes := self._spokes[node]):
            return sides

        def crossed(side: Point) -> float:
            steps = ((way * step - complex(*side), width) for way, width in spokes for step in range(4, 80, 4))
            return sum(width**2 for apart, width in steps if abs(apart.real) < half and abs(apart.imag) < 7)

        return sorted([*sides, *((x * (half + 3), y * (r + 7)) for y in (-1, 1) for x in (1, -1))], key=crossed)

    def draw_names(self, nodes: Sequence[int], tags: Mapping[int, str] | None = None, **style: Any) -> None:
        """Names each of these nodes on its first free side, if it has one."""
        size = 12 if len(self.points) <= 25 else 10.5
        for at in nodes[:DETAILED]:
            name = shortened(self._topology.nodes[at].name, 22) + (f" ({tags[at]})" if tags and at in tags else "")
            (x, y), half = self.points[at], text_width(name, size) / 2
            for dx, dy in self._sides(at, half):
                left, right = x + dx - half, x + dx + half
                if left >= 0 and right <= self.width and self.claim((left, y + dy - 6, right, y + dy + 6)):
                    self.canvas.text(x + dx, y + dy, name, font_size=size, **HALO, **style)
                    break

    def draw_key(self, x: float, y: float, stroke: Stroke, label: str) -> None:
        """One entry of a legend."""
        self.canvas.line((x, y), (x + 26, y), **stroke.attributes)
        self.canvas.text(x + 32, y, label, "start")
