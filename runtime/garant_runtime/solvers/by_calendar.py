"""The solvers for the steady state of a module whose inputs depend on each other through the calendar."""

from collections.abc import Sequence
from dataclasses import replace

from garant_runtime.circuit.modules import Module
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.approximate import simulated
from garant_runtime.solvers.bounds.by_date import BoundsByDate
from garant_runtime.solvers.bounds.then_sampling import ThenSampling
from garant_runtime.solvers.protocol import Approximation, Needs, Problem


class _Averaged:
    """A module's mean over the calendar, with the bounds that the modules under it have reached so far."""

    def __init__(self, problem: Problem, root: int) -> None:
        self._problem, self._root = problem, root

    def bounds(self) -> UpDown[Estimate]:
        problem, root = self._problem, self._root
        calendars, with_frequency = problem.engine.calendars, problem.conditions.with_frequency
        wires = calendars.constants_under(root, problem.held)
        if problem.must_be_exact:
            for wire in wires:
                problem.solve_exactly(wire)
        inputs, found = list(map(problem.solve, wires)), []

        def solve(figures: list[UpDown[float]]) -> UpDown[float]:
            found.append(calendars.steady(root, dict(zip(wires, figures, strict=True)), with_frequency, problem.held))
            return up_down.values(found[-1])

        values = list(map(up_down.values, inputs))
        if not (loose := {at: each for at, each in enumerate(inputs) if not up_down.is_exact(each)}):
            solve(values)
            return found[0]
        through = up_down.bounds_through(solve, values, loose, problem.engine.structure.is_monotone(root))
        if not all(map(up_down.is_exact, found)):
            raise OutOfReach("the average over the calendar does not settle", "allow more with `--budget`")
        return UpDown(*(replace(each, methods=each.methods | {Method.CALENDAR}) for each in through))


class CalendarSolver:
    """Tested or planned items under several inputs of a module, or as a channel of a ZG group."""

    method, needs, takes_batches = Method.CALENDAR, Needs.NOTHING, False

    def accepts(self, module: Module, problem: Problem) -> bool:
        if not (problem.conditions.is_steady and problem.engine.structure.needs_dates(module)):
            return False
        try:
            with problem.engine.budget.share(1 if problem.must_be_exact else 0.8):
                return up_down.is_exact(_Averaged(problem, module.wire).bounds()) or not problem.must_be_exact
        except OutOfReach:
            if problem.must_be_exact and not module.has_group:  # no later solver is exact, and this says why
                raise
            return False

    def solve(self, module: Module, inputs: Sequence[UpDown[float]], problem: Problem) -> UpDown[float] | Approximation:
        found = (averaged := _Averaged(problem, module.wire)).bounds()
        return up_down.values(found) if up_down.is_exact(found) else averaged


class CalendarBoundsSolver:
    """As the one above, where one module on the calendar has no diagram, and all the others are monotone."""

    method, needs, takes_batches = Method.STATE_SEARCH, Needs.NOTHING, False

    def _attempt(self, module: Module, problem: Problem) -> BoundsByDate | None:
        structure, diagrams = problem.engine.structure, problem.engine.diagrams
        dated = [each for each in structure.modules(module.wire) if structure.follows_calendar(each.wire)]
        searched = [each for each in dated if diagrams.needs_search(each) and not diagrams.can_visit_in_full(each)]
        if len(searched) != 1 or searched[0].shares_overhead or problem.held:
            return None
        if not all(each.is_monotone for each in dated if each is not searched[0]):
            return None
        try:
            with problem.engine.budget.grace():  # a first step is always taken, so that there are bounds to give
                return BoundsByDate(problem, module.wire, searched[0])
        except OutOfReach:
            return None

    def accepts(self, module: Module, problem: Problem) -> bool:
        if problem.must_be_exact or not (problem.conditions.is_steady and problem.engine.structure.needs_dates(module)):
            return False
        if (self, module.wire) not in problem.attempts:
            problem.attempts[self, module.wire] = self._attempt(module, problem)
        return problem.attempts[self, module.wire] is not None

    def solve(self, module: Module, inputs: Sequence[UpDown[float]], problem: Problem) -> Approximation:
        return ThenSampling(problem.attempts[self, module.wire].bounds, lambda: simulated(problem, module.wire))
