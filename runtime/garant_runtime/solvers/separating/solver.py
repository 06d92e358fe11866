"""The solver of coverage, and what it shares with other solvers that cannot accept without trying."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from garant_runtime.circuit.modules import Module
from garant_runtime.numbers import up_down
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.protocol import Approximation, Needs, Problem
from garant_runtime.solvers.separating.separation import Separated, Separation, expand_coverage
from garant_runtime.solvers.separating.variables import Variables

Found = UpDown[Any] | Approximation


class TryingSolver(ABC):
    """It accepts a group if an attempt to solve it succeeds, and keeps the result in the problem."""

    method, needs, takes_batches = Method.CLOSED_FORM, Needs.NOTHING, False

    @abstractmethod
    def attempt(self, module: Module, problem: Problem) -> Found | None:
        """None, or OutOfReach, leaves the module to a later solver."""

    def accepts(self, module: Module, problem: Problem) -> bool:
        if not module.has_group:
            return False
        if (key := (self, module.wire, problem.must_be_exact)) not in problem.attempts:
            try:
                problem.attempts[key] = self.attempt(module, problem)
            except OutOfReach:
                problem.engine.budget.check_time()
                problem.attempts[key] = None
        return problem.attempts[key] is not None

    def solve(self, module: Module, inputs: Sequence[UpDown[float]], problem: Problem) -> Found:
        found: Found = problem.attempts[self, module.wire, problem.must_be_exact]
        return found


def solve_separated(separation: Separation, module: Module, problem: Problem) -> Found:
    """Exactly if it can be, and else with bounds."""
    if problem.must_be_exact:
        found: Found = separation.solve_exactly(problem, problem.solve_exactly)
    else:
        found = Separated(separation, problem)
        if not up_down.is_exact(bounds := found.bounds()):
            return found
        found = up_down.values(bounds)
    problem.credit(module.wire, problem.engine.diagrams.method(separation.root))
    return found


class CoverageSolver(TryingSolver):
    """`coverage` over items that are otherwise independent, of any law and in any number."""

    takes_batches = True

    def attempt(self, module: Module, problem: Problem) -> Found | None:
        structure, is_steady = problem.engine.structure, problem.conditions.is_steady
        if is_steady and structure.joins_calendars(module):
            return None
        separation = expand_coverage(Variables(structure.circuit), module, is_steady)
        return separation and solve_separated(separation, module, problem)
