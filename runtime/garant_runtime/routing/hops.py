"""What needs only hop counts: ECMP routing, the mean number of hops, and analytic bounds on the level and delay."""

from typing import NamedTuple

import numpy as np

from garant_runtime.numbers.arrays import Floats, Ints, Words
from garant_runtime.resources.jit import Kernel, helper
from garant_runtime.routing.arcs import Arcs
from garant_runtime.routing.paths import Scratch, level_of

NO_PATH = -1.0  # in place of a level, where some demand has no path. It is below every level.
_UNREACHED = -1  # in place of a number of hops

# The position of a word's lowest set bit, by de Bruijn multiplication.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_BIT_AT = np.argsort([(_DE_BRUIJN << bit) % 2**64 >> 58 for bit in range(64)])


class EcmpScratch(NamedTuple):
    """One thread's working arrays for routing by ECMP towards one target."""

    hops: Ints  # by node, to the target
    queue: Ints  # the nodes, nearest first
    passing: Floats  # by node: the traffic that starts at it or passes through it
    next_arcs: Ints  # those that share one node's traffic


def ecmp_scratch_for(arcs: Arcs) -> EcmpScratch:
    by_node = np.zeros(len(arcs.transit), np.int32)
    return EcmpScratch(by_node, by_node.copy(), np.zeros(len(by_node)), np.zeros(len(arcs.tail), np.int32))


@helper
def set_alive(arcs: Arcs, work: Scratch, state: Ints) -> None:
    """Marks the arcs that are up in a state, which has a truth for each node and then each link."""
    nodes = len(arcs.transit)
    for arc in range(len(arcs.tail)):
        work.alive[arc] = state[nodes + (arc >> 1)] & state[arcs.tail[arc]] & state[arcs.head[arc]]


@helper
def _route_ecmp(arcs: Arcs, work: Scratch, ecmp: EcmpScratch) -> bool:
    """Finds the loads when each node splits its traffic equally among the next hops of shortest paths.

    False if some demand has no path.
    """
    work.load[:] = 0.0
    hops, queue, passing, next_arcs = ecmp
    for target in range(len(passing)):
        # A breadth-first search from the target.
        hops[:] = _UNREACHED
        hops[target], queue[0], found = 0, target, 1
        for done in range(len(passing)):
            if done < found and (done == 0 or arcs.transit[queue[done]]):
                for at in range(arcs.offsets[queue[done]], arcs.offsets[queue[done] + 1]):
                    other = arcs.head[arcs.leaving[at]]
                    if work.alive[arcs.leaving[at]] and hops[other] == _UNREACHED:
                        hops[other], queue[found] = hops[queue[done]] + 1, other
                        found += 1
        for node in range(len(passing)):
            passing[node] = arcs.demand[node, target]
            if passing[node] > 0 and hops[node] == _UNREACHED:
                return False
        # Each node hands on what passes through it, the farthest first.
        for position in range(found - 1, 0, -1):
            node, ways = queue[position], 0
            for at in range(arcs.offsets[node], arcs.offsets[node + 1] if passing[node] > 0 else 0):
                arc = arcs.leaving[at]
                other = arcs.head[arc]
                if work.alive[arc] and hops[other] == hops[node] - 1 and (other == target or arcs.transit[other]):
                    next_arcs[ways] = arc
                    ways += 1
            for way in range(ways):
                work.load[next_arcs[way]] += passing[node] / ways
                passing[arcs.head[next_arcs[way]]] += passing[node] / ways
    return True


@Kernel
def ecmp_levels(arcs: Arcs, work: Scratch, ecmp: EcmpScratch, states: Ints, levels: Floats) -> None:
    """Fills in each state's level under ECMP, and leaves the last state's loads in `work`."""
    for state in range(len(states)):
        set_alive(arcs, work, states[state])
        levels[state] = level_of(arcs, work.load) if _route_ecmp(arcs, work, ecmp) else NO_PATH


