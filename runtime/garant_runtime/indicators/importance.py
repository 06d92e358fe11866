"""The indicator `importance`: Birnbaum, criticality, Fussell–Vesely, and the risk achievement and reduction worths."""

import math
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import cached_property

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.importance.bounded_rows import BoundedRows
from garant_runtime.analyses.importance.cases import Cases, ExactCases, cases_of
from garant_runtime.analyses.importance.conditioning import Conditioning
from garant_runtime.analyses.importance.effects import items_and_groups
from garant_runtime.analyses.importance.fussell_vesely import FussellVesely
from garant_runtime.analyses.importance.measures import UNDEFINED, Row
from garant_runtime.circuit.parts import Leaf
from garant_runtime.indicators.cuts import name_of
from garant_runtime.numbers.estimates import TINY, Estimate, exact, exact_probability
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Outcome, Ranking
from garant_runtime.numbers.refusals import OutOfReach, Refusal


@dataclass(slots=True)
class _Postponed(Estimate):
    """A Fussell–Vesely measure that was not found at little cost. It is undefined until it is asked for by name."""

    system: int = 0
    item: int = 0  # its gate, or for a group in the table, that of its first item
    in_table: bool = False


def with_postponed(analysis: Analysis, field: Outcome) -> Outcome:
    """A field of a record, or a column, with the measures that were put off."""
    if isinstance(field, _Postponed):
        importance = analysis.subject(Importance, field.system)
        return importance.cell_in_full(field.item) if field.in_table else importance.fussell_vesely(field.item)
    if isinstance(field, list) and any(isinstance(cell, _Postponed) for cell in field):
        field = copy(field)
        field[:] = [with_postponed(analysis, cell) for cell in field]
    return field


class Importance:
    """The importance measures of one system. A dependent group and a ZG channel are each one row of its table."""

    def __init__(self, analysis: Analysis, gate: int) -> None:
        self._analysis, self._engine, self._gate = analysis, analysis.engine, gate
        self._root = root = self._engine.structure.wire(gate)
        self._planner = analysis.steady.planner_for(root)
        self._rows = items_and_groups(self._engine, root)
        if (system := analysis.steady.of_wire(root).down).low < system.high <= TINY:
            raise OutOfReach("its unavailability is too small to divide by", "ask for `cuts` or `tolerance`")
        self._first_cases = cases_of(self._planner, root)
        self._conditioning = Conditioning(analysis, gate)
        self._cuts = FussellVesely(analysis, gate, self._conditioning.row_around)
        self._full_column: dict[int, Estimate] | None = None

    def _cases(self) -> Cases | None:
        """Those that rest on bounds are made afresh, since the bounds narrow."""
        is_final = self._first_cases is None or isinstance(self._first_cases, ExactCases)
        return self._first_cases if is_final else cases_of(self._planner, self._root)

    @cached_property
    def _bounded(self) -> BoundedRows:
        return BoundedRows(self._engine, self._planner, self._root, self._rows)

    def _postponed(self, item: int, in_table: bool) -> Estimate:
        return _Postponed(math.nan, math.nan, math.nan, system=self._gate, item=item, in_table=in_table)

    def of(self, pivot: int) -> Outcome:
        """The row of one part, node, link or risk, by the position of its gate."""
        wire, cases = self._engine.structure.wire(pivot), self._cases()
        if cases and wire in cases.effects and self._engine.structure.lowering.is_only_way_to(pivot, self._gate):
            row = cases.row(wire)
        else:
            row = self._conditioning.of_gate(pivot)
        share = self._postponed(pivot, in_table=False)
        with suppress(Refusal):
            share = self._cuts.if_cheap(cases, wire) or share
        return {**row, "fussell_vesely": share}

    def fussell_vesely(self, pivot: int) -> Estimate:
        """That measure alone, within bounds if need be."""
        return self._cuts.in_full(self._cases(), self._engine.structure.wire(pivot))

    def _first_gate(self, wire: int) -> int:
        circuit = self._engine.circuit
        return next(part.gate for each in circuit.below(wire) if isinstance(part := circuit.parts[each], Leaf))

    def cell_in_full(self, item: int) -> Estimate:
        """The measure in the table's row for an item, with as much work on the whole column as the budget allows."""
        cases, column = self._cases(), self._full_column
        if column is None:
            found = self._cuts.column(cases, self._rows, thorough=True)
            column = {self._first_gate(wire): share for wire, share in found.items()}
            self._full_column = None if any(share.refiners for share in found.values()) else column
        return column.get(item, UNDEFINED)

    def _rows_that_count(self) -> dict[int, Row]:
        """The rows of the items and groups that the circuit reads."""
        if (cases := self._cases()) or not self._rows:
            rows = {wire: cases.row(wire) for wire in self._rows if cases}
        elif self._engine.structure.shares_calendar(self._root):
            rows = {wire: self._conditioning.of_row(wire) for wire in self._rows}
        else:
            rows = self._bounded.rows()
        shares = self._cuts.column(cases, self._rows, thorough=False)
        for wire, row in rows.items():
            row["fussell_vesely"] = shares.get(wire) or self._postponed(self._first_gate(wire), in_table=True)
        return rows

    def _other_rows(self) -> list[tuple[str, Row]]:
        """The rows of the items that the simplified circuit does not read."""
        engine, rows = self._engine, []
        counted = {engine.circuit.parts[wire] for wire in engine.structure.items(self._root)}
        neutral = exact(1.0, Method.CLOSED_FORM) if self._analysis.steady.of_wire(self._root).down.high else UNDEFINED
        nothing = exact(0 * neutral.value, Method.CLOSED_FORM)
        idle = {"birnbaum": exact(0.0, Method.CLOSED_FORM), "criticality": nothing, "raw": neutral, "rrw": neutral}
        in_no_cut = {"fussell_vesely": nothing if engine.structure.is_monotone(self._root) else UNDEFINED}
        for at, item in engine.structure.model.items(self._gate).items():
            if item.kind.law.is_always_down:
                rows.append((item.path, self._conditioning.of_gate(at) | in_no_cut))
            elif item.kind.law.can_fail and Leaf(at) not in counted:
                up, down = item.kind.law.steady_state() if item.kind.law.has_steady_state else (0, math.nan)
                own = exact_probability(down, up, Method.CLOSED_FORM)
                rows.append((item.path, {"unavailability": own, **idle, **in_no_cut}))
        return rows

    def table(self) -> Outcome:
        """All rows, by falling criticality."""
        rows = [(name_of(self._engine, wire), row) for wire, row in self._rows_that_count().items()]
        rows += self._other_rows()

        def share_of(row: Row) -> Estimate:
            return row["criticality"] if row["criticality"].value == row["criticality"].value else exact(0.0)

        rows.sort(key=lambda each: (-float(f"{share_of(each[1]).value:.11g}"), each[0]))
        return Ranking(({"item": name, **row} for name, row in rows), [share_of(row) for _, row in rows])
