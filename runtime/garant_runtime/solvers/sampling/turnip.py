"""Permutation Monte Carlo with merging (the turnip of Elperin, Gertsbakh and Lomonosov), for monotone structures.

Each input comes up at a random time with the rate −ln q, so it is still down at time 1 with probability q. A sample is
the order in which the inputs that still matter come up until the system does. Given that order, the chance of being
down at time 1 is estimated by exponential tilting. The relative error stays bounded as the inputs get better.
"""

from typing import NamedTuple

import numpy as np

from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Floats, Ints, Kernel, Words, helper
from garant_runtime.solvers.sampling.wiring import Wiring

_MOST_REJECTED = 30


class Run(NamedTuple):
    missing: Ints  # by gate: members still needed; −1 once it is up or does not matter
    open_readers: Ints
    groups: Ints
    leader: Ints  # by vertex
    following: Ints  # in a circular list of its group
    size: Ints
    marked: Ints
    pending: Ints  # the inputs that still matter, and each one's place there
    place: Ints
    stack: Ints
    counts: Words  # pending inputs, and the generator's state
    total: Floats  # of the pending inputs' rates


@helper
def _uniform(run: Run) -> float:
    """SplitMix64, in (0, 1)."""
    run.counts[1] += 0x9E3779B97F4A7C15 - 2**64
    z = run.counts[1]
    z = (z ^ (z >> 30 & 0x3FFFFFFFF)) * (0xBF58476D1CE4E5B9 - 2**64)
    z = (z ^ (z >> 27 & 0x1FFFFFFFFF)) * (0x94D049BB133111EB - 2**64)
    return float(((z ^ (z >> 31 & 0x1FFFFFFFF)) >> 12 & 0xFFFFFFFFFFFFF) + 0.5) * 2.0**-52


@helper
def _settle(wiring: Wiring, run: Run, rates: Floats, depth: int) -> bool:
    """Follows the stack's events: a gate comes up, or as its complement, stops mattering. True once the last is up."""
    while depth:
        depth -= 1
        event = run.stack[depth]
        gate = event if event >= 0 else ~event
        if run.missing[gate] < 0:
            continue
        if event == len(run.missing) - 1:
            return True
        run.missing[gate] = -1
        if gate < len(rates):
            run.counts[0] -= 1
            moved = run.pending[run.counts[0]]
            run.pending[run.place[gate]], run.place[moved] = moved, run.place[gate]
            run.total[0] -= rates[gate]
        for at in range(wiring.member_offsets[gate], wiring.member_offsets[gate + 1]):
            member = wiring.members[at]
            run.open_readers[member] -= 1
            if not run.open_readers[member] and run.missing[member] > 0:
                run.stack[depth], depth = ~member, depth + 1
        for at in range(wiring.reader_offsets[gate], wiring.reader_offsets[gate + 1] if event >= 0 else 0):
            reader = wiring.readers[at]
            if run.missing[reader] > 0:
                run.missing[reader] -= 1
                if not run.missing[reader]:
                    run.stack[depth], depth = reader, depth + 1
        if event < 0 or wiring.ends[gate, 0] < 0:
            continue
        small, large, net = run.leader[wiring.ends[gate, 0]], run.leader[wiring.ends[gate, 1]], wiring.ends[gate, 2]
        if small == large:
            continue
        if run.size[small] > run.size[large]:
            small, large = large, small
        vertex = small
        for _ in range(run.size[small]):
            run.leader[vertex] = large
            for at in range(wiring.edge_offsets[vertex], wiring.edge_offsets[vertex + 1]):
                edge = wiring.edges[at]
                if run.missing[edge] > 0 and run.leader[wiring.ends[edge, 0]] == run.leader[wiring.ends[edge, 1]]:
                    run.stack[depth], depth = ~edge, depth + 1
            vertex = run.following[vertex]
        run.following[small], run.following[large] = run.following[large], run.following[small]
        run.size[large] += run.size[small]
        run.groups[net] -= run.marked[small] & run.marked[large]
        run.marked[large] |= run.marked[small]
        if run.groups[net] == 1:
            run.stack[depth], depth = net, depth + 1
    return False


@helper
def _draw_order(wiring: Wiring, run: Run, rates: Floats, stages: Floats) -> tuple[int, int]:
    """Fills in each stage's total rate. Returns the number of stages, and the input that ended the last."""
    depth, run.counts[0], run.total[0], fastest = 0, len(rates), 0.0, 0.0
    for gate in range(len(run.missing)):
        run.missing[gate], run.groups[gate] = wiring.need[gate], wiring.groups[gate]
        run.open_readers[gate] = wiring.reader_offsets[gate + 1] - wiring.reader_offsets[gate]
        if gate < len(rates):
            run.pending[gate] = run.place[gate] = gate
            if rates[gate] < np.inf:
                run.total[0], fastest = run.total[0] + rates[gate], max(fastest, rates[gate])
        if not wiring.need[gate]:
            run.stack[depth], depth = gate, depth + 1
    for vertex in range(len(run.leader)):
        run.leader[vertex] = run.following[vertex] = vertex
        run.size[vertex], run.marked[vertex] = 1, wiring.terminal[vertex]
    count, chosen = 0, -1
    while not _settle(wiring, run, rates, depth):
        stages[count], count = run.total[0], count + 1
        chosen, rejected = run.pending[int(_uniform(run) * run.counts[0])], 0
        while rates[chosen] < fastest and rates[chosen] < _uniform(run) * fastest:
            rejected += 1
            if rejected == _MOST_REJECTED:  # the fast inputs may be gone, and only far slower ones left
                run.total[0] = fastest = 0.0
                for at in range(run.counts[0]):
                    run.total[0], fastest = run.total[0] + rates[run.pending[at]], max(fastest, rates[run.pending[at]])
                stages[count - 1] = run.total[0]
            chosen = run.pending[int(_uniform(run) * run.counts[0])]
        run.stack[0], depth = chosen, 1
    return count, chosen


