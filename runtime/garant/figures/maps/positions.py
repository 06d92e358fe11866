"""Decides where to draw a topology's nodes: by their coordinates, or else so that distances follow hop counts."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from garant.figures.maps.marks import MapContent
from garant.figures.maps.plan import Planner
from garant.figures.maps.sheet import DETAILED, WIDE, scale_for, spacing_for, usual_width
from garant_compiler import ir
from garant_runtime.numbers.arrays import Floats

_MOST_PUSHES = 300
_LOOSENED = range(16, 181)  # on a map of so many nodes, more room between them may let all be named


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


def _directions(count: int) -> Floats:
    """A unit vector for each node. The golden angle between them separates nodes that would coincide."""
    turns = np.arange(count) * 2.399963
    return np.column_stack((np.cos(turns), np.sin(turns)))


def _close_pairs(points: Floats, least: float) -> NDArray[np.intp]:
    """The pairs of points that are less than `least` apart, as two rows. Only neighbours along one axis can be."""
    along = points[:, int(np.ptp(points, axis=0).argmax())]
    order, pairs = np.argsort(along, kind="stable"), [np.empty((2, 0), np.intp)]
    for step in range(1, len(points)):
        a, b = order[:-step], order[step:]
        if (along[b] - along[a]).min() >= least:
            break
        pairs.append(np.array([a, b])[:, np.hypot(*(points[a] - points[b]).T) < least])
    return np.hstack(pairs)


def _moved_apart(points: Floats, roominess: float) -> Floats:
    """Moves the nodes that would crowd each other on the map, until each has room for its dot and a way to its name."""
    count = len(points)
    for _ in range(_MOST_PUSHES):
        least = roominess * spacing_for(count) / scale_for(points, usual_width(count))
        a, b = _close_pairs(points, 0.95 * least)
        if not len(a):
            break
        aside = 0.1 * least * _directions(count)  # lets nodes on one spot or one line leave it
        way = points[a] + aside[a] - points[b] - aside[b]
        missing = least - np.hypot(*(points[a] - points[b]).T)
        push = way * (0.5 * missing / np.hypot(*way.T).clip(min=1e-12 * least))[:, None]
        moves = np.zeros(points.shape)
        np.add.at(moves, a, push)
        np.add.at(moves, b, -push)
        points = points + moves * (least / np.hypot(*moves.T).clip(min=least))[:, None]
    return points


def positions(topology: ir.Topology, below: Mapping[str, Floats]) -> Floats:
    """The x and y of each node, with y upwards and in no particular unit. No two are close enough to cover each other.

    If most nodes have coordinates, the others are put near their neighbours. Otherwise, coordinates are ignored, and
    the places that nodes of the same names have in the layer `below` are tried instead.
    """
    first = _first_positions(topology, below)
    usual = _moved_apart(first, 1)
    if len(first) not in _LOOSENED or _has_room(topology, usual):
        return usual
    for roominess in (1.4, 1.8):
        if _has_room(topology, looser := _moved_apart(first, roominess)):
            return looser
    return looser if len(first) <= DETAILED else usual


def _has_room(topology: ir.Topology, points: Floats) -> bool:
    """Whether all the names fit on a map that is no wider than usual."""
    plan = Planner(topology, points, MapContent("", ()), has_grid=True).for_the_page(is_small=False)
    return len(plan.spots) == len(points) and plan.sheet.width <= WIDE


def _first_positions(topology: ir.Topology, below: Mapping[str, Floats]) -> Floats:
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
    hops, nudge = _hops(topology), _directions(count)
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
