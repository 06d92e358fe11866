"""The geometry of one map: its size, the place of each node and the curve of each link, in pixels with y downwards."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from garant_compiler import ir
from garant_runtime.numbers.arrays import Floats

FEW_NODES = 30  # a map of more is never drawn small, and that of a circuit shows only the part around it
DETAILED = 100  # a map of more nodes is finer, and may leave some without a name
SMALL, USUAL, WIDE = 400.0, 680.0, 900.0  # widths; two small maps fit side by side
_MARGIN_X, _MARGIN_Y = 46, 34

Point = tuple[float, float]


def can_be_drawn(topology: ir.Topology) -> bool:
    return 0 < len(topology.nodes) <= 1500 and len(topology.links) <= 9000


def usual_width(count: int) -> float:
    return USUAL if count <= 60 else WIDE


def scale_for(points: Floats, width: float) -> float:
    """The pixels for one unit of the positions, on a map that is at most so wide."""
    span_x, span_y = np.ptp(points, axis=0).clip(min=1e-9)
    return float(min((width - 2 * _MARGIN_X) / span_x, min(150 + 22 * len(points), 0.95 * width) / span_y))


def spacing_for(count: int) -> float:
    """The pixels that are kept between the centres of nodes, on a map of the usual width."""
    return min(230 / math.sqrt(count), 30) if count <= DETAILED else max(140 / math.sqrt(count), 7)


def nodes_around(points: Floats, nodes: Collection[int]) -> list[int] | None:
    """The nodes of a large map that lie near these. None if the map is to be shown whole."""
    if len(points) <= FEW_NODES:
        return None
    low, high = points[list(nodes)].min(axis=0), points[list(nodes)].max(axis=0)
    margin = max(0.15 * (high - low).max(), 0.04 * np.ptp(points, axis=0).max())
    is_near = ((points >= low - margin) & (points <= high + margin)).all(axis=1)
    return None if is_near.all() else [int(at) for at in np.flatnonzero(is_near)]


class Curve(NamedTuple):
    """A link's quadratic Bézier curve."""

    start: Point
    control: Point
    end: Point
    is_straight: bool

    @property
    def path(self) -> str:
        if self.is_straight:
            return "M{:.0f} {:.0f}L{:.0f} {:.0f}".format(*self.start, *self.end)
        return "M{:.0f} {:.0f}Q{:.0f} {:.0f} {:.0f} {:.0f}".format(*self.start, *self.control, *self.end)

    def at(self, t: float) -> Point:
        x, y = (
            (1 - t) ** 2 * a + 2 * t * (1 - t) * b + t**2 * c
            for a, b, c in zip(self.start, self.control, self.end, strict=True)
        )
        return x, y


class Sheet:
    """A map that is at most `width` wide, and then `zoom` times as large, to give its labels more room.

    `points` has the place of each node, with y upwards. Only the nodes in `shown` are on it, and the links between
    them. A fine one has smaller dots and thinner lines.
    """

    def __init__(
        self, topology: ir.Topology, points: Floats, shown: Sequence[int], width: float, zoom: float, is_fine: bool
    ) -> None:
        own = points[list(shown)]
        self.is_fine, self.radius = is_fine, 2.2 if is_fine else 4.5
        self.font = 12.0 if len(shown) <= 25 else 10.5
        self.scale = scale_for(own, width) * zoom
        span_x, span_y = np.ptp(own, axis=0) * self.scale
        self.width = float(round(max(span_x + 2 * _MARGIN_X * min(zoom, 2), SMALL)))
        self.height = float(round(span_y + 2 * _MARGIN_Y * min(zoom, 2)))
        self._middle = (own.min(axis=0) + own.max(axis=0)) / 2
        self.nodes = {at: self.pixel(*point) for at, point in zip(shown, own, strict=True)}
        links = {at: link for at, link in enumerate(topology.links) if all(end in self.nodes for end in link.ends)}
        self.curves: dict[int, Curve] = {}
        parallel, drawn = Counter(frozenset(each.ends) for each in links.values()), Counter[frozenset[int]]()
        for at, link in links.items():
            pair = frozenset(link.ends)
            step = min(6 * self.radius, 20 * self.radius * zoom / parallel[pair])  # many stay in a narrow bundle
            self.curves[at] = self._curve(link, step * (drawn[pair] - (parallel[pair] - 1) / 2))
            drawn[pair] += 1

    def pixel(self, x: float, y: float) -> Point:
        across, up = (x - self._middle[0]) * self.scale, (y - self._middle[1]) * self.scale
        return float(round(self.width / 2 + across)), float(round(self.height / 2 - up))

    def _curve(self, link: ir.Link, aside: float) -> Curve:
        """Links between the same two nodes are bent apart."""
        (x1, y1), (x2, y2) = (self.nodes[end] for end in sorted(link.ends))
        bend = aside / (math.hypot(x2 - x1, y2 - y1) or 1)
        control = (x1 + x2) / 2 + (y1 - y2) * bend, (y1 + y2) / 2 + (x2 - x1) * bend
        return Curve((x1, y1), control, (x2, y2), not aside)
