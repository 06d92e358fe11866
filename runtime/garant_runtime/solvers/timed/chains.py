"""The Markov chain of a core with its timers left out, in its steady state."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.groups import has_constant_rates
from garant_runtime.circuit.laws import markov_rates
from garant_runtime.circuit.modules import Module, down_to_items
from garant_runtime.circuit.parts import Holdup, Part, Pool, Standby, makes_items_dependent
from garant_runtime.numbers.arrays import Floats
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.markov.chain import Chain, stationary
from garant_runtime.solvers.markov.exploring import Traced
from garant_runtime.solvers.search.state_test import StateTest


class Steady(NamedTuple):
    traced: Traced
    shares: Floats  # of time, by state


class Limits(NamedTuple):
    """The largest chains that are worth building."""

    independent_items: int
    states: int


def all_run(part: Part) -> bool:
    """Whether it is a standby or pool that is up while a member is, and whose members fail as they would alone."""
    if isinstance(part, Standby):
        return part.dormancy == 1 and not part.miss
    return isinstance(part, Pool) and part.dormancy == 1 and part.need == 1


def without_switchover(circuit: Circuit, wire: int) -> int:
    """The wire of a standby or pool whose members take over at once."""
    group = circuit.parts[wire]
    assert isinstance(group, Standby | Pool)
    if all_run(group):
        return circuit.any_of(group.members)
    return circuit.add(replace(group, switchover=0.0), circuit.inputs[wire])


def _keeps_no_state(part: Part) -> bool:
    uses_the_first = isinstance(part, Standby | Pool) and all_run(part) and part.revert
    return uses_the_first or isinstance(part, Holdup) or not makes_items_dependent(part)


def steady_chain(engine: Engine, root: int, wires: Sequence[int], limits: Limits) -> Steady | None:
    """With the states of these wires. None if some item has a memory, or the chain is too large."""
    if not has_constant_rates(engine.structure, root):
        return None
    whole = down_to_items(engine.circuit, root)
    if len(whole.inputs) <= limits.independent_items and all(map(_keeps_no_state, whole.parts)):
        return _of_independent_items(engine, whole, wires)
    traced = engine.groups.without_timers(root, True, wires, limits.states)
    return traced and Steady(traced, stationary(traced.chain, engine.budget))


def _of_independent_items(engine: Engine, whole: Module, wires: Sequence[int]) -> Steady:
    """Bit i of a state is set while item i is down. The steady state is a product, so nothing needs solving."""
    rates = markov_rates(engine.structure, whole.wire, repair=True)
    failure, repair = np.array([rates[leaf] for leaf in whole.inputs]).T[:, :, None]
    states, bits = np.arange(1 << len(failure)), 1 << np.arange(len(failure))[:, None]
    down = states & bits != 0
    sources, targets = np.tile(states, len(bits)), np.ravel(states ^ bits)
    chain = Chain(sources, targets, np.ravel(np.where(down, repair, failure)), np.zeros((len(states), 2)))
    parts = zip(whole.body, whole.parts, strict=True)
    groups = {wire: part.members for wire, part in parts if isinstance(part, Standby | Pool)}
    watched = list({*wires}.union(*groups.values()))
    truths = StateTest(engine.states, whole.body, whole.inputs).truths(~down, watched)
    up = dict(zip(watched, truths.T != 0, strict=True))
    starts = {}
    for wire, members in groups.items():
        table = np.array([up[member] for member in members])
        in_use = table.argmax(axis=0)[sources]
        starts[wire] = table[in_use, sources] & ~table[in_use, targets]
    with np.errstate(under="ignore"):
        return Steady(Traced(chain, up, starts), (np.where(down, failure, repair) / (failure + repair)).prod(axis=0))
