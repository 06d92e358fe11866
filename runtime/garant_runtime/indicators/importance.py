"""The indicator `importance`: Birnbaum, criticality, risk achievement worth (raw) and risk reduction worth (rrw)."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.importance import Effect, effects, items_and_groups
from garant_runtime.circuit.parts import DOWN, UP, Leaf, Scaled
from garant_runtime.indicators.cuts import name_of
from garant_runtime.numbers import arithmetic, estimates, up_down
from garant_runtime.numbers.estimates import TINY, Estimate, bounded, derived, exact, exact_probability, is_loose
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Outcome, Ranking
from garant_runtime.numbers.refusals import OutOfReach, Refusal
from garant_runtime.planner import Planner
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.refinement import Refinement, as_far_as_it_goes

Row = dict[str, Estimate]
_UNDEFINED = exact(math.nan, Method.CLOSED_FORM)


def _ratio(above: Estimate, below: Estimate) -> Estimate:
    """A quotient, which is undefined and not refused if it has no value."""
    try:
        return arithmetic.divide(above, below) if above.value == above.value else _UNDEFINED
    except Refusal:
        return _UNDEFINED


def _difference(a: Estimate, b: Estimate) -> Estimate:
    """a − b. It gets bounds if the subtraction has cancelled most of the digits."""
    found, doubt = arithmetic.subtract(a, b), 1e-14 * min(a.high, b.high)
    if found.certainty != "exact" or doubt <= 1e-9 * abs(found.value):
        return found
    return replace(found, low=found.value - doubt, high=found.value + doubt, certainty="bounded")


def _confined(number: Estimate, least: float, most: float) -> Estimate:
    """Narrows a measure's bounds to the range that its definition allows."""
    is_outside = number.high < least or number.low > most  # a sampled interval may miss, and is then left as it is
    if number.certainty == "exact" or (number.certainty == "sampled" and is_outside):
        return number
    low, high = estimates.in_order(max(number.low, least), min(number.high, most))
    return replace(number, value=min(max(number.value, low), high), low=low, high=high, complement=None)


def _measures(own: Estimate, system: Estimate, held: tuple[Estimate, Estimate], birnbaum: Estimate) -> Row:
    """An item's row. `held` is the system's U with the item down, and with it up."""
    return {
        "unavailability": own,
        "birnbaum": birnbaum,
        "criticality": _ratio(arithmetic.multiply(birnbaum, own), system),
        "raw": _ratio(held[DOWN], system),
        "rrw": _ratio(system, held[UP]),
    }


def _within_definitions(row: Row, monotone: bool) -> Row:
    """Narrows a row's bounds: criticality is at most 1, and if no failure mends the system, no failure helps it."""
    least = 0.0 if monotone else -math.inf
    limits = {"birnbaum": (least, 1.0), "criticality": (least, 1.0), "raw": (least + 1, math.inf)}
    limits["rrw"] = limits["raw"]
    return row | {name: _confined(row[name], *ends) for name, ends in limits.items()}


def _from_effect(effect: Effect, system: float, method: Method) -> Row:
    """An item's row, from the exact pass over the diagrams."""
    own, if_down, if_up, gain, doubt = effect
    if doubt > 1e-9 * abs(gain):
        birnbaum = replace(bounded(gain - doubt, gain + doubt, method), value=gain)
        held = exact(if_down, method), exact(if_up, method)
        return _measures(exact(own, method), exact(system, method), held, birnbaum)
    ratios = {"criticality": (gain * own, system), "raw": (if_down, system), "rrw": (system, if_up)}
    plain = {name: a / b if b else math.inf if a else math.nan for name, (a, b) in ratios.items()}
    return {name: exact(number, method) for name, number in {"unavailability": own, "birnbaum": gain, **plain}.items()}


