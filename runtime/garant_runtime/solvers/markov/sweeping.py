"""The mean time that a large sparse chain spends in each state, by sweeps that carry their own bounds.

A sweep visits each state, and passes the probability that waits there on to its targets (Gauss–Seidel). It only adds
and multiplies, so small times keep their digits. What still waits after a round of sweeps is a non-negative linear
map of what waited before. So if it has shrunk in every state by a ratio between a and b < 1, it does so in all later
rounds (Collatz and Wielandt), and the rest of the sum lies between two geometric series.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from garant_runtime.numbers.arrays import Floats, Words
from garant_runtime.numbers.estimates import TINY
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Kernel

_SWEEPS = 8  # in a round, forwards and backwards in turn
_ROUNDING = 1e-14  # of a ratio
_NOTHING = 1e-300  # less than this is lost to underflow


class Times(NamedTuple):
    """Bounds on the mean time in each state. The upper ones are infinite until the sweeps have proved any."""

    low: Floats
    high: Floats
    busiest: int  # the state that the last round visited most often

    def are_within(self, tolerance: float) -> bool:
        return bool((self.high <= self.low * (1 + tolerance) + TINY * 1e-3).all())


@Kernel
def _round(first: Words, targets: Words, chances: Floats, home: int, waiting: Floats) -> Floats:
    """Passes on what is `waiting`, and gives the visits that this makes. What reaches `home` has ended."""
    size = len(waiting)
    visits = np.zeros(size)
    for sweep in range(_SWEEPS):
        for step in range(size):
            state = size - 1 - step if sweep % 2 else step
            mass = waiting[state]
            waiting[state] = 0.0
            if mass > _NOTHING * 1e-6:
                visits[state] += mass
                for at in range(first[state], first[state + 1]):
                    if targets[at] != home:
                        waiting[targets[at]] += mass * chances[at]
    return visits


class Sweeps:
    """`leaving` is each state's whole rate out. What the transitions do not account for leaves the chain."""

    def __init__(self, sources: Words, targets: Words, rates: Floats, leaving: Floats, budget: Budget) -> None:
        order = np.argsort(sources, kind="stable")
        self._first = np.searchsorted(sources[order], np.arange(len(leaving) + 1)).astype(np.int64)
        self._targets, self._chances = targets[order].astype(np.int64), (rates / leaving[sources])[order]
        self._leaving, self._budget = leaving, budget
        self.work_of_a_round = _SWEEPS * (len(rates) + 2 * len(leaving)) + 20_000

    def times(self, entries: NDArray[np.bool_], home: int, tolerance: float, rounds: float) -> Times:
        """Summed over a start in each of the `entries`, until `home` is entered or the chain is left."""
        waiting, visits = entries.astype(np.float64), np.zeros(len(entries))
        for _ in range(max(int(rounds), 2)):
            self._budget.check_time()
            before = waiting.copy()
            run = _round.ready(self._budget, self.work_of_a_round - 20_000)
            visits += (latest := run(self._first, self._targets, self._chances, home, waiting))
            least, most = _ratios(before, waiting)
            low = visits + latest * _geometric(min(max(least - _ROUNDING, 0), 1 - _ROUNDING))
            high = visits + latest * _geometric(most + _ROUNDING) if most + _ROUNDING < 1 else visits + math.inf
            with np.errstate(all="ignore"):
                stays = [np.where(each > 0, each / self._leaving, 0) for each in (low, high)]
            found = Times(stays[0], stays[1], int(latest.argmax()))
            if found.are_within(tolerance) or most - least < _ROUNDING:
                break
        return found


def _ratios(before: Floats, after: Floats) -> tuple[float, float]:
    """The least and the greatest ratio by which what waits in a state has changed."""
    counted = (before > _NOTHING) | (after > _NOTHING)
    with np.errstate(all="ignore"):
        ratios = after[counted] / before[counted]
    return (float(ratios.min()), float(ratios.max())) if len(ratios) else (0.0, 0.0)


def _geometric(ratio: float) -> float:
    return ratio / (1 - ratio)
