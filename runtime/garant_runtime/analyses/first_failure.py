"""The time to the first failure, from all up."""

import math
from typing import Protocol

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.quadrature import beyond_range, mean_life
from garant_runtime.analyses.truncated_chain import TruncatedChain
from garant_runtime.analyses.underflow import constant_state
from garant_runtime.circuit.laws import ask, overheads, require_state_over_time
from garant_runtime.circuit.parts import UP, Vote
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import TINY, Estimate, bounded, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import too_large, too_many_routes
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.closed_form import vote
from garant_runtime.solvers.markov.chain import can_last_forever, doublings, first_passage, mean_between
from garant_runtime.solvers.markov.exploring import explore
from garant_runtime.solvers.markov.groups import MOST_TRANSIENT
from garant_runtime.solvers.markov.machine import Machine

_FEW_STATES = 2**13


class Survival(Protocol):
    """A model of the time to the first failure."""

    def at_doublings(self, t: float, count: int) -> list[UpDown[Estimate]]:
        """The chances of no failure, and of one, by t, 2t, 4t, …"""


class _WithoutRepair:
    """With no repair, a monotone system that is up at t has been up all along. So R(t) is its state at t."""

    def __init__(self, analysis: Analysis, root: int) -> None:
        self._analysis, self._root = analysis, root

    def at_doublings(self, t: float, count: int) -> list[UpDown[Estimate]]:
        if count == 1:
            return [self._analysis.transient.at(self._root, t, repair=False)]
        return [
            planner.solve(self._root) for planner in self._analysis.transient.at_doublings(self._root, t, count, False)
        ]


class _ByChain:
    """The Markov chain of the up states. Exact if they all fit. Otherwise the less probable ones go into the bounds."""

    def __init__(self, analysis: Analysis, machine: Machine) -> None:
        self._budget, self._machine = analysis.budget, machine
        self.explored = explore(machine, True, MOST_TRANSIENT, analysis.budget)

    def at_doublings(self, t: float, count: int) -> list[UpDown[Estimate]]:
        rows = doublings(self.explored.chain, t, count, self._budget)
        ends = [(float(row[:-2].sum()), float(row[-2]), float(row[-1])) for row in rows]
        return [
            up_down.between((up, down, 0), (up + doubt, down + doubt, 0), Method.MARKOV_CHAIN)
            for up, down, doubt in ends
        ]

    def mean(self) -> Estimate:
        if can_last_forever(self.explored.chain):
            return exact(math.inf, Method.MARKOV_CHAIN)
        time, down, unexplored = first_passage(self.explored.chain, self._budget)
        if not math.isfinite(time + down + unexplored):
            raise beyond_range()
        beyond = 0 if self.explored.complete else max(unexplored, TINY) * self._machine.longest_recovery
        return bounded(
            mean_between(time, down + unexplored)[0], mean_between(time + beyond, down)[1], Method.MARKOV_CHAIN
        )


class _ByTruncation(TruncatedChain):
    """Guaranteed bounds, for a large system of independent repaired items."""

    def at_doublings(self, t: float, count: int) -> list[UpDown[Estimate]]:
        return [self.survival(t * 2.0**at) for at in range(count)]


