"""Solves each core of a module, and then the rest as a plain structure over variables that stand for the cores."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from garant_runtime.circuit.groups import has_timers
from garant_runtime.circuit.parts import Coverage, Holdup, Leaf, Pool, Standby
from garant_runtime.circuit.structure import Structure
from garant_runtime.numbers import up_down
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.protocol import Problem
from garant_runtime.solvers.separating.separation import Separation, separate
from garant_runtime.solvers.separating.variables import Variables
from garant_runtime.solvers.timed.chains import Limits, steady_chain
from garant_runtime.solvers.timed.cores import Core, Split
from garant_runtime.solvers.timed.items import outages_of
from garant_runtime.solvers.timed.windows import Joint, joint_state, watched_for

_MOST_CASES = 4096  # combinations of the cores' classes


def _factors(levels: Sequence[UpDown[Any]]) -> list[UpDown[Any]]:
    """Independent variables, such that each level is the series of its own and all later ones.

    Each level must be down only when the one before it is, and fail no more often, as with ever longer hold-ups. Then
    a structure that no failure can bring up gets the right frequency too, since it fails only as some level does.
    """
    found = []
    for this, following in zip(levels, [*levels[1:], up_down.certain(True)], strict=True):
        gap = np.where(this.down < following.up, this.down - following.down, following.up - this.up)
        frequency = this.frequency - following.frequency * this.up / following.up
        figures = (np.minimum(this.up, following.up), np.maximum(gap, 0), np.maximum(frequency, 0))
        found.append(UpDown(*((each if np.ndim(each) else float(each)) / following.up for each in figures)))
    return found


def _is_the_same_in_all_draws(structure: Structure, root: int) -> bool:
    """Whether nothing under a wire is uncertain. No batch is made where a hold-up's time or a resupply is."""
    parts = map(structure.circuit.parts.__getitem__, structure.circuit.below(root))
    if any(isinstance(part, Standby | Pool | Coverage) and part.stated for part in parts):
        return False
    return not any(item.kind.stated for item in structure.items(root).values())


