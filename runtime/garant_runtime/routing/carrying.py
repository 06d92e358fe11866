"""Decides, for batches of a network's states, whether each carries enough of a traffic. This is the `carried` gate.

A level that is only bounded is held as a pair (LOW, HIGH), and so is the level that is needed.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from garant_runtime.circuit.statuses import Statuses, statuses_of
from garant_runtime.numbers.arrays import Floats, Ints
from garant_runtime.numbers.estimates import in_order
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.workers import in_threads
from garant_runtime.routing import hops
from garant_runtime.routing.arcs import Arcs, own_copy
from garant_runtime.routing.intact import Descent, IntactNetwork
from garant_runtime.routing.judging import IntactFlows, Proofs, judge_states, no_proofs
from garant_runtime.routing.linear_program import concurrent_flow
from garant_runtime.routing.optimal import HIGH, LOW
from garant_runtime.routing.paths import NO_PATH, Scratch, scratch_for
from garant_runtime.routing.states import set_state

_AT_THRESHOLD = 1e-9  # a level this close to what is needed is enough
_ROUNDS, _PATIENT_ROUNDS = 150, 5000  # for one state: at first, and if it is still undecided


class _Thread(NamedTuple):
    """The arrays that one thread changes."""

    arcs: Arcs
    work: Scratch
    proofs: Proofs
    widest_first: Ints


def _require_order(levels: Floats) -> None:
    """Raises CrossedBounds if some state's lower bound is above its upper one."""
    for low, high in levels[levels[:, LOW] > np.maximum(levels[:, HIGH], 0)].tolist():
        in_order(low, high)


