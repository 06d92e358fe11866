"""How many repairs are still under way at each phase of a cycle, if one starts at the beginning of every cycle."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, assert_never

import numpy as np

from garant_compiler.ir.timing import RandomTime
from garant_runtime.circuit.calendar import as_fraction
from garant_runtime.numbers.arrays import Floats
from garant_runtime.solvers.calendar.panels import Piecewise, halved, nodes_in, unsettled
from garant_runtime.solvers.calendar.work import does_not_settle

MOST_PANELS = 160
_SUMMED_CYCLES, _MOST_CYCLES = 256, 20_000
_SLOW = 200  # cycles. A tail that changes no faster than this is summed as an integral
_SCORES = np.array([-8, -4, -2, 0, 2, 4, 6, 8.5])  # normal scores, from a repair's shortest times to its longest


class _Smooth(NamedTuple):
    """A distribution whose density has no jump."""

    survival: Callable[[Floats], Floats]
    excess: Callable[[Floats], Floats]  # the integral of the survival from there on
    landmarks: Floats  # the quantiles of `_SCORES`


def _gamma(shape: float, mean: float) -> _Smooth:
    from scipy import special

    def survival(t: Floats, more: int = 0) -> Floats:
        return np.asarray(special.gammaincc(shape + more, t * shape / mean))

    landmarks = special.gammainccinv(shape, special.ndtr(-_SCORES)) * mean / shape
    return _Smooth(survival, lambda t: mean * survival(t, 1) - t * survival(t), landmarks)


def _weibull(shape: float, scale: float, mean: float) -> _Smooth:
    from scipy import special

    def excess(t: Floats) -> Floats:
        hazard = (t / scale) ** shape
        return np.where(hazard < 1e-17, mean - t, mean * special.gammaincc(1 / shape, hazard))

    landmarks = scale * (-special.log_ndtr(-_SCORES)) ** (1 / shape)
    return _Smooth(lambda t: np.exp(-((t / scale) ** shape)), excess, landmarks)


def _lognormal(median: float, sigma: float, mean: float) -> _Smooth:
    from scipy import special

    def survival(t: Floats, shift: float = 0) -> Floats:
        return np.asarray(special.ndtr(shift - np.log(t / median) / sigma))

    return _Smooth(survival, lambda t: mean * survival(t, sigma) - t * survival(t), median * np.exp(sigma * _SCORES))


def _summed(time: _Smooth, every: float) -> tuple[Callable[[Floats], Floats], Floats]:
    """The sum over cycles, and the phases at which it changes quickly."""
    marks = time.landmarks / every
    steep = marks[1:][np.diff(marks) < _SLOW].max(initial=0)
    if (cycles := math.ceil(min(max(steep, _SUMMED_CYCLES), marks[-1])) + 1) > _MOST_CYCLES:
        raise does_not_settle()

    def under_way(t: Floats) -> Floats:
        last, following = (time.survival(t + each * every) for each in (cycles - 1, cycles))
        rest = time.excess(t + (cycles - 0.5) * every) / every + (following - last) / 24  # Euler and Maclaurin
        return sum((time.survival(t + each * every) for each in range(cycles)), np.maximum(rest, 0))

    return under_way, time.landmarks[(marks < min(cycles, 1 + steep)) & (time.landmarks > 1e-9 * time.landmarks[3])]


def _exact_form(repair: RandomTime, every: float) -> tuple[Callable[[Floats], Floats], Floats]:
    first, last = repair.parameters[0], repair.parameters[-1]
    match repair.family:
        case "fixed":
            whole, part = divmod(as_fraction(first), as_fraction(every))
            return lambda t: float(whole) + (t < float(part)), np.array([float(part)])
        case "uniform":

            def under_way(t: Floats) -> Floats:
                sure, possible = (np.ceil((end - t) / every) for end in (first, last))
                middle = t + every * (sure + possible - 1) / 2
                return np.asarray(sure + (possible - sure) * (last - middle) / (last - first))

            return under_way, np.array([first, last])
        case "exponential":
            return _summed(_gamma(1, first), every)
        case "gamma":
            return _summed(_gamma(first, last), every)
        case "weibull":
            return _summed(_weibull(first, last, repair.mean), every)
        case "lognormal":
            return _summed(_lognormal(first, last, repair.mean), every)
        case _:
            assert_never(repair.family)


@lru_cache(maxsize=64)
def repairs_under_way(repair: RandomTime, every: float) -> Piecewise:
    """Σ_k P(a repair lasts longer than t + k·`every`), for t within one cycle. Its integral is the mean repair time."""
    with np.errstate(all="ignore"):
        function, marks = _exact_form(repair, every)
        edges = np.union1d([0, every], marks % every)
        while len(edges) <= MOST_PANELS:
            values = function(nodes_in(edges[:-1], edges[1:]))
            loose = unsettled(values[None], np.diff(edges))
            if len(finer := halved(edges, loose)) == len(edges):
                found = Piecewise.through(edges, values)
                if math.isclose(found.terms[:, 0] @ np.diff(edges), repair.mean, rel_tol=1e-10):
                    return found
                break
            edges = finer
    raise does_not_settle()
