"""The shortest pair of routes that keep their links and nodes apart, as a minimum-cost flow of two units."""

from collections import Counter
from fractions import Fraction

from garant_compiler.pathfinding.pairs import Circuit, Pair

_COST_OF_SHORTEST_LINK = 2**44  # the network simplex is exact only for whole costs


def pair_by_flow(circuit: Circuit) -> Pair:
    """The least total at which no link or node that has a thing is used twice. Other things may still be shared.

    The things that every route has must be exempt, and then there is such a pair.
    """
    import networkx

    network, source, target = circuit.network, circuit.source, circuit.target
    scale = _COST_OF_SHORTEST_LINK / Fraction(min(filter(None, network.lengths), default=1))
    # No cost is 0, so that the flow has no loops.
    costs = [1 + int(Fraction(length) * scale) for length in network.lengths]
    things = [circuit.things_on([link]) for link in range(len(costs))]
    graph = networkx.MultiDiGraph()
    graph.add_nodes_from([((source, "out"), {"demand": -2}), ((target, "in"), {"demand": 2})])
    for node, arcs in network.arcs.items():
        if arcs and node not in (source, target):
            is_kept_apart = set.intersection(*(things[link] for _, link in arcs))
            graph.add_edge((node, "in"), (node, "out"), capacity=1 if is_kept_apart else 2)
    usable = network.usable_arcs(source, target)
    for tail, head, link in usable:
        graph.add_edge((tail, "out"), (head, "in"), link, capacity=1 if things[link] else 2, weight=costs[link])
    _, flow = networkx.network_simplex(graph)
    units = Counter({arc: flow[arc[0], "out"][arc[1], "in"][arc[2]] for arc in usable})
    first = circuit.route_along(+units)
    assert first is not None
    second = circuit.route_along(units - Counter(zip(first.nodes, first.nodes[1:], first.links, strict=False)))
    assert second is not None
    return Pair.of(first, second)
