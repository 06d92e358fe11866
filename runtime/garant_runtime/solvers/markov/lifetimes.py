"""The first failure of a group with too many up states for a full matrix: exact if they all fit, or else bounds."""

import math
from functools import cached_property

import numpy as np

from garant_runtime.numbers.estimates import TINY
from garant_runtime.resources.budget import Budget
from garant_runtime.solvers.markov.chain import FAILED, can_last_forever, mean_between
from garant_runtime.solvers.markov.counting import least_transitions
from garant_runtime.solvers.markov.cycles import Cycles
from garant_runtime.solvers.markov.jumps import Jumps
from garant_runtime.solvers.markov.layers import Layers
from garant_runtime.solvers.markov.machine import Machine
from garant_runtime.solvers.markov.sweeping import Sweeps

Range = tuple[float, float]
_FIRST_TRANSITIONS, _GROWTH = 3000, 3
_QUICK, _FEW_ITEMS = 40_000, 16  # the exact value is sought if it may take no more transitions
_MOST_SWEEPING, _MOST_JUMPING = 3e8, 4e8


class Lifetime:
    """What the cycles of an absorbing chain say. `recovery` bounds the way back from the states that it lacks."""

    def __init__(self, cycles: Cycles, recovery: float, budget: Budget) -> None:
        self._cycles, self._chain, self._budget = cycles, cycles.chain, budget
        failing = cycles.most(ends=(1, 0))
        most = failing if cycles.is_complete else cycles.most(ends=(1, 1))
        self._fails = cycles.least(ends=(1, 0)), min(float(most[0]), 1)  # the chance that a cycle ends in failure
        beyond = 0 if cycles.is_complete else recovery
        self._away = cycles.least(cycles.away), float(cycles.most(cycles.away, (0, beyond))[0])  # its mean length
        self._delay = float(cycles.most(np.where(cycles.away, failing, 0))[0])  # the same, counting only failures
        self._exact_mean = self._mean_by_sweeps() if cycles.is_complete else None
        self._at: dict[float, tuple[Range, Range]] = {}

    def _mean_by_sweeps(self) -> float | None:
        if (chain := self._chain) is None:
            return None
        if can_last_forever(chain):
            return math.inf
        sweeps = Sweeps(chain.sources, chain.targets, chain.rates, chain.leaving, self._budget)
        times = sweeps.times(~self._cycles.away, 0, 1e-13, _MOST_SWEEPING / sweeps.work_of_a_round)
        if not times.are_within(1e-10):
            return None
        low, high = mean_between(float(times.low.sum()), float(times.low @ chain.exits[:, FAILED]))
        return low if low == high and times.low.min() > TINY else None

    @property
    def mean(self) -> Range:
        """A cycle's mean length, over its chance to end in failure."""
        if self._exact_mean is not None:
            return self._exact_mean, self._exact_mean
        (least, most), (shortest, longest), rest = self._fails, self._away, 1 / self._cycles.rate
        return mean_between(rest + shortest, most)[0], mean_between(rest + longest, least)[1]

    @cached_property
    def _over_time(self) -> Jumps | None:
        if self._chain is None:
            return None
        sets = np.zeros((3, self._chain.size + 2))
        sets[0, :-2], sets[1, -2], sets[2, -1] = 1, 1, 1
        return Jumps(self._chain, sets, _MOST_JUMPING, self._budget)

    def at(self, t: float) -> tuple[Range, Range]:
        """The chances of no failure by t, and of one."""
        if t not in self._at:
            up, down = self._by_cycles(t)
            is_loose = min(up[1], down[1]) > 1.005 * min(up[0], down[0])
            jumps = self._over_time if is_loose or self._cycles.is_complete else None
            if jumps and t <= jumps.horizon and (found := jumps.at(t)) is not None:
                works, failed, doubt = found.tolist()
                if doubt:
                    up = max(up[0], works), min(up[1], works + doubt)
                    down = max(down[0], failed), min(down[1], failed + doubt)
                else:
                    up, down = (works, works), (failed, failed)
            self._at[t] = up, down
        return self._at[t]

    def _by_cycles(self, t: float) -> tuple[Range, Range]:
        """Cycles that fail begin at a constant rate while it is at the start, and it is there most of the time."""
        rate, (least, most) = self._cycles.rate, self._fails
        hazard, busy, failed = rate * most, rate * self._away[1], 0.0
        if busy < 1 and hazard:
            # At the time u, it is at the start with a chance of at least exp(−hazard·u) − busy.
            until = min(t, -math.log(busy) / hazard) if busy else t
            at_start = until * (_mean_survival(hazard * until) - busy)
            failed = max(rate * (least * at_start - self._delay), 0)
        return (math.exp(-hazard * t), 1 - failed), (failed, -math.expm1(-hazard * t))


def _mean_survival(x: float) -> float:
    """The mean of exp(−u) for u from 0 to x."""
    return -math.expm1(-x) / x if x else 1.0


class Lifetimes:
    """Explores the up states on demand. It leaves out the order of long queues, unless all states are few."""

    def __init__(self, machine: Machine, budget: Budget) -> None:
        self._machine, self._budget = machine, budget
        self._is_small = least_transitions(machine) <= _QUICK
        is_ordered = self._is_small or not machine.layout.has_long_queues
        self._layers = Layers(machine if is_ordered else machine.unordered(), True, budget)
        self._solved = 0  # transitions
        self.found: Lifetime | None = None
        self.ends_soon = self._ends_soon()

    def _ends_soon(self) -> bool:
        may_be_small = len(self._machine.leaves) <= _FEW_ITEMS and self._layers.after_next_layer < _QUICK
        return self._layers.can_grow and (self._is_small or may_be_small)

    def improve(self) -> bool:
        layers, wanted = self._layers, max(_GROWTH * self._solved, _FIRST_TRANSITIONS)
        while layers.is_unfinished or (layers.can_grow and layers.transitions < wanted):
            layers.grow()
        if layers.transitions == self._solved:
            return False
        self.found = Lifetime(layers.cycles(), self._machine.longest_recovery, self._budget)
        self._solved, self.ends_soon = layers.transitions, self._ends_soon()
        return True
