"""The solvers of timers: exactly, core by core, and else within guaranteed bounds."""

from collections.abc import Callable

from garant_runtime.circuit.groups import has_timers
from garant_runtime.circuit.modules import Module, down_to_items
from garant_runtime.circuit.parts import Crews, Leaf, Spares
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate, bounded
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.bounds.then_sampling import ThenSampling
from garant_runtime.solvers.protocol import Approximation, Problem
from garant_runtime.solvers.separating.separation import Separated, Separation
from garant_runtime.solvers.separating.solver import Found, TryingSolver, solve_separated
from garant_runtime.solvers.timed.chains import Limits
from garant_runtime.solvers.timed.changes import most_failures
from garant_runtime.solvers.timed.cores import split, timer_of
from garant_runtime.solvers.timed.exact import Cores
from garant_runtime.solvers.timed.holdup_bounds import bound_holdups
from garant_runtime.solvers.timed.simpler import bound_without_switchovers
from garant_runtime.solvers.timed.switchover_bounds import SwitchoverBounds, can_bound_switchovers

_ANY_CHAIN = Limits(independent_items=16, states=20_000)
_SMALL_CHAIN = Limits(independent_items=12, states=300)  # where bounds are quicker, and nearly as good
_FEW_ITEMS = 6  # with no timer and fewer items outside its cores, a module is one chain


def _then_sampling(problem: Problem, module: Module, bounds: Callable[[], UpDown[Estimate]]) -> Approximation:
    return ThenSampling(bounds, lambda: problem.engine.simulations.steady(module.wire))


def separate_shares(problem: Problem, module: Module) -> Separation | None:
    """Independent variables that give the joint chances of all wires of a module, though not their frequencies."""
    circuit = problem.engine.circuit
    if problem.engine.structure.follows_calendar(module.wire) or not (found := split(circuit, module)):
        return None
    if any(isinstance(part, Crews | Spares) for part in module.parts):
        return None  # they hold only in the systems that read them
    separation = (cores := Cores(problem, found, _ANY_CHAIN)).separation()
    return None if cores.joints else separation


class CoreSolver(TryingSolver):
    """Hold-ups, switchovers and small dependent groups, and any plain structure that reads them.

    It takes some batches of draws and declines the others, so it does not promise to take those of a sweep.
    """

    def attempt(self, module: Module, problem: Problem) -> Found | None:
        circuit = problem.engine.circuit
        if not problem.conditions.is_steady or not (found := split(circuit, module)) or not found.cores:
            return None
        is_timed = any(map(timer_of, module.parts))
        items = (down_to_items(circuit, wire).inputs for wire in found.rest.inputs)
        if not (is_timed or has_timers(circuit, module.wire)) and sum(map(len, items)) < _FEW_ITEMS:
            return None
        has_bounds = is_timed and can_bound_switchovers(module) and not problem.must_be_exact
        cores = Cores(problem, found, _SMALL_CHAIN if has_bounds else _ANY_CHAIN)
        if (separation := cores.separation()) is None:
            return None
        if cores.has_levels and not found.rest.is_monotone:  # the variables then give only A and U
            if problem.must_be_exact or cores.joints:
                return None
            shares = Separated(separation, problem)
            most = most_failures(problem.engine.structure, module.wire, module.wire)
            return _then_sampling(
                problem, module, lambda: shares.bounds()._replace(frequency=bounded(0.0, most, Method.TIMER_BOUNDS))
            )
        solved = cores.class_by_class(separation) if cores.joints else solve_separated(separation, module, problem)
        if cores.has_chain and isinstance(solved, UpDown):
            problem.credit(module.wire, Method.MARKOV_CHAIN)
        return solved


class TimerBoundsSolver(TryingSolver):
    """Switchovers and hold-ups that have no exact solution. Bounds that stay loose go on to the simulator."""

    def attempt(self, module: Module, problem: Problem) -> Found | None:
        if problem.must_be_exact or not problem.conditions.is_steady or not any(map(timer_of, module.parts)):
            return None
        if can_bound_switchovers(module) and (close := self._switchovers(module, problem)):
            return _then_sampling(problem, module, close.bounds)
        found = bound_without_switchovers(problem, module) or bound_holdups(problem, module)
        return _then_sampling(problem, module, found.bounds) if found and found.is_guaranteed else None

    def _switchovers(self, module: Module, problem: Problem) -> SwitchoverBounds | None:
        if problem.engine.structure.follows_calendar(module.wire):
            return None
        figures = {}
        for wire in module.inputs:
            if isinstance(problem.engine.circuit.parts[wire], Leaf):
                figures[wire] = problem.conditions.item(wire)
            elif up_down.is_exact(found := problem.solve(wire)):
                figures[wire] = up_down.values(found)
            else:
                return None
        bounds = SwitchoverBounds(problem, module, figures)
        return bounds if bounds.start() else None
