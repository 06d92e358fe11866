"""The choices that a search has computed, and the numbers by which it judges the others."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from garant.explore.points import Gauge, Point, clamped
from garant.explore.variables import Choice

Choices = NDArray[np.intp]  # one in each row
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

COST = 0  # the gauge whose room is minus the cost
SAME_COST = 1e-9  # costs this close, relatively, are a tie


def cost_of(point: Point) -> tuple[float, float]:
    """Its bounds."""
    cell = point.cells[0] if point.cells else None
    return (clamped(cell.low), clamped(cell.high)) if cell else (-math.inf, math.inf)


def choice_of(row: Choices) -> Choice:
    return tuple(row.tolist())


def _gauges(point: Point) -> dict[Hashable, tuple[str, Gauge, bool]]:
    """Each with its clause, and whether the clause fails with it. If not, it can only guide."""
    found: dict[Hashable, tuple[str, Gauge, bool]] = {}
    low, high = cost_of(point)
    found["cost"] = "", Gauge(*((-high, -low) if math.isfinite(low) else (math.nan, math.nan)), False, 0), True
    for key, ruling in point.by_clause().items():
        found |= {(key, at): (ruling.name, gauge, True) for at, gauge in ruling.gauges.items()}
        if not ruling.gauges and ruling.margin is not None:
            found[key] = ruling.name, Gauge(ruling.margin, ruling.margin, ruling.verdict == "fail", 0), False
    return found


class Trials:
    """The arrays have a row for each valid choice and a column for each gauge, with NaN where it is refused."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self.sizes = sizes
        self.points: dict[Choice, Point] = {}
        self.best: Choice | None = None
        self.clauses: list[str] = []  # of the gauges
        self._keys: list[Hashable] = []
        self.binding: Flags = np.zeros(0, bool)  # gauges that every choice must satisfy
        self.leeway: Floats = np.zeros(0)
        self.choices: Choices = np.zeros((0, len(sizes)), np.intp)
        self._table: Floats = np.zeros((0, 0, 3))
        # For each variable, the rows that differ in nothing else, by the rest of the choice.
        self.lines: list[dict[Choice, list[int]]] = [defaultdict(list) for _ in sizes]

    @property
    def low(self) -> Floats:
        return self._table[:, :, 0]

    @property
    def high(self) -> Floats:
        return self._table[:, :, 1]

    @property
    def to_beat(self) -> float:
        """A choice is of interest only if it may cost less than this."""
        if self.best is None:
            return math.inf
        cost = cost_of(self.points[self.best])[1]
        return cost - SAME_COST * abs(cost)

    @property
    def failed(self) -> Flags:
        flags: Flags = self._table[:, :, 2] == 1
        flags[:, :1] = -self.high[:, :1] >= self.to_beat
        return flags

    def add(self, found: Sequence[tuple[Choice, Point]]) -> None:
        for choice, point in found:
            self.points[choice] = point
            if point.verdict == "pass" and cost_of(point)[1] < self.to_beat:
                self.best = choice
        if valid := [(choice, point) for choice, point in found if point.valid]:
            rows = [self._row(point) for _, point in valid]
            for row, (choice, _) in enumerate(valid, len(self.choices)):
                for at, lines in enumerate(self.lines):
                    lines[choice[:at] + choice[at + 1 :]].append(row)
            self.choices = np.concatenate([self.choices, [choice for choice, _ in valid]])
            self._table = np.concatenate([self._table, rows])

    def _row(self, point: Point) -> Floats:
        gauges = _gauges(point)
        if not self._keys:
            self._keys, self.clauses = list(gauges), [clause for clause, _, _ in gauges.values()]
            self.binding, self.leeway = np.ones(len(gauges), bool), np.zeros(len(gauges))
            self._table = np.zeros((0, len(gauges), 3))
        row = np.full((len(self._keys), 3), np.nan)
        for at, key in enumerate(self._keys):
            if key in gauges:
                _, gauge, binds = gauges[key]
                row[at], self.leeway[at] = gauge[:3], max(self.leeway[at], gauge.leeway)
                self.binding[at] &= binds
            else:
                self.binding[at] = False
        return row

    def undecided(self) -> list[Choice]:
        """Those that might pass, and might cost less than the best."""
        limit = self.to_beat
        return [
            choice
            for choice, point in self.points.items()
            if point.verdict in ("pass", "inconclusive") and cost_of(point)[0] < limit and choice != self.best
        ]

    def star(self, centre: Choice) -> Iterator[Choice]:
        """A choice, and all that differ from it in one variable."""
        for at, size in enumerate(self.sizes):
            yield from ((*centre[:at], value, *centre[at + 1 :]) for value in range(size))

    def effects(self, rows: Sequence[int], at: int, gauge: int) -> Floats:
        """The room at each value of one variable along a line, less the greatest."""
        found = np.full(self.sizes[at], np.nan)
        found[self.choices[rows, at]] = self.high[rows, gauge]
        found -= np.fmax.reduce(found)
        return found

    def fullest_lines(self, at: int) -> list[list[int]]:
        longest = max(map(len, self.lines[at].values()))
        return [rows for rows in self.lines[at].values() if len(rows) == longest]
