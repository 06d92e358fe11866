"""Decides whether states carry a level under optimal routing, solving as few as it can.

In order of cost: the prices of an earlier solve may prove a state down; the intact flows, led around each failed
link, may prove it up; and otherwise the solver starts from the intact routing.
"""

from typing import NamedTuple

import numpy as np

from garant_runtime.resources.jit import Floats, Ints, Kernel, helper
from garant_runtime.routing.arcs import Arcs
from garant_runtime.routing.hops import NO_PATH, set_alive
from garant_runtime.routing.optimal import HIGH, LOW, MARGIN, avoid_failures, ceiling_of, cheapest_cost, iterate, worth
from garant_runtime.routing.paths import Scratch, level_of, marginal_delay, shortest_paths

_PROOFS_KEPT = 128
_DETOURS = 8


class Proofs(NamedTuple):
    """Each row bounds any state's level: its last entry, less the entries of the dead arcs."""

    shares: Floats
    made: Ints  # one number


class Intact(NamedTuple):
    flows: Floats
    load: Floats
    price: Floats


def no_proofs(arcs: Arcs) -> Proofs:
    return Proofs(np.zeros((_PROOFS_KEPT, len(arcs.tail) + 1)), np.zeros(1, np.int32))


@helper
def _known_ceiling(work: Scratch, proofs: Proofs) -> float:
    dead = 0
    for arc in range(len(work.alive)):
        if not work.alive[arc]:
            work.heap_nodes[dead] = arc
            dead += 1
    ceiling = np.inf
    for row in range(min(proofs.made[0], _PROOFS_KEPT)):
        left = proofs.shares[row, -1]
        for at in range(dead):
            left -= proofs.shares[row, work.heap_nodes[at]]
        ceiling = min(ceiling, left)
    return ceiling


@helper
def _keep_proof(arcs: Arcs, work: Scratch, proofs: Proofs) -> None:
    """Prices a dead arc at its cheapest detour, so that the proof holds also where that arc is up."""
    cost = cheapest_cost(arcs, work)
    with_delay = ceiling_of(arcs, work, cost, True) < ceiling_of(arcs, work, cost, False)
    owed, total = cost * (1 - 1e-14) - (arcs.limit if with_delay else 0.0), 0.0
    shares = proofs.shares[proofs.made[0] % _PROOFS_KEPT]
    for arc in range(len(work.alive)):
        price = work.price[arc]
        if not work.alive[arc]:
            shortest_paths(arcs, work, arcs.tail[arc], arcs.head[arc])
            price = work.distance[arcs.head[arc]]
        shares[arc] = worth(arcs, arc, price, with_delay) / owed if owed > 0 else np.inf
        total += shares[arc]
    if total == np.inf:
        shares[:] = 0.0
    shares[-1] = total * (1 + 1e-13)
    proofs.made[0] += int(total < np.inf)


@helper
def _detoured_level(arcs: Arcs, work: Scratch, intact: Intact, level: float) -> float:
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
            shortest_paths(arcs, work, start, node)
            if work.parent[node] < 0 or tries > _DETOURS:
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
    intact: Intact,
    proofs: Proofs,
    states: Ints,
    levels: Floats,
    needs: Floats,
    sweeps: int,
    quota: int,
) -> int:
    """Narrows each state's (low, high) until it is past `needs`, also a (low, high). Returns the states done.

    A state gets at most `sweeps`, and the call ends once `quota` sweeps are spent.
    """
    bounds = np.zeros(6)
    for state in range(len(states)):
        if quota <= 0:
            return state
        set_alive(arcs, work, states[state])
        levels[state, HIGH] = min(levels[state, HIGH], _known_ceiling(work, proofs))
        if levels[state, HIGH] >= needs[LOW]:
            levels[state, LOW] = max(levels[state, LOW], _detoured_level(arcs, work, intact, needs[HIGH]))
        if levels[state, LOW] >= needs[HIGH] or levels[state, HIGH] < needs[LOW]:
            continue
        quota -= 1
        for arc in range(len(work.load)):
            work.price[arc] = intact.price[arc]
            for row in range(len(work.flows)):
                work.flows[row, arc] = intact.flows[row, arc]
        if not avoid_failures(arcs, work):
            levels[state, LOW] = levels[state, HIGH] = NO_PATH
            continue
        bounds[LOW], bounds[HIGH], bounds[MARGIN] = 0.0, np.inf, 0.1
        quota -= iterate(arcs, work, bounds, needs[HIGH], needs[LOW], 1e-13, sweeps)
        levels[state, LOW], levels[state, HIGH] = (
            max(levels[state, LOW], bounds[LOW]),
            min(levels[state, HIGH], bounds[HIGH]),
        )
        if bounds[HIGH] < needs[LOW]:
            _keep_proof(arcs, work, proofs)
    return len(states)