class Carrier:
    """Judges states of one traffic's network, by their true level or, with `by_bound`, by its analytic bound.

    It remembers the last batch, so that several thresholds share the work on it.
    """

    def __init__(self, network: IntactNetwork, by_bound: bool, survivors: bool, budget: Budget, jobs: int) -> None:
        self._network, self._by_bound, self._survivors, self._budget = network, by_bound, survivors, budget
        self._router = None if by_bound else network.router
        arcs = network.arcs
        arcs = arcs if arcs.limit < np.inf else arcs._replace(latency=np.zeros(len(arcs.tail)))
        self._arcs, self._jobs = arcs, jobs
        self._last_states: Ints | None = None
        self._last_levels: Floats = np.zeros((0, 2))
        self._routings: dict[float, IntactFlows] = {}
        self._of_survivors: dict[bytes, Carrier | None] = {}  # by the nodes that are up, the last used last

    @cached_property
    def _threads(self) -> list[_Thread]:
        arcs, order = self._arcs, self._network.widest_first
        return [_Thread(own_copy(arcs), scratch_for(arcs), no_proofs(arcs), order.copy()) for _ in range(self._jobs)]

    @cached_property
    def _intact_level(self) -> Floats:
        """Bounds on the level that `drop` compares with. It is NO_PATH if a demand that counts has none."""
        network: IntactNetwork | None = self._network
        if self._router:
            return np.repeat(self._router.route(self._network.state[None], self._survivors).levels, 2)
        if self._survivors and not self._network.connected:
            up = self._network.state[: len(self._arcs.transit)] > 0
            network = self._network.with_only(up[:, None] & up, self._network.state)
        if not (network and network.connected):
            return np.full(2, NO_PATH if network else np.inf)
        if self._by_bound:
            return np.full(2, network.level_bound)
        return np.array([(found := network.level).low, found.high])

    def _needs(self, drop: float | None, limit: float | None) -> Floats:
        """Bounds on the level that is needed: 1, the reciprocal of the limit, or the intact level less the drop."""
        if drop == 1:
            return np.zeros(2)
        needed = np.full(2, 1 / (limit or 1)) if drop is None else np.maximum(self._intact_level, 0) * (1 - drop)
        return needed * (1 - _AT_THRESHOLD)

    def verdicts(self, states: Ints, drop: float | None, limit: float | None) -> Statuses:
        """Whether each state carries the traffic."""
        if self._last_states is None or not np.array_equal(self._last_states, states):
            self._last_states, self._last_levels = states, self._first_bounds(states)
        needs, levels, asked = self._needs(drop, limit), self._last_levels, np.ones(len(states), bool)
        if drop not in (None, 1) and self._intact_level[LOW] != NO_PATH:
            asked = np.asarray((states != self._network.state).any(axis=1))  # the intact network has not dropped
        self._narrow(states, levels, needs, asked)
        _require_order(levels[asked])
        return statuses_of(~asked | (levels[:, LOW] >= needs[HIGH]), levels[:, HIGH] >= needs[LOW])

    def _by_survivors(self, states: Ints) -> Iterator[tuple[Ints, "Carrier | None"]]:
        """The rows that have the same nodes up, with a judge of those nodes' demands. None if they have none."""
        network, arcs = self._network, self._arcs
        up = (states[:, : len(arcs.transit)] > 0) | ~(arcs.demand.any(axis=0) | arcs.demand.any(axis=1))
        groups, numbers = np.unique(up, axis=0, return_inverse=True)
        most = self._budget.memory / 16 / (8 * (self._jobs + 2) * (len(arcs.sources) + 200) * (len(arcs.tail) + 1))
        for number, nodes in enumerate(groups):
            if number:
                self._budget.check_time()
            if (key := nodes.tobytes()) in self._of_survivors:
                carrier = self._of_survivors.pop(key)
            else:
                state = np.append(nodes, np.ones(states.shape[1] - len(nodes))).astype(np.int32)
                rest = network.with_only(nodes[:, None] & nodes, state)
                carrier = Carrier(rest, self._by_bound, False, self._budget, self._jobs) if rest else None
            self._of_survivors[key] = carrier
            if len(self._of_survivors) > most:
                del self._of_survivors[next(iter(self._of_survivors))]
            yield np.flatnonzero(numbers.ravel() == number).astype(np.int32), carrier

    def _share_out(self, job: Callable[[_Thread, slice], object], count: int) -> None:
        """Runs a job on each thread, with that thread's arrays and its slice of `count` states."""
        parts = min(self._jobs, count)
        slices = [slice(at * count // parts, (at + 1) * count // parts) for at in range(parts)]
        in_threads([partial(job, *each) for each in zip(self._threads, slices, strict=False)])

    def _first_bounds(self, states: Ints) -> Floats:
        """Bounds on each state's level that need no optimal routing. Under IGP, ECMP or `by_bound` they are final."""
        if self._router:
            return np.repeat(self._router.route(states, self._survivors).levels[:, None], 2, axis=1)
        if self._survivors:
            bounds = np.full((len(states), 2), np.inf)
            for rows, carrier in self._by_survivors(states):
                if carrier:
                    bounds[rows] = carrier._first_bounds(states[rows])
            return bounds
        levels, wanted = np.zeros(len(states)), self._network.wanted
        bound = hops.bound_levels.ready(self._budget, 3.0 * len(states) * len(wanted) * len(self._arcs.tail))
        self._share_out(
            lambda own, part: bound(own.arcs, own.work, wanted, own.widest_first, states[part], levels[part]),
            len(states),
        )
        if self._by_bound:
            return np.column_stack((levels, levels))
        # The analytic bound is a ceiling on the true level, and tells whether every demand has a path.
        return np.column_stack((np.minimum(levels, 0), levels * (1 + 1e-12)))

    def _intact_routing(self, level: float) -> IntactFlows:
        """It must route every demand. Where one has no path, only `given` can make one, and all arcs are taken."""
        if level not in self._routings:
            alive = self._network.alive | np.int32(not self._network.connected)
            descent = Descent(self._arcs, alive, self._budget, min(level, 1e100)).run(1e-3, patience=3e5, good=np.inf)
            self._routings[level] = IntactFlows(descent.work.flows, descent.work.flows.sum(axis=0), descent.work.price)
        return self._routings[level]

    def _narrow(self, states: Ints, levels: Floats, needs: Floats, asked: NDArray[np.bool_]) -> None:
        """Narrows `levels`, in place, until those of the states that are `asked` about lie above or below `needs`."""

        def open_rows() -> Ints:
            is_open = asked & (levels[:, LOW] < needs[HIGH]) & (levels[:, HIGH] >= needs[LOW])
            return np.flatnonzero(is_open).astype(np.int32)

        if not len(rows := open_rows()):
            return
        if self._survivors:
            for group, carrier in self._by_survivors(states[rows]):
                assert carrier, "with no demand left, the level is known"
                own = levels[rows[group]]
                carrier._narrow(states[rows[group]], own, needs, np.ones(len(group), bool))
                levels[rows[group]] = own
            return
        levels[rows] = self._solve(states[rows], levels[rows], needs, _ROUNDS)
        # What is left lies on the threshold, or very close to it.
        for row in open_rows():
            self._budget.check_time()
            if self._arcs.limit < np.inf:
                levels[row] = self._solve(states[[row]], levels[[row]], needs, _PATIENT_ROUNDS)
                continue
            set_state(arcs := self._threads[0].arcs, alive := self._threads[0].work.alive, states[row])
            if found := concurrent_flow(arcs, alive, self._budget):
                levels[row] = max(levels[row, LOW], found.low), min(levels[row, HIGH], found.high)

    def _solve(self, states: Ints, levels: Floats, needs: Floats, rounds: int) -> Floats:
        """Narrows these states' `levels` by optimal routing, with at most that many rounds for each."""
        intact = self._intact_routing(float(needs[HIGH]))
        size = max(intact.flows.size, 1)
        judge = judge_states.ready(self._budget, 100.0 * len(states) * size)
        quota, capped = int(2e6 / size) + 1, np.minimum(needs, 1e100)

        def job(own: _Thread, part: slice) -> None:
            first, most = part.start, min(rounds, 10 * quota)
            while first < part.stop:
                self._budget.check_time()
                rest = slice(first, part.stop)
                first += judge(own.arcs, own.work, intact, own.proofs, states[rest], levels[rest], capped, most, quota)

        self._share_out(job, len(states))
        return levels
