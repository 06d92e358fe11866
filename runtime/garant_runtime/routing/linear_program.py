"""The level that the capacities alone allow, as a linear program over each commodity's flows.

The solver's tolerances are absolute, so the program is scaled, and its answer is not taken on trust. Its flows are
completed to a true routing, which proves the level from below, and its prices prove it from above.
"""

from functools import cached_property
from typing import Any

import numpy as np

from garant_runtime.numbers.arrays import Floats, Ints
from garant_runtime.numbers.estimates import in_order
from garant_runtime.numbers.methods import Method
from garant_runtime.resources.budget import Budget
from garant_runtime.routing.arcs import Arcs
from garant_runtime.routing.certified import CertifiedRouting
from garant_runtime.routing.optimal import ceiling_at_prices, route_when_empty
from garant_runtime.routing.paths import scratch_for

MOST_VARIABLES = 120_000
_BYTES_PER_VARIABLE = 2000  # in the solver
_MEETS = 5e-13  # bounds this close, relative, are one value: comparisons allow twice as much
_STRETCH = 2.0**16  # of every row, since the solver drops coefficients below 1e-9
_NEGLIGIBLE = 1e-13, 1e-10  # shares of a commodity that an arc can carry
_REFINEMENTS = 3
_ZOOM = 1e6  # how much each refinement magnifies what the last one got wrong


class _Program:
    """Minimises the peak utilisation. The variables are the flows, each arc's spare capacity, and that peak."""

    def __init__(self, arcs: Arcs, alive: Ints, budget: Budget) -> None:
        self.arcs, self._budget = arcs._replace(latency=np.zeros(len(arcs.tail))), budget
        self._work = scratch_for(arcs)
        self._work.alive[:] = alive
        usable = (alive > 0) & ((arcs.transit[arcs.tail] > 0) | (arcs.tail == arcs.sources[:, None]))
        # There is a variable for each commodity and each arc that it may use.
        self.commodities, self.used = np.nonzero(usable & (arcs.head != arcs.sources[:, None]))
        self._limited = np.flatnonzero(np.isfinite(arcs.capacity))

    def widest_routing(self, sent: Floats) -> Floats:
        """The load when each demand takes the path with the least sum of 1/C."""
        route_when_empty.ready(self._budget, self._work.flows.size / 2)(self.arcs._replace(sent=sent), self._work)
        return np.asarray(self._work.flows.sum(axis=0))

    def peak(self, load: Floats) -> float:
        return float((load / self.arcs.capacity).max())

    def build(self, peak: float) -> None:
        """Sets up the constraints, scaled by the `peak` utilisation of some fair routing.

        Every coefficient is then at most 1, and the optimum is near 1.
        """
        from scipy import sparse

        arcs, commodities, used, nodes = self.arcs, self.commodities, self.used, len(self.arcs.transit)
        largest, self._room = arcs.sent.max(axis=1), arcs.capacity * peak
        self._unit = np.minimum(largest[commodities], self._room[used])
        self._share = share = self._unit / largest[commodities]
        columns = np.arange(len(used))
        shape = arcs.sent.size, len(used)
        self._balance = sparse.csr_array(
            (share, (commodities * nodes + arcs.head[used], columns)), shape
        ) - sparse.csr_array((share, (commodities * nodes + arcs.tail[used], columns)), shape)
        self._largest = np.repeat(largest, nodes)
        self._receivers = np.flatnonzero((np.arange(nodes) != arcs.sources[:, None]).ravel())
        loads = sparse.csr_array((self._unit / self._room[used], (used, columns)), (len(arcs.tail), len(used)))
        count = len(self._limited)
        self.matrix: Any = sparse.block_array(
            [
                [self._balance[self._receivers], None, None],
                [loads[self._limited], sparse.eye_array(count), -np.ones((count, 1))],
            ],
            format="csr",
        )
        self.wanted = np.append((arcs.sent.ravel() / self._largest)[self._receivers], np.zeros(count))
        # No routing needs more on an arc than the whole commodity. A vast flow in a circle would hide rounding.
        most = 2 * arcs.sent.sum(axis=1)[commodities] / self._unit
        self.most = np.append(np.where(share == 1, most, 2.0), np.full(count + 1, np.inf))
        self.cost = np.eye(1, self.matrix.shape[1], self.matrix.shape[1] - 1)[0]

    def true_load(self, solution: Floats) -> Floats:
        """The load of a routing that delivers every demand, made from the solver's solution.

        On arcs far too thin to matter, the solver's flows need not balance, so the routing may be better without them.
        """
        flows = np.clip(solution, 0, self.most)[: len(self.used)]
        trimmed = (flows * (self._share >= least) for least in _NEGLIGIBLE if self._share.min() < least)
        return min(map(self._completed, (flows, *trimmed)), key=self.peak)

    def _completed(self, flows: Floats) -> Floats:
        """The load of these flows, and of whatever they fail to deliver."""
        missing = np.zeros(self.arcs.sent.size)
        at = self._receivers
        missing[at] = np.maximum(self.arcs.sent.ravel() - self._largest * (self._balance @ flows), 0)[at]
        load = np.bincount(self.used, flows * self._unit, len(self.arcs.tail))
        return np.asarray(load + self.widest_routing(missing.reshape(self.arcs.sent.shape) * self._reached))

    @cached_property
    def _reached(self) -> Any:
        """Whether each commodity can reach each node. Rounding may leave a trace of flow where it cannot."""
        reached = np.arange(len(self.arcs.transit)) == self.arcs.sources[:, None]
        tails, heads = self.arcs.tail[self.used], self.arcs.head[self.used]
        while (fresh := reached[self.commodities, tails] & ~reached[self.commodities, heads]).any():
            reached[self.commodities[fresh], heads[fresh]] = True
        return reached

    def prices(self, duals: Floats) -> Floats:
        """The duals of the capacities. The solver overlooks arcs far too thin to matter, so those are priced here."""
        arcs, nodes = self.arcs, len(self.arcs.transit)
        prices, worth = np.zeros(len(arcs.tail)), np.zeros(arcs.sent.size)
        prices[self._limited] = np.maximum(-duals[len(self._receivers) :], 0) / self._room[self._limited]
        worth[self._receivers] = duals[: len(self._receivers)] / self._largest[self._receivers]
        rise = (
            worth[self.commodities * nodes + arcs.head[self.used]]
            - worth[self.commodities * nodes + arcs.tail[self.used]]
        )
        thin = self._unit == self._room[self.used]
        np.maximum.at(prices, self.used[thin], rise[thin])
        return prices

    def ceiling(self, prices: Floats) -> float:
        """The upper bound on the level that these prices prove."""
        self._work.price[:] = prices
        return float(ceiling_at_prices.ready(self._budget, self._work.flows.size / 2)(self.arcs, self._work))


