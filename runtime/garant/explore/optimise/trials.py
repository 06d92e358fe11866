"""The choices that a search has computed, and the numbers by which it judges the others."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from garant.explore.optimise.grid import Choices, Flags, Grid
from garant.explore.points import Criterion, Point, clamped
from garant.explore.variables import Choice
from garant_compiler.ir.shapes import Numeric
from garant_runtime.numbers.arithmetic import negate
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import Estimate, exact

COST = 0  # the column of the objective, stored as a margin so that larger is better, as for the clauses
SAME_COST = 1e-9  # costs this close, relatively, are a tie


def _log_cost(probability: Estimate, maximise: bool) -> list[float]:
    """The value and bounds of −ln p, or of −ln (1 − p) to minimise. Unlike p, that tells many nines apart."""
    own = probability.value, probability.low, probability.high
    rest = probability.complement
    others = (rest.value, rest.high, rest.low) if rest else tuple(1 - each for each in own)
    pairs = zip(own, others, strict=True) if maximise else zip(others, own, strict=True)
    return [-math.log1p(-bad) if bad < 0.5 else -math.log(good) if good > 0 else math.inf for good, bad in pairs]


def choice_of(row: Choices) -> Choice:
    return tuple(row.tolist())


def _criteria(point: Point, cost: Estimate) -> dict[Hashable, tuple[str, Criterion, bool]]:
    """A point's criteria, the cost first. Each has its clause's name, and whether the clause fails if it does.

    One that the clause can do without only guides the search, and rules nothing out.
    """
    found: dict[Hashable, tuple[str, Criterion, bool]] = {}
    saving = negate(cost) if math.isfinite(cost.low) else exact(math.nan)
    found["cost"] = "", Criterion(saving, False, 0), True
    for key, summary in point.by_clause().items():
        found |= {(key, at): (summary.name, criterion, True) for at, criterion in summary.criteria.items()}
        if not summary.criteria and summary.margin is not None:
            found[key] = summary.name, Criterion(exact(summary.margin), summary.verdict == "fail", 0), False
    return found


class Trials:
    """The choices that have been computed, with their points and the best one that passes.

    A choice that the grid does not allow may be computed for what it shows of the others, but is never the best.
    The arrays have a row for each valid choice and a column for each criterion, with NaN where it has no value.
    """

    def __init__(self, grid: Grid, maximise: bool = False) -> None:
        self.grid, self.maximise = grid, maximise
        self.sizes = sizes = grid.sizes
        self.points: dict[Choice, Point] = {}
        self.allowed: dict[Choice, Point] = {}  # those of the points that the grid allows
        self.best: Choice | None = None
        self.clauses: list[str] = []  # the name of the clause of each criterion
        self._keys: list[Hashable] = []
        self.required: Flags = np.zeros(0, bool)  # criteria that every choice must satisfy
        self.leeway: Floats = np.zeros(0)
        self.choices: Choices = np.zeros((0, len(sizes)), np.intp)
        self._table: Floats = np.zeros((0, 0, 3))  # by row and criterion: low, high, and 1 if it failed
        self._lines: list[dict[Choice, list[int]]] = [defaultdict(list) for _ in sizes]
        self._rows_in_lines = 0

    def cost(self, point: Point) -> Estimate:
        """The objective at a point, turned so that less is better. Its bounds are infinite if it has no value there."""
        found = point.results[0] if point.results else None
        if found is None or not isinstance(found.outcome, Estimate) or found.value != found.value:
            return Estimate(math.nan, -math.inf, math.inf, "bounded")
        if isinstance(found.shape, Numeric) and found.shape.flavour == "probability":
            numbers = _log_cost(found.outcome, self.maximise)
        else:
            numbers = [-each if self.maximise else each for each in (found.value, found.low, found.high)]
        value, *bounds = map(clamped, numbers)
        return Estimate(value, min(bounds), max(bounds), found.outcome.certainty)

    def verdict(self, choice: Choice) -> str:
        """The verdict on a computed choice. Where elements are chosen, their count may be the only constraint."""
        point = self.points[choice]
        return "pass" if self.grid.quotas and point.valid and not point.clauses else point.verdict

    @property
    def lines(self) -> list[dict[Choice, list[int]]]:
        """The rows that differ in only one variable: by that variable, and by the rest of the choice.

        They are found on demand, since they take much memory where a long list is chosen from.
        """
        for row in range(self._rows_in_lines, len(self.choices)):
            choice = choice_of(self.choices[row])
            for at, lines in enumerate(self._lines):
                lines[choice[:at] + choice[at + 1 :]].append(row)
        self._rows_in_lines = len(self.choices)
        return self._lines

    @property
    def low(self) -> Floats:
        """The lower bounds of the margins."""
        return self._table[:, :, 0]

    @property
    def high(self) -> Floats:
        """The upper bounds of the margins."""
        return self._table[:, :, 1]

    @property
    def to_beat(self) -> float:
        """The cost that a choice must stay below to be better than the best."""
        if self.best is None:
            return math.inf
        cost = self.cost(self.points[self.best]).high
        return cost - SAME_COST * abs(cost)

    @property
    def failed(self) -> Flags:
        """Which trials fail which criteria. The cost fails if it is no lower than the best."""
        flags: Flags = self._table[:, :, 2] == 1
        flags[:, :1] = -self.high[:, :1] >= self.to_beat
        return flags

    def add(self, found: Sequence[tuple[Choice, Point]]) -> None:
        for choice, point in found:
            self.points[choice] = point
            if self.grid.allows(choice):
                self.allowed[choice] = point
                if self.verdict(choice) == "pass" and self.cost(point).high < self.to_beat:
                    self.best = choice
        if valid := [(choice, point) for choice, point in found if point.valid]:
            rows = [self._row(point) for _, point in valid]
            self.choices = np.concatenate([self.choices, [choice for choice, _ in valid]])
            self._table = np.concatenate([self._table, rows])

    def _row(self, point: Point) -> Floats:
        """A point's row of the table. The first valid point decides what the columns are."""
        criteria = _criteria(point, self.cost(point))
        if not self._keys:
            self._keys, self.clauses = list(criteria), [clause for clause, _, _ in criteria.values()]
            self.required, self.leeway = np.ones(len(criteria), bool), np.zeros(len(criteria))
            self._table = np.zeros((0, len(criteria), 3))
        row = np.full((len(self._keys), 3), np.nan)
        for at, key in enumerate(self._keys):
            if key in criteria:
                _, criterion, is_required = criteria[key]
                row[at] = criterion.margin.low, criterion.margin.high, criterion.failed
                self.leeway[at] = max(self.leeway[at], criterion.leeway)
                self.required[at] &= is_required
            else:
                self.required[at] = False
        return row

    def undecided(self) -> list[Choice]:
        """The computed choices that might pass, and might cost less than the best."""
        limit = self.to_beat
        return [
            choice
            for choice, point in self.allowed.items()
            if point.verdict in ("pass", "inconclusive") and self.cost(point).low < limit and choice != self.best
        ]

    def effects(self, rows: Sequence[int], at: int, criterion: int) -> Floats:
        """The margin at each value of the variable `at` along a line, less the greatest of them."""
        found = np.full(self.sizes[at], np.nan)
        found[self.choices[rows, at]] = self.high[rows, criterion]
        found -= np.fmax.reduce(found)
        return found

    def fullest_lines(self, at: int) -> list[list[int]]:
        """The lines along a variable that have the most trials."""
        longest = max(map(len, self.lines[at].values()))
        return [rows for rows in self.lines[at].values() if len(rows) == longest]
