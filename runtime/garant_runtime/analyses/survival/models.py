"""The models of the time to the first failure of one factor of a series."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from garant_compiler.ir.laws.durations import first_life
from garant_compiler.ir.timing import Timing
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.quadrature import beyond_range
from garant_runtime.analyses.truncated_chain import TruncatedChain
from garant_runtime.circuit.groups import has_timers
from garant_runtime.circuit.laws import overheads
from garant_runtime.numbers import up_down
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import TINY, Estimate, bounded, exact, in_order, is_loose
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.planner import Planner
from garant_runtime.solvers.markov.chain import can_last_forever, doublings, first_passage, mean_between
from garant_runtime.solvers.markov.exploring import explore
from garant_runtime.solvers.markov.groups import MOST_TRANSIENT
from garant_runtime.solvers.markov.lifetimes import Lifetimes, Range
from garant_runtime.solvers.markov.machine import Machine

_MOST_STEPS = 4e8  # nodes of diagrams, over all the times of one integral
_STEPS_FOR_A_WIRE, _STEPS_FOR_A_GROUP = 20, 5e4
_MOST_AT_ONCE = 2**22  # figures of wires


class Survival(Protocol):
    """A model of the time to the first failure."""

    def at_doublings(self, t: float, count: int) -> list[UpDown[Estimate]]:
        """The chances of no failure, and of one, by t, 2t, 4t, …"""


class _AtTimes:
    """Independent items with no repair, at each of several times. Every figure is an array."""

    is_steady = with_frequency = False

    def __init__(self, timings: dict[int, Timing], times: Floats) -> None:
        self._timings, self._times = timings, times
        self._known: dict[Timing, UpDown[Any]] = {}

    def certain(self, is_up: bool) -> UpDown[Any]:
        return UpDown(*(np.full(len(self._times), figure) for figure in up_down.certain(is_up)))

    def moment(self, wire: int) -> tuple[float, bool] | None:
        raise AssertionError("only the solvers of groups ask for it")

    def has_formula(self, wire: int) -> bool:
        return True

    def item(self, wire: int) -> UpDown[Any]:
        if (timing := self._timings[wire]) not in self._known:
            assert timing.life
            self._known[timing] = UpDown(*first_life(timing.life, timing.replace_every, self._times), 0 * self._times)
        return self._known[timing]

    def group(self, wire: int) -> UpDown[Any]:
        raise AssertionError("its items are independent")


class WithoutRepair:
    """A system that, once down, stays down: so R(t) is its state at t.

    That needs no repair, no planned work, no switchover, and no failure that can bring it up. A single item may be
    repaired, since that comes too late.
    """

    def __init__(self, analysis: Analysis, root: int) -> None:
        self._analysis, self._engine, self.root = analysis, analysis.engine, root

    def at_doublings(self, t: float, count: int) -> list[UpDown[Estimate]]:
        transient = self._analysis.transient
        if count == 1:
            return [transient.at(self.root, t, repair=False)]
        return [planner.solve(self.root) for planner in transient.at_doublings(self.root, t, count, False)]

    @cached_property
    def timings(self) -> dict[int, Timing]:
        factors = overheads(self._engine.structure, self.root, repair=False)
        items = self._engine.structure.items(self.root)
        return {wire: item.kind.law.timing(factors[wire], False) for wire, item in items.items()}

    @property
    def is_smooth(self) -> bool:
        """Whether R has no jumps, kinks or sudden drops. A narrow Weibull life has its own way to be cut short."""
        return not has_timers(self._engine.circuit, self.root) and all(
            each.life and each.life.family in ("exponential", "weibull") and each.replace_every == math.inf
            for each in self.timings.values()
        )

    def is_exact_at(self, t: float) -> bool:
        """It never starts a simulation to find out."""
        if not self._engine.structure.has_group(self.root):
            return up_down.is_exact(found := self.at_doublings(t, 1)[0]) and not found.up.refiners
        try:
            self._exactly_at(t)
        except OutOfReach:
            return False
        return True

    def _exactly_at(self, t: float) -> float:
        (planner,) = self._analysis.transient.at_doublings(self.root, t, 1, False)
        return planner.solve_exactly(self.root).up

    @property
    def most_points(self) -> float:
        """How many times one integral may ask `at_times` for."""
        structure = self._engine.structure
        if structure.has_group(self.root):
            return _MOST_STEPS / _STEPS_FOR_A_GROUP
        modules = structure.modules(self.root)
        nodes = sum(len(self._engine.diagrams.of(each).children) for each in modules if not each.closed_form)
        return _MOST_STEPS / (nodes + _STEPS_FOR_A_WIRE * (len(modules) + 4))

    def at_times(self, times: Floats) -> Floats:
        """R at each time. Raises OutOfReach if no exact solver can give it."""
        structure = self._engine.structure
        if structure.has_group(self.root):
            return np.array([self._exactly_at(t) for t in times.tolist()])
        blocks = np.array_split(times, 1 + len(times) * (len(structure.modules(self.root)) + 8) // _MOST_AT_ONCE)
        planners = (Planner(self._engine, _AtTimes(self.timings, each)) for each in blocks)
        with np.errstate(under="ignore"):
            return np.concatenate([np.asarray(each.solve_exactly(self.root).up) for each in planners])


def _common(ranges: Sequence[Range]) -> Range:
    """What several bounds on one number say together. An exact value stands, unless it is outside the others."""
    low, high = in_order(max(low for low, _ in ranges), min(high for _, high in ranges))
    return next((each for each in ranges if each[0] == each[1]), (low, high))


def _chances(found: Sequence[tuple[Range, Range]]) -> UpDown[Estimate]:
    """From several bounds on the chances of no failure, and of one."""
    low, high = zip(*map(_common, zip(*found, strict=True)), (0, 0), strict=True)
    return up_down.between(low, high, Method.MARKOV_CHAIN)


class ByChain:
    """The Markov chain of the up states. If they are many, it gives bounds, and explores more of them on demand."""

    def __init__(self, analysis: Analysis, machine: Machine) -> None:
        self._budget, self._machine = analysis.budget, machine
        self.explored = explore(machine, True, MOST_TRANSIENT, analysis.budget)
        self._more = None if self.explored.complete else Lifetimes(machine, analysis.budget)
        self._rows: dict[tuple[float, int], list[tuple[float, float, float]]] = {}

    def at_doublings(self, t: float, count: int) -> list[UpDown[Estimate]]:
        if not self._more:
            return [_chances([each]) for each in self._by_matrix(t, count)]
        if not self._more.found:
            with self._budget.grace():
                self._more.improve()
        assert self._more.found
        found = [[self._more.found.at(t * 2.0**at)] for at in range(count)]
        _, down, unexplored = self._passage
        if unexplored < down and any(is_loose(_chances(each).down) for each in found):
            # A full matrix is slow, but it reaches any time.
            found = [[*each, other] for each, other in zip(found, self._by_matrix(t, count), strict=True)]
        return [
            each if up_down.is_exact(each) else up_down.with_refiners(each, [self._more])
            for each in map(_chances, found)
        ]

    def _by_matrix(self, t: float, count: int) -> list[tuple[Range, Range]]:
        if (t, count) not in self._rows:
            rows = doublings(self.explored.chain, t, count, self._budget)
            self._rows[t, count] = [(float(row[:-2].sum()), float(row[-2]), float(row[-1])) for row in rows]
        return [((up, up + doubt), (down, down + doubt)) for up, down, doubt in self._rows[t, count]]

    @cached_property
    def _passage(self) -> tuple[float, float, float]:
        return first_passage(self.explored.chain, self._budget)

    def mean(self) -> Estimate:
        first = self._first_mean
        if not self._more or first.low == first.high:
            return first
        low, high = _common([(first.low, first.high), *([self._more.found.mean] if self._more.found else [])])
        return replace(bounded(low, high, Method.MARKOV_CHAIN), refiners=frozenset([self._more] * (low < high)))

    @cached_property
    def _first_mean(self) -> Estimate:
        if can_last_forever(self.explored.chain):
            return exact(math.inf, Method.MARKOV_CHAIN)
        time, down, unexplored = self._passage
        if not math.isfinite(time + down + unexplored):
            raise beyond_range()
        beyond = 0 if self.explored.complete else max(unexplored, TINY) * self._machine.longest_recovery
        return bounded(
            mean_between(time, down + unexplored)[0], mean_between(time + beyond, down)[1], Method.MARKOV_CHAIN
        )


class ByTruncation(TruncatedChain):
    """Guaranteed bounds, for a large system of independent repaired items."""

    def at_doublings(self, t: float, count: int) -> list[UpDown[Estimate]]:
        return [self.survival(t * 2.0**at) for at in range(count)]
