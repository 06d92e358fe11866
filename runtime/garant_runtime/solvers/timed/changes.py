"""Bounds on how closely the failures and repairs of independent things can follow each other."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from garant_compiler.ir.laws import Declined
from garant_compiler.ir.laws.durations import exponential_mean, split_at
from garant_compiler.ir.timing import Timing
from garant_runtime.circuit.laws import ask, overheads
from garant_runtime.circuit.parts import Holdup, Leaf, Pool, Scaled, Standby
from garant_runtime.circuit.structure import Structure
from garant_runtime.numbers import up_down
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.protocol import Problem


class Unit(NamedTuple):
    """An item, or a group that acts as one, and upper bounds on the chance that a stay of it ends within a window."""

    figures: UpDown[float]
    brief_up: float
    brief_down: float


def timing_of(structure: Structure, leaf: int) -> Timing:
    return ask(structure.item(leaf).kind, lambda law: law.timing(1.0, repair=True))


def hazard_of(structure: Structure, root: int) -> float:
    """The sum of the failure rates of a wire's items. Infinite if one of them is not constant, or has an overhead."""
    total = 0.0
    for wire in structure.circuit.below(root):
        if isinstance(part := structure.circuit.parts[wire], Leaf):
            mean = (life := timing_of(structure, wire).life) and exponential_mean(life)
            total += 1 / mean if mean else math.inf
        elif isinstance(part, Scaled):
            return math.inf
    return total


def most_failures(structure: Structure, root: int, within: int) -> float:
    """An upper bound on how often a wire fails, or a switchover of it starts, as a part of the module `within`.

    That happens only as an item fails or a battery runs out. Where a failure can bring something up, it can also happen
    as an item is repaired or a switchover ends. Crews, spares and dormancy only make an item's failures rarer.
    """
    circuit, is_monotone = structure.circuit, structure.is_monotone(root)
    factors = overheads(structure, within, repair=False)
    causes: dict[int, float] = {}  # by the wire of each item and timer: how often it can set off a change by itself
    for wire in circuit.below(root):
        if isinstance(part := circuit.parts[wire], Leaf):
            up, _, frequency = _alone(structure, wire)
            causes[wire] = (1 if is_monotone else 2) * factors[wire] * frequency / up if up else math.inf
        elif isinstance(part, Holdup) or (not is_monotone and isinstance(part, Standby | Pool) and part.switchover):
            causes[wire] = sum(causes.get(each, 0.0) for each in circuit.below(wire))
    return sum(causes.values())


def _alone(structure: Structure, leaf: int) -> UpDown[float]:
    """An item's figures. One that is given only by a probability could fail at any rate."""
    law = structure.item(leaf).kind.law
    try:
        return UpDown(*law.steady_state(), law.failure_frequency())
    except Declined:
        return UpDown(1.0, 0.0, math.inf)


def _item(timing: Timing, figures: UpDown[float], window: float) -> Unit:
    if not (timing.life and timing.repair):
        return Unit(figures, 1.0, 1.0)
    lives = window // timing.replace_every + 1
    brief_up, brief_down = (float(split_at(each, window * (1 + 1e-9))[1]) for each in (timing.life, timing.repair))
    return Unit(figures, min(lives * brief_up, 1), brief_down)


def units_under(problem: Problem, inputs: Iterable[int], window: float) -> list[Unit] | None:
    """Independent things, one of which fails whenever one of these modules does, and likewise for repairs.

    None if the frequency of one is not known exactly.
    """
    structure, circuit = problem.engine.structure, problem.engine.circuit
    units, of_kind, waiting = [], {}, list(inputs)
    while waiting:
        if isinstance(circuit.parts[wire := waiting.pop()], Leaf):
            if (kind := id(structure.item(wire).kind)) not in of_kind:
                of_kind[kind] = _item(timing_of(structure, wire), problem.conditions.item(wire), window)
            units.append(of_kind[kind])
            continue
        module = structure.modules(wire)[-1]
        if module.is_monotone and not (module.has_group or any(isinstance(part, Scaled) for part in module.parts)):
            waiting += module.inputs
            continue
        if not up_down.is_exact(found := problem.solve(wire)):
            return None
        # Once it is up again, only the failure of an item can take it down, unless a battery inside it runs out.
        has_battery = any(isinstance(circuit.parts[each], Holdup) for each in circuit.below(wire)[:-1])
        hazard = hazard_of(structure, wire) if structure.is_monotone(wire) and not has_battery else math.inf
        units.append(Unit(up_down.values(found), min(hazard * window, 1), 1.0))
    return units if all(each.figures.frequency or not each.figures.down for each in units) else None


class Closeness(NamedTuple):
    """Upper bounds for some units and a window of time."""

    failure_follows: float  # the chance that one fails within the window, whatever their states at its start
    repair_follows: float
    changes: float  # the mean number of failures and repairs in the window
    crowded: float  # the mean number of those that are not alone in it
    crowded_failures: float  # the rate of failures that come within a window of another change


def closeness(units: list[Unit], window: float) -> Closeness:
    failing = repairing = frequency = own_up = own_down = 0.0
    for (up, down, rate), brief_up, brief_down in units:
        if rate:
            failing += window * rate / up + brief_up if up else 1
            repairing += window * rate / down + brief_down if down else 1
            frequency, own_up, own_down = frequency + rate, own_up + rate * brief_up, own_down + rate * brief_down
    changes = 2 * window * frequency
    crowded = changes**2 + 2 * window * (own_up + own_down)
    return Closeness(min(failing, 1), min(repairing, 1), changes, crowded, frequency * changes + own_up)
