"""The solvers that give a module's figures exactly."""

from collections.abc import Sequence

import numpy as np

from garant_runtime.circuit.groups import is_memoryless
from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import Leaf
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.closed_form import solve_part
from garant_runtime.solvers.protocol import Needs, Problem


class FailureLawSolver:
    """A single item."""

    method, needs, takes_batches = Method.CLOSED_FORM, Needs.NOTHING, True

    def accepts(self, module: Module, problem: Problem) -> bool:
        return module.is_item and problem.conditions.has_formula(module.wire)

    def solve(self, module: Module, inputs: Sequence[UpDown[float]], problem: Problem) -> UpDown[float]:
        return problem.conditions.item(module.wire)


class ClosedFormSolver:
    """A vote, a negation or a ZG channel whose inputs share nothing."""

    method, needs, takes_batches = Method.CLOSED_FORM, Needs.VALUES, True

    def accepts(self, module: Module, problem: Problem) -> bool:
        return module.closed_form is not None and not module.is_item

    def solve(self, module: Module, inputs: Sequence[UpDown[float]], problem: Problem) -> UpDown[float]:
        assert module.closed_form is not None and not isinstance(module.closed_form, Leaf)
        return solve_part(module.closed_form, inputs, problem.conditions.is_steady)


def has_chain(module: Module, problem: Problem) -> bool:
    """Whether the module is a group with no memory, so that it is a Markov chain of some size."""
    if not module.has_group:
        return False
    moment = problem.conditions.moment(module.wire)
    return is_memoryless(problem.engine.structure, module.wire, repair=moment is None or moment[1])


class MarkovSolver:
    """Items that depend on each other and have no memory, if their Markov chain fits."""

    method, needs, takes_batches = Method.MARKOV_CHAIN, Needs.NOTHING, False

    def accepts(self, module: Module, problem: Problem) -> bool:
        if not has_chain(module, problem):
            return False
        if problem.must_be_exact:
            return True  # no later solver could take it, and `solve` says why if it does not fit
        groups, budget = problem.engine.groups, problem.engine.budget
        if (question := (module.wire, problem.conditions.moment(module.wire))) in groups.out_of_reach:
            return False
        try:
            with budget.share(0.6):
                problem.conditions.group(module.wire)
        except OutOfReach:
            budget.check_time()
            groups.out_of_reach.add(question)
            return False
        return True

    def solve(self, module: Module, inputs: Sequence[UpDown[float]], problem: Problem) -> UpDown[float]:
        return problem.conditions.group(module.wire)


class DiagramSolver:
    """Networks, and structures that share items, if their decision diagram fits."""

    method, needs, takes_batches = Method.DIAGRAM, Needs.VALUES, True

    def accepts(self, module: Module, problem: Problem) -> bool:
        diagrams = problem.engine.diagrams
        if module.is_item or module.has_group or module.shares_overhead:
            return False
        if problem.must_be_exact or diagrams.fits(module):
            return True
        # Over time, a small module with traffic is visited once in full, and that diagram serves every t.
        return not problem.conditions.is_steady and diagrams.can_visit_in_full(module)

    def solve(self, module: Module, inputs: Sequence[UpDown[float]], problem: Problem) -> UpDown[float]:
        # By figure, then by input, and in a batch then by vector.
        figures = np.array(list(zip(*inputs, strict=True)) or [(), (), ()], np.float64)
        diagram, budget = problem.engine.diagrams.of(module), problem.engine.budget
        if figures.ndim == 3:
            threads = problem.engine.resources.workers.jobs
            return diagram.solve_batch(UpDown(*figures), budget, threads)  # type: ignore[return-value]
        found = diagram.solve(UpDown(*figures), budget)
        # What is left of a network may have no element that can fail.
        return found if inputs else problem.conditions.certain(found.up == 1)
