"""Finds the best routing, by moving each commodity's flow from dearer path segments to its tree of cheapest paths.

Any routing proves a level from below. Any arc prices prove one from above, by duality. So the answer is certified
however far the iteration has come.
"""

from typing import NamedTuple

import numpy as np

from garant_runtime.numbers.arrays import Floats
from garant_runtime.resources.jit import Kernel, helper
from garant_runtime.routing.arcs import Arcs
from garant_runtime.routing.paths import (
    NO_ARC,
    NO_NODE,
    Scratch,
    level_of,
    marginal_delay,
    mean_delay,
    peak_utilisation,
    shortest_paths,
)

# The cells of `bounds`, which `iterate` keeps between calls:
# - LOW and HIGH bound the level;
# - LEVEL is the working level, at which the arcs are priced, and MARGIN the share of capacity that it leaves free;
# - DELAY is the routing's mean delay at the aim, and DELAY_GAP the most that this exceeds the least possible by.
LOW, HIGH, MARGIN, LEVEL, DELAY, DELAY_GAP = range(6)
FIRST_MARGIN = 0.1

_UNSEEN, _ON_CHEAPEST_PATH = -1, -2  # in `trail_index`, for nodes that are not on the trail


class Goal(NamedTuple):
    """When the iteration may stop."""

    aim: float  # the level to reach; infinite to find the highest
    give_up_below: float  # it stops once the level is proved to be less than this
    gap: float  # or once the figure that is sought is known to within this share of it
    seeks_delay: bool  # whether it goes on after it has reached the aim, to find the least delay there


def fresh_bounds() -> Floats:
    bounds = np.full(DELAY_GAP + 1, np.inf)
    bounds[LOW], bounds[MARGIN], bounds[LEVEL] = 0, FIRST_MARGIN, 0
    return bounds


@helper
def _add_flow(arcs: Arcs, work: Scratch, commodity: int, arc: int, amount: float, level: float, reprice: bool) -> None:
    work.flows[commodity, arc] += amount
    work.load[arc] += amount
    if reprice:
        work.price[arc] = marginal_delay(arcs, arc, level * work.load[arc])


@helper
def _trace_back(arcs: Arcs, work: Scratch, commodity: int, arc: int) -> tuple[int, int, bool]:
    """Follows the largest flows back from an arc, until they meet the cheapest path to its head or close a cycle.

    The arcs go into `trail`. Returns the first and the end of the segment there, and whether it is a cycle.
    """
    head = arcs.head[arc]
    work.trail_index[:] = _UNSEEN
    node = head
    while work.parent[node] != NO_ARC:
        node = arcs.tail[work.parent[node]]
        work.trail_index[node] = _ON_CHEAPEST_PATH
    work.trail_index[head], work.trail[0], length = 0, arc, 1
    node = arcs.tail[arc]
    while work.trail_index[node] == _UNSEEN:
        work.trail_index[node] = length
        best, largest = NO_ARC, 0.0
        for at in range(arcs.offsets[node], arcs.offsets[node + 1]):
            entering = arcs.leaving[at] ^ 1
            if work.flows[commodity, entering] > largest:
                best, largest = entering, work.flows[commodity, entering]
        if best == NO_ARC:
            return length - 1, length, True  # a trace of flow that rounding left, removed like a cycle
        work.trail[length], node = best, arcs.tail[best]
        length += 1
    is_cycle = work.trail_index[node] != _ON_CHEAPEST_PATH
    return work.trail_index[node] if is_cycle else 0, length, is_cycle


