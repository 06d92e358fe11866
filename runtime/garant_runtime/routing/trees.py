"""Routing by least total metric, split evenly over the next links at each node: an IGP, or with equal metrics ECMP.

The routes to each target are found once, with everything up. A failure then changes only the targets whose traffic
used a dead arc, and in those only the distances of the nodes that have lost all their next hops.
"""

from typing import NamedTuple

import numpy as np

from garant_runtime.numbers.arrays import Floats, Ints
from garant_runtime.resources.jit import Kernel, helper
from garant_runtime.routing.arcs import Arcs
from garant_runtime.routing.heap import pop, push
from garant_runtime.routing.paths import NO_ARC, NO_PATH, level_within
from garant_runtime.routing.states import set_state

_TIE = 1 + 1e-9  # totals of the metric within this ratio are equal
# What a failure does to a node on the way to one target: nothing, it takes some of its next hops, or it takes all.
_KEPT, _NARROWED, _MOVED = range(3)
# The columns of a target's demand: with a path, with none, and with none although both its ends are up.
_ROUTED, _LOST, _CUT_OFF = range(3)


class Trees(NamedTuple):
    """The routes with everything up. There is a row for each target that has a demand."""

    metric: Floats  # by arc
    target: Ints  # by row
    demand: Floats  # by row and source
    distance: Floats  # by row and node
    order: Ints  # by row: the other nodes that have a path, the nearest first
    reached: Ints  # by row: how many those are
    only_arc: Ints  # by row and node: its next hop if it has just one, and else NO_ARC
    flow: Floats  # by row and arc
    amounts: Floats  # by row, in the columns above


class Repair(NamedTuple):
    """One thread's working arrays. Those by node are about one target."""

    alive: Ints  # by arc
    dead: Ints  # the arcs that are not
    load: Floats  # by arc
    amounts: Floats  # of all targets, in the columns above
    distance: Floats  # by node
    change: Ints  # by node: _KEPT, _NARROWED or _MOVED
    passing: Floats  # by node: the traffic that starts at it or passes through it
    moved: Ints  # the nodes that are _MOVED; once they are settled, those that have a path, the nearest first
    next_arcs: Ints  # those of one node
    heap_keys: Floats
    heap_nodes: Ints  # also the stack of nodes whose next hops are to be looked at


class Routed(NamedTuple):
    """The results, by state. The last two have no rows if they are not wanted."""

    levels: Floats  # NO_PATH where a demand that counts has none
    lost: Floats  # the share of the demand that has no path
    loads: Floats  # by state and arc
    capacities: Floats  # by state and arc


def empty_trees(arcs: Arcs, metric: Floats) -> Trees:
    targets = np.flatnonzero(arcs.demand.any(axis=0)).astype(np.int32)
    by_node = len(targets), len(arcs.transit)
    return Trees(
        metric,
        targets,
        demand=np.ascontiguousarray(arcs.demand.T[targets]),
        distance=np.zeros(by_node),
        order=np.zeros(by_node, np.int32),
        reached=np.zeros(len(targets), np.int32),
        only_arc=np.full(by_node, NO_ARC, np.int32),
        flow=np.zeros((len(targets), len(arcs.tail))),
        amounts=np.zeros((len(targets), _CUT_OFF + 1)),
    )


def repair_for(arcs: Arcs) -> Repair:
    nodes, count = len(arcs.transit), len(arcs.tail)
    return Repair(
        alive=np.ones(count, np.int32),
        dead=np.zeros(count, np.int32),
        load=np.zeros(count),
        amounts=np.zeros(_CUT_OFF + 1),
        distance=np.zeros(nodes),
        change=np.zeros(nodes, np.int32),
        passing=np.zeros(nodes),
        moved=np.zeros(nodes, np.int32),
        next_arcs=np.zeros(count, np.int32),
        heap_keys=np.zeros(nodes + count + 2),
        heap_nodes=np.zeros(nodes + count + 2, np.int32),
    )


@helper
def _forwards(arcs: Arcs, distance: Floats, node: int) -> bool:
    """Whether traffic may be sent to a node: it is a transit node, or the target."""
    return bool(arcs.transit[node] or distance[node] == 0)


