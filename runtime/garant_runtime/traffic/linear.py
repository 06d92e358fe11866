"""The level that the capacities alone allow, as a linear program over each source's flows."""

from typing import NamedTuple

import numpy as np

from garant_runtime.budget import Budget
from garant_runtime.jit import Floats, Ints
from garant_runtime.traffic.arcs import Arcs

MOST_VARIABLES = 120_000


class Optimum(NamedTuple):
    level: float
    load: Floats
    prices: Floats  # positive on the arcs that limit it


def concurrent_flow(arcs: Arcs, alive: Ints, budget: Budget) -> Optimum | None:
    """None if it is too large or out of time. Every demand must have a path."""
    from scipy import sparse
    from scipy.optimize import linprog

    nodes = len(arcs.transit)
    usable = (alive > 0) & ((arcs.transit[arcs.tail] > 0) | (arcs.tail == arcs.sources[:, None]))
    rows, used = np.nonzero(usable & (arcs.head != arcs.sources[:, None]))
    if len(used) > MOST_VARIABLES or budget.left <= 0:
        return None
    limited = np.flatnonzero(np.isfinite(arcs.capacity))
    columns, ones = np.arange(len(used)), np.ones(len(used))
    # The solver's tolerances are absolute, so the smallest demand and a typical capacity are made about 1.
    demand = arcs.demand[arcs.sources]
    flow_unit = max(demand[demand > 0].min(), 1e-7)
    capacity_unit = float(np.median(arcs.capacity[limited])) if len(limited) else 1.0

    def matrix(values: Floats, at: object, height: int) -> object:
        return sparse.csr_array((values, (at, columns)), shape=(height, len(used) + 1))

    balance = matrix(ones, rows * nodes + arcs.head[used], demand.size) - matrix(
        ones, rows * nodes + arcs.tail[used], demand.size
    )  # type: ignore[operator]
    others = np.flatnonzero((np.arange(nodes) != arcs.sources[:, None]).ravel())
    loads = sparse.csr_array(matrix(ones, used, len(alive)))
    room = sparse.csr_array(
        (arcs.capacity[limited] / capacity_unit, (np.arange(len(limited)), np.full(len(limited), len(used)))),
        shape=(len(limited), len(used) + 1),
    )
    solved = linprog(
        np.append(np.zeros(len(used)), 1),
        A_ub=loads[limited] - room,
        b_ub=np.zeros(len(limited)),
        A_eq=balance[others],
        b_eq=demand.ravel()[others] / flow_unit,
        method="highs-ipm" if len(used) > 4000 else "highs-ds",
        options={"time_limit": budget.left, "primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9},
    )
    if solved.status != 0:
        return None
    load, prices = loads @ solved.x * flow_unit, np.zeros(len(alive))
    prices[limited] = np.maximum(-solved.ineqlin.marginals, 0)
    peak = float((load / arcs.capacity).max())
    return Optimum(1 / peak if peak > 0 else np.inf, load, prices)
