"""Guaranteed bounds for a `holdup` of what has no chain, from a simpler one that is down no more often.

- Over a plain structure, each item gets the hold-up instead. The two differ only in an outage that is passed from one
  cut set to another, which takes a failure while the structure is down.
- Over a switchover that is no longer than the hold-up, the switchover is left out. The two differ only in an outage
  with two switchovers, one within the time of the other.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from garant_runtime.circuit.groups import has_timers
from garant_runtime.circuit.modules import Module, down_to_items
from garant_runtime.circuit.parts import Crews, Holdup, Leaf, Pool, Scaled, Spares, Standby, makes_items_dependent
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.protocol import Problem
from garant_runtime.solvers.separating.variables import Variables
from garant_runtime.solvers.timed.changes import hazard_of
from garant_runtime.solvers.timed.items import outages_of, simplest_holdups

_MOST_HELD = 300  # items, for which the structure is solved with each held up in turn


class _Simpler(NamedTuple):
    """A wire that is up whenever a hold-up is, and upper bounds on how much they differ."""

    wire: int
    time: float  # the share of time
    fewer: float  # outages per hour
    more: float


def _failures_while_down(problem: Problem, whole: Module, items: list[UpDown[float]]) -> float:
    """Their rate, or an upper bound on it."""
    engine, rates = problem.engine, np.array([each.frequency for each in items])
    if len(items) > _MOST_HELD or not all(map(engine.diagrams.fits, engine.structure.modules(whole.wire))):
        return sum(each.frequency / each.up for each in items) * problem.solve(whole.wire).down.high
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
    rate = _failures_while_down(problem, whole, items)
    return _Simpler(copies[whole.wire], rate * part.time, rate, rate)


def _without_switchover(problem: Problem, part: Holdup) -> _Simpler | None:
    structure, circuit = problem.engine.structure, problem.engine.circuit
    group, inputs = circuit.parts[part.member], circuit.inputs[part.member]
    if not (isinstance(group, Standby | Pool) and 0 < group.switchover <= part.time):
        return None
    if any(has_timers(circuit, each) for each in inputs) or not structure.is_monotone(part.member):
        return None
    if (hazard := hazard_of(structure, part.member)) == math.inf or structure.follows_calendar(part.member):
        return None
    at_once, close = circuit.add(replace(group, switchover=0.0), inputs), hazard**2 * group.switchover
    return _Simpler(circuit.add(Holdup(at_once, part.time), (at_once,)), close * group.switchover, 0.0, close)


class HoldupBounds:
    """The figures of the module with simpler hold-ups, widened by all that those leave out."""

    def __init__(self, problem: Problem, root: int, changes: list[_Simpler], most_often: float | None) -> None:
        self._problem, self._root, self._changes, self._most_often = problem, root, changes, most_often

    def bounds(self) -> UpDown[Estimate]:
        up, down, frequency = found = self._problem.solve(self._root)
        time, fewer, more = (sum(each[at] for each in self._changes) for at in (1, 2, 3))
        rates = (max(frequency.low - fewer, 0), frequency.high + more)
        least, most = rates if self._most_often is None else (0.0, self._most_often)
        low, high = (max(up.low - time, 0), down.low, least), (up.high, min(down.high + time, 1), most)
        is_sampled = any(each.certainty == "sampled" for each in found)
        return up_down.within_bounds(
            [(a + b) / 2 for a, b in zip(low, high, strict=True)],
            low,
            high,
            "sampled" if is_sampled else "bounded",
            down.methods - {Method.CLOSED_FORM} | {Method.TIMER_BOUNDS},
            down.refiners | frequency.refiners,
        )


def most_failures(problem: Problem, root: int) -> float:
    """A crude upper bound on a wire's frequency: each change of an item makes one failure, and one for each timer."""
    structure, circuit = problem.engine.structure, problem.engine.circuit
    timers = sum(map(makes_items_dependent, map(circuit.parts.__getitem__, circuit.below(root))))
    rates = (problem.conditions.item(leaf) for leaf in structure.items(root))
    overhead = math.prod(part.factor for wire in circuit.below(root) if isinstance(part := circuit.parts[wire], Scaled))
    return 2 * (1 + timers) * overhead * sum(each.frequency / each.up if each.up else math.inf for each in rates)


def bound_holdups(problem: Problem, module: Module) -> HoldupBounds | None:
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
    # Crews or a standby under one hold-up would change how the items behave that it shares with another.
    is_alone = not plain and len(holdups[module.wire]) == 1
    if not module.is_monotone or not (
        is_alone or not any(isinstance(part, Standby | Pool | Crews | Spares) for part in module.parts[:-1])
    ):
        return None
    copies, changes = {wire: wire for wire in module.inputs}, []
    for wire, parts in holdups.items():
        members = []
        for part in parts:
            is_item = isinstance(circuit.parts[part.member], Leaf)
            simpler = None if is_item else _on_each_item(problem, part) or _without_switchover(problem, part)
            changes += [simpler] if simpler else []
            members.append(simpler.wire if simpler else circuit.add(part, (part.member,)))
        copies[wire] = circuit.any_of(members)
    if not changes:
        return None
    for wire in reversed(plain):
        copies[wire] = Variables(circuit).copy(wire, copies)
    return HoldupBounds(
        problem, copies[module.wire], changes, None if is_alone else most_failures(problem, module.wire)
    )
