"""The level and the delay of the intact network, each with certified bounds."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from garant_runtime.numbers.arrays import Ints
from garant_runtime.numbers.estimates import in_order
from garant_runtime.numbers.methods import Method
from garant_runtime.resources.budget import Budget
from garant_runtime.routing import hops, optimal
from garant_runtime.routing.arcs import Arcs, own_copy, with_only
from garant_runtime.routing.certified import CertifiedRouting
from garant_runtime.routing.linear_program import concurrent_flow
from garant_runtime.routing.newton import newton_step
from garant_runtime.routing.optimal import DELAY, DELAY_GAP, HIGH, LEVEL, LOW, Goal
from garant_runtime.routing.paths import mean_delay, scratch_for
from garant_runtime.routing.router import Router
from garant_runtime.routing.states import pairs_with_a_path

EXACT_GAP = 1e-11
_PATIENCE = 3.5e6  # arc visits, after which a gap that is merely good will do
_GOOD_GAP = 1e-5


class Descent:
    """Improves a routing step by step, and can be resumed to narrow its bounds.

    With a finite `aim` it seeks the least delay at that level. With an infinite one it seeks the highest level.
    """

    ends_soon = False

    def __init__(self, arcs: Arcs, alive: Ints, budget: Budget, aim: float) -> None:
        self.arcs, self._budget, self._aim = arcs, budget, aim
        self.work, self.bounds = scratch_for(arcs), optimal.fresh_bounds()
        self.work.alive[:] = alive
        self._trust = 0.5
        self._size = max(self.work.flows.size, 1)
        self.connected = optimal.route_when_empty.ready(budget, 30 * self._size)(arcs, self.work)

    @property
    def gap(self) -> float:
        """How far apart the bounds on the figure that is sought are, as a share of it."""
        bounds = self.bounds
        if bounds[DELAY] < np.inf and self._aim < np.inf:
            return float(bounds[DELAY_GAP] / bounds[DELAY]) if bounds[DELAY] else 0.0
        if bounds[LOW] >= bounds[HIGH]:
            return 0.0
        return float((bounds[HIGH] - bounds[LOW]) / bounds[LOW]) if bounds[LOW] else np.inf

    def run(self, gap: float = EXACT_GAP, patience: float = _PATIENCE, good: float = _GOOD_GAP) -> "Descent":
        """Iterates until the bounds are within `gap` or, after `patience` visits to arcs, within `good`.

        It also stops if the aim proves out of reach, or when half of the time that was left has gone.
        """
        spent, reserve, rounds = 0.0, self._budget.left / 2, 4
        seeks_delay = bool(0 < self._aim < np.inf)
        goal = Goal(float(self._aim), float(self._aim) if seeks_delay else 0.0, float(gap), seeks_delay)
        while self.connected:
            improve = optimal.improve.ready(self._budget, 30 * rounds * self._size)
            made = improve(self.arcs, self.work, self.bounds, goal, rounds)
            spent += made * self._size
            tired = spent > 30 * patience or (spent > patience and self.gap <= good) or self._budget.is_spent(reserve)
            if made < rounds or self.gap <= gap or tired:
                break
            self._trust = newton_step(self.arcs, self.work.flows, float(self.bounds[LEVEL]), self._trust)
            spent += 20 * self._size + 3000
        return self

    def improve(self) -> bool:
        before = self.gap
        return self.run(good=np.inf).gap < 0.999 * before


class IntactNetwork:
    """A traffic's network with all items up, and its figures, each computed when it is first asked for.

    What is always down, or is held down, is so in `state`. With no `router`, the routing is optimal.
    """

    def __init__(self, arcs: Arcs, state: Ints, router: Router | None, budget: Budget) -> None:
        self.arcs, self.state, self.router, self._budget = own_copy(arcs), state, router, budget
        budget.check_memory(48 * len(arcs.sources) * len(arcs.tail))
        self.wanted = hops.wanted_targets(arcs)
        self.widest_first = np.argsort(-arcs.capacity, kind="stable").astype(np.int32)
        level, work = np.zeros(1), scratch_for(arcs)
        bound = hops.bound_levels.ready(budget, 3 * arcs.demand.size)
        self.hops = float(bound(self.arcs, work, self.wanted, self.widest_first, state.reshape(1, -1), level))
        self.alive = work.alive  # the kernel has set these, and the capacities, by the state
        self.level_bound = max(level.item(), 0.0)
        self.connected = self.hops < np.inf
        self._levels: dict[float, Descent] = {}
        self._delays: dict[tuple[float, float], Descent] = {}

    def with_only(self, kept: NDArray[np.bool_], state: Ints) -> "IntactNetwork | None":
        """The network in another state, with only these demands, under optimal routing. None if no demand is left."""
        arcs = with_only(self.arcs, kept)
        return None if arcs is None else IntactNetwork(arcs, state, None, self._budget)

    @property
    def stranded(self) -> NDArray[np.bool_]:
        """By source and target: whether there is a demand with no path."""
        if self.connected:
            return np.zeros(self.arcs.demand.shape, bool)
        return np.asarray((self.arcs.demand > 0) & ~pairs_with_a_path(self.arcs, self.alive))

    @cached_property
    def _by_router(self) -> CertifiedRouting:
        """The IGP or ECMP routing of the demands that have a path, and its level. The fullest arcs have a price."""
        assert self.router
        routed = self.router.route(self.state.reshape(1, -1), with_loads=True)
        level, utilisation = routed.levels.item(), routed.loads[0] / self.arcs.capacity
        prices = utilisation * (utilisation >= utilisation.max(initial=0) * (1 - 1e-9))
        return CertifiedRouting(level, level, self.router.method, routed.loads[0], prices)

    @cached_property
    def _by_linear_program(self) -> CertifiedRouting | None:
        return concurrent_flow(self.arcs, self.alive, self._budget)

    @property
    def capacity_level(self) -> CertifiedRouting:
        """The level if delay did not matter."""
        arcs = self.arcs._replace(limit=np.inf, latency=np.zeros(len(self.arcs.tail)))
        if self.router:
            peak = float((self._by_router.load / arcs.capacity).max(initial=0))
            return self._by_router._replace(low=(level := 1 / peak if peak else np.inf), high=level)
        return self._by_linear_program or self._by_descent(arcs)

    def _by_descent(self, arcs: Arcs) -> CertifiedRouting:
        if arcs.limit not in self._levels:
            self._levels[arcs.limit] = Descent(arcs, self.alive, self._budget, np.inf).run()
        descent = self._levels[arcs.limit]
        low, high = in_order(*map(float, descent.bounds[[LOW, HIGH]]))
        return CertifiedRouting(
            low, high, Method.OPTIMAL_ROUTING, descent.work.load, descent.work.price - arcs.latency, descent
        )

    @property
    def level(self) -> CertifiedRouting:
        """The largest multiple of the matrix that fits the capacities and the limit on the delay."""
        if self.router:
            return self._by_router
        return self.capacity_level if self.arcs.limit == np.inf else self._by_descent(self.arcs)

    def delay_bound(self, level: float) -> float:
        """The analytic lower bound on the mean delay at a multiple of the matrix."""
        live = self.alive > 0
        return hops.delay_bound(self.arcs.capacity[live], self.arcs.latency[live], self.hops * level) / level

    def delay(self, level: float, gap: float = EXACT_GAP) -> CertifiedRouting:
        """Bounds on the mean delay at a multiple of the matrix.

        Where that much does not fit, the routing is the one that comes closest.
        """
        if self.router:
            fits = self.capacity_level.low > level * (1 + 1e-12)
            delay = float(mean_delay(self.arcs, self._by_router.load, level)[0]) if fits else np.inf
            return self._by_router._replace(low=delay, high=delay)
        if (descent := self._delays.get((level, gap))) is None:
            descent = Descent(self.arcs._replace(limit=np.inf), self.alive, self._budget, level)
            descent.run(1e-3, _PATIENCE / 30, np.inf)
            if descent.bounds[DELAY] == np.inf and self.capacity_level.high <= level * (1 + 1e-12):
                return self.capacity_level._replace(low=np.inf, high=np.inf)
            self._delays[level, gap] = descent.run(gap)
        high, doubt = map(float, descent.bounds[[DELAY, DELAY_GAP]])
        low = max(high - doubt, 0.0) if high < np.inf else self.delay_bound(level)
        return CertifiedRouting(low, high, Method.OPTIMAL_ROUTING, descent.work.load, descent.work.price, descent)
