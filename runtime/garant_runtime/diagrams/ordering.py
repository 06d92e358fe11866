"""Chooses the order in which a sweep takes the vertices. Its cost is exponential in the frontier's width."""

from typing import NamedTuple

import numpy as np

from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Floats, Ints, Kernel, Words, helper

_SEARCH_SHARE = 0.3  # of the predicted sweep, at most
_MOST_EFFORT = 1.5e8
_HOPELESS_WIDTH = 24


class Order(NamedTuple):
    vertices: Ints
    states: float  # a rough prediction of the diagram's size
    width: int


def adjacency(count: int, ends: Ints) -> tuple[Ints, Ints]:
    """Each vertex's neighbours, as offsets into one array."""
    sources = np.concatenate((ends[:, 0], ends[:, 1]))
    offsets = np.zeros(count + 1, np.int32)
    np.cumsum(np.bincount(sources, minlength=count), out=offsets[1:])
    return offsets, np.concatenate((ends[:, 1], ends[:, 0]))[np.argsort(sources, kind="stable")]


def search_order(count: int, ends: Ints, growth: float, patience: float, budget: Budget) -> Order:
    """Widens a beam search for as long as that is cheap beside the sweep that it predicts.

    `growth` is the factor by which one more frontier vertex multiplies the states.
    """
    offsets, neighbours = adjacency(count, ends)
    keys = (np.arange(1, count + 1, dtype=np.int64) * 0x2545F4914F6CDD1D) ** 3
    keys ^= keys >> 29
    starts = np.argsort(np.diff(offsets), kind="stable")[:1].astype(np.int32)
    best, spent, beam = Order(starts, np.inf, count), 0.0, 1
    while True:
        effort = 8.0 * len(starts) * beam * (len(neighbours) + count + count * count / 300)
        if spent and (spent + effort > min(_SEARCH_SHARE * patience * best.states, _MOST_EFFORT) or budget.is_spent()):
            return best
        if beam > 16 and best.width > _HOPELESS_WIDTH:
            return best
        orders, costs, widths = _search.ready(budget, effort / 4)(offsets, neighbours, keys, starts, beam, growth)
        ranked = np.argsort(costs, kind="stable")
        if costs[ranked[0]] < best.states:
            best = Order(orders[ranked[0]], float(costs[ranked[0]]), int(widths[ranked[0]]))
        # Where good orders end is where good orders start. Some fresh starts keep the search broad.
        fresh = (keys[: 6 if spent else 2] >> 8) * beam % count
        starts = np.unique(np.concatenate((orders[ranked[:2], 0], orders[ranked[:3], -1], fresh))).astype(np.int32)
        beam *= 3 if spent else 1
        spent += effort


@helper
def _weight(waiting: int) -> float:
    """What a frontier vertex promises to cost: less if it is about to leave."""
    return 1.3 - 0.6 / waiting if waiting > 0 else 0.0


