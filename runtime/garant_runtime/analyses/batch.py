"""The steady state for many values of a model's parameters or unknowns, in one pass over its modules."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from garant_compiler import ir
from garant_compiler.ir.laws import (
    FailureLaw,
    FixedProbability,
    Repairable,
    are_plain,
    complete_figures,
    law_from,
    stated_figures,
)
from garant_compiler.ir.parameters import AT_MEANS, Term, uncertain_figures
from garant_runtime.analyses.analysis import SteadyQuestion
from garant_runtime.analyses.steady_state import InSteadyState
from garant_runtime.circuit.laws import overheads
from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import UP, Pool, Standby
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import TINY, Estimate
from garant_runtime.numbers.ratios import as_floats, column
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.planner import Planner
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.markov.batch import Varying, steady_in_batch
from garant_runtime.solvers.markov.machine import Figures, Machine

_BYTES_PER_FIGURE = 100  # for one wire and one binding


# The fields of a failure law that one property gives, with an entry for each point or one for them all.
Stated = Callable[[str, Term], dict[str, Any]]


class TooLargeForABatch(Exception):
    """Some module must be solved for one point at a time: it has too many states, or follows the calendar."""


def takes_arrays(kind: ir.Kind) -> bool:
    """Whether its law is the same at all points, or can have arrays for its fields."""
    if kind.stated is None:
        return True
    if kind.share_of:
        return takes_arrays(whole := kind.share_of[1]) and isinstance(whole.law, FixedProbability | Repairable)
    return are_plain(name for name, _ in kind.stated)


class _InSteadyStates(InSteadyState):
    """The steady state at each of several points. Every figure is an array, with an entry for each."""

    def __init__(self, engine: Engine, with_frequency: bool, count: int, stated: Stated) -> None:
        super().__init__(engine, with_frequency)
        self._count, self._stated = count, stated
        self._kind_numbers: dict[int, int] = {}
        self._groups: dict[Hashable, UpDown[Any]] = {}  # by signature, so that copies share a chain

    def certain(self, is_up: bool) -> UpDown[Any]:
        return UpDown(*(np.full(self._count, figure) for figure in super().certain(is_up)))

    def _of_kind(self, kind: ir.Kind) -> UpDown[Any]:
        """A figure that is the same at all points is repeated for each."""
        figures = np.empty((3, self._count))
        if takes_arrays(kind):
            figures[0], figures[1], figures[2] = self._by_law(self._law(kind))
        else:
            figures[:] = np.transpose([self._by_law(law) for law in self._laws(kind)])
        return UpDown(*figures)

    def _laws(self, kind: ir.Kind) -> list[FailureLaw]:
        """As `Kind.rebound` for each point, for a kind whose law does not take arrays."""
        if kind.stated is None:
            return [kind.law] * self._count
        if kind.share_of:
            shares = self._share(kind)
            shares = [shares] * self._count if np.ndim(shares) == 0 else np.broadcast_to(shares, self._count).tolist()
            pairs = zip(self._laws(kind.share_of[1]), shares, strict=True)
            return [law.share(share) for law, share in pairs]
        stated = {name: as_floats(value) for each in kind.stated for name, value in self._stated(*each).items()}
        points = zip(*(np.broadcast_to(each, self._count).tolist() for each in stated.values()), strict=True)
        return [law_from(dict(zip(stated, point, strict=True))) for point in points]

    def _law(self, kind: ir.Kind) -> FailureLaw:
        """As `Kind.rebound`, with arrays for its fields. The caller has checked their ranges."""
        if kind.stated is None:
            return kind.law
        if kind.share_of:
            return self._law(kind.share_of[1]).share(self._share(kind))
        law, figures = complete_figures(
            {name: value for each in kind.stated for name, value in self._stated(*each).items()}
        )
        arrays: dict[str, Any] = {name: as_floats(value) for name, value in figures.items()}
        return law.model_construct(**arrays)

    def group(self, wire: int) -> UpDown[Any]:
        """Unlike the rest, it agrees with a group that is solved alone only to within rounding."""
        structure, circuit = self._engine.structure, self._engine.circuit
        factors = overheads(structure, wire, repair=True)
        rates = {leaf: self._rates(item.kind, factors[leaf]) for leaf, item in structure.items(wire).items()}
        parts = ((each, circuit.parts[each]) for each in circuit.below(wire))
        options = {each: self._options(part) for each, part in parts if isinstance(part, Standby | Pool)}
        machine = Machine(self._engine.states, wire, True, figures=Figures(rates, options))
        if machine.signature not in self._groups:
            if (found := steady_in_batch(machine, self._count, self._engine.budget)) is None:
                raise TooLargeForABatch
            self._groups[machine.signature] = found if self.with_frequency else found._replace(frequency=0 * found.up)
        return self._groups[machine.signature]

    def _rates(self, kind: ir.Kind, overhead: float) -> tuple[Any, Any]:
        if not takes_arrays(kind):
            raise TooLargeForABatch
        failure, repair = self._law(kind).markov_rates()
        if kind.stated is None:
            return failure * overhead, repair / overhead
        # Not its id, since keys decide the order of the states, and so the last bits.
        key = self._kind_numbers.setdefault(id(kind), len(self._kind_numbers)), overhead
        return Varying(key, np.atleast_1d(failure * overhead)), Varying(key, np.atleast_1d(repair / overhead))

    def _options(self, part: Standby | Pool) -> Standby | Pool:
        changes: dict[str, Any] = {}
        for name, term in uncertain_figures(part.stated):
            values = as_floats(self._stated(name, term)[name])
            changes[name] = Varying(term.key, values)
            changes |= {"miss": Varying(term.key, 1 - values)} if name == "switch" else {}
        return replace(part, **changes)

    def _share(self, kind: ir.Kind) -> Any:
        """The share of the failures that a kind has under a common cause."""
        assert kind.stated and kind.share_of
        if not (figures := uncertain_figures(kind.stated)):
            return kind.share_of[0]
        (beta,) = self._stated(*figures[0]).values()
        return as_floats(beta if kind.is_common_cause else 1 - beta)


class _BatchPlanner(Planner):
    """It stops at a module whose solver would read the model's own figures, and not those of each point."""

    def _needed(self, root: int) -> tuple[list[Module], set[int]]:
        modules, whole = super()._needed(root)
        structure = self.engine.structure
        if structure.follows_calendar(root) and any(map(structure.needs_dates, modules)):
            raise TooLargeForABatch
        return modules, whole