@helper
def _is_next_hop(arcs: Arcs, metric: Floats, distance: Floats, arc: int) -> bool:
    here, there = distance[arcs.tail[arc]], distance[arcs.head[arc]]
    return bool(there < here < np.inf and there + metric[arc] <= here * _TIE) and _forwards(
        arcs, distance, arcs.head[arc]
    )


@helper
def _list_next_arcs(arcs: Arcs, metric: Floats, work: Repair, node: int) -> int:
    """Lists a node's live next hops in `next_arcs`, and returns how many there are.

    A node that keeps its distance sends nothing to one that has moved farther away.
    """
    ways = 0
    for at in range(arcs.offsets[node], arcs.offsets[node + 1]):
        arc = arcs.leaving[at]
        is_open = work.alive[arc] and (work.change[node] == _MOVED or work.change[arcs.head[arc]] != _MOVED)
        if is_open and _is_next_hop(arcs, metric, work.distance, arc):
            work.next_arcs[ways] = arc
            ways += 1
    return ways


@helper
def _find_moved(arcs: Arcs, metric: Floats, work: Repair, dead: int) -> int:
    """Marks the nodes that lose next hops to the first `dead` dead arcs. Returns how many lose all of them."""
    stack, size, moved = work.heap_nodes, 0, 0
    for at in range(dead):
        if _is_next_hop(arcs, metric, work.distance, work.dead[at]):
            stack[size] = arcs.tail[work.dead[at]]
            size += 1
    while size:
        size -= 1
        node = stack[size]
        if work.change[node] == _MOVED:
            continue
        work.change[node] = _NARROWED
        if _list_next_arcs(arcs, metric, work, node):
            continue
        work.change[node], work.moved[moved] = _MOVED, node
        moved += 1
        for at in range(arcs.offsets[node], arcs.offsets[node + 1]):
            entering = arcs.leaving[at] ^ 1
            if work.alive[entering] and _is_next_hop(arcs, metric, work.distance, entering):
                stack[size] = arcs.tail[entering]
                size += 1
    return moved


@helper
def _settle(arcs: Arcs, metric: Floats, work: Repair, moved: int) -> int:
    """Dijkstra's method among the moved nodes, from the distances of the others. Returns how many have a path."""
    distance, keys, nodes, size, settled = work.distance, work.heap_keys, work.heap_nodes, 0, 0
    for position in range(moved):
        node, best = work.moved[position], np.inf
        for at in range(arcs.offsets[node], arcs.offsets[node + 1]):
            arc = arcs.leaving[at]
            other = arcs.head[arc]
            if work.alive[arc] and work.change[other] != _MOVED and _forwards(arcs, distance, other):
                best = min(best, distance[other] + metric[arc])
        distance[node] = best
        if best < np.inf:
            push(keys, nodes, size, best, node)
            size += 1
    while size:
        key, node = pop(keys, nodes, size)
        size -= 1
        if key > distance[node]:
            continue
        work.moved[settled] = node
        settled += 1
        for at in range(arcs.offsets[node], arcs.offsets[node + 1] if arcs.transit[node] else 0):
            entering = arcs.leaving[at] ^ 1
            other, through = arcs.tail[entering], key + metric[entering]
            if work.alive[entering] and work.change[other] == _MOVED and through < distance[other]:
                distance[other] = through
                push(keys, nodes, size, through, other)
                size += 1
    return settled


@helper
def _hand_on(arcs: Arcs, metric: Floats, work: Repair, node: int, load: Floats) -> int:
    """Splits what passes through a node over its next hops, and returns how many those are."""
    ways = _list_next_arcs(arcs, metric, work, node)
    for way in range(ways):
        arc, share = work.next_arcs[way], work.passing[node] / ways
        load[arc] += share
        work.passing[arcs.head[arc]] += share
    return ways


