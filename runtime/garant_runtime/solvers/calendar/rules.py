"""How a module's figures at an instant follow from those of its inputs, which are independent at that instant.

Inputs are arrays by input, then by figure (or by the four chances of a change), and then by instant.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import Not, Vote
from garant_runtime.diagrams.diagram import Diagram
from garant_runtime.diagrams.votes import closed_form_diagram
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.calendar import changes
from garant_runtime.solvers.calendar.changes import FALLS, RISES, STAYS_DOWN, STAYS_UP
from garant_runtime.solvers.calendar.work import Work
from garant_runtime.solvers.closed_form import vote

_FIGURES_AT_ONCE = 2**21
_STEPS_FOR_AN_INPUT, _QUICKER_WITHOUT_FREQUENCY = 3, 4
_STEPS_FOR_CROSSINGS, _STEPS_FOR_A_LEVEL = 100, 40_000  # by node and by level, where the frequency needs its own pass


class Rule(Protocol):
    def figures(self, inputs: Floats, work: Work) -> Floats:
        """A, U and the failure frequency."""

    def change(self, inputs: Floats, work: Work) -> Floats: ...


class Negation:
    def figures(self, inputs: Floats, work: Work) -> Floats:
        return np.asarray(inputs[0, [1, 0, 2]])

    def change(self, inputs: Floats, work: Work) -> Floats:
        return np.asarray(inputs[0, ::-1])


class AtLeast:
    def __init__(self, need: int) -> None:
        self.need = need

    def figures(self, inputs: Floats, work: Work) -> Floats:
        work.spend(_STEPS_FOR_AN_INPUT * min(self.need, len(inputs) - self.need + 1) * inputs[:, 0].size)
        return np.array(vote(self.need, [UpDown(*each) for each in inputs]))

    def change(self, inputs: Floats, work: Work) -> Floats:
        if self.need == len(inputs):
            return changes.in_series(inputs)
        if self.need == 1:
            return changes.in_series(inputs[:, ::-1])[::-1]
        diagram = closed_form_diagram(Vote(self.need, ()), len(inputs), work.budget)
        return _monotone_change(self, diagram, inputs, work)


class ByDiagram:
    def __init__(self, diagram: Diagram, threads: int) -> None:
        self._diagram, self._threads = diagram, threads

    def figures(self, inputs: Floats, work: Work) -> Floats:
        diagram, steps = self._diagram, len(self._diagram.children)
        if not inputs[:, 2].any():
            steps //= _QUICKER_WITHOUT_FREQUENCY
        elif not diagram.monotone:
            steps = _STEPS_FOR_CROSSINGS * steps + _STEPS_FOR_A_LEVEL * len(diagram.variables)
        work.spend((steps + _STEPS_FOR_AN_INPUT * len(inputs)) * inputs.shape[-1])
        return np.array(diagram.solve_batch(UpDown(*inputs.swapaxes(0, 1)), work.budget, self._threads))

    def change(self, inputs: Floats, work: Work) -> Floats:
        if self._diagram.monotone:
            return _monotone_change(self, self._diagram, inputs, work)
        return changes.through_diagram(self._diagram, inputs, work)


class AnyFigures:
    """Rows of figures that a caller computes from the inputs' chances of being up and down. They have no frequency."""

    def __init__(self, function: Callable[[Floats, Floats], Floats], steps: float) -> None:
        self._function, self._steps = function, steps

    def figures(self, inputs: Floats, work: Work) -> Floats:
        work.spend(self._steps * inputs.shape[-1])
        return self._function(inputs[:, 0], inputs[:, 1])

    def change(self, inputs: Floats, work: Work) -> Floats:
        raise AssertionError("only a frequency needs the changes")


def _monotone_change(rule: Rule, diagram: Diagram, inputs: Floats, work: Work) -> Floats:
    """Only where some inputs fall as others rise must the states before and after be followed together."""
    falls, rises = inputs[:, FALLS].any(axis=0), inputs[:, RISES].any(axis=0)
    found, both_ways = np.zeros(inputs.shape[1:]), falls & rises
    found[:, both_ways] = changes.through_diagram(diagram, inputs[..., both_ways], work)
    if both_ways.all():
        return found
    one_way = inputs[..., ~both_ways]
    up, down, moved = one_way[:, STAYS_UP], one_way[:, STAYS_DOWN], one_way[:, FALLS] + one_way[:, RISES]
    best, worst = (np.stack(each, axis=1) for each in ((up + moved, down, 0 * up), (up, down + moved, 0 * up)))
    # The inputs fall one after another, and each may be the one that brings the structure down.
    movers, instants = np.nonzero(moved)
    flipped, at_once = np.zeros(up.shape[1]), max(_FIGURES_AT_ONCE // (3 * len(inputs)), 1)
    for first in range(0, len(movers), at_once):
        mover, instant = movers[first : first + at_once], instants[first : first + at_once]
        steps = np.where(np.arange(len(inputs))[:, None, None] < mover, worst[..., instant], best[..., instant])
        steps[mover, 2, np.arange(len(mover))] = moved[mover, instant]
        np.add.at(flipped, instant, rule.figures(steps, work)[2])
    fell = one_way[:, FALLS].any(axis=0)
    found[:, ~both_ways] = rule.figures(best, work)[1], flipped * ~fell, flipped * fell, rule.figures(worst, work)[0]
    return found


def rule_of(module: Module, diagram: Callable[[], Diagram], threads: int) -> Rule:
    """Of a module whose inputs' states say all about it."""
    if isinstance(part := module.closed_form, Vote):
        return AtLeast(part.need)
    return Negation() if isinstance(part, Not) else ByDiagram(diagram(), threads)
