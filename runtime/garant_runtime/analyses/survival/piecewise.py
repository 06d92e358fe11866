"""The integral of an R(t) that has jumps and kinks, which the trapezoid rule in ln t would not settle on."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev, legendre

from garant_runtime.analyses.quadrature import AtDoublings
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.budget import Budget

Curve = Callable[[Floats], Floats]  # the chance of no failure by each of some times

_SETTLED = 1e-11  # the change from halving a piece, as a share of its area or of the whole
_INSIDE = 1e-14  # how far a piece's ends are moved in, so that a jump at one is not seen
_POINTS = 9


def _lobatto() -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1]. The ends are among them, so a curve that only falls cannot hide a drop."""
    last = legendre.Legendre.basis(_POINTS - 1)
    nodes = np.concatenate([[-1], np.sort(last.deriv().roots().real), [1]])
    return (nodes + 1) / 2, 1 / (_POINTS * (_POINTS - 1) * last(nodes) ** 2)


def area_under(curve: Curve, cuts: Floats, most_points: float, budget: Budget) -> float | None:
    """The integral over the pieces between rising `cuts`, each halved until it settles. None if that is too much."""
    nodes, weights = _lobatto()

    def areas(low: Floats, high: Floats) -> Floats:
        times = low[:, None] + np.outer(high - low, nodes)
        times[:, 0], times[:, -1] = low * (1 + _INSIDE), high * (1 - _INSIDE)
        return curve(times.ravel()).reshape(times.shape) @ weights * (high - low)

    low, high = cuts[:-1], cuts[1:]
    if (used := 3 * _POINTS * len(low)) > most_points:
        return None
    coarse, settled = areas(low, high), []
    floor = _SETTLED * float(coarse.sum()) / len(low) / 8
    while used <= most_points:
        budget.check_time()
        middle = (low + high) / 2
        left, right = np.split(areas(np.append(low, middle), np.append(middle, high)), 2)
        fine = left + right
        open_ = np.abs(fine - coarse) > np.maximum(_SETTLED * fine, floor)
        open_ &= high - low > 8 * _INSIDE * high
        settled.append(float(fine[~open_].sum()))
        if not open_.any():
            return math.fsum(settled)
        low, high = np.append(low[open_], middle[open_]), np.append(middle[open_], high[open_])
        coarse, used = np.append(left[open_], right[open_]), used + 2 * _POINTS * len(low)
    return None


def area_between(curve: Curve, first: float, last: float, points: int) -> tuple[float, float]:
    """Guaranteed bounds on the integral up to `last`. R never rises, so its ends bound each step."""
    times = np.append(0.0, np.geomspace(first, last, points))
    chances, steps = curve(times), np.diff(times)
    return float(steps @ chances[1:]), float(steps @ chances[:-1])


def interpolated(at_doublings: AtDoublings, first: float, count: int) -> Curve:
    """A smooth R from `first` through `count` doublings, as a polynomial in each. Before `first` it is 1."""
    for degree in (20, 40, 80):
        nodes = chebyshev.chebpts1(degree + 1)
        chances = np.array([[row.up.value for row in at_doublings(first * (x + 3) / 2, count)] for x in nodes])
        series = chebyshev.chebfit(nodes, chances, degree)
        # The error in each doubling counts by its length, beside the area under R.
        lengths = 2.0 ** (np.arange(count) - count)
        if np.abs(series[-3:]).max(axis=0) @ lengths <= _SETTLED / 10 * (series[0] @ lengths):
            break
    else:
        raise OutOfReach("its numerical integration does not settle", "ask for `reliability(t)`")

    def curve(times: Floats) -> Floats:
        fraction, power = np.frexp(np.clip(times / first, 1, np.nextafter(2.0**count, 0)))
        found: Floats = chebyshev.chebval(4 * fraction - 3, series[:, power - 1], tensor=False)
        return np.where(times < first, 1.0, found)

    return curve