class _BoundedRows:
    """The rows of a system that is known only within bounds.

    Each round works longer on every row that is still loose. Only the bounds are kept, so memory does not grow.
    """

    _MORE_STEPS = 4

    def __init__(self, engine: Engine, planner: Planner, root: int, wires: list[int]) -> None:
        self._engine, self._planner, self._root = engine, planner, root
        self._monotone = engine.structure.is_monotone(root)
        system = self._unavailability(planner)
        self.ends_soon = all(refiner.ends_soon for refiner in system.refiners)
        self._held = dict.fromkeys(wires, (derived(0.5, 0.0, 1.0, system),) * 2)
        self._own = {wire: up_down.as_probabilities(planner.solve(wire)).down for wire in wires}
        self._waiting, self._later, self._steps = wires[::-1], list[int](), self._MORE_STEPS

    def _unavailability(self, planner: Planner) -> Estimate:
        return up_down.as_probabilities(planner.solve(self._root)).down

    def _narrowed(self, planner: Planner, steps: int) -> tuple[Estimate, bool]:
        """The system's U after some steps of its solvers, and whether more would narrow it."""
        refinement = Refinement(self._engine.resources)
        current = partial(self._unavailability, planner)
        found = refinement.narrow(current(), current, as_far_as_it_goes, steps)
        self._engine.budget.check_time()
        assert isinstance(found, Estimate)
        return found, found.low < found.high and bool(refinement.worth_asking(found, as_far_as_it_goes))

    def _row(self, wire: int, system: Estimate) -> Row:
        held = self._held[wire]
        row = _measures(self._own[wire], system, held, _difference(*held))
        return _within_definitions(row, self._monotone)

    def rows(self) -> dict[int, Row]:
        system, refiners = self._unavailability(self._planner), frozenset([self])
        return {
            wire: {name: replace(number, refiners=refiners) for name, number in self._row(wire, system).items()}
            for wire in self._held
        }

    def improve(self) -> bool:
        if not (self._waiting or self._later):
            return False
        if not self._waiting:
            self._waiting, self._later, self._steps = self._later[::-1], [], self._steps + self._MORE_STEPS
        system, _ = self._narrowed(self._planner, self._MORE_STEPS)
        kept = self._engine.budget.kept
        while self._waiting:
            wire = self._waiting[-1]
            self._engine.resources.progress.step(f"importance: {len(self._waiting):,} rows to go")
            down, up = (self._narrowed(self._planner.with_state(wire, state), self._steps) for state in (False, True))
            self._held[wire] = replace(down[0], refiners=frozenset()), replace(up[0], refiners=frozenset())
            is_wanted = self.ends_soon or any(map(is_loose, self._row(wire, system).values()))
            self._later += [wire] * (is_wanted and (down[1] or up[1]))
            self._waiting.pop()
            self._engine.budget.kept = kept  # the row's solvers are gone
        return True


