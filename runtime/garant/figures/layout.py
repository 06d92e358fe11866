"""Decides where to draw a topology's nodes: by their coordinates, or else so that distances follow hop counts."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from garant_compiler import ir
from garant_runtime.numbers.arrays import Floats


def _hops(topology: ir.Topology) -> Floats:
    """The number of hops between each two nodes. Nodes with no path between them count as moderately far apart."""
    neighbours: list[list[int]] = [[] for _ in topology.nodes]
    for a, b in (link.ends for link in topology.links):
        neighbours[a].append(b)
        neighbours[b].append(a)
    rows = []
    for start in range(len(neighbours)):
        row, queue = [-1] * len(neighbours), [start]
        row[start] = 0
        for node in queue:
            for other in neighbours[node]:
                if row[other] < 0:
                    row[other] = row[node] + 1
                    queue.append(other)
        rows.append(row)
    hops = np.array(rows, np.float64)
    return np.where(hops < 0, hops.max() / 2 + 2, hops)


def _by_stress(hops: Floats, points: Floats) -> Floats:
    """Moves the points until their distances follow the hops: stress majorisation (Gansner, Koren and North, 2004)."""
    weights = np.divide(1, hops**2, out=np.zeros(hops.shape), where=hops > 0)
    for _ in range(int(min(300, 3e7 / hops.size))):
        apart = np.hypot(*(points[:, None, axis] - points[None, :, axis] for axis in (0, 1)))
        # Nodes with the same neighbours would sit on one spot, so those that are too close push harder.
        pull = weights * hops * (1 + 12 * np.maximum(1 - apart / 0.6, 0)) / np.maximum(apart, 1e-9)
        moved = ((weights - pull) @ points + pull.sum(axis=1)[:, None] * points) / np.maximum(
            weights.sum(axis=1), 1e-9
        )[:, None]
        points = points + 0.9 * (moved - points)
    return points


def _makes_a_map(points: Floats, known: NDArray[np.bool_]) -> bool:
    return bool(known.mean() >= 0.6 and np.ptp(points[known], axis=0).max() > 0)


def positions(topology: ir.Topology, below: Mapping[str, Floats]) -> Floats:
    """The x and y of each node, with y upwards and in no particular unit.

    If most nodes have coordinates, the others are put near their neighbours. Otherwise, coordinates are ignored, and
    the places that nodes of the same names have in the layer `below` are tried instead.
    """
    count = len(topology.nodes)
    known = np.array([node.position is not None for node in topology.nodes])
    points = np.array([node.position or (0, 0) for node in topology.nodes], np.float64)
    if not (on_a_map := _makes_a_map(points, known)):
        known = np.array([node.name in below for node in topology.nodes])
        points = np.array([below.get(node.name, (0, 0)) for node in topology.nodes], np.float64)
        on_a_map = _makes_a_map(points, known)
    elif np.abs(points[:, 1]).max() <= 90 and np.abs(points[:, 0]).max() <= 180:
        # These are degrees, and one of longitude is shorter away from the equator.
        points[:, 0] *= max(np.cos(np.radians(points[known, 1].mean())), 0.2)
    if on_a_map and known.all():
        return points
    hops = _hops(topology)
    turns = np.arange(count) * 2.399963  # the golden angle separates nodes that would coincide
    nudge = np.column_stack((np.cos(turns), np.sin(turns)))
    if on_a_map:
        near = np.exp(-3 * (hops[:, known] - hops[:, known].min(axis=1, keepdims=True)))
        guessed = near @ points[known] / near.sum(axis=1, keepdims=True) + nudge * np.ptp(points[known]) / 150
        return np.where(known[:, None], points, guessed)
    # Nodes that are far apart give the two axes of the first guess.
    first = int(hops[0].argmax())
    second = int(hops[first].argmax())
    third = int(np.minimum(hops[first], hops[second]).argmax())
    start = np.column_stack((hops[first] - hops[second], hops[third] - hops[int(hops[third].argmax())])) / 2
    return _by_stress(hops, start + 0.3 * nudge)
