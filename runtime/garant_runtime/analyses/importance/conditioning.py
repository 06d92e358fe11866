"""An item's importance from the system solved with it held down, and up. It is slow, but suits any system."""

import math
from contextlib import suppress

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.importance.effects import items_and_groups
from garant_runtime.analyses.importance.measures import (
    UNDEFINED,
    Row,
    confined,
    difference,
    measures,
    ratio,
    within_definitions,
)
from garant_runtime.analyses.importance.observing import unavailability_inside
from garant_runtime.circuit.parts import DOWN, UP, Scaled
from garant_runtime.numbers import arithmetic
from garant_runtime.numbers.estimates import Estimate, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach


class Conditioning:
    """For one system, by the position of its gate."""

    def __init__(self, analysis: Analysis, gate: int) -> None:
        self._engine, self._steady, self._gate = analysis.engine, analysis.steady, gate
        self._root = self._engine.structure.wire(gate)
        self._rows = items_and_groups(self._engine, self._root)
        self._held: dict[int, list[int]] = {}  # by row: the system's wires with it down, and up

    def row_around(self, wire: int) -> int | None:
        """The group or ZG channel of which this wire is only a part, if there is one."""
        circuit = self._engine.circuit
        below = set(circuit.below(wire)) - {DOWN, UP}
        around = (row for row in self._rows if circuit.inputs[row] and row not in below)
        return next((row for row in around if not below.isdisjoint(circuit.below(row))), None)

    def of_gate(self, pivot: int) -> Row:
        """The row of a part, node, link or risk."""
        structure = self._engine.structure
        down, up = (structure.lowering.wire_with_states(self._gate, {pivot: state}) for state in (DOWN, UP))
        wire, is_alone = structure.wire(pivot), structure.lowering.is_only_way_to(pivot, self._gate)
        if (row := self.row_around(wire)) is not None:
            return self._of_dependent(self._unavailability_inside(row, wire), down, up)
        found = self._of_wire(wire, down, up)
        return within_definitions(found, structure.is_monotone(self._root)) if is_alone else found

    def of_row(self, wire: int) -> Row:
        """The row of an item or a group in the table."""
        structure = self._engine.structure
        if wire not in self._held:
            self._held[wire] = [self._with_state(wire, state) for state in (DOWN, UP)]
        down, up = self._held[wire]
        if down == up == self._root:  # no gate stands for it: it is several links in a row that share a group
            return measures(self._steady.of_wire(wire).down, UNDEFINED, (UNDEFINED, UNDEFINED), UNDEFINED)
        return within_definitions(self._of_wire(wire, down, up), structure.is_monotone(self._root))

    def _with_state(self, wire: int, state: int) -> int:
        return self._engine.structure.lowering.rewriting(lambda each: state if each == wire else each).wire(self._gate)

    def _of_wire(self, wire: int, down: int, up: int) -> Row:
        structure, own = self._engine.structure, self._steady.of_wire(wire).down
        if structure.follows_calendar(wire) and structure.shares_calendar(self._root):
            return self._of_dependent(own, down, up)
        return self._of_independent(own, down, up)

    def _of_independent(self, own: Estimate, down: int, up: int) -> Row:
        if_down, if_up, system = (self._steady.of_wire(each).down for each in (down, up, self._root))
        return measures(own, system, (if_down, if_up), self._gain(down, up))

    def _of_dependent(self, own: Estimate, down: int, up: int) -> Row:
        """B·q/U holds only for an independent item. It stands for the share of U that holding the item up removes."""
        removed = ratio(self._gain(self._root, up), self._steady.of_wire(self._root).down)
        found = self._of_independent(exact(0.0), down, up)
        return found | {"unavailability": own, "criticality": confined(removed, -math.inf, 1.0)}

    def _gain(self, worse: int, better: int) -> Estimate:
        """The U of one wire less that of another. Where that would cancel, it is found from where they differ."""
        if worse == better:
            return exact(0.0, Method.CLOSED_FORM)
        circuit, steady = self._engine.circuit, self._steady
        high, low = steady.of_wire(worse).down, steady.of_wire(better).down
        found, is_exact = difference(high, low), high.certainty == low.certainty == "exact"
        independent = not any(map(self._engine.structure.has_group, (worse, better)))
        if is_exact and independent and abs(found.value) < 1e-4 * high.value:
            gained, lost = (
                steady.of_wire(circuit.all_of([a, circuit.negated(b)])).up
                for a, b in ((better, worse), (worse, better))
            )
            return arithmetic.subtract(gained, lost)
        return found

    def _unavailability_inside(self, row: int, wire: int) -> Estimate:
        engine = self._engine
        if isinstance(part := engine.circuit.parts[row], Scaled):
            return self._steady.of_wire(row).down if part.member == wire else UNDEFINED
        if engine.structure.items(wire).keys() <= engine.structure.items(row).keys():
            with suppress(OutOfReach):  # the other measures stand without it
                return unavailability_inside(engine, self._steady, row, wire) or UNDEFINED
        return UNDEFINED
