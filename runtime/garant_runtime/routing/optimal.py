"""Optimal routing. Each commodity's flow is moved from dearer path segments to its tree of cheapest paths.

Any routing proves a level from below. Any arc prices prove one from above, by duality. So the answer is certified
however far the iteration has come.
"""

import numpy as np

from garant_runtime.resources.jit import Floats, Kernel, helper
from garant_runtime.routing.arcs import Arcs
from garant_runtime.routing.paths import Scratch, level_of, marginal_delay, mean_delay, peak_utilisation, shortest_paths

# What `improve` keeps between calls. MARGIN is the share of capacity that the working level leaves free.
LOW, HIGH, MARGIN, LEVEL, DELAY, DELAY_GAP = range(6)


def fresh_bounds() -> Floats:
    return np.array([0, np.inf, 0.1, 0, np.inf, np.inf])


@helper
def _move(arcs: Arcs, work: Scratch, row: int, arc: int, amount: float, level: float) -> None:
    work.flows[row, arc] += amount
    work.load[arc] += amount
    if level >= 0:
        work.price[arc] = marginal_delay(arcs, arc, level * work.load[arc])


@helper
def _trace_back(arcs: Arcs, work: Scratch, row: int, arc: int) -> tuple[int, int, bool]:
    """Follows the largest flows back from an arc to the cheapest path to its head, into `trail`.

    Returns the first and the end of the segment in `trail`, and whether it is a cycle. Marks: −1 on that path, and
    the place in `trail` elsewhere.
    """
    head = arcs.head[arc]
    work.marks[:] = 0
    node = head
    while work.parent[node] >= 0:
        node = arcs.tail[work.parent[node]]
        work.marks[node] = -1
    work.marks[head], work.trail[0], length = 1, arc, 1
    node = arcs.tail[arc]
    while work.marks[node] == 0:
        work.marks[node] = length + 1
        best, largest = -1, 0.0
        for at in range(arcs.offsets[node], arcs.offsets[node + 1]):
            entering = arcs.leaving[at] ^ 1
            if work.flows[row, entering] > largest:
                best, largest = entering, work.flows[row, entering]
        if best < 0:
            return length - 1, length, True  # a crumb that rounding left, removed like a cycle
        work.trail[length], node = best, arcs.tail[best]
        length += 1
    return max(work.marks[node] - 1, 0), length, work.marks[node] > 0


@helper
def _shift(arcs: Arcs, work: Scratch, row: int, arc: int, level: float) -> bool:
    """One Newton step away from an arc, or with a negative level, a full one. True if it emptied some arc."""
    first, end, is_cycle = _trace_back(arcs, work, row, arc)
    fork, head = arcs.tail[work.trail[end - 1]], arcs.head[arc]
    available, saving, curvature, room = np.inf, 0.0, 0.0, np.inf
    for at in range(first, end):
        each = work.trail[at]
        available, saving = min(available, work.flows[row, each]), saving + work.price[each]
        curvature += (work.price[each] - arcs.latency[each]) / (arcs.capacity[each] - level * work.load[each])
    amount, node = available, head
    if not is_cycle and level >= 0:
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
        _move(arcs, work, row, work.trail[at], -amount, level)
    node = head
    while not is_cycle and node != fork:
        _move(arcs, work, row, work.parent[node], amount, level)
        node = arcs.tail[work.parent[node]]
    return bool(amount == available)


@helper
def _sum_loads(work: Scratch) -> None:
    work.load[:] = 0.0
    for row in range(len(work.flows)):
        for arc in range(len(work.load)):
            work.load[arc] += work.flows[row, arc]


@helper
def _reaches_all(arcs: Arcs, work: Scratch, row: int) -> bool:
    for target in range(len(work.distance)):
        if arcs.sent[row, target] > 0 and work.distance[target] == np.inf:
            return False
    return True


@helper
def avoid_failures(arcs: Arcs, work: Scratch) -> bool:
    """Moves all flow off the dead arcs, at the present prices. False if some demand has no path."""
    for row in range(len(arcs.sources)):
        touched = False
        for arc in range(len(work.load)):
            touched |= not work.alive[arc] and work.flows[row, arc] > 0
        if not touched:
            continue
        shortest_paths(arcs, work, arcs.sources[row], -1)
        if not _reaches_all(arcs, work, row):
            return False
        for arc in range(len(work.load)):
            cut_off = not work.alive[arc] or work.distance[arcs.tail[arc]] == np.inf
            while cut_off and work.flows[row, arc] > 0 and work.distance[arcs.head[arc]] < np.inf:
                _shift(arcs, work, row, arc, -1.0)
        for arc in range(len(work.load)):
            if work.distance[arcs.head[arc]] == np.inf:
                work.flows[row, arc] = 0.0  # only cycles can be left there
    return True


