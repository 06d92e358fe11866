"""A cheap formula that nearly gives a question's value in any draw. It serves as a control variate.

The stand-in is drawn millions of times, and the real draws then only count where the two disagree. An interval made so
holds however poor the stand-in is: a poor one only leaves it wide.
"""

import math
from itertools import combinations_with_replacement

import numpy as np

from garant_compiler import ir
from garant_compiler.ir.comparing import ACCEPTED_SIGNS
from garant_runtime.numbers.arrays import Floats
from garant_runtime.uncertainty.columns import Column, Columns, NotForColumns
from garant_runtime.uncertainty.dependence import Dependence
from garant_runtime.uncertainty.drawer import Drawer
from garant_runtime.uncertainty.scores import Stream, normal_scores, values_at

_MOST_TERMS, _HIGHEST_DEGREE = 56, 5
_GRID = np.linspace(-6, 6, 241)
_AT_ONCE, _IN_CACHE = 2**15, 2**12  # draws


def compared_sides(condition: ir.Query, dependence: Dependence) -> list[ir.Query]:
    """The sides of a condition's comparisons that differ from draw to draw. They are smooth, where it is not."""
    sides: dict[int, ir.Query] = {}
    stack, seen = [condition], set()
    while stack:
        query = stack.pop()
        query = query.source if isinstance(query, ir.Uncertain) and isinstance(query.source, ir.Operation) else query
        if id(query) in seen or not isinstance(query, ir.Operation):
            continue
        seen.add(id(query))
        if query.operator in ("and", "or", "not"):
            stack += query.operands
        elif query.operator in ACCEPTED_SIGNS:
            sides |= {id(each): each for each in query.operands if dependence.varies(each)}
    return list(sides.values())


class StandIn:
    """A polynomial in the logarithms of the unknowns, for the value that is asked or for each side of a condition."""

    def __init__(self, drawer: Drawer, scores: Floats, values: Floats) -> None:
        self._drawer = drawer
        self._names = [each.name for each in drawer.dependence.unknowns]
        self._logarithms = [_standard(np.log(values_at(each, _GRID) + 1e-300)) for each in drawer.dependence.unknowns]
        self._range = scores.min(axis=1), scores.max(axis=1)  # beyond it a polynomial runs wild
        count, most = len(scores), min(_MOST_TERMS, scores.shape[1] // 3)
        degree = max(
            (each for each in range(1, _HIGHEST_DEGREE + 1) if math.comb(count + each, each) <= most), default=1
        )
        terms = [term for each in range(degree + 1) for term in combinations_with_replacement(range(count), each)]
        place = {term: at for at, term in enumerate(terms)}
        self._factors = [(place[term[:-1]], term[-1]) for term in terms[1:]]  # an earlier term, and an unknown
        self._is_positive = np.asarray((values > 0).all(axis=1))
        targets = np.where(self._is_positive[:, None], np.log(values), values)
        self._weights = np.linalg.lstsq(self._powers(scores).T, targets.T, rcond=None)[0].T
        self._cheap: list[Floats] = []

    def _powers(self, scores: Floats) -> Floats:
        rows = zip(scores, *self._range, self._logarithms, strict=True)
        inputs = [_on_the_grid(np.clip(row, least, most), table) for row, least, most, table in rows]
        powers = np.empty((1 + len(self._factors), scores.shape[1]))
        powers[0] = 1
        for at, (earlier, unknown) in enumerate(self._factors, 1):
            np.multiply(powers[earlier], inputs[unknown], out=powers[at])
        return powers

    def at(self, scores: Floats) -> Floats:
        """What it gives for the question in these draws."""
        drawer = self._drawer
        with np.errstate(all="ignore"):
            pieces = (self._powers(scores[:, at : at + _IN_CACHE]) for at in range(0, scores.shape[1], _IN_CACHE))
            # Unlike a matrix product, einsum gives the same bits on any number of cores.
            fitted = np.hstack([np.einsum("qt,tn->qn", self._weights, each) for each in pieces])
            fitted[self._is_positive] = np.exp(fitted[self._is_positive])
        asked, *sides = drawer.question.queries
        if not sides:
            return np.asarray(fitted[0])
        known = drawer.fixed_columns(with_bounds_too=True)
        for side, row, is_flipped in zip(sides, fitted, drawer.is_flipped[1:], strict=True):
            known[id(side)] = Column(1 - row if is_flipped else row)
        return np.asarray(Columns(known, {}).of(asked).value == 1, np.float64)

    def in_stream(self, stream: Stream, first: int, end: int) -> Floats:
        resources, parts = self._drawer.resources, [np.zeros(0)]
        for start in range(first, end, _AT_ONCE):
            resources.budget.check_time()
            parts.append(self.at(normal_scores(resources.seed, stream, self._names, start, min(start + _AT_ONCE, end))))
        return np.concatenate(parts)

    def cheap(self, count: int) -> Floats:
        """Its values in so many draws of its own."""
        self._cheap.append(self.in_stream(Stream.STAND_IN, sum(map(len, self._cheap)), count))
        self._drawer.resources.budget.kept += self._cheap[-1].nbytes
        return np.concatenate(self._cheap)[:count]


def _standard(table: Floats) -> Floats:
    """A table over the grid, shifted and scaled to be about as large as the scores."""
    lower, middle, upper = np.interp([-1, 0, 1], _GRID, table)
    return np.asarray((table - middle) / ((upper - lower) or 1))


def _on_the_grid(scores: Floats, table: Floats) -> Floats:
    """Linear interpolation, which on an even grid needs no search."""
    position = (np.clip(scores, _GRID[0], _GRID[-2]) - _GRID[0]) / (_GRID[1] - _GRID[0])
    below = position.astype(np.intp)
    return np.asarray(table[below] + (position - below) * np.diff(table)[below])


def fit_stand_in(drawer: Drawer, scores: Floats, values: Floats) -> StandIn | None:
    """Fits it to a pilot's scores, and to the values of each query there. None if that cannot be done."""
    is_condition = isinstance(drawer.at_means[0].value, bool)
    values = values[1:] if is_condition else values
    if not (len(values) and len(scores) < scores.shape[1] // 3 and np.isfinite(values).all()):
        return None
    try:
        with np.errstate(all="ignore"):
            found = StandIn(drawer, scores, values)
        return found if np.isfinite(found.at(scores)).all() else None
    except (NotForColumns, np.linalg.LinAlgError):
        return None
