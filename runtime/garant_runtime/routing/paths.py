"""What every routing method shares: working arrays, shortest paths, and the delay and level of a given routing.

An arc's `load` is its flow when the matrix is sent once.
"""

from typing import NamedTuple

import numpy as np

from garant_runtime.numbers.arrays import Floats, Ints
from garant_runtime.resources.jit import helper
from garant_runtime.routing.arcs import Arcs
from garant_runtime.routing.heap import pop, push

NO_ARC = NO_NODE = -1
NO_PATH = -1.0  # in place of a level, where some demand has no path. It is below every level.


class Scratch(NamedTuple):
    """One thread's working arrays: a state of the network, a routing on it, and the last tree of shortest paths."""

    alive: Ints  # by arc
    price: Floats  # by arc: its length for shortest paths
    load: Floats  # by arc
    flows: Floats  # by commodity and arc
    distance: Floats  # by node
    parent: Ints  # by node: the arc by which the shortest path enters it, or NO_ARC
    settled: Ints  # the nodes, nearest first
    heap_keys: Floats  # Dijkstra's binary heap
    heap_nodes: Ints
    trail: Ints  # the arcs of a path that flow is about to leave, from its end backwards
    trail_index: Ints  # by node: where in `trail` the arc that enters it is


def scratch_for(arcs: Arcs) -> Scratch:
    nodes, count = len(arcs.transit), len(arcs.tail)
    return Scratch(
        alive=np.ones(count, np.int32),
        price=np.zeros(count),
        load=np.zeros(count),
        flows=np.zeros((len(arcs.sources), count)),
        distance=np.zeros(nodes),
        parent=np.zeros(nodes + 1, np.int32),
        settled=np.zeros(nodes + 1, np.int32),
        heap_keys=np.zeros(count + 2),
        heap_nodes=np.zeros(count + 2, np.int32),
        trail=np.zeros(nodes + 1, np.int32),
        trail_index=np.zeros(nodes + 1, np.int32),
    )


@helper
def marginal_delay(arcs: Arcs, arc: int, flow: float) -> float:
    """What one more unit of flow on an arc adds to the mean delay: the derivative of f/(C − f) + τf."""
    capacity = arcs.capacity[arc]
    queue = capacity / (capacity - flow) ** 2 if capacity < np.inf else 0.0
    return float(queue + arcs.latency[arc])


@helper
def shortest_paths(arcs: Arcs, work: Scratch, source: int, stop: int | np.int64) -> int:
    """Dijkstra's method over the live arcs at their prices. Returns how many nodes it settled.

    It ends once `stop` is settled. With NO_NODE, it settles all that it can reach. `stop` should have 64 bits,
    as NO_NODE has, or numba compiles this function a second time.
    """
    for node in range(len(work.distance)):
        work.distance[node], work.parent[node] = np.inf, NO_ARC
    keys, nodes = work.heap_keys, work.heap_nodes
    work.distance[source] = 0.0
    push(keys, nodes, 0, 0.0, source)
    size, settled = 1, 0
    while size:
        distance, node = pop(keys, nodes, size)
        size -= 1
        if distance > work.distance[node]:
            continue
        work.settled[settled] = node
        settled += 1
        if node == stop:
            break
        if node != source and not arcs.transit[node]:
            continue
        for offset in range(arcs.offsets[node], arcs.offsets[node + 1]):
            arc = arcs.leaving[offset]
            head, key = arcs.head[arc], distance + work.price[arc]
            if work.alive[arc] and key < work.distance[head]:
                work.distance[head], work.parent[head] = key, arc
                push(keys, nodes, size, key, head)
                size += 1
    return settled


@helper
def peak_utilisation(arcs: Arcs, load: Floats) -> float:
    peak = 0.0
    for arc in range(len(load)):
        peak = max(peak, load[arc] / arcs.capacity[arc])
    return peak


@helper
def mean_delay(arcs: Arcs, load: Floats, level: float) -> tuple[float, float]:
    """Kleinrock's T when this routing carries `level` times the matrix, and its derivative by the level."""
    delay = slope = 0.0
    for arc in range(len(load)):
        if load[arc] > 0:
            slack = arcs.capacity[arc] - level * load[arc]
            if slack <= 0:
                return np.inf, np.inf
            delay += load[arc] / slack + load[arc] * arcs.latency[arc]
            slope += (load[arc] / slack) ** 2
    return delay, slope


@helper
def level_of(arcs: Arcs, load: Floats) -> float:
    """The largest multiple of the matrix that this one routing carries, within the capacities and the delay limit."""
    return level_within(arcs, load, arcs.limit)


@helper
def level_within(arcs: Arcs, load: Floats, limit: float) -> float:
    """The same for another limit. A routing of only a share of the demand has that share of the limit."""
    peak = peak_utilisation(arcs, load)
    if limit < np.inf:
        idle_delay, _ = mean_delay(arcs, load, 0.0)
        if idle_delay > limit * (1 + 1e-12):
            return 0.0
    if peak == 0 or limit == np.inf:
        return 1 / peak if peak else np.inf
    low, high = 0.0, 1 / peak
    level = high / 2
    for _ in range(100):
        delay, slope = mean_delay(arcs, load, level)
        low, high = (level, high) if delay <= limit else (low, level)
        # Newton's step for 1/T, which is nearly linear close to saturation.
        step = (limit - delay) / slope * delay / limit if delay < np.inf else np.inf
        if abs(step) <= 1e-15 * level:
            return level
        level = level + step if low < level + step < high else (low + high) / 2
    return low
