"""Computes, from one diagram, the probability that each pair of a network's vertices is joined.

A forward pass gives each group of each state the chance that it holds each earlier vertex. A backward pass gives each
two groups the chance that they end apart. A pair's answer is the product of the two, where its later vertex enters.

An item that several elements share doubles the states from its first use to its last. A "case" is one combination of
the states of the shared items that are live at a level.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from garant_runtime.diagrams.partitions import DROPPED, Labels, Layer, partition_layers
from garant_runtime.diagrams.schedule import Decision, Skeleton, decisions_in_order, steps_for
from garant_runtime.numbers.arrays import Floats, Ints
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Kernel

_VERTICES_AT_ONCE = 32
_APART, _JOINED = range(2)  # the last axis of the backward pass's arrays
_CLOSED_LABEL = -1  # the last label stands for the closed groups
_OWN_CHANCE = 0  # the column of the forward pass that holds, under the closed label, the state's own probability


class ElementChances(NamedTuple):
    """The probabilities that a vertex or link is down and up, given the shared items that it depends on."""

    shared: tuple[int, ...]
    table: Floats  # an axis for the state of each shared item, and a last one for (down, up)


class _Level(NamedTuple):
    """One step of the frontier method, with the shared items that matter at it."""

    layer: Layer
    entering: list[tuple[int, int]]  # the vertices that enter the frontier, with their slots
    first_used: list[Floats]  # the (down, up) of the shared items that are first used here
    live: list[int]  # the shared items that are used here, or both earlier and later
    last_used: tuple[int, ...]  # the positions in `live` of those that are not used again
    weights: Floats  # by case: the element's (down, up)


def pair_chances(
    skeleton: Skeleton,
    order: list[int],
    chances: Sequence[ElementChances],
    shared: dict[int, Floats],
    split: bool,
    budget: Budget,
) -> Floats:
    """Two matrices by vertex: P(apart), and P(joined). `shared` has each shared item's (down, up).

    With `split`, the first is P(the terminals are in two groups, and the pair has one vertex in each).
    """
    levels = _levels(skeleton, decisions_in_order(skeleton, order), chances, shared, split, budget)
    futures = _futures(levels, budget)
    arrivals = [vertex for level in levels for vertex, _ in level.entering]
    found = np.zeros((len(arrivals), len(arrivals), 2))
    for first in range(0, len(arrivals), _VERTICES_AT_ONCE):
        _follow(levels, arrivals[first : first + _VERTICES_AT_ONCE], futures, found, budget)
    return np.moveaxis(found + found.swapaxes(0, 1), 2, 0)


def _levels(
    skeleton: Skeleton,
    decisions: list[Decision],
    chances: Sequence[ElementChances],
    shared: dict[int, Floats],
    split: bool,
    budget: Budget,
) -> list[_Level]:
    steps = steps_for(skeleton, decisions)
    width = 1 + max(max(step.a, step.b) for step in steps)
    last_use = {item: at for at, decision in enumerate(decisions) for item in chances[decision.element].shared}
    seen: set[int] = set()
    live: list[int] = []
    levels = []
    layers = partition_layers(steps, width, split, budget)
    for at, (step, decision, layer) in enumerate(zip(steps, decisions, layers, strict=True)):
        own = chances[decision.element]
        first_used = [item for item in own.shared if item not in live]
        live = live + first_used
        budget.check_memory(2.0 ** len(live) * len(layer.children) * (width + 1) * 48 * width)
        cases = np.indices((2,) * len(live)).reshape(len(live), 2 ** len(live))
        weights = np.broadcast_to(own.table[tuple(cases[live.index(item)] for item in own.shared)], (2 ** len(live), 2))
        last_used = tuple(axis for axis, item in enumerate(live) if last_use[item] == at)
        slots = {decision.a: step.a, decision.b: step.b}
        entering = [(vertex, slot) for vertex, slot in slots.items() if vertex not in seen]
        seen.update(slots)
        levels.append(
            _Level(layer, entering, [shared[item] for item in first_used], live, last_used, np.array(weights))
        )
        live = [item for item in live if last_use[item] > at]
    return levels


def _futures(levels: list[_Level], budget: Budget) -> dict[int, Floats]:
    """The backward pass. For each vertex, the chances that it ends apart from, and joined to, each group.

    They are by case, state and label, at the level where the vertex enters.
    """
    labels = levels[0].layer.next_labels.shape[2]
    steps = sum(len(level.weights) * len(level.layer.children) for level in levels) * labels**2
    budget.check_memory(
        sum(len(level.weights) * len(level.layer.children) * len(level.entering) for level in levels) * labels * 16
    )
    futures: dict[int, Floats] = {}
    future = np.zeros((levels[-1].layer.next_size, labels, labels, 2))
    future[..., _APART] = 1
    for level in reversed(levels):
        budget.check_time()
        layer, by_item, one_case = level.layer, (2,) * len(level.live), future.shape[-4:]
        future = np.broadcast_to(np.expand_dims(future, level.last_used), by_item + one_case)
        future = np.array(future.reshape(len(level.weights), *one_case))
        future = _backward.ready(budget, steps)(layer.children, layer.next_labels, layer.merged, level.weights, future)
        futures |= {vertex: future[:, :, :, slot].copy() for vertex, slot in level.entering}
        future = future.reshape(by_item + future.shape[1:])
        for chance in reversed(level.first_used):
            future = np.tensordot(future, chance, axes=(future.ndim - len(one_case) - 1, 0))
        steps = 0  # the first call has counted them all
    return futures


def _follow(
    levels: list[_Level], vertices: list[int], futures: dict[int, Floats], found: Floats, budget: Budget
) -> None:
    """The forward pass for some vertices. It fills in `found` for each of them and each vertex that enters later.

    `held` is by case, state, label and followed vertex: the chance of that state with the vertex in that group.
    """
    held: Floats = np.zeros((1, levels[0].layer.next_labels.shape[2], 1))
    held[:, _CLOSED_LABEL, _OWN_CHANCE] = 1
    followed: list[int] = []
    for level in levels:
        budget.check_time()
        for chance in level.first_used:
            held = np.moveaxis(np.multiply.outer(chance, held), 0, -4)
        held = held.reshape(len(level.weights), *held.shape[-3:])
        for vertex, slot in level.entering:
            if followed:
                by_vertex = held.reshape(-1, held.shape[-1]).T[_OWN_CHANCE + 1 :]
                found[followed, vertex] = by_vertex @ futures[vertex].reshape(-1, 2)
            if vertex in vertices:
                followed.append(vertex)
                held = np.concatenate((held, np.zeros((*held.shape[:-1], 1))), axis=-1)
                held[:, :, slot, len(followed)] = held[:, :, _CLOSED_LABEL, _OWN_CHANCE]
        layer = level.layer
        held = _forward.ready(budget, held.size / 10)(
            layer.children, layer.next_labels, level.weights, np.ascontiguousarray(held), layer.next_size
        )
        held = held.reshape((2,) * len(level.live) + held.shape[1:])
        held = held.sum(axis=level.last_used) if level.last_used else held


@Kernel
def _backward(children: Ints, next_labels: Labels, merged: Ints, weights: Floats, after: Floats) -> Floats:
    """Goes back one level. By case, state and two labels: P(they end apart), and P(they end joined)."""
    labels = next_labels.shape[2]
    before = np.zeros((len(weights), len(children), labels, labels, 2))
    for case in range(len(weights)):
        for state in range(len(children)):
            for branch in range(2):
                child, weight = children[state, branch], weights[case, branch]
                if child == DROPPED or weight == 0:
                    continue
                for first in range(labels):
                    x = next_labels[state, branch, first]
                    if x == DROPPED:
                        continue
                    for second in range(labels):
                        y = next_labels[state, branch, second]
                        if y == DROPPED:
                            continue
                        if merged[state, branch] >> first & merged[state, branch] >> second & 1:
                            before[case, state, first, second, _JOINED] += weight
                        else:
                            before[case, state, first, second, _APART] += weight * after[case, child, x, y, _APART]
                            before[case, state, first, second, _JOINED] += weight * after[case, child, x, y, _JOINED]
    return before


@Kernel
def _forward(children: Ints, next_labels: Labels, weights: Floats, before: Floats, next_size: int) -> Floats:
    """Goes forward one level: each group hands what it holds to the group that it becomes."""
    after = np.zeros((len(weights), next_size, next_labels.shape[2], before.shape[3]))
    for case in range(len(weights)):
        for state in range(len(children)):
            for branch in range(2):
                child, weight = children[state, branch], weights[case, branch]
                if child == DROPPED or weight == 0:
                    continue
                for label in range(next_labels.shape[2]):
                    target = next_labels[state, branch, label]
                    if target != DROPPED:
                        source, sink = before[case, state, label], after[case, child, target]
                        for column in range(len(source)):
                            sink[column] += weight * source[column]
    return after