@Kernel
def grow_trees(arcs: Arcs, trees: Trees, work: Repair, first: int, end: int) -> None:
    """Fills in these rows. It is a repair in which every node but the target has moved."""
    for row in range(first, end):
        moved = 0
        for node in range(len(work.distance)):
            work.distance[node], work.change[node], work.passing[node] = 0.0, _KEPT, trees.demand[row, node]
            if node != trees.target[row]:
                work.change[node], work.moved[moved] = _MOVED, node
                moved += 1
        trees.reached[row] = _settle(arcs, trees.metric, work, moved)
        for position in range(trees.reached[row] - 1, -1, -1):
            node = trees.order[row, position] = work.moved[position]
            if _hand_on(arcs, trees.metric, work, node, trees.flow[row]) == 1:
                trees.only_arc[row, node] = work.next_arcs[0]
        for node in range(len(work.distance)):
            trees.distance[row, node] = work.distance[node]
            trees.amounts[row, _ROUTED if work.distance[node] < np.inf else _LOST] += trees.demand[row, node]


@helper
def _reroute(arcs: Arcs, trees: Trees, work: Repair, state: Ints, row: int, dead: int) -> None:
    """Adds one target's traffic to the loads and amounts, by its routes in the present state."""
    for node in range(len(work.distance)):
        work.distance[node], work.passing[node] = trees.distance[row, node], trees.demand[row, node]
        work.change[node] = _KEPT
    settled = _settle(arcs, trees.metric, work, _find_moved(arcs, trees.metric, work, dead))
    # No other node sends to a moved one, so those hand their traffic on first.
    for position in range(settled - 1, -1, -1):
        if work.passing[work.moved[position]] > 0:
            _hand_on(arcs, trees.metric, work, work.moved[position], work.load)
    for position in range(trees.reached[row] - 1, -1, -1):
        node = trees.order[row, position]
        arc = trees.only_arc[row, node]
        if work.change[node] == _KEPT and arc != NO_ARC:
            work.load[arc] += work.passing[node]
            work.passing[arcs.head[arc]] += work.passing[node]
        elif work.change[node] != _MOVED and work.passing[node] > 0:
            _hand_on(arcs, trees.metric, work, node, work.load)
    target = trees.target[row]
    work.amounts[_ROUTED] += work.passing[target]
    for node in range(len(work.distance)):
        if work.distance[node] == np.inf:
            work.amounts[_LOST] += trees.demand[row, node]
            work.amounts[_CUT_OFF] += trees.demand[row, node] * (state[node] & state[target])


@helper
def _route(arcs: Arcs, trees: Trees, work: Repair, state: Ints) -> None:
    """Finds the loads and amounts of the present state.

    They are summed afresh, since to subtract a target's old flow would cost a small load its digits.
    """
    dead = 0
    for arc in range(len(work.alive)):
        work.load[arc] = 0.0
        if not work.alive[arc]:
            work.dead[dead] = arc
            dead += 1
    work.amounts[:] = 0.0
    for row in range(len(trees.target)):
        is_hit = trees.amounts[row, _LOST] > 0  # whether that demand counts depends on the state
        for at in range(dead):
            is_hit |= trees.flow[row, work.dead[at]] > 0
        if is_hit:
            _reroute(arcs, trees, work, state, row, dead)
        else:
            work.amounts[_ROUTED] += trees.amounts[row, _ROUTED]
            for arc in range(len(work.load)):
                work.load[arc] += trees.flow[row, arc]


@Kernel
def route_states(
    arcs: Arcs, trees: Trees, work: Repair, states: Ints, rows: Ints, patterns: Ints, survivors: bool, found: Routed
) -> None:
    """Routes these rows of `states`. A row with the pattern of the one before has its routes, and other capacities.

    With `survivors`, the level leaves out the demands to and from nodes that are down.
    """
    for at in range(len(rows)):
        row = rows[at]
        set_state(arcs, work.alive, states[row])
        if at == 0 or patterns[row] != patterns[rows[at - 1]]:
            _route(arcs, trees, work, states[row])
        found.lost[row] = work.amounts[_LOST]
        if work.amounts[_CUT_OFF if survivors else _LOST] > 0:
            found.levels[row] = NO_PATH
        elif work.amounts[_LOST] > 0 and work.amounts[_ROUTED] > 0:
            found.levels[row] = level_within(arcs, work.load, arcs.limit * work.amounts[_ROUTED])
        else:
            found.levels[row] = level_within(arcs, work.load, arcs.limit)
        for arc in range(len(work.load) if len(found.loads) else 0):
            found.loads[row, arc], found.capacities[row, arc] = work.load[arc], arcs.capacity[arc]
