"""A Newton step on all split flows at once.

Near saturation, moving one source at a time stalls: the gain lies in two sources swapping places on a full link.
"""

import numpy as np

from garant_runtime.resources.jit import Floats, Words
from garant_runtime.routing.arcs import Arcs

_MOST_WORK = 3e9
_ROUNDS = 10


def _cycles(arcs: Arcs, flows: Floats) -> tuple[Words, Words, Floats] | None:
    """Each source's largest flows form a tree. Each other flow has a cycle: along it, and back through the tree."""
    rows, used = np.nonzero(flows > 0)
    ranked = np.argsort(flows[rows, used], kind="stable")
    parent = np.full((len(flows), len(arcs.transit)), -1)
    parent[rows[ranked], arcs.head[used[ranked]]] = used[ranked]
    outside = parent[rows, arcs.head[used]] != used
    rows, used, count = rows[outside], used[outside], flows.shape[1]
    if not len(rows) or (len(rows) + count) * count**2 > _MOST_WORK:
        return None
    cycles = np.zeros((len(rows), count))
    cycles[np.arange(len(rows)), used] = 1
    for sign, nodes in ((1, arcs.tail[used]), (-1, arcs.head[used])):
        which = np.arange(len(rows))
        for _ in arcs.transit:
            climbing = parent[rows[which], nodes] >= 0
            which, nodes = which[climbing], nodes[climbing]
            if not len(which):
                break
            cycles[which, parent[rows[which], nodes]] += sign
            nodes = arcs.tail[parent[rows[which], nodes]]
        if len(which):
            return None
    sound = np.abs(cycles @ (arcs.head - arcs.tail)) == 0  # not so for a crumb that rounding cut off
    return rows[sound], used[sound], cycles[sound]


def newton_step(arcs: Arcs, flows: Floats, level: float, trust: float) -> float:
    """Lowers the delay at a level, in place. `trust` scales the step; the value to use next time is returned."""
    load, limited = flows.sum(axis=0), np.isfinite(arcs.capacity)
    capacity = np.where(limited, arcs.capacity, 1.0)
    slack = np.where(limited, capacity - level * load, 1.0)
    if level <= 0 or slack.min() <= 0 or not (found := _cycles(arcs, flows)):
        return trust
    rows, used, cycles = found
    queueing = limited * capacity / slack**2
    price, curvature = queueing + arcs.latency, 2 * level * queueing / slack
    own, emptied = flows[rows, used], np.zeros(len(rows), bool)
    freedom = np.full(len(rows), trust * flows.max() / (price @ load))
    by_source = (rows == np.arange(len(flows))[:, None]).astype(float)
    for _ in range(_ROUNDS):
        system = np.eye(len(load)) + curvature[:, None] * ((cycles.T * freedom) @ cycles)
        try:
            new_price = np.linalg.solve(system, price - curvature * ((own * emptied) @ cycles))
        except np.linalg.LinAlgError:
            return max(trust / 4, 1e-3)  # capacities are too far apart for this step, which is only a shortcut
        moves = np.where(emptied, -own, -freedom * (cycles @ new_price))
        change = (by_source * np.maximum(moves, -own)) @ cycles
        overdrawn = (flows + change < -1e-18)[rows] & (cycles * moves[:, None] < 0)
        if not (moves < -own).any() and not overdrawn.any():
            break
        emptied = (emptied | (moves < -own)) & ~overdrawn.any(axis=1)
        freedom *= np.where(emptied, 0, np.where(overdrawn.any(axis=1), 0.1, 1))
    total, falling = change.sum(axis=0), change < 0
    step = float((flows[falling] / -change[falling]).min(initial=1))
    for _ in range(20):
        after = np.where(limited, slack - step * level * total, 1.0)
        if after.min() > 0 and total @ (limited * capacity / (slack * after) + arcs.latency) < 0:
            flows[:] = np.maximum(flows + step * change, 0)
            return min(2 * trust, 1e6) if step > 0.99 else max(trust / 4, 1e-3)
        step /= 2
    return max(trust / 4, 1e-3)
