"""Keeps track of what is on a map so far, and says whether a label and its leader line would be clear of it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from garant.figures.maps.sheet import Curve, Point, Sheet
from garant_runtime.numbers.arrays import Floats

T = TypeVar("T")
Box = tuple[float, float, float, float]  # left, top, right and bottom
Line = tuple[Point, Point]

_CELL = 48  # pixels


class _Cells(Generic[T]):
    """Finds the things that may lie in a box, without looking at all of them."""

    def __init__(self) -> None:
        self._cells: defaultdict[tuple[int, int], list[T]] = defaultdict(list)

    @staticmethod
    def _under(box: Box, margin: float) -> Iterator[tuple[int, int]]:
        spans = (range(int((box[at] - margin) // _CELL), int((box[at + 2] + margin) // _CELL) + 1) for at in (0, 1))
        return product(next(spans), next(spans))

    def add(self, box: Box, thing: T) -> None:
        for cell in self._under(box, 0):
            self._cells[cell].append(thing)

    def near(self, box: Box, margin: float = 0) -> Iterator[T]:
        return (thing for cell in self._under(box, margin) for thing in self._cells.get(cell, ()))


def _around(line: Line) -> Box:
    (x1, y1), (x2, y2) = line
    return min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)


def _from_box(box: Box, x: float, y: float) -> float:
    return math.hypot(max(box[0] - x, 0, x - box[2]), max(box[1] - y, 0, y - box[3]))


def _from_line(line: Line, x: float, y: float) -> float:
    (x1, y1), (x2, y2) = line
    along = ((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2)
    t = min(max(along, 0), 1)
    return math.hypot(x1 + t * (x2 - x1) - x, y1 + t * (y2 - y1) - y)


def _side(line: Line, x: float, y: float) -> float:
    (x1, y1), (x2, y2) = line
    return (x2 - x1) * (y - y1) - (y2 - y1) * (x - x1)


def _cross(a: Line, b: Line) -> bool:
    return _side(a, *b[0]) * _side(a, *b[1]) < 0 and _side(b, *a[0]) * _side(b, *a[1]) < 0


def _overlap(a: Box, b: Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def _enters(line: Line, box: Box) -> bool:
    if not _overlap(_around(line), box):
        return False
    sides = [_side(line, x, y) for x in box[::2] for y in box[1::2]]
    return min(sides) < 0 < max(sides)


def _padded(box: Box) -> Box:
    """Two names on one line need a gap between them, or they read as one."""
    return box[0] - 4, box[1] - 1, box[2] + 4, box[3] + 1


class Room:
    """The dots, labels and leader lines of a map. `radii` has the size of each node's dot."""

    def __init__(self, sheet: Sheet, radii: Mapping[int, float], bounds: Box) -> None:
        self._bounds, self._largest = bounds, max(radii.values())
        self._dots, self._labels = _Cells[tuple[int, float, float, float]](), _Cells[Box]()
        self._leaders = _Cells[Line]()
        for at, (x, y) in sheet.nodes.items():
            self._dots.add((x, y, x, y), (at, x, y, radii[at]))

    def crowd_at(self, point: Point) -> int:
        """How many nodes lie near a point."""
        return sum(math.dist(point, (x, y)) < 60 for _, x, y, _ in self._dots.near((*point, *point), 60))

    def may_be_free(self, boxes: Floats) -> NDArray[np.bool_]:
        """A quick test of many boxes at once, which rules out those that would cover a dot or a label."""
        (left, top), (right, bottom) = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
        around = left, top, right, bottom
        dots = ((x - radius, y - radius, x + radius, y + radius) for _, x, y, radius in self._dots.near(around))
        taken = np.array([*dots, *map(_padded, set(self._labels.near(around)))]).reshape(-1, 4)
        # A box may touch the corner of the square around its own dot.
        overlaps = (boxes[:, None, :2] + 2 < taken[:, 2:]) & (taken[:, :2] < boxes[:, None, 2:] - 2)
        return np.logical_not((overlaps[..., 0] & overlaps[..., 1]).any(axis=1))

    def is_free(self, box: Box, leader: Line | None, owner: int | None, clearance: float) -> bool:
        """Whether a label may stand here. It keeps `clearance` from the dot of any node but its owner."""
        left, top, right, bottom = self._bounds
        if box[0] < left or box[1] < top or box[2] > right or box[3] > bottom:
            return False
        padded, dots = _padded(box), self._dots.near(box, self._largest + clearance)
        return (
            not any(at != owner and _from_box(box, x, y) < radius + clearance for at, x, y, radius in dots)
            and not any(_overlap(padded, each) for each in self._labels.near(padded))
            and not any(_enters(each, padded) for each in self._leaders.near(padded))
            and (leader is None or self._is_open(leader, owner))
        )

    def _is_open(self, leader: Line, owner: int | None) -> bool:
        around = _around(leader)
        dots = self._dots.near(around, self._largest + 3)
        return (
            not any(at != owner and _from_line(leader, x, y) < radius + 3 for at, x, y, radius in dots)
            and not any(_enters(leader, _padded(each)) for each in self._labels.near(around, 4))
            and not any(_cross(leader, each) for each in self._leaders.near(around))
        )

    def take(self, box: Box, leader: Line | None) -> None:
        self._labels.add(box, box)
        if leader:
            self._leaders.add(_around(leader), leader)


class Ink:
    """How much of the links' lines lies in any box, in pixels of length times each link's weight."""

    def __init__(self, sheet: Sheet, weighed: Iterable[tuple[Curve, float]]) -> None:
        self._pixel = max(2.0, math.sqrt(sheet.width * sheet.height / 1e6))
        self._last = np.array([sheet.width, sheet.height]) // self._pixel + 1
        cells = np.zeros(self._last.astype(int) + 1)
        for curve, weight in weighed:
            length = math.dist(curve.start, curve.end)
            t = np.linspace(0, 1, int(length / self._pixel) + 2)[:, None]
            along = (1 - t) ** 2 * curve.start + 2 * t * (1 - t) * curve.control + t**2 * curve.end
            np.add.at(cells, self._cell(along + self._pixel), weight * length / len(t))
        self._sums = cells.cumsum(axis=0).cumsum(axis=1)  # of all that lies above and to the left

    def _cell(self, points: Floats) -> tuple[NDArray[np.intp], ...]:
        return tuple((points / self._pixel).clip(0, self._last).astype(int).T)

    def within(self, boxes: Floats) -> Floats:
        (left, top), (right, bottom) = self._cell(boxes[:, :2]), self._cell(boxes[:, 2:] + self._pixel / 2)
        sums = self._sums
        found: Floats = sums[right, bottom] - sums[left, bottom] - sums[right, top] + sums[left, top]
        return found.round(3)
