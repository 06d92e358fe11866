"""The states of a group that a few failures can reach, and bounds on a cycle from the start and back."""

import math
from array import array
from collections import deque
from functools import cached_property
from typing import NamedTuple

import numpy as np

from garant_runtime.numbers.arrays import Floats
from garant_runtime.resources.budget import Budget
from garant_runtime.solvers.markov.chain import UNEXPLORED, Chain
from garant_runtime.solvers.markov.exploring import OVERHEAD
from garant_runtime.solvers.markov.jumps import Jumps
from garant_runtime.solvers.markov.layout import State
from garant_runtime.solvers.markov.machine import Machine
from garant_runtime.solvers.markov.recovery import Recovery
from garant_runtime.solvers.markov.sweeping import Sweeps

_MOST_WORK = 1.5e7  # in the units of `Machine.cost`
_MOST_SWEEPING, _MOST_JUMPING = 2e8, 5e8
_FIRST_STATES, _GROWTH = 30, 4
_MOST_RESTING = 500


class Totals(NamedTuple):
    """The mean hours up, hours down and failures of the group in a cycle, for each hour that it spends at the start."""

    up: float
    down: float
    failures: float


class Cycle(NamedTuple):
    low: Totals
    high: Totals
    down_outside: float  # the part of `high.down` that comes after the known states are left


class Truncated:
    """A chain that every repair stays in. The failures that would leave it go to its unexplored end.

    Its first `resting` states are all those with every item up and no order open, or 0 if they are not known.
    """

    def __init__(
        self, machine: Machine, states: list[State], chain: Chain, resting: int, is_monotone: bool, budget: Budget
    ) -> None:
        self._machine, self._chain, self._resting, self._budget = machine, chain, resting, budget
        (self._up,) = machine.truths(states, [machine.watched])
        self._edge = np.flatnonzero(chain.exits[:, UNEXPLORED])
        self._edge_states = [states[at] for at in self._edge]
        self._is_monotone = is_monotone

    @cached_property
    def over_time(self) -> Jumps:
        """The chances of being up, of being down, and of having left the chain."""
        sets = np.zeros((3, self._chain.size + 2))
        sets[0, :-2], sets[1, :-2], sets[2, -1] = self._up, ~self._up, 1
        return Jumps(self._chain, sets, _MOST_JUMPING, self._budget)

    @cached_property
    def cycle(self) -> Cycle | None:
        """None if nothing bounds the time that it takes to come back."""
        chain, leaving = self._chain, self._chain.leaving
        if not self._resting or not leaving.all():
            return None
        sweeps = Sweeps(chain.sources, chain.targets, chain.rates, leaving, self._budget)
        rounds, positions = _MOST_SWEEPING / sweeps.work_of_a_round, np.arange(chain.size)
        low, high, _ = sweeps.times(positions == 0, 0, 1e-10, rounds)
        low, high = low * leaving[0] * (1 - 1e-12), high * leaving[0] * (1 + 1e-12)
        inside, outside = self._inside(), self._outside()
        with np.errstate(all="ignore"):
            away, exits = outside @ high, chain.exits[:, UNEXPLORED] @ high
            if self._resting > 1:
                # It may come to rest with other members in use. Any one way home is less than all of them together.
                _, home, _ = sweeps.times((positions > 0) & (positions < self._resting), 0, 1e-4, rounds)
                if not (again := chain.exits[:, UNEXPLORED] @ home) < 1:
                    return None
                away += exits * ((inside + outside) @ home) / (1 - again)
            most = inside @ high + away
        if not np.isfinite(most).all():
            return None
        return Cycle(Totals(*(inside @ low).tolist()), Totals(*most.tolist()), Totals(*away.tolist()).down)

    def _inside(self) -> Floats:
        """What an hour in each state adds to the `Totals`."""
        chain, up = self._chain, self._up
        failing = up[chain.sources] & ~up[chain.targets]
        return np.array([up, ~up, np.bincount(chain.sources[failing], chain.rates[failing], chain.size)], np.float64)

    def _outside(self) -> Floats:
        """The most that an hour in each state adds to them by leaving the chain, until the group is at rest."""
        machine, found = self._machine, np.zeros((3, self._chain.size))
        recovery, failure_rate = (
            Recovery(machine.layout, machine.rates),
            sum(each for each, _ in machine.rates.values()),
        )
        for first in range(0, len(self._edge), 4096):
            states = np.array(self._edge_states[first : first + 4096], np.int64)
            time = recovery.after_a_failure(states)
            with np.errstate(over="ignore"):
                changes = 1 + failure_rate * time
                if not self._is_monotone:  # the end of a repair may bring it down too
                    changes = 2 * changes + recovery.tasks(states)
            found[:, self._edge[first : first + 4096]] = time, time, changes
        return np.asarray(found * self._chain.exits[:, UNEXPLORED])


