"""The Fussell–Vesely measure: the chance that some minimal cut set with an item is down, over the system's U."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.importance.cases import Cases
from garant_runtime.analyses.importance.cut_chances import CutChances
from garant_runtime.analyses.importance.cut_union import LISTED_AT_ONCE, CutUnion
from garant_runtime.analyses.importance.effects import items_and_groups
from garant_runtime.analyses.importance.measures import UNDEFINED, confined, ratio
from garant_runtime.analyses.importance.observing import is_down_only_by_cuts, unavailability_inside
from garant_runtime.circuit.parts import UP, Scaled
from garant_runtime.numbers import arithmetic
from garant_runtime.numbers.estimates import Estimate, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach, Refusal

_STEPS_IF_CHEAP = 500_000  # where it may not be wanted: about a twentieth of a second
_STEPS_A_SECOND = 500_000  # of the budget, where it is asked for by name
_SHARE_OF_TIME = 0.6  # the rest is for bounds


def _no_value_inside() -> Refusal:
    return Refusal(
        "no method gives the chance of its cut sets inside a `zg` channel",
        "ask for its `criticality`, or for the row of the whole group in `importance`",
    )


class FussellVesely:
    """For one system. `row_around` gives the group or ZG channel of which a wire is only a part."""

    def __init__(self, analysis: Analysis, gate: int, row_around: Callable[[int], int | None]) -> None:
        self._engine, self._steady, self._gate, self._row_around = analysis.engine, analysis.steady, gate, row_around
        self._root = self._engine.structure.wire(gate)
        self._is_monotone = self._engine.structure.is_monotone(self._root)
        self._rows = items_and_groups(self._engine, self._root)
        self._unions: dict[tuple[int, frozenset[int]], CutUnion] = {}

    @cached_property
    def _chances(self) -> CutChances:
        return CutChances(self._engine, self._root)

    def _down(self, wire: int) -> Estimate:
        return self._steady.of_wire(wire).down

    def _is_small(self) -> bool:
        """Whether its cut sets may be listed although nobody has asked for them."""
        return len(self._rows) <= LISTED_AT_ONCE / 2 and self._down(self._root).certainty == "exact"

    def _by_diagrams(self, cases: Cases, wires: Sequence[int], thorough: bool) -> dict[int, Estimate]:
        budget = self._engine.budget
        steps = max(_STEPS_IF_CHEAP, thorough * _STEPS_A_SECOND * budget.seconds)
        with suppress(OutOfReach), budget.share(_SHARE_OF_TIME):
            return {wire: cases.share(chance) for wire, chance in self._chances.of(cases, wires, steps).items()}
        return {}

    def column(self, cases: Cases | None, wires: Sequence[int], thorough: bool) -> dict[int, Estimate]:
        """For the rows of the table. Those that do not fit are left out, so the table is no less certain for it."""
        if not self._is_monotone:
            return dict.fromkeys(wires, UNDEFINED)
        if cases:
            return self._by_diagrams(cases, wires, thorough)
        found = {}
        with suppress(OutOfReach), self._engine.budget.share(_SHARE_OF_TIME):
            for wire in wires if self._is_small() else ():
                found[wire] = self._by_listing(wire)
        return {wire: share for wire, share in found.items() if share.certainty == "exact"}

    def if_cheap(self, cases: Cases | None, wire: int) -> Estimate | None:
        """For any wire, if that takes little work and adds no doubt to its row. Raises Refusal as `in_full` does."""
        if cases and wire in cases.effects and self._is_monotone:
            return self._by_diagrams(cases, [wire], thorough=False).get(wire)
        if len(self._engine.structure.items(self._root)) > LISTED_AT_ONCE / 2 or not self._is_small():
            return None
        found = self.in_full(cases, wire, thorough=False)
        return found if found.certainty == "exact" else None

    def in_full(self, cases: Cases | None, wire: int, thorough: bool = True) -> Estimate:
        """For any wire: of the cut sets with any item under it."""
        if not self._is_monotone:
            raise Refusal(
                "a failure may bring this system back up, so a cut set that is down need not be an outage",
                "ask for its `criticality`, which any system has",
            )
        if cases and wire in cases.effects and (found := self._by_diagrams(cases, [wire], thorough)):
            return found[wire]
        if (row := self._row_around(wire)) is None:
            return self._by_listing(wire)
        structure = self._engine.structure
        own, all_items = structure.items(wire).keys(), structure.items(row).keys()
        is_channel = isinstance(structure.circuit.parts[row], Scaled)
        if own == all_items and (is_channel or is_down_only_by_cuts(structure.circuit, row)):
            return self.in_full(cases, row, thorough)
        if not own <= all_items:
            raise Refusal(
                "only some of its items are in a group, which counts as one item in the system's cut sets",
                "ask for each of its items by its quoted path",
            )
        if is_channel:
            raise _no_value_inside()
        if (gate := self._gate_of(row)) is None:
            return self._inside(self._gate, set(own))
        return arithmetic.multiply(self._inside(gate, set(own)), self.in_full(cases, row, thorough))

    def _union(
        self, root: int, members: Sequence[int], targets: set[int], chance: Callable[[int], Estimate]
    ) -> Estimate:
        """The chance that a cut set with one of the targets is down."""
        if (key := (root, frozenset(targets))) not in self._unions:
            self._unions[key] = CutUnion(self._engine, root, members, targets, chance)
        return self._unions[key].bounds()

    def _by_listing(self, wire: int) -> Estimate:
        targets = set(self._engine.circuit.below(wire)).intersection(self._rows)
        found = self._union(self._root, self._rows, targets, self._down) if targets else exact(0.0, Method.CLOSED_FORM)
        return confined(ratio(found, self._down(self._root)), 0.0, 1.0)

    def _gate_of(self, group: int) -> int | None:
        """The gate of a group whose downtime is independent of the rest of the system, if it has one."""
        structure = self._engine.structure
        if structure.follows_calendar(group) and structure.shares_calendar(self._root):
            return None
        return next((gate for gate in structure.model.below(self._gate) if structure.wire(gate) == group), None)

    def _inside(self, gate: int, items: set[int]) -> Estimate:
        """The share of a group's downtime in which a cut set of its plain structure with one of these items is down."""
        engine, circuit = self._engine, self._engine.circuit
        group, plain = engine.structure.wire(gate), engine.structure.independent_wire(gate)
        members = list(engine.structure.items(plain))
        if not (targets := items.intersection(members)):
            return exact(0.0, Method.CLOSED_FORM)
        without = engine.structure.independent_lowering().rewriting(lambda each: UP if each in targets else each)
        if is_down_only_by_cuts(circuit, group) and without.wire(gate) == UP:
            return exact(1.0, Method.CLOSED_FORM)  # every cut set has one of them

        def chance(wire: int) -> Estimate:
            if (found := unavailability_inside(engine, self._steady, group, wire, in_outage=True)) is None:
                raise _no_value_inside()
            return found

        return confined(ratio(self._union(plain, members, targets, chance), self._down(group)), 0.0, 1.0)
