"""Every pair of nodes from one diagram.

Going forward, each group of each state carries the chance that it holds each earlier node. Going backward, each two
groups carry the chance that they end apart. A pair's answer is the product of the two, where its later node enters.
An item that several elements share doubles the states from its first use to its last.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from garant_runtime.diagrams.partitions import LOST, Layer, partition_layers
from garant_runtime.diagrams.schedule import Shape, schedule
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Floats, Ints, Kernel

_NODES_AT_ONCE = 32


class Chances(NamedTuple):
    """An element's (down, up), with an axis for the state of each shared item that it depends on."""

    shared: tuple[int, ...]
    table: Floats


class _Level(NamedTuple):
    layer: Layer
    entering: list[tuple[int, int]]  # vertices, with their slots
    born: list[Floats]  # the (down, up) of the shared items that are first used here
    live: list[int]
    retired: tuple[int, ...]  # axes
    weights: Floats  # by the states of the live items


def _levels(
    shape: Shape, order: list[int], chances: Sequence[Chances], shared: dict[int, Floats], split: bool, budget: Budget
) -> list[_Level]:
    steps, elements = schedule(shape, order)
    width = 1 + max(max(step.a, step.b) for step in steps)
    last_use = {item: at for at, element in enumerate(elements) for item in chances[element].shared}
    seen: set[int] = set()
    live: list[int] = []
    levels = []
    layers = partition_layers(steps, width, split, budget)
    for at, (step, element, layer) in enumerate(zip(steps, elements, layers, strict=True)):
        own = chances[element]
        born = [item for item in own.shared if item not in live]
        live = live + born
        budget.check_memory(2.0 ** len(live) * len(layer.children) * (width + 1) * 48 * width)
        states = np.indices((2,) * len(live)).reshape(len(live), 2 ** len(live))
        weights = np.broadcast_to(
            own.table[tuple(states[live.index(item)] for item in own.shared)], (2 ** len(live), 2)
        )
        retired = tuple(axis for axis, item in enumerate(live) if last_use[item] == at)
        entering = list(
            {vertex: slot for vertex, slot in zip(step.vertices, step[:2], strict=True) if vertex not in seen}.items()
        )
        seen.update(step.vertices)
        levels.append(_Level(layer, entering, [shared[item] for item in born], live, retired, np.array(weights)))
        live = [item for item in live if last_use[item] > at]
    return levels


def pair_chances(
    shape: Shape, order: list[int], chances: Sequence[Chances], shared: dict[int, Floats], split: bool, budget: Budget
) -> Floats:
    """Two matrices by vertex: P(apart), and P(joined).

    With `split`, the first is P(the terminals are in two groups, and the pair has one node in each).
    """
    levels = _levels(shape, order, chances, shared, split, budget)
    labels = levels[0].layer.labels.shape[2]
    steps = sum(len(level.weights) * len(level.layer.children) for level in levels) * labels**2
    budget.check_memory(
        sum(len(level.weights) * len(level.layer.children) * len(level.entering) for level in levels) * labels * 16
    )
    futures: dict[int, Floats] = {}
    future = np.zeros((levels[-1].layer.following, labels, labels, 2))
    future[..., 0] = 1
    for level in reversed(levels):
        budget.check_time()
        future = np.expand_dims(future, level.retired)
        future = np.broadcast_to(future, (2,) * len(level.live) + future.shape[-4:]).reshape(
            len(level.weights), *future.shape[-4:]
        )
        future = _backward.ready(budget, steps)(*level.layer[:3], level.weights, np.array(future))
        futures |= {vertex: future[:, :, :, slot].copy() for vertex, slot in level.entering}
        future = future.reshape((2,) * len(level.live) + future.shape[1:])
        for chance in reversed(level.born):
            future = np.tensordot(future, chance, axes=(future.ndim - 5, 0))
        steps = 0
    arrivals = [vertex for level in levels for vertex, _ in level.entering]
    found = np.zeros((len(arrivals), len(arrivals), 2))
    for first in range(0, len(arrivals), _NODES_AT_ONCE):
        _follow(levels, arrivals[first : first + _NODES_AT_ONCE], futures, found, budget)
    return np.moveaxis(found + found.swapaxes(0, 1), 2, 0)


def _follow(
    levels: list[_Level], vertices: list[int], futures: dict[int, Floats], found: Floats, budget: Budget
) -> None:
    """The forward pass for some vertices. Column 0 of the closed label holds the state's own probability."""
    labels = levels[0].layer.labels.shape[2]
    held: Floats = np.zeros((1, labels, 1))
    held[0, -1, 0] = 1
    followed: list[int] = []
    for level in levels:
        budget.check_time()
        for chance in level.born:
            held = np.moveaxis(np.multiply.outer(chance, held), 0, -4)
        held = held.reshape(len(level.weights), *held.shape[-3:])
        for vertex, slot in level.entering:
            if followed:
                found[followed, vertex] = held.reshape(-1, held.shape[-1]).T[1:] @ futures[vertex].reshape(-1, 2)
            if vertex in vertices:
                followed.append(vertex)
                held = np.concatenate((held, np.zeros((*held.shape[:-1], 1))), axis=-1)
                held[:, :, slot, -1] = held[:, :, -1, 0]
        layer = level.layer
        held = _forward.ready(budget, held.size / 10)(
            layer.children, layer.labels, level.weights, np.ascontiguousarray(held), layer.following
        )
        held = held.reshape((2,) * len(level.live) + held.shape[1:])
        held = held.sum(axis=level.retired) if level.retired else held


@Kernel
def _backward(children: Ints, moves: NDArray[np.int8], merged: Ints, weights: Floats, after: Floats) -> Floats:
    """By shared state, state and two labels: P(they end apart), and P(they end joined)."""
    labels = moves.shape[2]
    before = np.zeros((len(weights), len(children), labels, labels, 2))
    for case in range(len(weights)):
        for state in range(len(children)):
            for branch in range(2):
                child, weight = children[state, branch], weights[case, branch]
                if child == LOST or weight == 0:
                    continue
                for first in range(labels):
                    x = moves[state, branch, first]
                    if x == LOST:
                        continue
                    for second in range(labels):
                        y = moves[state, branch, second]
                        if y == LOST:
                            continue
                        if merged[state, branch] >> first & merged[state, branch] >> second & 1:
                            before[case, state, first, second, 1] += weight
                        else:
                            before[case, state, first, second, 0] += weight * after[case, child, x, y, 0]
                            before[case, state, first, second, 1] += weight * after[case, child, x, y, 1]
    return before


@Kernel
def _forward(children: Ints, moves: NDArray[np.int8], weights: Floats, before: Floats, following: int) -> Floats:
    after = np.zeros((len(weights), following, moves.shape[2], before.shape[3]))
    for case in range(len(weights)):
        for state in range(len(children)):
            for branch in range(2):
                child, weight = children[state, branch], weights[case, branch]
                if child == LOST or weight == 0:
                    continue
                for label in range(moves.shape[2]):
                    target = moves[state, branch, label]
                    if target != LOST:
                        source, sink = before[case, state, label], after[case, child, target]
                        for column in range(len(source)):
                            sink[column] += weight * source[column]
    return after