class Importance:
    """The importance measures of one system. A dependent group and a ZG channel are each one row of its table."""

    def __init__(self, analysis: Analysis, gate: int) -> None:
        self._analysis, self._engine, self._gate = analysis, analysis.engine, gate
        self._root = root = self._engine.structure.wire(gate)
        self._planner = planner = analysis.steady.planner_for(root)
        self._rows = items_and_groups(self._engine, root)
        if (system := analysis.steady.of_wire(root).down).low < system.high <= TINY:
            raise OutOfReach("its unavailability is too small to divide by", "ask for `cuts` or `tolerance`")
        self._method = Method.MARKOV_CHAIN if self._engine.structure.has_group(root) else Method.DIAGRAM
        self._effects: dict[int, Effect] = {}
        self._bounded: _BoundedRows | None = None
        if root > UP and (up_down.is_exact(planner.solve(root)) or self._is_small()):
            with suppress(OutOfReach):
                planner.solve_exactly(root)
                self._effects = effects(self._engine, planner, root)

    def _is_small(self) -> bool:
        """Whether every module that needs a search can be visited in full."""
        engine = self._engine
        return all(
            map(
                engine.diagrams.can_visit_in_full,
                filter(engine.diagrams.needs_search, engine.structure.modules(self._root)),
            )
        )

    def _row_around(self, wire: int) -> int | None:
        """The group or ZG channel of which this wire is only a part, if there is one."""
        circuit = self._engine.circuit
        below = set(circuit.below(wire)) - {DOWN, UP}
        around = (row for row in self._rows if circuit.inputs[row] and row not in below)
        return next((row for row in around if not below.isdisjoint(circuit.below(row))), None)

    def _unavailability_inside(self, row: int, wire: int) -> Estimate:
        """How much of the time a part of a group or ZG channel is down, which is not as much as on its own."""
        engine = self._engine
        if isinstance(part := engine.circuit.parts[row], Scaled):
            return self._analysis.steady.of_wire(row).down if part.member == wire else _UNDEFINED
        if wire in engine.circuit.below(row):
            with suppress(OutOfReach):
                up, down, _ = engine.groups.steady(row, watched=wire)
                return exact_probability(down, up, Method.MARKOV_CHAIN)
        return _UNDEFINED

    def _by_conditioning(self, pivot: int) -> Row:
        """Solves with one gate held down, and up. For a gate that is no module, or where there are only bounds."""
        engine, steady, wire = self._engine, self._analysis.steady, self._engine.structure.wire(pivot)
        down, up = (engine.structure.lowering.with_states({pivot: state}).wire(self._gate) for state in (DOWN, UP))
        if_down, if_up, system = (steady.of_wire(each).down for each in (down, up, self._root))
        birnbaum = _difference(if_down, if_up) if down != up else exact(0.0, Method.CLOSED_FORM)
        independent = not any(module.has_group for each in (down, up) for module in engine.structure.modules(each))
        is_exact = if_down.certainty == if_up.certainty == "exact"
        if is_exact and independent and down != up and abs(birnbaum.value) < 1e-4 * if_down.value:
            gained, lost = (
                steady.of_wire(engine.circuit.all_of([a, engine.circuit.negated(b)])).up
                for a, b in ((up, down), (down, up))
            )
            birnbaum = arithmetic.subtract(gained, lost)
        if (row := self._row_around(wire)) is None:
            found = _measures(steady.of_wire(wire).down, system, (if_down, if_up), birnbaum)
            is_alone = engine.structure.lowering.is_only_way_to(pivot, self._gate)
            return _within_definitions(found, engine.structure.is_monotone(self._root)) if is_alone else found
        # B·q/U holds only for an independent item. What it stands for is the share of U that holding it up removes.
        found = _measures(exact(0.0), system, (if_down, if_up), birnbaum)
        criticality = _confined(_ratio(_difference(system, if_up), system), -math.inf, 1.0)
        return found | {"unavailability": self._unavailability_inside(row, wire), "criticality": criticality}

    def of(self, pivot: int) -> Outcome:
        """The row of one part, node, link or risk, by the position of its gate."""
        wire = self._engine.structure.wire(pivot)
        if wire in self._effects and self._engine.structure.lowering.is_only_way_to(pivot, self._gate):
            return dict(_from_effect(self._effects[wire], self._effects[self._root].unavailability, self._method))
        return dict(self._by_conditioning(pivot))

    def _rows_that_count(self) -> dict[int, Row]:
        """The rows of the items and groups that the circuit reads."""
        if self._effects or not self._rows:
            effect = self._effects
            return {
                wire: _from_effect(effect[wire], effect[self._root].unavailability, self._method) for wire in self._rows
            }
        self._bounded = self._bounded or _BoundedRows(self._engine, self._planner, self._root, self._rows)
        return self._bounded.rows()

    def _other_rows(self) -> list[tuple[str, Row]]:
        """The rows of the items that the simplified circuit does not read."""
        engine, rows = self._engine, []
        counted = {engine.circuit.parts[wire] for wire in engine.structure.items(self._root)}
        neutral = exact(1.0, Method.CLOSED_FORM) if self._analysis.steady.of_wire(self._root).down.high else _UNDEFINED
        idle = {"birnbaum": exact(0.0, Method.CLOSED_FORM), "criticality": exact(0 * neutral.value, Method.CLOSED_FORM)}
        for at, item in engine.structure.model.items(self._gate).items():
            if item.kind.law.is_always_down:
                rows.append((item.path, self._by_conditioning(at)))
            elif item.kind.law.can_fail and Leaf(at) not in counted:
                up, down = item.kind.law.steady_state() if item.kind.law.has_steady_state else (0, math.nan)
                own = exact_probability(down, up, Method.CLOSED_FORM)
                rows.append((item.path, {"unavailability": own, **idle, "raw": neutral, "rrw": neutral}))
        return rows

    def table(self) -> Outcome:
        """All rows, by falling criticality."""
        rows = [(name_of(self._engine, wire), row) for wire, row in self._rows_that_count().items()]
        rows += self._other_rows()

        def share_of(row: Row) -> Estimate:
            return row["criticality"] if row["criticality"].value == row["criticality"].value else exact(0.0)

        rows.sort(key=lambda each: (-float(f"{share_of(each[1]).value:.11g}"), each[0]))
        return Ranking(({"item": name, **row} for name, row in rows), [share_of(row) for _, row in rows])