@helper
def _shift(arcs: Arcs, work: Scratch, commodity: int, arc: int, level: float, by_newton: bool) -> bool:
    """Moves flow from a segment that ends in this arc to the cheapest path. True if that emptied some arc.

    With `by_newton` it moves one Newton step's worth, and prices the arcs anew at this level. Without, it moves all
    that the segment has, and leaves the prices alone.
    """
    first, end, is_cycle = _trace_back(arcs, work, commodity, arc)
    fork, head = arcs.tail[work.trail[end - 1]], arcs.head[arc]
    available, saving, curvature, room = np.inf, 0.0, 0.0, np.inf
    for at in range(first, end):
        each = work.trail[at]
        available, saving = min(available, work.flows[commodity, each]), saving + work.price[each]
        curvature += (work.price[each] - arcs.latency[each]) / (arcs.capacity[each] - level * work.load[each])
    amount, node = available, head
    if by_newton and not is_cycle:
        while node != fork:
            each = work.parent[node]
            slack = arcs.capacity[each] - level * work.load[each]
            saving, room, node = saving - work.price[each], min(room, slack), arcs.tail[each]
            curvature += (work.price[each] - arcs.latency[each]) / slack
        if saving <= 0:
            return False
        if level * curvature > 0:
            amount = min(available, saving / (2 * level * curvature), 0.3 * room / level)
    for at in range(first, end):
        _add_flow(arcs, work, commodity, work.trail[at], -amount, level, by_newton)
    node = head
    while not is_cycle and node != fork:
        _add_flow(arcs, work, commodity, work.parent[node], amount, level, by_newton)
        node = arcs.tail[work.parent[node]]
    return bool(amount == available)


@helper
def _sum_loads(work: Scratch) -> None:
    work.load[:] = 0.0
    for commodity in range(len(work.flows)):
        for arc in range(len(work.load)):
            work.load[arc] += work.flows[commodity, arc]


@helper
def _reaches_all(arcs: Arcs, work: Scratch, commodity: int) -> bool:
    """Whether the last tree of shortest paths reaches every node that the commodity is sent to."""
    for target in range(len(work.distance)):
        if arcs.sent[commodity, target] > 0 and work.distance[target] == np.inf:
            return False
    return True


@helper
def avoid_failures(arcs: Arcs, work: Scratch) -> bool:
    """Moves all flow off the dead arcs, at the present prices. False if some demand has no path."""
    for commodity in range(len(arcs.sources)):
        touched = False
        for arc in range(len(work.load)):
            touched |= not work.alive[arc] and work.flows[commodity, arc] > 0
        if not touched:
            continue
        shortest_paths(arcs, work, arcs.sources[commodity], NO_NODE)
        if not _reaches_all(arcs, work, commodity):
            return False
        for arc in range(len(work.load)):
            cut_off = not work.alive[arc] or work.distance[arcs.tail[arc]] == np.inf
            while cut_off and work.flows[commodity, arc] > 0 and work.distance[arcs.head[arc]] < np.inf:
                _shift(arcs, work, commodity, arc, 0.0, by_newton=False)
        for arc in range(len(work.load)):
            if work.distance[arcs.head[arc]] == np.inf:
                work.flows[commodity, arc] = 0.0  # only cycles can be left there
    return True


@helper
def cheapest_cost(arcs: Arcs, work: Scratch) -> float:
    """What the matrix costs at these prices, if every demand takes its cheapest path."""
    cost = 0.0
    for commodity in range(len(arcs.sources)):
        shortest_paths(arcs, work, arcs.sources[commodity], NO_NODE)
        for target in range(len(work.distance)):
            if arcs.sent[commodity, target] > 0:
                cost += arcs.sent[commodity, target] * work.distance[target]
    return cost


@helper
def worth(arcs: Arcs, arc: int, price: float, with_delay: bool) -> float:
    """The most that an arc can earn at a price: on its capacity, or less the delay that its flow causes."""
    if not with_delay:
        return price * arcs.capacity[arc] if price > 0 else 0.0
    excess = price - arcs.latency[arc]
    return max(np.sqrt(excess * arcs.capacity[arc]) - 1, 0.0) ** 2 if excess > 0 else 0.0


