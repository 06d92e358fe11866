"""A module whose items depend on each other, solved as a Markov chain, so that it can then act as one item."""

import math
from collections.abc import Sequence

import numpy as np

from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown, certain
from garant_runtime.solvers.closed_form import vote
from garant_runtime.solvers.markov.bounds import ChainBounds
from garant_runtime.solvers.markov.chain import MOST_DENSE, doublings, stationary, too_slow_to_settle
from garant_runtime.solvers.markov.counting import least_transitions
from garant_runtime.solvers.markov.exploring import Explored, Traced, most_transitions, trace
from garant_runtime.solvers.markov.factoring import independent_factors
from garant_runtime.solvers.markov.few_failures import FewFailures
from garant_runtime.solvers.markov.jumps import Jumps
from garant_runtime.solvers.markov.machine import Machine
from garant_runtime.solvers.markov.unordered import Unordered
from garant_runtime.solvers.search.state_test import StateJudge

MOST_TRANSIENT = 1200
_MOST_JUMPING = 2e9

Moment = tuple[float, bool] | None  # a time and whether there is repair, or None for the steady state


def _too_many_states() -> OutOfReach:
    return OutOfReach(
        "a group with `standby`, `crews` or their like has too many states for an exact answer, "
        "counting what it shares items with",
        "like members need fewer states; splitting the group is no remedy, as it adds spares or crews",
    )


class Groups:
    """The Markov chains of a model's dependent groups. Copies of one group share a chain."""

    def __init__(self, states: StateJudge) -> None:
        self._states, self._budget, self._circuit = states, states.budget, states.structure.circuit
        self.out_of_reach: set[tuple[int, Moment]] = set()  # by wire: what the exact solver has tried and given up
        self._chains: dict[object, Explored | float] = {}  # or a count of states that the chain exceeds
        self._by_wire: dict[tuple[int, bool, int | None], Explored] = {}
        self._traced: dict[object, Traced | None] = {}
        self._steady: dict[int, UpDown[float]] = {}
        self._jumps: dict[int, Jumps] = {}
        self._truncations: dict[object, tuple[FewFailures, Unordered]] = {}
        self._bounds: dict[tuple[int, Moment], ChainBounds | None] = {}

    def _trace(self, machine: Machine, wires: Sequence[int], most: float) -> Traced | None:
        if least_transitions(machine) > most_transitions(machine):
            return None
        return trace(machine, wires, most, self._budget)

    def explored(self, wire: int, repair: bool, watched: int | None = None, most: float = MOST_DENSE) -> Explored:
        """The group's whole chain. Raises OutOfReach if it has more than `most` states, or takes too much work."""
        found: Explored | float | None = self._by_wire.get((wire, repair, watched))
        if found is None:
            machine = Machine(self._states, wire, repair, watched)
            found = self._chains.get(key := (machine.signature, repair, watched), 0)
            if not isinstance(found, Explored) and found < most:
                traced = self._trace(machine, [machine.watched], most)
                found = self._chains[key] = Explored(traced.chain, traced.up[machine.watched]) if traced else most
        if not isinstance(found, Explored) or found.chain.size > most:
            raise _too_many_states()
        self._by_wire[wire, repair, watched] = found
        return found

    def without_timers(self, root: int, repair: bool, wires: Sequence[int], most: int = MOST_DENSE) -> Traced | None:
        """The chain in which each `holdup` is its member and switchovers take no time, with the states of `wires`.

        None if it has more than `most` states.
        """
        if (key := (root, repair, tuple(wires), most)) not in self._traced:
            machine = Machine(self._states, root, repair, distinct=wires, without_timers=True)
            self._traced[key] = self._trace(machine, wires, most)
        return self._traced[key]

    def steady(self, wire: int, watched: int | None = None) -> UpDown[float]:
        """The steady state of the group, or of one wire in it."""
        if split := independent_factors(self._circuit, wire):
            need, factors = split
            if watched is None:
                return vote(need, [self.steady(each) for each in factors])
            wire = next((each for each in factors if watched in self._circuit.below(each)), wire)
        chain, up = found = self.explored(wire, True, watched, math.inf)
        if id(found) not in self._steady:
            shares = stationary(chain, self._budget)
            failing = up[chain.sources] & ~up[chain.targets]
            frequency = shares[chain.sources[failing]] @ chain.rates[failing]
            self._steady[id(found)] = UpDown(float(shares[up].sum()), float(shares[~up].sum()), float(frequency))
        return self._steady[id(found)]

    def at_doublings(self, wire: int, t: float, count: int, repair: bool) -> list[UpDown[float]]:
        """The group's state at t, 2t, 4t, …"""
        if not t:
            machine = Machine(self._states, wire, repair)
            return [certain(machine.is_up(machine.start))] * count
        if split := independent_factors(self._circuit, wire):
            need, factors = split
            by_factor = [self.at_doublings(each, t, count, repair) for each in factors]
            return [vote(need, states) for states in zip(*by_factor, strict=True)]
        chain, up = found = self.explored(wire, repair, most=math.inf)
        sets = np.pad([up, ~up], ((0, 0), (0, 2)))
        if chain.size > MOST_TRANSIENT:
            if id(found) not in self._jumps:
                self._jumps[id(found)] = Jumps(chain, sets, _MOST_JUMPING, self._budget)
            chances = [self._jumps[id(found)].at(t * 2.0**at) for at in range(count)]
            if len(known := [each for each in chances if each is not None]) == count:
                return [UpDown(float(each[0]), float(each[1]), 0.0) for each in known]
            if chain.size > MOST_DENSE:
                raise too_slow_to_settle()
        rows = doublings(chain, t, count, self._budget)
        return [UpDown(float(row[sets[0]].sum()), float(row[sets[1]].sum()), 0.0) for row in rows]

    def bounds(self, wire: int, moment: Moment) -> ChainBounds | None:
        """Guaranteed bounds on a group, after a first step. None if its steady state can get none."""
        if (wire, moment) not in self._bounds:
            t, repair = moment or (None, True)
            machine = Machine(self._states, wire, repair)
            if (key := (machine.signature, repair)) not in self._truncations:
                states = FewFailures(machine, self._states.structure.is_monotone(wire), self._budget)
                self._truncations[key] = states, Unordered(machine, self._budget)
            states, unordered = self._truncations[key]
            found = ChainBounds(states, unordered, t) if moment or states.resting else None
            if found:
                with self._budget.grace():
                    found.improve()
            self._bounds[wire, moment] = found
        return self._bounds[wire, moment]
