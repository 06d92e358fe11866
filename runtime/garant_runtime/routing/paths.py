"""Steps that every routing method shares. `load` is each arc's flow when the matrix is sent once."""

from typing import NamedTuple

import numpy as np

from garant_runtime.resources.jit import Floats, Ints, helper
from garant_runtime.routing.arcs import Arcs


class Scratch(NamedTuple):
    """One thread's working arrays."""

    alive: Ints  # by arc
    price: Floats
    load: Floats
    flows: Floats  # by commodity and arc
    distance: Floats  # by node
    parent: Ints  # the arc by which the shortest path enters
    order: Ints
    marks: Ints
    trail: Ints
    heap_keys: Floats
    heap_nodes: Ints


def scratch_for(arcs: Arcs) -> Scratch:
    nodes, count = len(arcs.transit), len(arcs.tail)
    parent, order, marks, trail = (np.zeros(nodes + 1, np.int32) for _ in range(4))
    flows, heap = np.zeros((len(arcs.sources), count)), (np.zeros(count + 2), np.zeros(count + 2, np.int32))
    return Scratch(
        np.ones(count, np.int32),
        np.zeros(count),
        np.zeros(count),
        flows,
        np.zeros(nodes),
        parent,
        order,
        marks,
        trail,
        *heap,
    )


@helper
def marginal_delay(arcs: Arcs, arc: int, flow: float) -> float:
    """The derivative of f/(C − f) + τf."""
    capacity = arcs.capacity[arc]
    queue = capacity / (capacity - flow) ** 2 if capacity < np.inf else 0.0
    return float(queue + arcs.latency[arc])


@helper
def shortest_paths(arcs: Arcs, work: Scratch, source: int, stop: int) -> int:
    """Dijkstra over the live arcs at their prices, until `stop` is settled. Returns how many nodes `order` lists."""
    for node in range(len(work.distance)):
        work.distance[node], work.parent[node] = np.inf, -1
    keys, nodes = work.heap_keys, work.heap_nodes
    work.distance[source] = keys[1] = 0.0
    nodes[1], size, settled = source, 1, 0
    while size:
        distance, node = keys[1], nodes[1]
        key, last, place = keys[size], nodes[size], 1
        size -= 1
        while 2 * place <= size:
            child = 2 * place + int(2 * place < size and keys[2 * place + 1] < keys[2 * place])
            if keys[child] >= key:
                break
            keys[place], nodes[place], place = keys[child], nodes[child], child
        keys[place], nodes[place] = key, last
        if distance > work.distance[node]:
            continue
        work.order[settled] = node
        settled += 1
        if node == stop:
            break
        if node != source and not arcs.transit[node]:
            continue
        for at in range(arcs.offsets[node], arcs.offsets[node + 1]):
            arc = arcs.leaving[at]
            head, key = arcs.head[arc], distance + work.price[arc]
            if work.alive[arc] and key < work.distance[head]:
                work.distance[head], work.parent[head] = key, arc
                place = size = size + 1
                while place > 1 and keys[place >> 1] > key:
                    keys[place], nodes[place], place = keys[place >> 1], nodes[place >> 1], place >> 1
                keys[place], nodes[place] = key, head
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
    """The most that this one routing carries."""
    peak = peak_utilisation(arcs, load)
    if arcs.limit < np.inf and mean_delay(arcs, load, 0.0)[0] > arcs.limit * (1 + 1e-12):
        return 0.0
    if peak == 0 or arcs.limit == np.inf:
        return 1 / peak if peak else np.inf
    low, high = 0.0, 1 / peak
    level = high / 2
    for _ in range(100):
        delay, slope = mean_delay(arcs, load, level)
        low, high = (level, high) if delay <= arcs.limit else (low, level)
        # Newton's step for 1/T, which is nearly linear close to saturation.
        step = (arcs.limit - delay) / slope * delay / arcs.limit if delay < np.inf else np.inf
        if abs(step) <= 1e-15 * level:
            return level
        level = level + step if low < level + step < high else (low + high) / 2
    return low