@helper
def _mean_hops(arcs: Arcs, work: Scratch, wanted: Words, seen: Words, fresh: Words, following: Words) -> float:
    """The mean hops of a unit of traffic, or infinity if some demand has no path.

    It is a breadth-first search from all nodes at once, towards 64 targets at a time. Each node has bit sets of the
    targets that it has `seen` so far, that it found in the last round (`fresh`), and that it finds in this one.
    """
    nodes, words = wanted.shape
    total = 0.0
    for word in range(words):
        for node in range(nodes):
            seen[node] = fresh[node] = np.int64(1) << (node & 63) if node >> 6 == word else 0
        hops, growing = 0, True
        while growing:
            hops, growing = hops + 1, False
            for node in range(nodes):
                reached = np.int64(0)
                for at in range(arcs.offsets[node], arcs.offsets[node + 1]):
                    arc = arcs.leaving[at]
                    reached |= fresh[arcs.head[arc]] & -np.int64(work.alive[arc])
                reached &= ~seen[node]
                seen[node] |= reached
                following[node] = reached if arcs.transit[node] else 0
                growing |= reached != 0
                reached &= wanted[node, word]
                while reached:
                    lowest = reached & -reached
                    total += hops * arcs.demand[node, 64 * word + _BIT_AT[(lowest * _DE_BRUIJN) >> 58 & 63]]
                    reached ^= lowest
            fresh, following = following, fresh
        for node in range(nodes):
            if wanted[node, word] & ~seen[node]:
                return np.inf
    return total


@helper
def _level_bound(arcs: Arcs, work: Scratch, widest_first: Ints, hops: float) -> float:
    """An upper bound on the level, from the mean hops h alone.

    Any routing of a total demand γ puts at least hγ on the arcs. The best way to spread that is f = C − t·√C, which
    takes in thinner arcs as t falls.
    """
    latency, widest = np.inf, 0.0
    for arc in range(len(work.alive)):
        if work.alive[arc]:
            latency, widest = min(latency, arcs.latency[arc]), max(widest, arcs.capacity[arc])
    allowance = arcs.limit / hops - latency  # of queueing, per hop
    if allowance < 1 / widest or widest == np.inf:
        return np.inf if allowance >= 1 / widest else 0.0
    count, total, roots, previous, root = 0, 0.0, 0.0, 0.0, 0.0
    for arc in widest_first:
        if work.alive[arc]:
            if arcs.capacity[arc] != previous:
                previous, root = arcs.capacity[arc], np.sqrt(arcs.capacity[arc])
                if count and roots / root - count > allowance * (total - root * roots):
                    break
            count, total, roots = count + 1, total + previous, roots + root
    if allowance == np.inf:
        return total / hops
    linear = count + allowance * total
    t = 2 * roots / (linear + np.sqrt(max(linear**2 - 4 * allowance * roots**2, 0.0)))
    return float(max(total - t * roots, 0.0) / hops)


@Kernel
def bound_levels(arcs: Arcs, work: Scratch, wanted: Words, widest_first: Ints, states: Ints, levels: Floats) -> float:
    """Fills in the analytic bound on each state's level, and returns the last state's mean hops."""
    nodes, hops = len(wanted), np.inf
    seen, fresh, following = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    for state in range(len(states)):
        set_alive(arcs, work, states[state])
        hops = _mean_hops(arcs, work, wanted, seen, fresh, following)
        levels[state] = _level_bound(arcs, work, widest_first, hops) if hops < np.inf else NO_PATH
    return hops


def wanted_targets(arcs: Arcs) -> Words:
    """For each node, a bit set of those that it sends to."""
    padded = np.pad(arcs.demand > 0, ((0, 0), (0, -len(arcs.demand) % 64)))
    return np.packbits(padded, axis=1, bitorder="little").view("<i8").astype(np.int64)


def delay_bound(capacities: Floats, latencies: Floats, hops: float) -> float:
    """A lower bound on the delay: the least of any flows that sum to `hops`. Arcs too thin to help get none."""
    capacity = np.sort(capacities)[::-1]
    if hops >= capacity.sum():
        return np.inf
    if capacity[0] == np.inf:
        return float(hops * latencies.min())
    roots = np.sqrt(capacity)
    used = 1 + np.flatnonzero((np.cumsum(capacity) - hops) / np.cumsum(roots) <= roots * (1 + 1e-15))[-1]
    roots = roots[:used]
    # (Σ√C)² − MΣC, as a variance, so that a light load loses no digits.
    queueing = used * (hops - ((roots - roots.mean()) ** 2).sum()) / (capacity[:used].sum() - hops)
    return float(queueing + hops * latencies.min())
