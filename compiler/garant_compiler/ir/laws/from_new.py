"""The state at t of a repaired item that starts new. Where the error cannot be checked, it declines."""

import math
from functools import lru_cache

import numpy as np

from garant_compiler.ir.laws.base import has_no_formula
from garant_compiler.ir.laws.durations import Floats, quantile, split_at, transform, transform_cost
from garant_compiler.ir.timing import RandomTime, Timing, whole_periods

_SETTLED = 1e-10  # between two inversions on different contours
_MOST_WORK = 2**22  # complex exponentials, for one inversion
_MOST_REPAIRS = 256
_EULER = np.array([math.comb(20, each) for each in range(21)]) / 2**20
_UP, _HIDDEN, _IN_REPAIR = range(3)


def _inverted(life: RandomTime, repair: RandomTime, t: float, damping: float, terms: int) -> tuple[float, float]:
    """A(t) and U(t) from their Laplace transforms, by Euler summation (Abate and Whitt, 1995)."""
    steps = np.arange(2 * (terms + len(_EULER)))
    s = (damping / 4 + 0.5j * np.pi * steps) / t
    (failed, lasting), (_, mending) = transform(life, s), transform(repair, s)
    with np.errstate(all="ignore"):
        shares = np.array([lasting, failed * mending]) / (lasting + failed * mending) / s
    values = (shares * np.array([1, 1j, -1, -1j])[steps % 4]).real
    values[:, 0] /= 2
    sums = np.cumsum(values[:, ::2] + values[:, 1::2], axis=1)[:, terms:]
    up, down = sums @ _EULER * math.exp(damping / 4) / (2 * t)
    return float(up), float(down)


def _with_fixed_repair(rate: float, repair: float, t: float) -> tuple[float, float]:
    """A(t) and U(t), summed over the number of repairs that have ended. Each leaves less of t to fail in."""
    from scipy.special import gammainc, gammaln, xlogy

    repairs = np.arange(t // repair + 1)
    exposure = rate * np.maximum(t - repair * np.append(repairs, len(repairs)), 0)
    with np.errstate(under="ignore"):
        up = float(np.exp(xlogy(repairs, exposure[:-1]) - exposure[:-1] - gammaln(repairs + 1)).sum())
    down = float((gammainc(repairs + 1, exposure[:-1]) - gammainc(repairs + 1, exposure[1:])).sum())
    return (1 - down, down) if down < up else (up, 1 - up)


@lru_cache(maxsize=1024)
def renewing_at(life: RandomTime, repair: RandomTime, replace_every: float, t: float) -> tuple[float, float]:
    """The chances of being up and down, for an item that each repair makes new."""
    if life.family == "exponential" and repair.family == "fixed" and t < _MOST_REPAIRS * repair.mean:
        return _with_fixed_repair(1 / life.mean, repair.mean, t)  # its kinks are too near for the inversion
    if t > replace_every or life.family == "fixed" or split_at(life, t)[1] < 1e-12:
        raise has_no_formula()
    # The terms must resolve the ripple of the cycles, unless that has died away.
    cycle = life.mean + repair.mean
    spread = max(float(np.ptp(quantile(each, np.array([-1.0, 1.0])))) for each in (life, repair))
    terms = 32 if t / cycle * min(spread / cycle, 1) ** 2 > 5 else 32 + 4 * t / max(spread, t * 1e-9)
    while 4 * terms * (transform_cost(life) + transform_cost(repair)) <= _MOST_WORK:
        coarse, fine = _inverted(life, repair, t, 30, int(terms)), _inverted(life, repair, t, 34, int(2 * terms))
        smaller = int(fine[1] < fine[0])
        if abs(fine[smaller] - coarse[smaller]) < _SETTLED * fine[smaller]:
            return (1 - fine[1], fine[1]) if smaller else (fine[0], 1 - fine[0])
        terms *= 4
    raise has_no_formula()


def _powered(matrix: Floats, count: int) -> Floats:
    """A power of a stochastic matrix. Its rows are kept summing to 1, so that rounding does not grow."""
    found = np.eye(len(matrix))
    with np.errstate(under="ignore"):
        while count:
            matrix = matrix / matrix.sum(axis=1, keepdims=True)
            found, matrix, count = found @ matrix if count % 2 else found, matrix @ matrix, count // 2
    return found


def _moved(rates: Floats, t: float) -> Floats:
    """The chances of going from state to state in a time t. Every term is positive, so small ones keep their digits."""
    fastest = float(rates.sum(axis=1).max())
    halvings = max(math.ceil(math.log2(fastest) + math.log2(t)) + 4, 0) if t else 0
    jumps, step = (rates + np.diag(fastest - rates.sum(axis=1))) * math.ldexp(t, -halvings), np.eye(len(rates))
    with np.errstate(under="ignore"):
        for order in range(12, 0, -1):
            step = np.eye(len(rates)) + jumps @ step / order
    return _powered(step, 2**halvings)


@lru_cache(maxsize=1024)
def tested_at(timing: Timing, t: float) -> tuple[float, float]:
    """The chances of being up and down, for a tested item with repair data."""
    assert timing.life and timing.repair and timing.tests
    rate, (every, offset) = 1 / timing.life.mean, timing.tests
    count, since = whole_periods(t, every, offset)
    if not timing.revealed and t <= (offset or every):
        return math.exp(-rate * t), -math.expm1(-rate * t)
    if timing.repair.family != "exponential":
        raise has_no_formula()
    rates = np.zeros((3, 3))
    rates[_UP, _HIDDEN], rates[_UP, _IN_REPAIR] = rate * timing.hidden, rate * timing.revealed
    rates[_IN_REPAIR, _UP] = 1 / timing.repair.mean
    test = np.eye(3)[[_UP, _IN_REPAIR, _IN_REPAIR]]
    with np.errstate(under="ignore"):
        state = _moved(rates, offset if count >= 0 else t)[_UP]
        if count >= 0:
            state = state @ test @ _powered(_moved(rates, every) @ test, count) @ _moved(rates, since)
    return float(state[_UP]), float(state[_HIDDEN] + state[_IN_REPAIR])
