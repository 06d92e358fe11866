"""Solves steady-state indicators for a whole batch of draws, on the circuit that they have at the means."""

from functools import cached_property

import numpy as np

from garant_compiler import ir
from garant_compiler.ir.laws import stated_figures
from garant_compiler.ir.parameters import Term
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.batch import steady_planner, takes_arrays
from garant_runtime.circuit.groups import has_timers
from garant_runtime.circuit.parts import UP, Leaf, Net, Variable
from garant_runtime.numbers import up_down
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.uncertainty.columns import Column, NotForColumns
from garant_runtime.uncertainty.dependence import Dependence, is_worst_pair
from garant_runtime.uncertainty.figures import DrawnFigures

_STEPS_FOR_A_WIRE = 10
_STEPS_FOR_A_LAW, _STEPS_FOR_TESTS = 4_000, 30_000  # of a kind whose law is made anew for each draw
_WITH_FREQUENCY = ("system.failure_frequency", "system.mtbf", "system.mttr")
_IN_BATCHES = ("system.availability", "system.unavailability", "system.downtime", *_WITH_FREQUENCY)


class Batches:
    """The indicators that some queries take from a draw. `analysis` is that of the model at the means."""

    def __init__(self, analysis: Analysis, dependence: Dependence) -> None:
        self._analysis, self._dependence = analysis, dependence

    @property
    def takes_all(self) -> bool:
        return all(map(self._takes_batches, self._dependence.measures))

    def _takes_batches(self, measure: ir.Measure) -> bool:
        model = self._analysis.model
        gates = list(map(model.gate, model.below(measure.subject))) if measure.indicator in _IN_BATCHES else None
        # The worst pair is chosen by the failure data, and a traffic's states are searched in their order.
        if gates is None or any(isinstance(each, ir.Carried) or is_worst_pair(each) for each in gates):
            return False
        if any(isinstance(each, ir.Coverage | ir.Spares | ir.Holdup) and each.stated for each in gates):
            return False  # a batch would keep these figures at their means
        try:
            return up_down.is_exact(self._analysis.steady_state(*_steady_question(measure)))
        except Refusal:  # an `if` guards it
            return False

    @cached_property
    def steps(self) -> int:
        """The work of one draw in a batch, counted in nodes of a diagram."""
        if not self._dependence.measures:
            return 0
        engine = self._analysis.engine
        roots = {engine.structure.wire(each.subject) for each in self._dependence.measures}
        modules = {module.wire: module for root in roots for module in engine.structure.modules(root)}
        with_diagrams = [each for each in modules.values() if not (each.closed_form or each.has_group)]
        nodes = sum(len(engine.diagrams.of(each).children) for each in with_diagrams)
        kinds = {id(item.kind): item.kind for root in roots for item in engine.structure.items(root).values()}
        made_for_each = [kind.law for kind in kinds.values() if not takes_arrays(kind)]
        for_laws = sum(_STEPS_FOR_TESTS if law.follows_calendar else _STEPS_FOR_A_LAW for law in made_for_each)
        return nodes + for_laws + _STEPS_FOR_A_WIRE * len(modules)

    @cached_property
    def columns(self) -> int:
        """About how many arrays a batch keeps at once. The items of one kind share theirs."""
        if not self._dependence.measures:
            return len(self._dependence.numbers) + 1
        circuit, model = self._analysis.engine.circuit, self._analysis.model
        items = [part.gate for part in circuit.parts if isinstance(part, Leaf) and not isinstance(part, Variable)]
        kinds = {id(model.gate_as(gate, ir.Item).kind) for gate in items}
        inputs = (len(circuit.inputs[wire]) for wire, part in enumerate(circuit.parts) if isinstance(part, Net))
        others = len(circuit.parts) - len(items)
        return len(kinds) + others + max(inputs, default=0) + len(self._dependence.figures)

    def solve(self, figures: DrawnFigures) -> None:
        """Gives each indicator its column, with one pass over each diagram."""

        def stated(name: str, term: Term) -> dict[str, Floats]:
            if not isinstance(term, ir.Uncertain):
                found = stated_figures(name, self._analysis.model.binding.value(term))
                return {field: np.array([float(figure)]) for field, figure in found.items()}
            value, complement = figures.figures[name, term]
            return stated_figures(name, value, complement)

        if figures.has_certain_states and any(each.indicator in _WITH_FREQUENCY for each in self._dependence.measures):
            raise NotForColumns
        if not self._dependence.measures:
            return
        engine = self._analysis.engine
        planners = [steady_planner(engine, wanted, figures.count, stated) for wanted in (False, True)]
        for measure in self._dependence.measures:
            gate, with_frequency = _steady_question(measure)
            root = engine.structure.wire(gate)
            planner = planners[with_frequency or has_timers(engine.circuit, root)]  # a hold-up needs the frequency
            with np.errstate(all="ignore"):
                found = planner.solve_exactly(root) if root > UP else planner.conditions.certain(root == UP)
                figures.known[id(measure)] = _steady_indicator(measure.indicator, *found)


def _steady_question(measure: ir.Measure) -> tuple[int, bool]:
    return measure.subject, measure.indicator in _WITH_FREQUENCY


def _steady_indicator(key: str, up: Floats | float, down: Floats | float, frequency: Floats | float) -> Column:
    match key:
        case "system.availability":
            return Column(up, down)
        case "system.unavailability" | "system.downtime":
            return Column(down, up)
        case "system.failure_frequency":
            return Column(frequency)
    share = up if key == "system.mtbf" else down
    return Column(np.where(share == 0, 0.0, np.divide(share, frequency)))
