"""The steady state for many values of a model's parameters, in one pass over its modules."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from garant_compiler import ir
from garant_compiler.ir.laws import FailureLaw, complete_figures, stated_figures
from garant_compiler.ir.parameters import AT_MEANS, Term
from garant_runtime.analyses.analysis import SteadyQuestion
from garant_runtime.analyses.steady_state import InSteadyState
from garant_runtime.circuit.parts import UP
from garant_runtime.numbers import up_down
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import TINY, Estimate
from garant_runtime.numbers.ratios import Ratios, as_floats, column
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.planner import Planner
from garant_runtime.solvers.engine import Engine

_BYTES_PER_FIGURE = 100  # for one wire and one binding


class _InSteadyStates(InSteadyState):
    """The steady state under each of several bindings. Every figure is an array, with an entry for each."""

    def __init__(self, engine: Engine, with_frequency: bool, bindings: Sequence[ir.Binding]) -> None:
        super().__init__(engine, with_frequency)
        self._bindings = bindings
        self._stated: dict[tuple[str, Term], dict[str, Ratios | Floats]] = {}

    def certain(self, is_up: bool) -> UpDown[Any]:
        return UpDown(*(np.full(len(self._bindings), figure) for figure in super().certain(is_up)))

    def _of_kind(self, kind: ir.Kind) -> UpDown[Any]:
        """A figure that no parameter reaches is repeated for each binding."""
        figures = np.empty((3, len(self._bindings)))
        figures[0], figures[1], figures[2] = self._by_law(self._law(kind))
        return UpDown(*figures)

    def _law(self, kind: ir.Kind) -> FailureLaw:
        """As `Kind.rebound`, with arrays for its fields. The bindings have checked their ranges."""
        if kind.stated is None:
            return kind.law
        if kind.share_of:
            return self._law(kind.share_of[1]).share(kind.share_of[0])
        law, figures = complete_figures(
            {name: value for each in kind.stated for name, value in self._figures(*each).items()}
        )
        arrays: dict[str, Any] = {name: as_floats(value) for name, value in figures.items()}
        return law.model_construct(**arrays)

    def _figures(self, name: str, term: Term) -> dict[str, Ratios | Floats]:
        if not isinstance(term, ir.Variable):
            return stated_figures(name, column([AT_MEANS.value(term)]))
        if (name, term) not in self._stated:
            self._stated[name, term] = stated_figures(name, column([each.value(term) for each in self._bindings]))
        return self._stated[name, term]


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
        planners = [Planner(engine, _InSteadyStates(engine, wanted, bindings[some])) for wanted in (False, True)]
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
