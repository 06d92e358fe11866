"""The level that capacities allow, by the simplex method in exact fractions over all simple paths."""

from fractions import Fraction

import networkx as nx


def maximum(objective, rows, limits):
    """Of objective·x, for x ≥ 0 with rows·x ≤ limits and limits ≥ 0. Bland's rule cannot cycle."""
    height, width = len(rows), len(objective)
    table = [
        [*map(Fraction, row), *(Fraction(at == k) for k in range(height)), limits[at]] for at, row in enumerate(rows)
    ]
    table.append([*(-Fraction(each) for each in objective), *[Fraction(0)] * (height + 1)])
    basis = list(range(width, width + height))
    while (column := next((at for at, each in enumerate(table[-1][:-1]) if each < 0), None)) is not None:
        _, _, at = min((table[k][-1] / table[k][column], basis[k], k) for k in range(height) if table[k][column] > 0)
        pivot = table[at] = [each / table[at][column] for each in table[at]]
        basis[at] = column
        for k, row in enumerate(table):
            if k != at and row[column]:
                table[k] = [a - row[column] * b if b else a for a, b in zip(row, pivot, strict=True)]
    return table[-1][-1]


def exact_level(links, demands, endpoints=()):
    """`links` are (a, b, capacity), and `demands` maps pairs to amounts. Without a path for each, the level is -1."""
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(end for pair in demands for end in pair)
    graph.add_edges_from((*ends, at) for at, (a, b, _) in enumerate(links) for ends in ((a, b), (b, a)))
    paths = [
        (pair, set(path))
        for pair in demands
        for path in nx.all_simple_edge_paths(graph, *pair)
        if not any(arc[0] in endpoints for arc in path[1:])
    ]
    if {pair for pair, _ in paths} != demands.keys():
        return -1
    arcs = list(graph.edges(keys=True))
    rows = [[amount, *(-(pair == served) for served, _ in paths)] for pair, amount in demands.items()]
    rows += [[0, *(arc in path for _, path in paths)] for arc in arcs]
    limits = [Fraction(0)] * len(demands) + [Fraction(links[arc[2]][2]) for arc in arcs]
    return maximum([1] + [0] * len(paths), rows, limits)
