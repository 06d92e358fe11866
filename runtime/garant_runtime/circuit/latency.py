"""Turns `between` with a limit on latency into a wire, reducing the graph as far as it can.

Links that no route within the limit can use are left out, and links in series are merged. If no route over the rest
can be too long, the service is a plain connection. Otherwise it stays as a LatencyNet part.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from garant_runtime.circuit.blocks import BlockTree
from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.graph import Graph
from garant_runtime.circuit.parts import DOWN, UP, LatencyNet, Net

_AT_THE_LIMIT = 1 + 1e-9  # a latency within this ratio of the limit is within it


class TimedLink(NamedTuple):
    """Two vertices, the wire that says whether the link between them is up, and its latency."""

    a: int
    b: int
    wire: int
    latency: float


def within_latency(
    circuit: Circuit, wires: Mapping[int, int], links: Iterable[TimedLink], ends: tuple[int, int], limit: float
) -> int:
    """A wire that is up while some route between the ends is, whose latency is within the limit.

    `wires` has each vertex that a route may use.
    """
    limit *= _AT_THE_LIMIT
    live = [link for link in links if DOWN not in (link.wire, wires.get(link.a, DOWN), wires.get(link.b, DOWN))]
    from_source, to_target = (_distances(live, end) for end in ends)
    if from_source[ends[1]] > limit:
        return DOWN
    near = [
        link
        for link in live
        if min(from_source[a] + to_target[b] for a, b in (link[:2], link[1::-1])) + link.latency <= limit
    ]
    pieces = BlockTree([(link.a, link.b, at) for at, link in enumerate(near)]).spanning(ends)
    kept = _merged(circuit, wires, [near[at] for piece in pieces for _, _, at in piece.edges], ends)
    edges = [(a, b, wire) for a, b, wire, _ in kept]
    vertices = sorted({*ends, *(end for link in kept for end in link[:2])})
    if _longest_at_most(kept, ends) <= limit:
        return Graph(circuit, {vertex: wires[vertex] for vertex in vertices}, edges, set()).among(ends)
    # The ends must be up in any case, so their failures are taken out of the network.
    net = Net(tuple((each, UP if each in ends else wires[each]) for each in vertices), tuple(edges), frozenset(ends))
    latencies, remaining = tuple(link.latency for link in kept), tuple(to_target[each] for each in vertices)
    part = LatencyNet(net, ends[0], latencies, remaining, limit)
    return circuit.all_of([circuit.net(part), *(wires[end] for end in ends)])


def _distances(links: list[TimedLink], start: int) -> defaultdict[int, float]:
    """The least latency from one vertex to each other, with everything up."""
    import networkx as nx

    graph: nx.MultiGraph[int] = nx.MultiGraph()
    graph.add_node(start)
    graph.add_weighted_edges_from((link.a, link.b, link.latency) for link in links)
    return defaultdict(lambda: math.inf, nx.single_source_dijkstra_path_length(graph, start))


def _merged(
    circuit: Circuit, wires: Mapping[int, int], links: list[TimedLink], ends: tuple[int, int]
) -> list[TimedLink]:
    """Merges parallel links of one latency, and the two links at any vertex that has no others and is no end."""
    # By two vertices and a latency: the wires of the links that run in parallel.
    joins: defaultdict[int, dict[tuple[int, float], list[int]]] = defaultdict(dict)

    def join(a: int, b: int, wire: int, latency: float) -> None:
        if (b, latency) not in joins[a]:
            joins[a][b, latency] = joins[b][a, latency] = []
        joins[a][b, latency].append(wire)

    for link in links:
        join(*link)
    waiting = list(joins)
    while waiting:
        if (vertex := waiting.pop()) in ends or len(joins[vertex]) != 2:
            continue
        ((a, to_a), first), ((b, to_b), second) = joins.pop(vertex).items()
        del joins[a][vertex, to_a], joins[b][vertex, to_b]
        if a != b:
            join(a, b, circuit.all_of([circuit.any_of(first), wires[vertex], circuit.any_of(second)]), to_a + to_b)
        waiting += a, b
    return sorted(
        TimedLink(a, b, circuit.any_of(parallel), latency)
        for a in joins
        for (b, latency), parallel in joins[a].items()
        if a < b
    )


def _longest_at_most(links: list[TimedLink], ends: tuple[int, int]) -> float:
    """A bound on the latency of any route: it has one link at each end, and at most two at any other vertex."""
    longest: defaultdict[int, dict[int, float]] = defaultdict(dict)
    for a, b, _, latency in links:
        longest[a][b] = longest[b][a] = max(longest[a].get(b, 0.0), latency)
    return sum(sum(sorted(own.values())[-1 if at in ends else -2 :]) for at, own in longest.items()) / 2