@helper
def ceiling_of(arcs: Arcs, work: Scratch, cost: float, with_delay: bool) -> float:
    """A level that no routing exceeds, by duality. `cost` is the `cheapest_cost` at the present prices."""
    earned, owed = 0.0, cost * (1 - 1e-14) - (arcs.limit if with_delay else 0.0)
    for arc in range(len(work.load)):
        if work.alive[arc]:
            earned += worth(arcs, arc, work.price[arc], with_delay)
    return earned / owed if owed > 0 else np.inf


@helper
def iterate(arcs: Arcs, work: Scratch, bounds: Floats, goal: Goal, rounds: int) -> int:
    """Improves the routing and its `bounds` until the goal is met, for at most `rounds`. Returns the rounds made.

    A round prices each arc at its marginal delay, and then shifts each commodity towards its cheapest paths.
    """
    aim, give_up_below, gap, seeks_delay = goal
    for done in range(rounds + 1):
        _sum_loads(work)
        carried, peak = level_of(arcs, work.load), peak_utilisation(arcs, work.load)
        bounds[LOW] = max(bounds[LOW], carried)
        if carried >= aim and not seeks_delay:
            return done
        level = bounds[LEVEL] = min(aim, carried, (1 - bounds[MARGIN]) / peak) if peak else 0.0
        spent = 0.0
        for arc in range(len(work.load)):
            work.price[arc] = marginal_delay(arcs, arc, level * work.load[arc])
            spent += work.price[arc] * work.load[arc]
        if done < 8 or done % 4 == 0 or done == rounds:  # the dual bound costs about as much as a round
            cost = cheapest_cost(arcs, work)
            bounds[HIGH] = min(bounds[HIGH], ceiling_of(arcs, work, cost, False), ceiling_of(arcs, work, cost, True))
            if level == aim or not peak:
                delay, _ = mean_delay(arcs, work.load, level)
                bounds[DELAY], bounds[DELAY_GAP] = delay, max(spent - cost, 0.0)
                if bounds[DELAY_GAP] <= gap * bounds[DELAY]:
                    return done
            elif bounds[HIGH] < give_up_below or bounds[HIGH] - bounds[LOW] <= gap * bounds[LOW] or done == rounds:
                return done
            elif level < carried and spent - cost <= 2 * bounds[MARGIN] * spent:
                bounds[MARGIN] = max(0.6 * bounds[MARGIN], 1e-13)
        for commodity in range(len(arcs.sources) if done < rounds else 0):
            shortest_paths(arcs, work, arcs.sources[commodity], NO_NODE)
            for arc in range(len(work.load)):
                goes_on = work.parent[arcs.head[arc]] != arc
                while goes_on and work.flows[commodity, arc] > 0:
                    goes_on = _shift(arcs, work, commodity, arc, level, by_newton=True)
    return rounds


@Kernel
def improve(arcs: Arcs, work: Scratch, bounds: Floats, goal: Goal, rounds: int) -> int:
    """`iterate`, for callers that are not kernels."""
    return iterate(arcs, work, bounds, goal, rounds)


@Kernel
def ceiling_at_prices(arcs: Arcs, work: Scratch) -> float:
    """The upper bound on the level that the present prices prove, with no limit on the delay."""
    return ceiling_of(arcs, work, cheapest_cost(arcs, work), with_delay=False)


@Kernel
def route_when_empty(arcs: Arcs, work: Scratch) -> bool:
    """Sends each demand by the path that is quickest with no load. False if some demand has no path."""
    for arc in range(len(work.load)):
        work.price[arc] = marginal_delay(arcs, arc, 0.0)
    work.flows[:] = 0.0
    for commodity in range(len(arcs.sources)):
        source = arcs.sources[commodity]
        settled = shortest_paths(arcs, work, source, NO_NODE)
        if not _reaches_all(arcs, work, commodity):
            return False
        for at in range(settled - 1, 0, NO_NODE):
            node = work.settled[at]
            arc = work.parent[node]
            work.flows[commodity, arc] += arcs.sent[commodity, node]
            if arcs.tail[arc] != source:
                work.flows[commodity, work.parent[arcs.tail[arc]]] += work.flows[commodity, arc]
    return True
