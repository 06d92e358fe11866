"""A Newton step on all split flows at once.

Near saturation, moving one source at a time stalls: the gain lies in two sources swapping places on a full link.
"""

from typing import NamedTuple

import numpy as np

from garant_runtime.numbers.arrays import Floats, Words
from garant_runtime.routing.arcs import Arcs
from garant_runtime.routing.paths import NO_ARC

_MOST_WORK = 3e9
_ATTEMPTS = 10


class _Cycles(NamedTuple):
    """The ways in which flow can move. Each array has a row for each cycle."""

    commodities: Words
    own_arcs: Words  # the arc outside the commodity's tree
    signs: Floats  # by arc: 1 along the cycle, −1 against it, and 0 off it


def _cycles(arcs: Arcs, flows: Floats) -> _Cycles | None:
    """The cycles of a routing, or None if it has none, has too many, or its largest flows form no tree.

    Each commodity's largest flows form a tree. Each other flow has a cycle: along it, and back through the tree.
    """
    commodities, used = np.nonzero(flows > 0)
    ranked = np.argsort(flows[commodities, used], kind="stable")
    parent = np.full((len(flows), len(arcs.transit)), NO_ARC)
    parent[commodities[ranked], arcs.head[used[ranked]]] = used[ranked]
    outside = parent[commodities, arcs.head[used]] != used
    commodities, used, count = commodities[outside], used[outside], flows.shape[1]
    if not len(commodities) or (len(commodities) + count) * count**2 > _MOST_WORK:
        return None
    cycles = np.zeros((len(commodities), count))
    cycles[np.arange(len(commodities)), used] = 1
    for sign, nodes in ((1, arcs.tail[used]), (-1, arcs.head[used])):
        which = np.arange(len(commodities))
        for _ in arcs.transit:
            climbing = parent[commodities[which], nodes] != NO_ARC
            which, nodes = which[climbing], nodes[climbing]
            if not len(which):
                break
            cycles[which, parent[commodities[which], nodes]] += sign
            nodes = arcs.tail[parent[commodities[which], nodes]]
        if len(which):
            return None
    sound = np.abs(cycles @ (arcs.head - arcs.tail)) == 0  # not so for a trace of flow that rounding cut off
    return _Cycles(commodities[sound], used[sound], cycles[sound])


def _direction(flows: Floats, cycles: _Cycles, price: Floats, curvature: Floats, first_freedom: float) -> Floats:
    """The change of each flow in a damped Newton step along the cycles.

    A cycle's freedom is how far it moves for each unit of price that it saves. A cycle that would take more than its
    own arc has is fixed at emptying that arc, and one that would overdraw another arc gets less freedom.
    """
    commodities, own_arcs, signs = cycles
    own, emptied = flows[commodities, own_arcs], np.zeros(len(signs), bool)
    freedom = np.full(len(signs), first_freedom)
    by_commodity = (commodities == np.arange(len(flows))[:, None]).astype(float)
    for _ in range(_ATTEMPTS):
        system = np.eye(len(price)) + curvature[:, None] * ((signs.T * freedom) @ signs)
        new_price = np.linalg.solve(system, price - curvature * ((own * emptied) @ signs))
        moves = np.where(emptied, -own, -freedom * (signs @ new_price))
        change: Floats = (by_commodity * np.maximum(moves, -own)) @ signs
        overdrawn = (flows + change < -1e-18)[commodities] & (signs * moves[:, None] < 0)
        if not (moves < -own).any() and not overdrawn.any():
            break
        emptied = (emptied | (moves < -own)) & ~overdrawn.any(axis=1)
        freedom *= np.where(emptied, 0, np.where(overdrawn.any(axis=1), 0.1, 1))
    return change


def newton_step(arcs: Arcs, flows: Floats, level: float, trust: float) -> float:
    """Changes the flows, in place, to lower the delay at a level.

    `trust` scales the step. The value to use next time is returned: more after a full step, and less otherwise.
    """
    load, limited = flows.sum(axis=0), np.isfinite(arcs.capacity)
    capacity = np.where(limited, arcs.capacity, 1.0)
    slack = np.where(limited, capacity - level * load, 1.0)
    if level <= 0 or slack.min() <= 0 or not (cycles := _cycles(arcs, flows)):
        return trust
    queueing = limited * capacity / slack**2
    price, curvature = queueing + arcs.latency, 2 * level * queueing / slack
    less_trust = max(trust / 4, 1e-3)
    try:
        change = _direction(flows, cycles, price, curvature, trust * flows.max() / (price @ load))
    except np.linalg.LinAlgError:
        return less_trust  # capacities are too far apart for this step, which is only a shortcut
    # Halves the step until it fits the capacities and lowers the delay.
    total, falling = change.sum(axis=0), change < 0
    step = float((flows[falling] / -change[falling]).min(initial=1))
    for _ in range(20):
        after = np.where(limited, slack - step * level * total, 1.0)
        if after.min() > 0 and total @ (limited * capacity / (slack * after) + arcs.latency) < 0:
            flows[:] = np.maximum(flows + step * change, 0)
            return min(2 * trust, 1e6) if step > 0.99 else less_trust
        step /= 2
    return less_trust
