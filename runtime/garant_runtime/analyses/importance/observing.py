"""How much of the time something inside a group is down, which is not as much as on its own."""

from contextlib import suppress

import numpy as np

from garant_runtime.analyses.steady_state import SteadyState
from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.groups import has_constant_rates, has_timers, is_memoryless
from garant_runtime.circuit.modules import down_to_items
from garant_runtime.circuit.parts import (
    UP,
    Coverage,
    Crews,
    Holdup,
    Leaf,
    Pool,
    Scaled,
    Spares,
    Standby,
    Vote,
    makes_items_dependent,
)
from garant_runtime.numbers.estimates import Estimate, exact_probability
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.markov.chain import stationary
from garant_runtime.solvers.search.state_test import StateTest


def waiting_wires(circuit: Circuit, root: int) -> set[int]:
    """The wires inside a standby or pool whose spares age more slowly. To read one from outside would make it run."""
    found: set[int] = set()
    for wire in reversed(circuit.below(root)):
        if wire not in found and isinstance(part := circuit.parts[wire], Standby | Pool) and part.dormancy != 1:
            found.update(circuit.below(wire)[:-1])
    return found


def dependent_items(circuit: Circuit, root: int) -> set[int]:
    """The items that wait as spares, or for a crew or a spare. Under `holdup` and its like, each is as on its own."""
    found = waiting_wires(circuit, root)
    for part in map(circuit.parts.__getitem__, circuit.below(root)):
        if isinstance(part, Crews):
            found.update(part.items)
        elif isinstance(part, Spares):
            found.update(*part.stocks)
    return {wire for wire in found if isinstance(circuit.parts[wire], Leaf)}


def is_down_only_by_cuts(circuit: Circuit, root: int) -> bool:
    """Whether every outage has a cut set down: no switchover takes time or fails, and no failure is uncovered."""
    return not any(
        isinstance(part, Coverage)
        or (isinstance(part, Standby | Pool) and part.switchover)
        or (isinstance(part, Standby) and part.miss)
        for part in map(circuit.parts.__getitem__, circuit.below(root))
    )


def _has_holdup(circuit: Circuit, root: int) -> bool:
    return any(isinstance(circuit.parts[each], Holdup) for each in circuit.below(root))


def watcher(circuit: Circuit, wire: int, waiting: set[int]) -> int | None:
    """A wire with the same state, which puts nothing that is `waiting` to work. None unless it is votes over items.

    To cover an item is not to use it, and a cover that always fails is down exactly while the item is.
    """
    copies: dict[int, int] = {}
    for each in circuit.below(wire):
        if isinstance(part := circuit.parts[each], Leaf) and each in waiting:
            copies[each] = circuit.add(Coverage(UP, 0.0, 1.0, (each,)), (each,))
        elif isinstance(part, Scaled) and each in waiting and isinstance(circuit.parts[part.member], Leaf):
            copies[each] = copies[part.member]
        elif isinstance(part, Vote):
            copies[each] = circuit.at_least(part.need, map(copies.__getitem__, part.members))
        elif each in waiting or any(copies[read] != read for read in circuit.inputs[each]):
            return None
        else:
            copies[each] = each
    return copies[wire]


def observed(circuit: Circuit, group: int, wire: int, in_outage: bool = False) -> int | None:
    """A wire that is down while this one is, with its items behaving as in the group. None if there is no such wire.

    `in_outage` is for a wire whose down states are those of the group's plain structure. It leaves out the time that
    a `holdup` rides through.
    """
    if wire <= UP:
        return wire
    below, parts = circuit.below(wire), circuit.parts
    is_ridden_through = in_outage and _has_holdup(circuit, group)
    is_plain = not (is_ridden_through or any(makes_items_dependent(parts[each]) for each in below))
    if is_plain and dependent_items(circuit, group).isdisjoint(below):
        return wire
    if (seen := watcher(circuit, wire, waiting_wires(circuit, group))) is None:
        return None
    # Without `in_outage` it still reads the group, to no effect.
    return circuit.any_of([seen, group if in_outage else circuit.all_of([group, seen])])


def from_the_chain(engine: Engine, group: int, wire: int, in_outage: bool = False) -> UpDown[float] | None:
    """The steady state of a plain structure over a group's items, if a small Markov chain describes those items."""
    circuit, inside = engine.circuit, down_to_items(engine.circuit, wire)
    body, items = ([], [wire]) if not inside.body else (inside.body, inside.inputs)
    if (
        not has_constant_rates(engine.structure, group)
        or any(makes_items_dependent(circuit.parts[each]) for each in body)
        or any(has_timers(circuit, each) for each in waiting_wires(circuit, group))  # they would say who waits
        or (in_outage and _has_holdup(circuit, group))
        or not (traced := engine.groups.without_timers(group, True, items))
    ):
        return None
    chain, states = traced.chain, np.array([traced.up[each] for each in items])
    up = StateTest(engine.states, body, items)(states) == UP if body else states[0]
    shares, failing = stationary(chain, engine.budget), up[chain.sources] & ~up[chain.targets]
    frequency = shares[chain.sources[failing]] @ chain.rates[failing]
    return UpDown(float(shares[up].sum()), float(shares[~up].sum()), float(frequency))


def unavailability_inside(
    engine: Engine, steady: SteadyState, group: int, wire: int, in_outage: bool = False
) -> Estimate | None:
    """Of a wire that reads only items of the group. None if it cannot be watched there."""
    if (seen := observed(engine.circuit, group, wire, in_outage)) == wire:
        return steady.of_wire(wire).down
    with suppress(OutOfReach):
        is_watched = wire in engine.circuit.below(group) and is_memoryless(engine.structure, group)
        found = engine.groups.steady(group, wire) if is_watched else from_the_chain(engine, group, wire, in_outage)
        if found:
            return exact_probability(found.down, found.up, Method.MARKOV_CHAIN)
    return None if seen is None else steady.of_wire(seen).down