def steady_planner(engine: Engine, with_frequency: bool, count: int, stated: Stated) -> Planner:
    """A planner whose exact results are arrays, with an entry for each of `count` sets of failure data."""
    return _BatchPlanner(engine, _InSteadyStates(engine, with_frequency, count, stated))


def _stated_in(bindings: Sequence[ir.Binding]) -> Stated:
    @cache
    def variable(name: str, term: ir.Variable) -> dict[str, Any]:
        return stated_figures(name, column([each.value(term) for each in bindings]))

    def stated(name: str, term: Term) -> dict[str, Any]:
        if isinstance(term, ir.Variable):
            return variable(name, term)
        return stated_figures(name, column([AT_MEANS.value(term)]))

    return stated


def steady_states(
    engine: Engine, questions: Sequence[SteadyQuestion], bindings: Sequence[ir.Binding]
) -> list[dict[SteadyQuestion, UpDown[Estimate]]]:
    """For each binding, the answers to an analysis's opening questions, to the last bit as if it were solved alone.

    The engine must be new. A binding's answers end before the first that is near underflow, which may need bounds.
    """
    roots = [engine.structure.wire(gate) for gate, _ in questions]
    at_once = max(int(engine.budget.memory / 16 / (_BYTES_PER_FIGURE * len(engine.circuit.parts))), 1)
    answers: list[dict[SteadyQuestion, UpDown[Estimate]]] = [{} for _ in bindings]
    for first in range(0, len(bindings), at_once):
        some = slice(first, first + at_once)
        stated = _stated_in(bindings[some])
        planners = [steady_planner(engine, wanted, len(bindings[some]), stated) for wanted in (False, True)]
        for at, ((gate, with_frequency), root) in enumerate(zip(questions, roots, strict=True)):
            if root <= UP:
                break  # a constant has no figures to batch
            planner = planners[with_frequency]
            with np.errstate(under="ignore"):
                columns = np.array(planner.solve_exactly(root))
            for found, (up, down, frequency) in zip(answers[some], columns.T.tolist(), strict=True):
                if len(found) == at and min(up, down, frequency if with_frequency else 1) >= TINY:
                    solved = up_down.exactly(UpDown(up, down, frequency), planner.methods(root))
                    found[gate, with_frequency] = up_down.as_probabilities(solved)
    return answers