class Cores:
    """The variables that stand for the cores of one module."""

    def __init__(self, problem: Problem, found: Split, limits: Limits) -> None:
        self._problem, self._engine, self._split, self._limits = problem, problem.engine, found, limits
        self._circuit = problem.engine.circuit
        self._variables = Variables(self._circuit)
        self._copies: dict[int, int] = {}  # of the outputs
        self.joints: list[tuple[Joint, list[int]]] = []  # of the cores that are taken class by class, with variables
        self.has_levels = False  # whether some outage is split by its age
        self.has_chain = False
        self._zero: Any = problem.conditions.certain(True).down  # an array, in a batch of draws

    def separation(self) -> Separation | None:
        """None if some core has no exact solution."""
        circuit, structure, (cores, rest, holdups) = self._circuit, self._engine.structure, self._split
        dated = sum(map(structure.follows_calendar, [*rest.inputs, *(core.tops[0] for core in cores)]))
        if dated > 1 or not all(self._by_age(core) or self._by_class(core) for core in cores):
            return None
        read = {wire: each for wire, each in holdups.items() if all(one in self._copies for one in each)}
        known = self._copies | {
            wire: circuit.any_of(map(self._copies.__getitem__, each)) for wire, each in read.items()
        }
        return separate(self._variables, rest, True, known)

    def _by_age(self, core: Core) -> bool:
        """Takes a core of which the rest reads only one wire and hold-ups of that."""
        circuit = self._circuit
        bases = set(watched_for(circuit, core.outputs))
        times = {wire: part.time if isinstance(part := circuit.parts[wire], Holdup) else 0.0 for wire in core.outputs}
        if len(bases) > 1 or has_timers(circuit, base := bases.pop()) or not {*core.tops} <= {*core.outputs}:
            return False
        outputs = sorted(core.outputs, key=times.__getitem__)
        if self._varies(base):
            levels = self._in_each_draw(base, [times[wire] for wire in outputs])
        elif outages := outages_of(self._engine.structure, base):
            levels = [outages.held_up(times[wire]) for wire in outputs]
        elif steady := steady_chain(self._engine, base, [base], self._limits):
            joints = [joint_state(circuit, steady, [wire], self._engine.budget) for wire in outputs]
            levels, self.has_chain = [joint.alone() for joint in joints if joint], True
        else:
            return False
        if len(levels) < len(outputs) or not all(np.all(each.up) for each in levels[1:]):
            return False
        factors = list(map(self._variable, _factors(levels)))
        later = circuit.all_of([])
        for wire, factor in zip(reversed(outputs), reversed(factors), strict=True):
            self._copies[wire] = later = circuit.all_of([factor, later])
        self.has_levels |= len(outputs) > 1
        return True

    def _varies(self, wire: int) -> bool:
        """Whether the model's own failure laws are not those of every draw."""
        return bool(np.ndim(self._zero)) and not _is_the_same_in_all_draws(self._engine.structure, wire)

    def _in_each_draw(self, wire: int, times: list[float]) -> list[UpDown[Any]]:
        """The hold-ups of an item with an exponential repair, and none of anything else."""
        conditions, is_item = self._problem.conditions, isinstance(self._circuit.parts[wire], Leaf)
        outages = outages_of(self._engine.structure, wire) if is_item else None
        if not (outages and outages.length.family == "exponential" and conditions.with_frequency):
            return []
        up, down, frequency = conditions.item(wire)
        exponents = (-time * frequency / down for time in times)
        return [UpDown(up - down * np.expm1(x), down * np.exp(x), frequency * np.exp(x)) for x in exponents]

    def _variable(self, figures: UpDown[Any]) -> int:
        return self._variables.with_figures(UpDown(*(self._zero + each for each in figures)))

    def _by_class(self, core: Core) -> bool:
        """Takes any core that has a chain."""
        circuit = self._circuit
        if len(core.outputs) > 1 and (np.ndim(self._zero) or not self._split.rest.is_monotone):
            return False
        if any(map(self._varies, core.tops)):
            return False
        steady = steady_chain(self._engine, circuit.any_of(core.tops), watched_for(circuit, core.outputs), self._limits)
        if not (joint := steady and joint_state(circuit, steady, core.outputs, self._engine.budget)):
            return False
        self.has_chain = True
        if len(core.outputs) == 1:
            self._copies[core.outputs[0]] = self._variable(joint.alone())
            return True
        variables = [self._variables.with_figures(up_down.certain(True)) for _ in core.outputs]
        self._copies |= zip(core.outputs, variables, strict=True)
        self.joints.append((joint, variables))
        return joint.only_falls and math.prod(len(joint.classes) for joint, _ in self.joints) <= _MOST_CASES

    def class_by_class(self, separation: Separation) -> UpDown[float] | None:
        """Solves the rest for every combination of classes, in one batch. None if an input has only bounds."""
        inputs = {source.wire: self._problem.solve(source.wire) for source in self._variables.sources.values()}
        if not all(map(up_down.is_exact, inputs.values())):
            return None
        shape = [len(joint.classes) for joint, _ in self.joints]
        zero = np.zeros(math.prod(shape))
        figures = separation.figures(lambda wire: up_down.values(inputs[wire]))
        figures = {wire: UpDown(*(zero + x for x in each)) for wire, each in figures.items()}
        for (joint, variables), positions in zip(self.joints, np.indices(shape), strict=True):
            classes = np.array(joint.classes)[positions.ravel()]
            figures |= {
                each: UpDown(zero + (classes >> at & 1), zero + (~classes >> at & 1), zero)
                for at, each in enumerate(variables)
            }
        if not all(map(self._engine.diagrams.fits, self._engine.structure.modules(separation.root))):
            return None
        found = self._problem.over(figures).solve_exactly(separation.root)
        up, down, frequency = (np.reshape(zero + each, shape) for each in found)
        crossing = sum(self._crossing(at, up, down) for at in range(len(shape)))
        return UpDown(float(self._mean(up)), float(self._mean(down)), float(self._mean(frequency)) + crossing)

    def _mean(self, table: Floats, but: int | None = None) -> Any:
        """Over the classes of every core, or of all but one."""
        for at, (joint, _) in reversed(list(enumerate(self.joints))):
            table = table if at == but else np.tensordot(table, joint.chances, (at, 0))
        return table

    def _crossing(self, at: int, up: Floats, down: Floats) -> float:
        """How often a change of one core takes the whole down."""
        flows = self.joints[at][0].flows
        before, after = np.nonzero(flows)
        up, down = self._mean(up, at), self._mean(down, at)
        drop = np.where(down[after] < up[before], down[after] - down[before], up[before] - up[after])
        return float(flows[before, after] @ np.maximum(drop, 0))
