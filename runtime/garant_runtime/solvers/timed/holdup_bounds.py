"""Guaranteed bounds for a `holdup` of what has no chain, from a simpler one that is down no more often.

- Over a plain structure, each item gets the hold-up instead. The two differ only in an outage that is passed from one
  cut set to another, which takes a failure while the structure is down.
- Over a switchover that is no longer than the hold-up, the switchover is left out. The two differ only in an outage
  with two switchovers, one within the time of the other.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from garant_runtime.circuit.groups import has_timers
from garant_runtime.circuit.modules import Module, down_to_items
from garant_runtime.circuit.parts import UP, Crews, Holdup, Leaf, Pool, Scaled, Spares, Standby, makes_items_dependent
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.protocol import Problem
from garant_runtime.solvers.separating.variables import Variables
from garant_runtime.solvers.timed.chains import without_switchover
from garant_runtime.solvers.timed.changes import hazard_of, most_failures
from garant_runtime.solvers.timed.items import outages_of, simplest_holdups
from garant_runtime.solvers.timed.simpler import SimplerBounds, Slack, stay_apart

_MOST_HELD = 300  # items, for which the structure is solved with each held up in turn
_FEW_ITEMS = 8  # so that a chain is quick


class _Simpler(NamedTuple):
    """A wire that is up whenever a hold-up is. They differ only after rare events, and only for a time after each."""

    wire: int
    rate: float  # an upper bound on that of those events
    length: float
    can_fail_more: bool  # than the hold-up


def _most_down(problem: Problem, wire: int) -> float:
    down = problem.solve(wire).down
    return 1.0 if down.certainty == "sampled" else down.high


def _failures_while_down(problem: Problem, whole: Module, items: list[UpDown[float]]) -> float:
    """Their rate, or an upper bound on it."""
    engine, rates = problem.engine, np.array([each.frequency for each in items])
    if len(items) > _MOST_HELD or not all(map(engine.diagrams.fits, engine.structure.modules(whole.wire))):
        return sum(each.frequency / each.up for each in items) * _most_down(problem, whole.wire)
    variables, held = Variables(engine.circuit), np.eye(len(items))
    copies = {leaf: variables.with_figures(each) for leaf, each in zip(whole.inputs, items, strict=True)}
    figures = {
        variable: UpDown(np.maximum(each.up, row), each.down * (1 - row), 0 * row)
        for variable, each, row in zip(copies.values(), items, held, strict=True)
    }
    for wire in whole.body:
        copies[wire] = variables.copy(wire, copies)
    return float(np.sum(rates * problem.over(figures).solve_exactly(copies[whole.wire]).down))


def _on_each_item(problem: Problem, part: Holdup) -> _Simpler | None:
    structure, circuit = problem.engine.structure, problem.engine.circuit
    whole = down_to_items(circuit, part.member)
    if not whole.is_monotone or any(makes_items_dependent(each) or isinstance(each, Scaled) for each in whole.parts):
        return None
    items = [each.figures for leaf in whole.inputs if (each := outages_of(structure, leaf)) and each.figures.up]
    if len(items) < len(whole.inputs) or structure.shares_calendar(whole.wire):
        return None
    copies = {leaf: circuit.add(Holdup(leaf, part.time), (leaf,)) for leaf in whole.inputs}
    for wire in whole.body:
        copies[wire] = Variables(circuit).copy(wire, copies)
    return _Simpler(copies[whole.wire], _failures_while_down(problem, whole, items), part.time, True)


def _without_switchover(problem: Problem, part: Holdup, is_alone: bool) -> _Simpler | None:
    structure, circuit = problem.engine.structure, problem.engine.circuit
    group, inputs = circuit.parts[part.member], circuit.inputs[part.member]
    if not (isinstance(group, Standby | Pool) and 0 < group.switchover <= part.time):
        return None
    if any(has_timers(circuit, each) for each in inputs) or not structure.is_monotone(part.member):
        return None
    if (hazard := hazard_of(structure, part.member)) == math.inf or structure.follows_calendar(part.member):
        return None
    starts, follows = hazard, hazard * group.switchover
    if is_alone and follows < 0.5 and len(structure.items(part.member)) <= _FEW_ITEMS:
        with suppress(OutOfReach):  # each start either begins an outage, or follows another start
            starts = min(starts, problem.solve_exactly(part.member).frequency / (1 - follows))
    if (at_once := without_switchover(circuit, part.member)) == UP:
        return None
    return _Simpler(circuit.add(Holdup(at_once, part.time), (at_once,)), starts * follows, group.switchover, False)


def _failures_within(problem: Problem, module: Module, plain: list[int], wires: set[int], length: float) -> float:
    """An upper bound on how many failures a plain structure can meet in a time that follows an item's failure.

    `plain` is its body, and `wires` has all that it reads, before and after its hold-ups are made simpler.
    """
    structure, circuit = problem.engine.structure, problem.engine.circuit
    if structure.shares_calendar(module.wire):
        return math.inf
    inner = wires.difference(*map(circuit.below, module.inputs))
    holdups = {wire: part for wire in inner if isinstance(part := circuit.parts[wire], Holdup)}
    under, rate = set().union(*map(circuit.below, holdups)), 0.0
    for wire in {each for reader in plain for each in circuit.inputs[reader]}.intersection(module.inputs):
        if wire not in under:
            frequency = problem.solve(wire).frequency
            rate += most_failures(structure, wire, wire) if frequency.certainty == "sampled" else frequency.high
        elif structure.is_monotone(wire) and not has_timers(circuit, wire):
            rate += hazard_of(structure, wire)
        else:
            return math.inf
    return 1 + rate * length + sum(1 + length / part.time for part in holdups.values())


def bound_holdups(problem: Problem, module: Module) -> SimplerBounds | None:
    """For a module in which only plain parts, that no failure can bring up, read the hold-ups."""
    circuit = problem.engine.circuit
    reached, plain, holdups = {module.wire}, [], {}
    for wire in reversed(module.body):
        part = circuit.parts[wire]
        if wire in reached and isinstance(part, Holdup):
            holdups[wire] = simplest_holdups(circuit, part)
        elif wire in reached:
            if makes_items_dependent(part) or isinstance(part, Scaled):
                return None
            plain.append(wire)
            reached.update(circuit.inputs[wire])
    if not module.is_monotone:
        return None
    is_alone = not plain and len(holdups[module.wire]) == 1
    # Crews or a standby under one hold-up change how the items behave that it shares with another.
    are_independent = not any(isinstance(part, Standby | Pool | Crews | Spares) for part in module.parts)
    copies, changes, groups = {wire: wire for wire in module.inputs}, [], {}
    for wire, parts in holdups.items():
        members = []
        for part in parts:
            simpler = _without_switchover(problem, part, is_alone)
            if simpler:
                groups[part.member] = without_switchover(circuit, part.member)
            elif are_independent and not isinstance(circuit.parts[part.member], Leaf):
                simpler = _on_each_item(problem, part)
            changes += [simpler] if simpler else []
            members.append(simpler.wire if simpler else circuit.add(part, (part.member,)))
        copies[wire] = circuit.any_of(members)
    for wire in reversed(plain):
        copies[wire] = Variables(circuit).copy(wire, copies)
    wires = set(circuit.below(root := copies[module.wire]))
    if not (changes and wires.isdisjoint(groups) and stay_apart(circuit, module, groups)):
        return None
    time, more = sum(each.rate * each.length for each in changes), sum(each.rate for each in changes)
    if is_alone:
        return SimplerBounds(problem, module, root, Slack(time, more if changes[0].can_fail_more else 0.0, more))
    longest = max(each.length for each in changes)
    more *= _failures_within(problem, module, plain, wires.union(module.body), longest) if more else 0
    return SimplerBounds(problem, module, root, Slack(time, more, more))
