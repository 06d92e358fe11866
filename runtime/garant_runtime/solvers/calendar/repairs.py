"""How many repairs are still under way at each phase of a cycle, if one starts at the beginning of every cycle."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import assert_never

import numpy as np

from garant_compiler.ir.laws.durations import quantile, split_at
from garant_compiler.ir.timing import RandomTime
from garant_runtime.circuit.calendar import as_fraction
from garant_runtime.numbers.arrays import Floats
from garant_runtime.solvers.calendar.panels import Piecewise, halved, nodes_in, unsettled
from garant_runtime.solvers.calendar.work import does_not_settle

MOST_PANELS = 160
_SUMMED_CYCLES, _MOST_CYCLES = 256, 20_000
_SLOW = 200  # cycles. A tail that changes no faster than this is summed as an integral
_SCORES = np.array([-8, -4, -2, 0, 2, 4, 6, 8.5])  # normal scores, from a repair's shortest times to its longest


def _excess(repair: RandomTime, t: Floats) -> Floats:
    """The mean time by which a repair outlasts t. Its density has no jump."""
    from scipy.special import gammaincc, ndtr

    first, last, mean = repair.parameters[0], repair.parameters[-1], repair.mean
    if repair.family == "weibull":
        hazard = (t / last) ** first
        return np.where(hazard < 1e-17, mean - t, mean * gammaincc(1 / first, hazard))
    if repair.family == "lognormal":
        share_of_mean = ndtr(last - np.log(t / first) / last)
    else:
        shape = first if repair.family == "gamma" else 1
        share_of_mean = gammaincc(shape + 1, t * shape / mean)
    return np.asarray(mean * share_of_mean - t * split_at(repair, t)[0])


def _summed(repair: RandomTime, every: float) -> tuple[Callable[[Floats], Floats], Floats]:
    """The sum over cycles, and the phases at which it changes quickly."""
    from scipy.special import log_ndtr

    landmarks = quantile(repair, log_ndtr(_SCORES) - log_ndtr(-_SCORES))
    marks = landmarks / every
    steep = marks[1:][np.diff(marks) < _SLOW].max(initial=0)
    if (cycles := math.ceil(min(max(steep, _SUMMED_CYCLES), marks[-1])) + 1) > _MOST_CYCLES:
        raise does_not_settle()

    def under_way(t: Floats) -> Floats:
        last, following = (split_at(repair, t + each * every)[0] for each in (cycles - 1, cycles))
        rest = _excess(repair, t + (cycles - 0.5) * every) / every + (following - last) / 24  # Euler and Maclaurin
        return np.asarray(sum(split_at(repair, t + each * every)[0] for each in range(cycles)) + np.maximum(rest, 0))

    return under_way, landmarks[(marks < min(cycles, 1 + steep)) & (landmarks > 1e-9 * landmarks[3])]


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
        case "exponential" | "gamma" | "weibull" | "lognormal":
            return _summed(repair, every)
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