@Kernel
def _search(
    offsets: Ints, neighbours: Ints, keys: Words, starts: Ints, beam: int, growth: float
) -> tuple[Ints, Floats, Ints]:
    """A beam search from each start. A state is a set of placed vertices; two generations alternate."""
    count = len(keys)
    orders, costs, widths = (
        np.zeros((len(starts), count), np.int32),
        np.zeros(len(starts)),
        np.zeros(len(starts), np.int32),
    )
    # Unplaced neighbours of each vertex; for a placed vertex, the bitwise complement of that.
    waiting = np.zeros((2, beam, count), np.int32)
    frontier = np.zeros((2, beam, count), np.int32)
    sizes = np.zeros((2, beam, 2), np.int32)  # the frontier now, and at its widest
    scores = np.zeros((2, beam, 2))  # the cost so far, and the frontier's promise
    hashes = np.zeros((2, beam), np.int64)
    history = np.zeros((count, beam, 2), np.int32)  # the parent state, and the vertex placed
    # The best moves so far, in order: (state, vertex) and (rank, cost, promise).
    moves, values, move_hashes = np.zeros((beam, 2), np.int32), np.zeros((beam, 3)), np.zeros(beam, np.int64)
    ranking = np.zeros(beam, np.int32)
    candidates, offered = np.zeros(count, np.int32), np.zeros(count, np.int64)
    states_at = np.ones(count + 2)
    for width in range(1, count + 2):
        states_at[width] = min(states_at[width - 1] * (growth if width > 2 else 1.5), 1e200)
    rate, stamp = np.log(growth), 0
    for run in range(len(starts)):
        for vertex in range(count):
            waiting[0, 0, vertex] = offsets[vertex + 1] - offsets[vertex]
        sizes[0, 0, 0] = sizes[0, 0, 1] = hashes[0, 0] = 0
        scores[0, 0, 0] = scores[0, 0, 1] = 0.0
        alive = 1
        for step in range(count):
            old, new, kept = step & 1, 1 - (step & 1), 0
            for state in range(alive):
                stamp += 1
                found = 0
                width = sizes[old, state, 0]
                for slot in range(width):
                    member = frontier[old, state, slot]
                    for at in range(offsets[member], offsets[member + 1]):
                        vertex = neighbours[at]
                        if waiting[old, state, vertex] >= 0 and offered[vertex] != stamp:
                            offered[vertex], candidates[found] = stamp, vertex
                            found += 1
                if found == 0:
                    candidates[0], found = starts[run], 1
                    while waiting[old, state, candidates[0]] < 0:
                        candidates[0] = (candidates[0] + 1) % count
                for candidate in range(found):
                    vertex = candidates[candidate]
                    links, closed = 0, 0
                    promise = scores[old, state, 1] + _weight(waiting[old, state, vertex])
                    for at in range(offsets[vertex], offsets[vertex + 1]):
                        left = ~waiting[old, state, neighbours[at]]
                        if left >= 0:
                            links += 1
                            closed += int(left == 1)
                            promise += _weight(left - 1) - _weight(left)
                    cost = scores[old, state, 0] + states_at[width] + max(links - 1, 0) * states_at[width + 1 - closed]
                    if kept == beam and cost >= values[ranking[kept - 1], 0]:
                        continue
                    rank = cost + np.exp(min(rate * promise, 500.0))
                    if kept == beam and rank >= values[ranking[kept - 1], 0]:
                        continue
                    # The move takes the place of its twin, else a free place, else that of the worst.
                    key, place = hashes[old, state] ^ keys[vertex], 0
                    while place < kept and move_hashes[ranking[place]] != key:
                        place += 1
                    if place < kept and rank >= values[ranking[place], 0]:
                        continue
                    if place == kept < beam:
                        ranking[kept] = kept
                        kept += 1
                    place = min(place, kept - 1)
                    move = ranking[place]
                    while place > 0 and values[ranking[place - 1], 0] > rank:
                        ranking[place] = ranking[place - 1]
                        place -= 1
                    ranking[place], move_hashes[move] = move, key
                    moves[move, 0], moves[move, 1] = state, vertex
                    values[move, 0], values[move, 1], values[move, 2] = rank, cost, promise
            for child in range(kept):
                move = ranking[child]
                state, vertex = moves[move, 0], moves[move, 1]
                for other in range(count):
                    waiting[new, child, other] = waiting[old, state, other]
                for at in range(offsets[vertex], offsets[vertex + 1]):
                    other = neighbours[at]
                    waiting[new, child, other] += 1 if waiting[new, child, other] < 0 else -1
                waiting[new, child, vertex] = ~waiting[new, child, vertex]
                width = 0
                for slot in range(sizes[old, state, 0] + 1):
                    member = frontier[old, state, slot] if slot < sizes[old, state, 0] else vertex
                    if waiting[new, child, member] != -1:
                        frontier[new, child, width] = member
                        width += 1
                sizes[new, child, 0], sizes[new, child, 1] = width, max(width, sizes[old, state, 1])
                scores[new, child, 0], scores[new, child, 1] = values[move, 1], values[move, 2]
                hashes[new, child] = move_hashes[move]
                history[step, child, 0], history[step, child, 1] = state, vertex
            alive = kept
        costs[run], widths[run] = scores[count & 1, 0, 0], sizes[count & 1, 0, 1]
        state = 0
        for step in range(count - 1, -1, -1):
            state, orders[run, step] = history[step, state, 0], history[step, state, 1]
    return orders, costs, widths
