"""A dependent module as a plain structure over independent variables, and its solution."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import DOWN, UP, Coverage, Crews, Spares, makes_items_dependent
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.protocol import Problem
from garant_runtime.solvers.separating.coverage import Coins, overhead_channels
from garant_runtime.solvers.separating.variables import Rule, Variables


class Separation(NamedTuple):
    """`root` reads nothing but the variables, and has the same figures as the module that it stands for."""

    root: int
    variables: Variables
    copies: Mapping[int, int]  # of each wire of the module

    def figures(self, of_wire: Callable[[int], UpDown[Any]]) -> dict[int, UpDown[Any]]:
        """Those of every variable, from those of the model's wires: floats, or arrays of one shape."""
        found = {variable: rule(of_wire(wire)) for variable, (wire, rule) in self.variables.sources.items()}
        figures = (*found.values(), *self.variables.fixed.values())
        zero = next((0 * each.up for each in figures if np.ndim(each.up)), 0.0)
        return found | {wire: UpDown(*(zero + x for x in each)) for wire, each in self.variables.fixed.items()}

    def solve_exactly(self, problem: Problem, of_wire: Callable[[int], UpDown[Any]]) -> UpDown[Any]:
        """Raises OutOfReach if a diagram does not fit."""
        return problem.over(self.figures(of_wire)).solve_exactly(self.root)


def separate(variables: Variables, module: Module, is_steady: bool, known: Mapping[int, int]) -> Separation | None:
    """Copies a module's plain parts and coverages. None if it has a ZG overhead that no variable can carry.

    Besides its own inputs, the module may read the wires in `known`, which has their copies. What crews and spares do
    must be in the figures of those.
    """
    circuit = variables.circuit
    channels = overhead_channels(circuit, module) if is_steady else {}  # over time the items carry the overhead
    if channels is None or not known.keys().isdisjoint(channels):
        return None
    coverages = {wire: part for wire in module.body if isinstance(part := circuit.parts[wire], Coverage)}
    coins = Coins(variables, module, coverages)
    copies = {DOWN: DOWN, UP: UP, **known}
    for wire in sorted(module.inputs):
        copies[wire] = coins.input(wire, channels.get(wire, wire))
    for wire, part in zip(module.body, module.parts, strict=True):
        if isinstance(part, Coverage):
            copies[wire] = coins.covered(wire, part, copies)
        else:
            copies[wire] = copies[part.member] if isinstance(part, Crews | Spares) else variables.copy(wire, copies)
    return Separation(copies[module.wire], variables, copies)


def expand_coverage(variables: Variables, module: Module, is_steady: bool) -> Separation | None:
    """For a module whose only dependent parts are coverages. It holds at every instant, for items of any law."""
    groups = [part for part in module.parts if makes_items_dependent(part)]
    if not groups or not all(isinstance(part, Coverage) for part in groups):
        return None
    return separate(variables, module, is_steady, {})


def _by_rule(rule: Rule, inputs: list[UpDown[float]]) -> UpDown[float]:
    return rule(inputs[0])


class Separated:
    """A separation in one problem. The wires that its variables come from may have only bounds."""

    def __init__(self, separation: Separation, problem: Problem) -> None:
        self._separation, self._problem = separation, problem
        sources = separation.variables.sources
        found = {wire: problem.solve(wire) for wire in {source.wire: None for source in sources.values()}}
        self._loose = {variable: each for variable, each in sources.items() if not up_down.is_exact(found[each.wire])}
        figures = separation.figures(lambda wire: up_down.values(found[wire]))
        self._plain = problem.over({wire: each for wire, each in figures.items() if wire not in self._loose})

    def bounds(self) -> UpDown[Estimate]:
        given = {}
        for variable, (wire, rule) in self._loose.items():
            found = self._problem.solve(wire)
            given[variable] = up_down.bounds_through(partial(_by_rule, rule), [up_down.values(found)], {0: found}, True)
        return self._plain.solve(self._separation.root, given)
