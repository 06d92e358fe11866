"""Writes `coverage` with independent variables, so that it needs no Markov chain and allows any failure law.

An item is up, down and covered, or down and uncovered. That is a series of two independent variables: one that is down
while a failure is uncovered, and the item given that none is (Amari, Dugan and Misra, 1999). The structure reads the
second, and stands in series with the first, so a vote over such items keeps its closed form.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import Coverage, Leaf, Scaled
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.separating.variables import Variables


def _uncovered(earlier: tuple[Coverage, ...], part: Coverage, figures: UpDown[Any]) -> UpDown[Any]:
    up, down, frequency = _given_covered(earlier, figures)
    return UpDown(up + part.covered * down, part.uncovered * down, part.uncovered * frequency)


def _given_covered(parts: tuple[Coverage, ...], figures: UpDown[Any]) -> UpDown[Any]:
    """An item's figures, given that none of these coverages has missed a failure of it."""
    up, down, frequency = figures
    for part in parts:
        total = up + part.covered * down
        never = np.equal(total, 0)  # then the condition never holds, and any figures will do
        total = total + never
        up, down, frequency = up / total + never, part.covered * down / total, part.covered * frequency / total / total
    return UpDown(*(each if np.ndim(each) else float(each) for each in (up, down, frequency)))


def _reached_without(circuit: Circuit, module: Module, avoided: int) -> set[int]:
    """The wires that the module still reads if one coverage is taken out. The outer ones are dealt with before it."""
    reached = {module.wire}
    for wire in reversed(module.body):
        if wire in reached and wire != avoided:
            part = circuit.parts[wire]
            reached.update([part.member] if isinstance(part, Coverage) and wire > avoided else circuit.inputs[wire])
    return reached


def overhead_channels(circuit: Circuit, module: Module) -> dict[int, int] | None:
    """For each leaf that is a ZG channel, that channel. None if an overhead does not belong to one item alone."""
    channels = {part.member: wire for wire in module.body if isinstance(part := circuit.parts[wire], Scaled)}
    for wire in module.body if channels else ():
        part = circuit.parts[wire]
        if isinstance(part, Scaled):
            if channels[part.member] != wire or not isinstance(circuit.parts[part.member], Leaf):
                return None
        elif not channels.keys().isdisjoint([part.member] if isinstance(part, Coverage) else circuit.inputs[wire]):
            return None
    return channels


class Coins:
    """The variables that tell whether the failures in a module are covered. `parts` are its coverages, by wire."""

    def __init__(self, variables: Variables, module: Module, parts: Mapping[int, Coverage]) -> None:
        self._variables, self._circuit = variables, variables.circuit
        # The two variables in series give the right frequency only where no failure can bring the system up.
        self._can_condition = module.is_monotone
        self._over: defaultdict[int, list[tuple[int, Coverage]]] = defaultdict(list)  # by leaf, the outermost first
        self._outside = {wire: _reached_without(self._circuit, module, wire) for wire in parts}
        for wire in sorted(parts, reverse=True):
            for leaf in parts[wire].items:
                self._over[leaf].append((wire, parts[wire]))
        self._guards: dict[tuple[int, int], int] = {}  # by coverage and leaf: down while a failure is uncovered

    def input(self, wire: int, source: int) -> int:
        """The copy of an independent input of the module. `source` is the wire that has its figures."""
        variables, shared = self._variables, []
        given: tuple[Coverage, ...] = ()
        for coverage, part in self._over.get(wire, ()) if self._can_condition else ():
            guard = self._guards[coverage, wire] = variables.of(source, partial(_uncovered, given, part))
            given += (part,)
            if wire in self._outside[coverage]:  # its other readers need the whole item
                shared.append(guard)
                break
        item = variables.of(source, partial(_given_covered, given)) if given else variables.of(source)
        return self._circuit.all_of([item, *shared])

    def covered(self, wire: int, part: Coverage, copies: dict[int, int]) -> int:
        """The copy of a coverage. An item that was not split gets a coin, which is tossed while the item is up."""
        coin = UpDown(part.covered, part.uncovered, 0.0)
        guards = [
            self._guards.get((wire, leaf)) or self._circuit.any_of([copies[leaf], self._variables.with_figures(coin)])
            for leaf in part.items
        ]
        return self._circuit.all_of([copies[part.member], self._circuit.all_of(guards)])