@helper
def cheapest_cost(arcs: Arcs, work: Scratch) -> float:
    """What the matrix costs at these prices, if every demand takes its cheapest path."""
    cost = 0.0
    for row in range(len(arcs.sources)):
        shortest_paths(arcs, work, arcs.sources[row], -1)
        for target in range(len(work.distance)):
            if arcs.sent[row, target] > 0:
                cost += arcs.sent[row, target] * work.distance[target]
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
    """No routing carries more than this level."""
    earned, owed = 0.0, cost * (1 - 1e-14) - (arcs.limit if with_delay else 0.0)
    for arc in range(len(work.load)):
        if work.alive[arc]:
            earned += worth(arcs, arc, work.price[arc], with_delay)
    return earned / owed if owed > 0 else np.inf


@helper
def iterate(arcs: Arcs, work: Scratch, bounds: Floats, aim: float, fails_below: float, gap: float, sweeps: int) -> int:
    """Improves the routing towards the level `aim`. Returns the sweeps made.

    It stops when the level is proved below `fails_below`, or known to within `gap`, or the aim is reached. With a
    `fails_below` under zero it goes on at the aim, until the delay there is known to within `gap`.
    """
    for sweep in range(sweeps + 1):
        _sum_loads(work)
        own, peak = level_of(arcs, work.load), peak_utilisation(arcs, work.load)
        bounds[LOW] = max(bounds[LOW], own)
        if own >= aim and fails_below >= 0:
            return sweep
        level = bounds[LEVEL] = min(aim, own, (1 - bounds[MARGIN]) / peak) if peak else 0.0
        spent = 0.0
        for arc in range(len(work.load)):
            work.price[arc] = marginal_delay(arcs, arc, level * work.load[arc])
            spent += work.price[arc] * work.load[arc]
        if sweep < 8 or sweep % 4 == 0 or sweep == sweeps:
            cost = cheapest_cost(arcs, work)
            bounds[HIGH] = min(bounds[HIGH], ceiling_of(arcs, work, cost, False), ceiling_of(arcs, work, cost, True))
            if level == aim or not peak:
                bounds[DELAY], bounds[DELAY_GAP] = mean_delay(arcs, work.load, level)[0], max(spent - cost, 0.0)
                if bounds[DELAY_GAP] <= gap * bounds[DELAY]:
                    return sweep
            elif bounds[HIGH] < abs(fails_below) or bounds[HIGH] - bounds[LOW] <= gap * bounds[LOW] or sweep == sweeps:
                return sweep
            elif level < own and spent - cost <= 2 * bounds[MARGIN] * spent:
                bounds[MARGIN] = max(0.6 * bounds[MARGIN], 1e-13)
        for row in range(len(arcs.sources) if sweep < sweeps else 0):
            shortest_paths(arcs, work, arcs.sources[row], -1)
            for arc in range(len(work.load)):
                emptied = work.parent[arcs.head[arc]] != arc
                while emptied and work.flows[row, arc] > 0:
                    emptied = _shift(arcs, work, row, arc, level)
    return sweeps


@Kernel
def improve(arcs: Arcs, work: Scratch, bounds: Floats, aim: float, fails_below: float, gap: float, sweeps: int) -> int:
    return iterate(arcs, work, bounds, aim, fails_below, gap, sweeps)


@Kernel
def ceiling_at_prices(arcs: Arcs, work: Scratch) -> float:
    """With no limit on the delay."""
    return ceiling_of(arcs, work, cheapest_cost(arcs, work), False)


@Kernel
def route_when_empty(arcs: Arcs, work: Scratch) -> bool:
    """The routing that is best with no load. False if some demand has no path."""
    for arc in range(len(work.load)):
        work.price[arc] = marginal_delay(arcs, arc, 0.0)
    work.flows[:] = 0.0
    for row in range(len(arcs.sources)):
        source = arcs.sources[row]
        settled = shortest_paths(arcs, work, source, -1)
        if not _reaches_all(arcs, work, row):
            return False
        for at in range(settled - 1, 0, -1):
            node = work.order[at]
            arc = work.parent[node]
            work.flows[row, arc] += arcs.sent[row, node]
            if arcs.tail[arc] != source:
                work.flows[row, work.parent[arcs.tail[arc]]] += work.flows[row, arc]
    return True