class FewFailures:
    """It grows in waves: one more item fails in each of the newest states, and every repair from there is followed."""

    def __init__(self, machine: Machine, is_monotone: bool, budget: Budget) -> None:
        self._machine, self._is_monotone, self._budget = machine, is_monotone, budget
        resting = machine.resting_states(_MOST_RESTING)
        self.resting = len(resting or ())
        # An hour, at most: each failure of an item is followed by one repair.
        self.most_failures = sum(rate for rate, _ in machine.rates.values()) * (1 if is_monotone else 2)
        self._states: list[State] = []
        self._number: dict[State, int] = {}
        self._sources, self._targets, self._rates = array("q"), array("q"), array("d")
        self._edge: deque[tuple[int, float, int]] = deque()  # a state, and the rate and count of its failures
        self._closed = 0  # the states before this have had their repairs followed
        for state in resting or [machine.start]:
            self._add(state)
        self._follow_repairs()
        self._latest: tuple[int, Truncated] | None = None

    @property
    def transitions(self) -> int:
        return len(self._rates)

    def _add(self, state: State) -> int:
        if (at := self._number.setdefault(state, len(self._states))) == len(self._states):
            self._states.append(state)
        return at

    def _follow(self, source: int, failing: bool) -> None:
        for rate, target, _ in list(self._machine.transitions(self._states[source], failing, not failing)):
            self._sources.append(source)
            self._targets.append(self._add(target))
            self._rates.append(rate)

    def _follow_repairs(self) -> None:
        machine = self._machine
        while self._closed < len(self._states):
            state = self._states[self._closed]
            self._follow(self._closed, failing=False)
            if failures := machine.failures(state, machine.symmetry.multiplicities(state)):
                self._edge.append((self._closed, math.fsum([rate for _, rate in failures]), len(failures)))
            self._closed += 1

    def grow(self) -> None:
        """Adds waves until there are several times as many states, or the next wave would be too much work."""
        most = _MOST_WORK / (self._machine.cost + OVERHEAD)
        wanted = max(_GROWTH * len(self._states), _FIRST_STATES)
        while self._edge and len(self._states) < wanted:
            # Each failure also brings at least one repair.
            if len(self._rates) + 2 * sum(count for _, _, count in self._edge) > most:
                break
            for _ in range(len(self._edge)):
                self._budget.check_time()
                if len(self._rates) > 1.5 * most:
                    break
                self._follow(self._edge[0][0], failing=True)
                self._edge.popleft()
                self._follow_repairs()

    def truncated(self) -> Truncated:
        """The chain of the states so far."""
        if self._latest is None or self._latest[0] != len(self._rates):
            exits = np.zeros((len(self._states), 2))
            for state, rate, _ in self._edge:
                exits[state, UNEXPLORED] = rate
            chain = Chain(np.array(self._sources), np.array(self._targets), np.array(self._rates), exits)
            found = Truncated(self._machine, self._states, chain, self.resting, self._is_monotone, self._budget)
            self._latest = len(self._rates), found
        return self._latest[1]