class FirstFailure:
    """R(t) and the MTTF of one wire. It splits a series into independent factors, and picks a model for each."""

    def __init__(self, analysis: Analysis, root: int, repair: bool) -> None:
        self._analysis, self._engine, self._root, self._repair = analysis, analysis.engine, root, repair
        self._kinds = [item.kind for item in self._engine.structure.items(root).values()]
        for kind in self._kinds:
            require_state_over_time(kind)
        self.starts_up = self._engine.states.starts_up(root)
        self._models: dict[int, Survival] = {}
        self._shared: dict[object, _ByChain] = {}
        self._mean: Estimate | None = None

    def _factors(self) -> list[int]:
        """The wires whose R(t) multiply to the root's: the members of a series of independent modules.

        Those that need no chain are put together as the first. A single item is one, since its repair comes too late.
        """
        engine, factors, waiting = self._engine, [], [self._root]
        modules = {module.wire: module for module in engine.structure.modules(self._root)}
        while waiting:
            part = engine.circuit.parts[wire := waiting.pop()]
            if isinstance(part, Vote) and wire > UP and part.need == len(part.members) and modules[wire].closed_form:
                waiting += part.members
            else:
                factors.append(wire)
        plain = [wire for wire in factors if not engine.circuit.inputs[wire] or self._needs_no_chain(wire)]
        self._models.setdefault(together := engine.circuit.all_of(plain), _WithoutRepair(self._analysis, together))
        return [together] * bool(plain) + [wire for wire in factors if wire not in set(plain)]

    def _needs_no_chain(self, wire: int) -> bool:
        repaired = self._repair and any(
            item.kind.law.is_repaired for item in self._engine.structure.items(wire).values()
        )
        return not repaired and self._engine.structure.is_monotone(wire)

    def _can_truncate(self, wire: int) -> bool:
        """Whether the bounds of a truncated chain hold for a wire."""
        engine = self._engine
        independent = not engine.structure.has_group(wire)
        return (
            self._repair
            and independent
            and engine.structure.is_monotone(wire)
            and all(each.kind.law.is_repaired for each in engine.structure.items(wire).values())
        )

    def _model(self, wire: int) -> Survival:
        """The model for one factor. Factors that are copies of each other share a chain."""
        if wire not in self._models:
            machine = Machine(self._engine.states, wire, self._repair)
            if not self._can_truncate(wire) or machine.states_at_most <= _FEW_STATES:
                if machine.signature not in self._shared:
                    self._shared[machine.signature] = _ByChain(self._analysis, machine)
                self._models[wire] = found = self._shared[machine.signature]
                if found.explored.complete or not self._can_truncate(wire):
                    return found
            self._models[wire] = _ByTruncation(self._engine, self._analysis.steady, wire)
        return self._models[wire]

    def _at_doublings(self, t: float, count: int) -> list[UpDown[Estimate]]:
        models = [self._model(wire) for wire in self._factors()]
        solved = {id(model): model.at_doublings(t, count) for model in {id(each): each for each in models}.values()}
        return [_in_series([solved[id(model)][at] for model in models]) for at in range(count)]

    def survival(self, t: float) -> UpDown[Estimate]:
        """The chances of no failure by t, and of one."""
        if not self.starts_up:
            return up_down.exactly(up_down.certain(False), frozenset([Method.CLOSED_FORM]))
        return self._at_doublings(t, 1)[0]

    def mean(self) -> Estimate:
        """The mean time to the first failure."""
        if self._mean is not None:
            return self._mean
        if not (self.starts_up and self._kinds):
            return exact(math.inf if self.starts_up else 0.0, Method.CLOSED_FORM)
        factors = self._factors()
        models = [self._model(wire) for wire in factors]
        if any(isinstance(model, _ByTruncation) for model in models) and self._can_truncate(self._root):
            whole = models[0] if len(models) == 1 else self._whole()
            assert isinstance(whole, TruncatedChain)
            return whole.mean()
        if len(models) == 1 and isinstance(models[0], _ByChain):
            self._mean = models[0].mean()
        elif all(
            isinstance(model, _WithoutRepair) or (isinstance(model, _ByChain) and model.explored.complete)
            for model in models
        ):
            self._mean = self._integral()
        else:
            self._mean = _ByChain(self._analysis, Machine(self._engine.states, self._root, self._repair)).mean()
        return self._mean

    def _whole(self) -> Survival:
        """One truncated chain for all factors together."""
        if -1 not in self._models:
            self._models[-1] = _ByTruncation(self._engine, self._analysis.steady, self._root)
        return self._models[-1]

    def _integral(self) -> Estimate:
        """The MTTF as the integral of R(t)."""
        if constant_state(self._engine, self._root):
            return exact(math.inf, Method.CLOSED_FORM)
        count = len(self._kinds)
        quickest = min(ask(kind, lambda law: law.time_scale(count)) for kind in self._kinds) / max(
            overheads(self._engine.structure, self._root, repair=False).values()
        )
        if self._at_doublings(quickest, 1)[0].up.refiners:
            raise too_many_routes() if self._engine.structure.has_latency_limit(self._root) else too_large()
        return mean_life(self._at_doublings, max(quickest / count * 2.0**-26, 1e-250), self._analysis.budget)


def _in_series(factors: list[UpDown[Estimate]]) -> UpDown[Estimate]:
    if len(factors) == 1:
        return factors[0]
    known = list(map(up_down.values, factors))
    return up_down.bounds_through(lambda each: vote(len(each), each), known, dict(enumerate(factors)), monotone=True)
