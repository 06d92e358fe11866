"""Chooses the order in which the frontier method takes a network's vertices, by beam search.

The diagram grows exponentially with the width of the frontier: the placed vertices that still have an unplaced
neighbour. The search extends partial orders by one vertex at a time, and keeps only the most promising few.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from garant_runtime.numbers.arrays import Floats, Ints, Words
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Kernel, helper

_SEARCH_SHARE = 0.3  # of the predicted work of building the diagram, at most
_MOST_EFFORT = 1.5e8
_HOPELESS_WIDTH = 24


class Order(NamedTuple):
    """An order of a network's vertices."""

    vertices: Ints
    states: float  # a rough prediction of the diagram's size
    width: int  # of the frontier at its widest


class _Graph(NamedTuple):
    """The network, and what a frontier of each width costs in it."""

    offsets: Ints  # by vertex, into `neighbours`
    neighbours: Ints
    keys: Words  # by vertex. The key of a set of vertices is the exclusive or of theirs.
    states_at: Floats  # by width: the predicted states of one level
    log_growth: float


class _Beam(NamedTuple):
    """Partial orders of one length. Each array has a row for each of them."""

    placed: NDArray[np.bool_]  # by vertex
    waiting: Ints  # by vertex: how many of its neighbours are not placed
    frontier: Ints  # its vertices, in the first `width` columns
    width: Words
    cost: Floats  # the predicted states so far
    outlook: Floats  # the frontier's width, with each vertex counted by `_weight`
    key: Words  # of the set of placed vertices


class _Moves(NamedTuple):
    """The best extensions found in one step. A move adds `vertex` to the partial order in row `parent`."""

    ranking: Words  # the moves, from the lowest score up
    parent: Words
    vertex: Words
    score: Floats  # the cost so far, plus a guess at the cost to come
    cost: Floats
    outlook: Floats
    key: Words


class _History(NamedTuple):
    """How each partial order came about, by step and row of the beam."""

    parent: Ints
    vertex: Ints
    width: Ints


def search_order(count: int, ends: Ints, growth: float, patience: float, budget: Budget) -> Order:
    """Repeats the search with ever wider beams, for as long as that is cheap beside the diagram that it predicts.

    `growth` is the factor by which one more frontier vertex multiplies the states. `patience` is how many times
    dearer than usual each state will be.
    """
    graph = _graph_of(count, ends, growth)
    starts = np.argsort(np.diff(graph.offsets), kind="stable")[:1].astype(np.int32)
    best, spent, beam = Order(starts, np.inf, count), 0.0, 1
    while True:
        effort = 8.0 * len(starts) * beam * (len(graph.neighbours) + count + count * count / 300)
        if spent and (spent + effort > min(_SEARCH_SHARE * patience * best.states, _MOST_EFFORT) or budget.is_spent()):
            return best
        if beam > 16 and best.width > _HOPELESS_WIDTH:
            return best
        orders, costs, widths = np.zeros((len(starts), count), np.int32), np.zeros(len(starts)), np.zeros_like(starts)
        _search.ready(budget, effort / 4)(graph, *_working_arrays(count, beam), starts, orders, costs, widths)
        ranked = np.argsort(costs, kind="stable")
        if costs[winner := ranked[0]] < best.states:
            best = Order(orders[winner], float(costs[winner]), int(widths[winner]))
        # Where good orders end is where good orders start. Some fresh starts keep the search broad.
        fresh = (graph.keys[: 6 if spent else 2] >> 8) * beam % count
        starts = np.unique(np.concatenate((orders[ranked[:2], 0], orders[ranked[:3], -1], fresh))).astype(np.int32)
        beam *= 3 if spent else 1
        spent += effort


def _graph_of(count: int, ends: Ints, growth: float) -> _Graph:
    a, b = ends.T
    sources, targets = np.concatenate((a, b)), np.concatenate((b, a))
    offsets = np.zeros(count + 1, np.int32)
    np.cumsum(np.bincount(sources, minlength=count), out=offsets[1:])
    keys = (np.arange(1, count + 1, dtype=np.int64) * 0x2545F4914F6CDD1D) ** 3
    factors = np.full(count + 3, growth)
    factors[:3] = 1, 1.5, 1.5  # the first two vertices add fewer states
    with np.errstate(over="ignore"):
        states_at = np.minimum(factors.cumprod(), 1e200)
    return _Graph(offsets, targets[np.argsort(sources, kind="stable")], keys ^ keys >> 29, states_at, math.log(growth))


def _working_arrays(count: int, beam: int) -> tuple[_Beam, _Beam, _Moves, _History, Words]:
    """Two beams, which take turns as the old and the new one, and the kernel's other arrays."""

    def words() -> Words:
        return np.zeros(beam, np.int64)

    def empty_beam() -> _Beam:
        placed, by_vertex = np.zeros((beam, count), np.bool_), np.zeros((beam, count), np.int32)
        return _Beam(placed, by_vertex, by_vertex.copy(), words(), np.zeros(beam), np.zeros(beam), words())

    moves = _Moves(words(), words(), words(), np.zeros(beam), np.zeros(beam), np.zeros(beam), words())
    by_step = np.zeros((count, beam), np.int32)
    history = _History(by_step, by_step.copy(), by_step.copy())
    return empty_beam(), empty_beam(), moves, history, np.zeros(count, np.int64)


@helper
def _weight(waiting: int) -> float:
    """How much a frontier vertex with that many unplaced neighbours counts: less if it is about to leave."""
    return 1.3 - 0.6 / waiting if waiting > 0 else 0.0


