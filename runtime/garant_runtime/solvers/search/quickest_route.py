"""Whether a network has a route within a limit on latency, for a batch of states."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from garant_runtime.circuit.parts import LatencyNet, Net
from garant_runtime.numbers.arrays import Floats, Ints
from garant_runtime.resources.jit import Kernel, helper
from garant_runtime.routing.heap import pop, push

HEAD, TAIL, LINK = range(3)  # the columns of `Networks.arcs`
NO_ARC = -1


class Networks(NamedTuple):
    """Some networks side by side. Their elements are numbered in one row: each one's vertices, and then its links."""

    arc_offsets: Ints  # by element: where the arcs that leave it start. A link has none.
    arcs: Ints  # two for each link, with the elements of their ends and of the link
    latency: Floats  # by element
    remaining: Floats  # by element: a vertex's least latency to its network's target, with everything up


class Labels(NamedTuple):
    """The room that Dijkstra's method works in."""

    key: Floats  # by element
    elapsed: Floats  # by element: the latency up to it
    entry: Ints  # by element: the arc that leads to it
    heap_keys: Floats
    heap_vertices: Ints


def networks_of(parts: list[Net | LatencyNet]) -> tuple[Networks, Labels]:
    """The arrays of these networks. One without a limit has no latencies."""
    arcs: list[tuple[int, int, int]] = []
    latency: list[float] = []
    remaining: list[float] = []
    for part in parts:
        net = part if isinstance(part, Net) else part.net
        element = {vertex: len(latency) + at for at, (vertex, _) in enumerate(net.vertices)}
        for link, (a, b, _) in enumerate(net.edges, len(latency) + len(element)):
            arcs += (element[a], element[b], link), (element[b], element[a], link)
        of_vertices, of_links = [0.0] * len(element), [0.0] * len(net.edges)
        latency += *of_vertices, *(of_links if isinstance(part, Net) else part.latencies)
        remaining += *(of_vertices if isinstance(part, Net) else part.remaining), *of_links
    table, count = np.array(arcs, np.int32).reshape(-1, 3), len(latency)
    table = table[np.argsort(table[:, TAIL], kind="stable")]
    offsets = np.searchsorted(table[:, TAIL], np.arange(count + 1)).astype(np.int32)
    heap = np.zeros(len(arcs) + 2), np.zeros(len(arcs) + 2, np.int32)
    labels = Labels(np.zeros(count), np.zeros(count), np.zeros(count, np.int32), *heap)
    return Networks(offsets, table, np.array(latency), np.array(remaining)), labels


@helper
def find_route(
    networks: Networks, labels: Labels, costs: Floats, ends: tuple[int, int], limit: float, weights: tuple[float, float]
) -> bool:
    """Looks for a route within the limit, by Dijkstra's method. The caller has made its vertices' keys infinite.

    An element of infinite cost is down. The route has a low sum of costs and latencies, each times its weight. Where
    only latencies have weight it is the quickest, so one is found if there is any.
    """
    (source, target), (of_cost, of_latency) = ends, weights
    key, elapsed, entry, heap_keys, heap_vertices = labels
    key[source], elapsed[source], entry[source], size = 0.0, 0.0, NO_ARC, 1
    push(heap_keys, heap_vertices, 0, 0.0, source)
    while size:
        _, vertex = pop(heap_keys, heap_vertices, size)
        size -= 1
        if vertex == target:
            return True
        so_far = key[vertex]
        if so_far < 0:
            continue
        key[vertex] = -1.0  # it is settled
        for arc in range(networks.arc_offsets[vertex], networks.arc_offsets[vertex + 1]):
            other, link = networks.arcs[arc, HEAD], networks.arcs[arc, LINK]
            cost, arrival = costs[link] + costs[other], elapsed[vertex] + networks.latency[link]
            if cost < np.inf and arrival + networks.remaining[other] <= limit:
                total = so_far + of_cost * cost + of_latency * networks.latency[link]
                if total < key[other]:
                    key[other], elapsed[other], entry[other] = total, arrival, arc
                    # The latency that remains at best draws the search towards the target, as in A*.
                    push(heap_keys, heap_vertices, size, total + of_latency * networks.remaining[other], other)
                    size += 1
    return False


def ends_of(part: LatencyNet) -> tuple[int, int]:
    """The positions of its source and its target among its vertices."""
    (target,) = part.net.terminals - {part.source}
    vertices = [vertex for vertex, _ in part.net.vertices]
    return vertices.index(part.source), vertices.index(target)


@Kernel
def has_route(
    networks: Networks, labels: Labels, ends: tuple[int, int], limit: float, states: Ints
) -> NDArray[np.bool_]:
    """For each state of one network, whether a route is within the limit. A state has a truth for each element."""
    found, costs = np.zeros(len(states), np.bool_), np.zeros(states.shape[1])
    for state in range(len(states)):
        for element in range(len(costs)):
            costs[element], labels.key[element] = 0.0 if states[state, element] else np.inf, np.inf
        found[state] = find_route(networks, labels, costs, ends, limit, (0.0, 1.0))
    return found
