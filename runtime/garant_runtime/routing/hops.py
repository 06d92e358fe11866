"""What needs only hop counts: the mean number of hops, and analytic bounds on the level and delay."""

import numpy as np

from garant_runtime.numbers.arrays import Floats, Ints, Words
from garant_runtime.resources.jit import Kernel, helper
from garant_runtime.routing.arcs import Arcs
from garant_runtime.routing.paths import NO_PATH, Scratch
from garant_runtime.routing.states import set_state

# The position of a word's lowest set bit, by de Bruijn multiplication.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_BIT_AT = np.argsort([(_DE_BRUIJN << bit) % 2**64 >> 58 for bit in range(64)])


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


@helper
def _sort_by_capacity(arcs: Arcs, widest_first: Ints) -> None:
    """Mends the order by insertion, since only a few bundles differ from those of the last state."""
    for done in range(1, len(widest_first) if len(arcs.bundles.link) else 0):
        arc, at = widest_first[done], done
        while at and arcs.capacity[widest_first[at - 1]] < arcs.capacity[arc]:
            widest_first[at] = widest_first[at - 1]
            at -= 1
        widest_first[at] = arc


@Kernel
def bound_levels(arcs: Arcs, work: Scratch, wanted: Words, widest_first: Ints, states: Ints, levels: Floats) -> float:
    """Fills in the analytic bound on each state's level, and returns the last state's mean hops."""
    nodes, hops = len(wanted), np.inf
    seen, fresh, following = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    for state in range(len(states)):
        set_state(arcs, work.alive, states[state])
        _sort_by_capacity(arcs, widest_first)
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
