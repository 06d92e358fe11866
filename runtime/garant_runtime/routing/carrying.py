"""Decides, for batches of a network's states, whether each carries enough of a traffic. This is the `carried` gate.

A level that is only bounded is held as a pair (LOW, HIGH), and so is the level that is needed.
"""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from garant_runtime.circuit.parts import UP
from garant_runtime.circuit.statuses import Statuses, statuses_of
from garant_runtime.numbers.arrays import Floats, Ints
from garant_runtime.numbers.estimates import in_order
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.workers import in_threads
from garant_runtime.routing import hops
from garant_runtime.routing.intact import Descent, IntactNetwork
from garant_runtime.routing.judging import IntactFlows, judge_states, no_proofs
from garant_runtime.routing.linear_program import concurrent_flow
from garant_runtime.routing.optimal import HIGH, LOW
from garant_runtime.routing.paths import scratch_for

_AT_THRESHOLD = 1e-9  # a level this close to what is needed is enough
_ROUNDS, _PATIENT_ROUNDS = 150, 5000  # for one state: at first, and if it is still undecided


def _require_order(levels: Floats) -> None:
    """Raises CrossedBounds if some state's lower bound is above its upper one."""
    for low, high in levels[levels[:, LOW] > np.maximum(levels[:, HIGH], 0)].tolist():
        in_order(low, high)


class Carrier:
    """Judges states of one traffic's network, by their true level or, with `by_bound`, by its analytic bound.

    It remembers the last batch, so that several thresholds share the work on it.
    """

    def __init__(self, network: IntactNetwork, by_bound: bool, budget: Budget, jobs: int) -> None:
        self._network, self._by_bound, self._budget = network, by_bound, budget
        arcs = network.arcs
        self._arcs = arcs if arcs.limit < np.inf else arcs._replace(latency=np.zeros(len(arcs.tail)))
        self._work = [scratch_for(arcs) for _ in range(jobs)]  # by thread
        self._proofs = [no_proofs(arcs) for _ in range(jobs)]
        self._last_states: Ints | None = None
        self._last_levels: Floats = np.zeros((0, 2))
        self._routings: dict[float, IntactFlows] = {}
        self.is_monotone = by_bound or not network.is_ecmp

    @cached_property
    def _intact_level(self) -> Floats:
        network = self._network
        if self._by_bound or not network.connected:
            return np.full(2, network.level_bound)
        return np.array([(found := network.level).low, found.high])

    def needs(self, drop: float | None) -> Floats:
        """Bounds on the level that is needed: the whole matrix, or the intact level less the permitted drop."""
        if drop == 1:
            return np.zeros(2)
        return (np.ones(2) if drop is None else self._intact_level * (1 - drop)) * (1 - _AT_THRESHOLD)

    def verdicts(self, states: Ints, drop: float | None) -> Statuses:
        """Whether each state carries the traffic. A state has a truth for each node and then each link."""
        if self._last_states is None or not np.array_equal(self._last_states, states):
            self._last_states, self._last_levels = states, self._first_bounds(states)
        needs, levels = self.needs(drop), self._last_levels
        if drop is not None and self._network.connected:
            intact = np.asarray((states == self._network.state).all(axis=1))
            return np.where(intact, UP, self._decide(states, levels, needs, ~intact)).astype(np.int8)
        return self._decide(states, levels, needs, np.ones(len(states), bool))

    def _share_out(self, job: Callable[[int, slice], object], count: int) -> None:
        """Runs a job on each thread, with that thread's number and its slice of `count` states."""
        parts = min(len(self._work), count)
        in_threads([partial(job, at, slice(at * count // parts, (at + 1) * count // parts)) for at in range(parts)])

    def _first_bounds(self, states: Ints) -> Floats:
        """Bounds on each state's level from hop counts alone. Under ECMP, or `by_bound`, they are final."""
        network, levels = self._network, np.zeros(len(states))
        steps = 3.0 * len(states) * len(self._arcs.transit) * len(self._arcs.tail)
        if self.is_monotone:
            bound = hops.bound_levels.ready(self._budget, steps)
            fixed = (network.wanted, network.widest_first)
            self._share_out(
                lambda at, part: bound(self._arcs, self._work[at], *fixed, states[part], levels[part]),
                len(states),
            )
        else:
            ecmp = hops.ecmp_levels.ready(self._budget, steps)
            self._share_out(
                lambda at, part: ecmp(
                    self._arcs, self._work[at], hops.ecmp_scratch_for(self._arcs), states[part], levels[part]
                ),
                len(states),
            )
        if self._by_bound or network.is_ecmp:
            return np.column_stack((levels, levels))
        # The analytic bound is a ceiling on the true level, and tells whether every demand has a path.
        return np.column_stack((np.minimum(levels, 0), levels * (1 + 1e-12)))

    def _intact_routing(self, level: float) -> IntactFlows:
        if level not in self._routings:
            aim = min(level, 1e100)
            descent = Descent(self._arcs, self._network.alive, self._budget, aim).run(1e-3, patience=3e5, good=np.inf)
            self._routings[level] = IntactFlows(descent.work.flows, descent.work.flows.sum(axis=0), descent.work.price)
        return self._routings[level]

    def _decide(self, states: Ints, levels: Floats, needs: Floats, asked: NDArray[np.bool_]) -> Statuses:
        """Narrows `levels`, in place, for the states that are `asked` about, and compares them with `needs`."""

        def open_rows() -> Ints:
            return np.flatnonzero(asked & (levels[:, LOW] < needs[HIGH]) & (levels[:, HIGH] >= needs[LOW])).astype(
                np.int32
            )

        if len(rows := open_rows()):
            levels[rows] = self._solve(states[rows], levels[rows], needs, _ROUNDS)
        # What is left lies on the threshold, or very close to it.
        for row in open_rows():
            self._budget.check_time()
            if self._arcs.limit < np.inf:
                levels[row] = self._solve(states[[row]], levels[[row]], needs, _PATIENT_ROUNDS)
                continue
            hops.set_alive(self._arcs, work := self._work[0], states[row])
            if found := concurrent_flow(self._arcs, work.alive, self._budget):
                levels[row] = max(levels[row, LOW], found.low), min(levels[row, HIGH], found.high)
        _require_order(levels[asked])
        return statuses_of(levels[:, LOW] >= needs[HIGH], levels[:, HIGH] >= needs[LOW])

    def _solve(self, states: Ints, levels: Floats, needs: Floats, rounds: int) -> Floats:
        """Narrows these states' `levels` by optimal routing, with at most that many rounds for each."""
        intact = self._intact_routing(float(needs[HIGH]))
        size = max(intact.flows.size, 1)
        judge = judge_states.ready(self._budget, 100.0 * len(states) * size)
        quota, capped = int(2e6 / size) + 1, np.minimum(needs, 1e100)

        def job(thread: int, part: slice) -> None:
            first, work, proofs = part.start, self._work[thread], self._proofs[thread]
            while first < part.stop:
                self._budget.check_time()
                rest = slice(first, part.stop)
                first += judge(
                    self._arcs, work, intact, proofs, states[rest], levels[rest], capped, min(rounds, 10 * quota), quota
                )

        self._share_out(job, len(states))
        return levels
