"""The simulator as the last of the planner's solvers."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from garant_runtime.circuit.modules import Module
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.protocol import Approximation, Needs, Problem


class _Simulated(NamedTuple):
    bounds: Callable[[], UpDown[Estimate]]


def simulated(problem: Problem, wire: int) -> UpDown[Estimate]:
    """The figures of a module under the problem's conditions, as far as they have been simulated."""
    simulations, moment = problem.engine.simulations, problem.conditions.moment(wire)
    return simulations.at(wire, *moment) if moment else simulations.steady(wire)


class SimulationSolver:
    """Anything with a memory or with dependent items that no other solver takes."""

    method, needs, takes_batches = Method.SIMULATION, Needs.NOTHING, False

    def accepts(self, module: Module, problem: Problem) -> bool:
        structure = problem.engine.structure
        is_dynamic = module.is_item or structure.has_group(module.wire) or structure.follows_calendar(module.wire)
        return is_dynamic and not problem.must_be_exact

    def solve(self, module: Module, inputs: Sequence[UpDown[float]], problem: Problem) -> Approximation:
        return _Simulated(lambda: simulated(problem, module.wire))