def _correction(program: _Program, solution: Floats, duals: Floats, zoom: float, budget: Budget) -> Any:
    """Solves for what is still wrong, magnified (Gleixner, Steffy and Wolter, 2016). With a zoom of 1, for all."""
    from scipy.optimize import linprog

    return linprog(
        zoom * (program.cost - program.matrix.T @ duals),
        A_eq=_STRETCH * program.matrix,
        b_eq=_STRETCH * zoom * (program.wanted - program.matrix @ solution),
        bounds=zoom * np.column_stack((-solution, program.most - solution)),
        method="highs-ipm" if len(program.used) > 4000 else "highs-ds",
        options={"time_limit": max(budget.left, 0)},
    )


def concurrent_flow(arcs: Arcs, alive: Ints, budget: Budget) -> CertifiedRouting | None:
    """The highest level that the capacities of the live arcs allow. Every demand must have a path.

    None if the program is too large, runs out of time, or is not solved.
    """
    program = _Program(arcs, alive, budget)
    if len(program.used) > min(MOST_VARIABLES, max(budget.memory / _BYTES_PER_VARIABLE, 5000)) or budget.is_spent():
        return None
    load, prices, high = program.widest_routing(arcs.sent), np.zeros(len(alive)), np.inf
    if not program.peak(load):
        return CertifiedRouting(np.inf, np.inf, Method.LINEAR_PROGRAM, load, prices)
    program.build(program.peak(load))
    solution, duals = np.zeros(program.matrix.shape[1]), np.zeros(program.matrix.shape[0])
    for zoom in [1.0] + [_ZOOM] * _REFINEMENTS:
        if (solved := _correction(program, solution, duals, zoom, budget)).status != 0:
            budget.cut_short |= budget.is_spent()
            break
        solution, duals = solution + solved.x / zoom, duals + _STRETCH * solved.eqlin.marginals / zoom
        load = min(program.true_load(solution), load, key=program.peak)
        if (ceiling := program.ceiling(proposed := program.prices(duals))) < high:
            high, prices = ceiling, proposed
        if high * program.peak(load) <= 1 + _MEETS:
            low = min(in_order(1 / program.peak(load), high))
            return CertifiedRouting(low, low, Method.LINEAR_PROGRAM, load, prices)
    if high == np.inf:
        return None
    return CertifiedRouting(*in_order(1 / program.peak(load), high), Method.LINEAR_PROGRAM, load, prices)
