"""The importance of items in a system whose diagram does not fit."""

from dataclasses import replace
from functools import partial

from garant_runtime.analyses.importance.measures import Row, difference, measures, within_definitions
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate, derived, is_loose
from garant_runtime.planner import Planner
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.refinement import Refinement, as_far_as_it_goes


class BoundedRows:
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
        held, own = self._held[wire], up_down.as_probabilities(self._planner.solve(wire)).down
        row = measures(own, system, held, difference(*held))
        return within_definitions(row, self._monotone)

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