@Kernel
def _sample_steady(wiring: Wiring, run: Run, rates: Floats, mending: Floats, count: int) -> Floats:
    """Each sample's estimates of U and of the failure frequency."""
    found, stages = np.zeros((count, 2)), np.zeros(len(rates) + 1)
    for sample in range(count):
        stage_count, last = _draw_order(wiring, run, rates, stages)
        if not stage_count:
            continue
        final = stages[stage_count - 1]
        # The tilt that makes the mean total time 1, by Newton's method on the reciprocal.
        tilt = max(final - 1, 0.0)
        for _ in range(3):
            mean = slope = 0.0
            for stage in range(stage_count):
                each = 1 / (stages[stage] - tilt)
                mean, slope = mean + each, slope + each * each
            tilt = min(max(tilt - (mean - 1) * mean / slope, 0.0), max(final - 1, 0.0))
        elapsed, weight, log_weight = 0.0, 1.0, 0.0
        for stage in range(stage_count - 1):
            elapsed -= np.log(_uniform(run)) / (stages[stage] - tilt)
            weight *= stages[stage] / (stages[stage] - tilt)
            if weight > 1e200:
                weight, log_weight = 1.0, log_weight + np.log(weight)
        found[sample, 0] = np.exp(log_weight + np.log(weight) - tilt * elapsed - final * max(1 - elapsed, 0.0))
        # The system comes up at time 1 through an input exactly as often as that input is critical then.
        found[sample, 1] = found[sample, 0] * final * mending[last] / rates[last] if elapsed < 1 else 0.0
    return found


@Kernel
def _sample_spectrum(wiring: Wiring, run: Run, rates: Floats, items: int, count: int) -> Floats:
    """Each sample's chances that exactly i failures are the first to bring it down.

    Items that stopped mattering fall anywhere in the rest of the order, as in Pólya's urn.
    """
    found, stages = np.zeros((count, items + 1)), np.zeros(len(rates) + 1)
    for sample in range(count):
        stage_count, _ = _draw_order(wiring, run, rates, stages)
        if not stage_count:
            continue
        late = found[sample]  # by the number of items that come up with or after the last one needed
        length = least = most = int(stages[stage_count - 1])
        late[length] = 1.0
        for stage in range(stage_count - 2, -2, -1):
            for _ in range((int(stages[stage]) - 1 if stage >= 0 else items) - length):
                length, most = length + 1, most + int(late[most] > 1e-18)
                for at in range(most - 1, least - 1, -1):
                    moved = late[at] * at / length
                    late[at], late[at + 1] = late[at] - moved, late[at + 1] + moved
            length += 1
    return found


class Chunk(NamedTuple):
    """A piece of sampling that can run anywhere, and always gives the same sums."""

    wiring: Wiring
    rates: Floats
    mending: Floats | int  # each input's repair rate; or for a spectrum, the number of items
    samples: int
    seed: tuple[int, int]


def sample_chunk(chunk: Chunk, budget: Budget | None = None) -> Floats:
    """The sums of the samples, and the roots of the sums of their squares, which cannot underflow."""
    wiring, gates, vertices = chunk.wiring, len(chunk.wiring.need), len(chunk.wiring.terminal)
    sizes = [gates] * 3 + [vertices] * 4 + [gates] * 2 + [4 * gates + 2 * len(wiring.members)]
    state = int(np.random.SeedSequence(chunk.seed).generate_state(1, np.uint64)[0]) - 2**63
    run = Run(*(np.zeros(size, np.int32) for size in sizes), np.array([0, state]), np.zeros(1))  # type: ignore[call-arg, arg-type]
    budget = budget or Budget()
    if isinstance(chunk.mending, int):
        samples = _sample_spectrum.ready(budget, np.inf)(wiring, run, chunk.rates, chunk.mending, chunk.samples).cumsum(
            axis=1
        )
    else:
        samples = _sample_steady.ready(budget, np.inf)(wiring, run, chunk.rates, chunk.mending, chunk.samples)
    scale = np.maximum(samples.max(axis=0), 1e-300)
    with np.errstate(under="ignore"):
        return np.stack((samples.sum(axis=0), scale * np.sqrt(((samples / scale) ** 2).sum(axis=0))))
