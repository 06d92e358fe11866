"""A module with standby or limited crews, solved as a Markov chain, so that it can then act as one item."""

from collections.abc import Sequence

from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.markov.chain import doublings, stationary, uniformised
from garant_runtime.solvers.markov.exploring import Explored, Traced, explore, trace
from garant_runtime.solvers.markov.machine import Machine
from garant_runtime.solvers.search.state_test import StateJudge

_MOST_STEADY, MOST_TRANSIENT = 4000, 1200


class Groups:
    """The Markov chains of a model's dependent groups. Copies of one group share a chain."""

    def __init__(self, states: StateJudge) -> None:
        self._states, self._budget = states, states.budget
        self._chains: dict[object, Explored] = {}
        self._traced: dict[object, Traced | None] = {}
        self._steady: dict[int, UpDown[float]] = {}

    def explored(self, wire: int, repair: bool, watched: int | None = None) -> Explored:
        """The group's whole chain. Raises OutOfReach if it has too many states."""
        machine = Machine(self._states, wire, repair, watched)
        if (key := (machine.signature, repair, watched)) not in self._chains:
            explored = explore(machine, False, _MOST_STEADY, self._budget)
            if not explored.complete:
                self._budget.check_time()
            self._chains[key] = explored
        found = self._chains[key]
        if not found.complete:
            raise OutOfReach(
                "a group with `standby` or `crews` has more than {count} states, counting what it shares items with",
                "like members need fewer states; splitting the group is no remedy, as it adds spares or crews",
                count=_MOST_STEADY,
            )
        return found

    def without_timers(self, root: int, repair: bool, wires: Sequence[int], most: int = _MOST_STEADY) -> Traced | None:
        """The chain in which each `holdup` is its member and switchovers take no time, with the states of `wires`.

        None if it has more than `most` states.
        """
        if (key := (root, repair, tuple(wires), most)) not in self._traced:
            machine = Machine(self._states, root, repair, distinct=wires, without_timers=True)
            self._traced[key] = trace(machine, wires, most, self._budget)
        return self._traced[key]

    def steady(self, wire: int, watched: int | None = None) -> UpDown[float]:
        """The steady state of the group, or of one wire in it."""
        chain, up = found = self.explored(wire, True, watched)
        if id(found) not in self._steady:
            shares = stationary(chain, self._budget)
            failing = up[chain.sources] & ~up[chain.targets]
            frequency = shares[chain.sources[failing]] @ chain.rates[failing]
            self._steady[id(found)] = UpDown(float(shares[up].sum()), float(shares[~up].sum()), float(frequency))
        return self._steady[id(found)]

    def at_doublings(self, wire: int, t: float, count: int, repair: bool) -> list[UpDown[float]]:
        """The group's state at t, 2t, 4t, …"""
        chain, up = self.explored(wire, repair)
        budget = self._budget
        is_brief = chain.size > MOST_TRANSIENT and count == 1 and chain.leaving.max() * t < 1e5
        rows = [uniformised(chain, t, budget)] if is_brief else doublings(chain, t, count, budget)
        return [UpDown(float(row[:-2][up].sum()), float(row[:-2][~up].sum()), 0.0) for row in rows]