@helper
def _list_candidates(graph: _Graph, beam: _Beam, row: int, start: int, candidates: Words) -> int:
    """Lists the vertices that may come next, and returns how many there are.

    They are the frontier's unplaced neighbours or, if it has none, the first unplaced vertex from `start` on.
    """
    placed, found = beam.placed[row], 0
    for slot in range(beam.width[row]):
        member = beam.frontier[row, slot]
        for at in range(graph.offsets[member], graph.offsets[member + 1]):
            vertex = graph.neighbours[at]
            if not placed[vertex]:
                placed[vertex] = True  # for the moment, so that it is listed once
                candidates[found] = vertex
                found += 1
    for at in range(found):
        placed[candidates[at]] = False
    if not found:
        candidates[0], found = start, 1
        while placed[candidates[0]]:
            candidates[0] = (candidates[0] + 1) % len(placed)
    return found


@helper
def _appraise(graph: _Graph, beam: _Beam, row: int, vertex: int) -> tuple[float, float]:
    """The cost and the outlook of a partial order once the vertex is added."""
    links = leavers = 0
    outlook = beam.outlook[row] + _weight(beam.waiting[row, vertex])
    for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        other = graph.neighbours[at]
        if beam.placed[row, other]:
            waiting = beam.waiting[row, other]
            links += 1
            leavers += int(waiting == 1)
            outlook += _weight(waiting - 1) - _weight(waiting)
    width = beam.width[row]
    return beam.cost[row] + graph.states_at[width] + max(links - 1, 0) * graph.states_at[width + 1 - leavers], outlook


@helper
def _rank(moves: _Moves, kept: int, key: int, score: float) -> tuple[bool, int, int]:
    """Makes room in the ranking for a move that beats the worst one or finds the ranking not full.

    It replaces the move that places the same vertices, else it takes a free row, else it replaces the worst. Returns
    whether it is admitted, its row, and how many moves are now kept.
    """
    ranking, position = moves.ranking, 0
    while position < kept and moves.key[ranking[position]] != key:
        position += 1
    if position < kept and score >= moves.score[ranking[position]]:
        return False, 0, kept
    if position == kept < len(ranking):
        ranking[kept] = kept
        kept += 1
    position = min(position, kept - 1)
    move = ranking[position]
    while position > 0 and moves.score[ranking[position - 1]] > score:
        ranking[position] = ranking[position - 1]
        position -= 1
    ranking[position] = move
    return True, move, kept


@helper
def _choose_moves(graph: _Graph, beam: _Beam, rows: int, start: int, moves: _Moves, candidates: Words) -> int:
    """Tries each candidate on each partial order, and keeps the best moves. Returns how many it kept."""
    kept, to_beat = 0, np.inf
    for row in range(rows):
        for at in range(_list_candidates(graph, beam, row, start, candidates)):
            vertex = candidates[at]
            cost, outlook = _appraise(graph, beam, row, vertex)
            if cost >= to_beat:
                continue
            score = cost + np.exp(min(graph.log_growth * outlook, 500.0))
            if score >= to_beat:
                continue
            key = beam.key[row] ^ graph.keys[vertex]
            admitted, move, kept = _rank(moves, kept, key, score)
            if admitted:
                moves.parent[move], moves.vertex[move], moves.key[move] = row, vertex, key
                moves.score[move], moves.cost[move], moves.outlook[move] = score, cost, outlook
                if kept == len(moves.ranking):
                    to_beat = moves.score[moves.ranking[kept - 1]]
    return kept


@helper
def _make_move(graph: _Graph, old: _Beam, moves: _Moves, new: _Beam, row: int) -> None:
    """Fills a row of the new beam with the partial order that the move of that rank leads to."""
    move = moves.ranking[row]
    parent, vertex = moves.parent[move], moves.vertex[move]
    placed, waiting, was_placed, was_waiting = (
        new.placed[row],
        new.waiting[row],
        old.placed[parent],
        old.waiting[parent],
    )
    for other in range(len(placed)):
        placed[other], waiting[other] = was_placed[other], was_waiting[other]
    placed[vertex] = True
    for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        waiting[graph.neighbours[at]] -= 1
    old_width, width = old.width[parent], 0
    for slot in range(old_width + 1):
        member = old.frontier[parent, slot] if slot < old_width else vertex
        if waiting[member]:
            new.frontier[row, width] = member
            width += 1
    new.width[row], new.key[row] = width, moves.key[move]
    new.cost[row], new.outlook[row] = moves.cost[move], moves.outlook[move]


@Kernel
def _search(
    graph: _Graph,
    old: _Beam,
    new: _Beam,
    moves: _Moves,
    history: _History,
    candidates: Words,
    starts: Ints,
    orders: Ints,
    costs: Floats,
    widths: Ints,
) -> None:
    """Runs a beam search from each start, and fills in the best order that each finds, its cost and its width."""
    count, best = len(graph.keys), 0  # a beam's first row is its best
    for run in range(len(starts)):
        for vertex in range(count):
            old.placed[best, vertex] = False
            old.waiting[best, vertex] = graph.offsets[vertex + 1] - graph.offsets[vertex]
        old.width[best] = old.key[best] = 0
        old.cost[best] = old.outlook[best] = 0.0
        rows = 1
        for step in range(count):
            rows = _choose_moves(graph, old, rows, starts[run], moves, candidates)
            for row in range(rows):
                _make_move(graph, old, moves, new, row)
                move = moves.ranking[row]
                history.parent[step, row], history.vertex[step, row] = moves.parent[move], moves.vertex[move]
                history.width[step, row] = new.width[row]
            old, new = new, old
        costs[run], row = old.cost[best], best
        for step in range(count - 1, -1, -1):
            orders[run, step], widths[run] = history.vertex[step, row], max(widths[run], history.width[step, row])
            row = history.parent[step, row]
