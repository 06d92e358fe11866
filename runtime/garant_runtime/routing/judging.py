"""Decides whether states carry a level under optimal routing, solving as few as it can.

In order of cost: the prices of an earlier solve may prove a state down; the intact flows, led around each failed
link, may prove it up; and otherwise the solver starts from the intact routing.
"""

from typing import NamedTuple

import numpy as np

from garant_runtime.numbers.arrays import Floats, Ints, Words
from garant_runtime.resources.jit import Kernel, helper
from garant_runtime.routing.arcs import Arcs, own_copy
from garant_runtime.routing.optimal import (
    DELAY_GAP,
    FIRST_MARGIN,
    HIGH,
    LOW,
    MARGIN,
    Goal,
    avoid_failures,
    ceiling_of,
    cheapest_cost,
    iterate,
    worth,
)
from garant_runtime.routing.paths import NO_ARC, NO_PATH, Scratch, level_of, marginal_delay, shortest_paths
from garant_runtime.routing.states import restore_capacities, set_state

_PROOFS_KEPT = 128
_DETOURS = 8


class Proofs(NamedTuple):
    """Upper bounds that earlier solves proved, and that hold for any state.

    A proof bounds a state's level by its `total`, less the `shares` of the state's dead arcs. An arc that has lost
    a part of its capacity takes off that part of its share, since its worth is convex in its capacity.
    """

    total: Floats  # by proof
    shares: Floats  # by proof and arc
    made: Words  # how many so far, as an array with no axes. A new proof replaces the oldest.
    full: Floats  # by arc: the capacity that its shares are of
    weak_arcs: Ints  # room to list those that one state leaves with less
    losses: Floats  # and the part that each has lost


class IntactFlows(NamedTuple):
    """A good routing of the intact network, from which that of each state starts."""

    flows: Floats  # by commodity and arc
    load: Floats
    price: Floats


def no_proofs(arcs: Arcs) -> Proofs:
    count = len(arcs.tail)
    shares = np.zeros((_PROOFS_KEPT, count))
    restore_capacities(whole := own_copy(arcs))
    made = np.zeros((), np.int64)
    return Proofs(np.zeros(_PROOFS_KEPT), shares, made, whole.capacity, np.zeros(count, np.int32), np.zeros(count))


@helper
def _known_ceiling(arcs: Arcs, work: Scratch, proofs: Proofs) -> float:
    """The best upper bound that the kept proofs give for the present state's level."""
    weak = 0
    for arc in range(len(work.alive)):
        if not work.alive[arc] or arcs.capacity[arc] < proofs.full[arc]:
            proofs.weak_arcs[weak] = arc
            proofs.losses[weak] = 1 - arcs.capacity[arc] / proofs.full[arc] if work.alive[arc] else 1.0
            weak += 1
    ceiling = np.inf
    for proof in range(min(int(proofs.made[()]), _PROOFS_KEPT)):
        left = proofs.total[proof]
        for at in range(weak):
            left -= proofs.shares[proof, proofs.weak_arcs[at]] * proofs.losses[at]
        ceiling = min(ceiling, left)
    return ceiling


@helper
def _keep_proof(arcs: Arcs, work: Scratch, proofs: Proofs) -> None:
    """Keeps the bound that the present prices prove, for use on later states.

    A dead arc is priced at its cheapest detour, so that the proof holds also where that arc is up.
    """
    cost = cheapest_cost(arcs, work)
    with_delay = ceiling_of(arcs, work, cost, True) < ceiling_of(arcs, work, cost, False)
    owed, total = cost * (1 - 1e-14) - (arcs.limit if with_delay else 0.0), 0.0
    proof = proofs.made[()] % _PROOFS_KEPT
    shares = proofs.shares[proof]
    restore_capacities(arcs)
    for arc in range(len(work.alive)):
        price = work.price[arc]
        if not work.alive[arc]:
            shortest_paths(arcs, work, arcs.tail[arc], np.int64(arcs.head[arc]))
            price = work.distance[arcs.head[arc]]
        shares[arc] = worth(arcs, arc, price, with_delay) / owed if owed > 0 else np.inf
        total += shares[arc]
    if total == np.inf:
        shares[:] = 0.0
    proofs.total[proof] = total * (1 + 1e-13)
    proofs.made[()] += int(total < np.inf)


@helper
def _detoured_level(arcs: Arcs, work: Scratch, intact: IntactFlows, level: float) -> float:
    """The level of the intact flows once those of each dead arc go round it, or NO_PATH if they find no room."""
    for arc in range(len(work.load)):
        work.load[arc] = intact.load[arc] if work.alive[arc] else 0.0
        if level * work.load[arc] >= arcs.capacity[arc]:
            return NO_PATH
        work.price[arc] = marginal_delay(arcs, arc, level * work.load[arc])
    for dead in range(len(work.load)):
        left, tries = (0.0 if work.alive[dead] else intact.load[dead]), 0
        while left > 0:
            tries += 1
            start, node = arcs.tail[dead], arcs.head[dead]
            shortest_paths(arcs, work, start, np.int64(node))
            if work.parent[node] == NO_ARC or tries > _DETOURS:
                return NO_PATH
            amount = left
            while node != start:
                arc = work.parent[node]
                node = arcs.tail[arc]
                if level > 0:
                    amount = min(amount, 0.6 * (arcs.capacity[arc] / level - work.load[arc]))
            left, node = left - amount, arcs.head[dead]
            while node != start:
                arc = work.parent[node]
                work.load[arc] += amount
                work.price[arc], node = marginal_delay(arcs, arc, level * work.load[arc]), arcs.tail[arc]
    return level_of(arcs, work.load)


@Kernel
def judge_states(
    arcs: Arcs,
    work: Scratch,
    intact: IntactFlows,
    proofs: Proofs,
    states: Ints,
    levels: Floats,
    needs: Floats,
    rounds: int,
    quota: int,
) -> int:
    """Narrows the bounds on each state's level until they lie above or below `needs`, the bounds on what is needed.

    A state gets at most `rounds`, and the call ends once `quota` rounds are spent. Returns how many states it did.
    """
    bounds = np.zeros(DELAY_GAP + 1)
    goal = Goal(aim=needs[HIGH], give_up_below=needs[LOW], gap=1e-13, seeks_delay=False)
    for state in range(len(states)):
        if quota <= 0:
            return state
        set_state(arcs, work.alive, states[state])
        levels[state, HIGH] = min(levels[state, HIGH], _known_ceiling(arcs, work, proofs))
        if levels[state, HIGH] >= needs[LOW]:
            levels[state, LOW] = max(levels[state, LOW], _detoured_level(arcs, work, intact, needs[HIGH]))
        if levels[state, LOW] >= needs[HIGH] or levels[state, HIGH] < needs[LOW]:
            continue
        quota -= 1
        for arc in range(len(work.load)):
            work.price[arc] = intact.price[arc]
            for commodity in range(len(work.flows)):
                work.flows[commodity, arc] = intact.flows[commodity, arc]
        if not avoid_failures(arcs, work):
            levels[state, LOW] = levels[state, HIGH] = NO_PATH
            continue
        bounds[LOW], bounds[HIGH], bounds[MARGIN] = 0.0, np.inf, FIRST_MARGIN
        quota -= iterate(arcs, work, bounds, goal, rounds)
        levels[state, LOW] = max(levels[state, LOW], bounds[LOW])
        levels[state, HIGH] = min(levels[state, HIGH], bounds[HIGH])
        if bounds[HIGH] < needs[LOW]:
            _keep_proof(arcs, work, proofs)
    return len(states)
