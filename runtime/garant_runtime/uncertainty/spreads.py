"""Answers `chance`, `percentile` and `expected`: by a closed form where there is one, and otherwise by sampling."""

import math
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.diagrams.cache import DiagramCache
from garant_runtime.numbers.estimates import Estimate, derived, probability
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Outcome
from garant_runtime.numbers.refusals import OutOfReach, Refusal
from garant_runtime.queries import Evaluator
from garant_runtime.solvers.refinement import exact_if_cheap
from garant_runtime.uncertainty.chance import Chance
from garant_runtime.uncertainty.dependence import Dependence
from garant_runtime.uncertainty.drawer import Drawer, Question
from garant_runtime.uncertainty.expected import Expected
from garant_runtime.uncertainty.figures import DrawnFigures
from garant_runtime.uncertainty.percentile import Percentile
from garant_runtime.uncertainty.sample import Sample
from garant_runtime.uncertainty.stand_in import compared_sides
from garant_runtime.uncertainty.trends import is_linear, slope_of
from garant_runtime.uncertainty.turning_point import TurningPoint

Answer = Callable[[], Outcome]  # the outcome with the bounds reached so far
_SHARE_FOR_FIXED = 0.3  # of the time, for narrowing a part that is the same in every draw


class Spreads:
    """Keeps the samples and the answers of one analysis, so that a question that is asked again goes on from there."""

    def __init__(self, evaluator: Evaluator, diagrams: DiagramCache) -> None:
        self._evaluator, self._diagrams = evaluator, diagrams.remembering_refusals()
        self.analysis = evaluator.analysis
        # By the identity of a query, which is kept so that no other can take it.
        self._samples: dict[int, tuple[ir.Query, Sample | None]] = {}
        self._answers: dict[Hashable, Answer] = {}

    def outcome(self, spread: ir.Spread) -> Outcome:
        drawn, *levels = spread.operands
        level = next((float(each.value) for each in levels if isinstance(each, ir.Constant)), 0.0)
        if (key := (spread.operator, id(drawn), level)) not in self._answers:
            self._answers[key] = self._answer(spread, level)
        return self._answers[key]()

    def sample(self, figure: ir.Figure) -> Sample | None:
        """None if the figure is the same in every draw."""
        if id(figure.query) not in self._samples:
            self._samples[id(figure.query)] = figure.query, self._new_sample(figure)
        return self._samples[id(figure.query)][1]

    def _new_sample(self, figure: ir.Figure) -> Sample | None:
        analysis = self.analysis
        dependence = Dependence(analysis.model, [figure.query])
        if not dependence.unknowns:
            return None
        fixed = []
        for query in dependence.fixed:
            # An `if` may guard an indicator. If it does not, the draws meet the same refusal.
            may_be_guarded = [] if isinstance(query, ir.Spread) else [Refusal]
            with suppress(*may_be_guarded), analysis.budget.share(_SHARE_FOR_FIXED):
                fixed.append((query, self._evaluator.evaluate(query, exact_if_cheap)))
        sides = compared_sides(figure.query, dependence) if figure.shape is shapes.TRUTH else []
        question = Question(analysis.model, (figure.query, *sides), tuple(fixed), _is_probability(figure))
        drawer = Drawer(question, analysis.resources, self._diagrams)
        analysis.budget.kept += drawer.analysis.circuit_bytes
        return Sample(drawer)

    def _answer(self, spread: ir.Spread, level: float) -> Answer:
        query, sample = spread.drawn.query, self.sample(spread.drawn)
        if sample is None or (spread.operator == "expected" and is_linear(query, sample.drawer)):
            return lambda: _without_spread(spread.operator, self._evaluator.current(query))
        drawer, limits = sample.drawer, _limits(spread.drawn)
        if spread.operator == "expected":
            return Expected(sample, limits).estimate
        slope = slope_of(drawer)
        if spread.operator == "percentile":
            return _at_percentile(drawer, slope, level) if slope else Percentile(sample, level, limits).estimate
        try:
            return TurningPoint(drawer, slope).estimate if slope else Chance(sample).estimate
        except OutOfReach:
            raise
        except Refusal:  # the search goes far into the tails, where the model may have no value
            return Chance(sample).estimate


def spread_of(statistic: str, figure: ir.Figure, level: float | None = None) -> ir.Spread:
    """The query for a statistic that the spec itself does not ask for."""
    operands = (figure.query,) if level is None else (figure.query, ir.Constant(value=level))
    return ir.Spread(operator=statistic, operands=operands, span=figure.span, drawn=figure, comparisons=())


def _without_spread(statistic: str, found: Outcome) -> Estimate:
    """The statistic of something that has only one value, or whose mean is its value at the means."""
    assert isinstance(found, Estimate)
    found = replace(found, methods=found.methods or frozenset([Method.CLOSED_FORM]))
    if statistic != "chance":
        return found
    holds = derived(float(found.value), float(found.low), float(found.high), found)
    return probability(holds, derived(1 - holds.value, 1 - holds.high, 1 - holds.low, found))


def _at_percentile(drawer: Drawer, slope: int, level: float) -> Answer:
    """A result that only rises with its one unknown has its percentile where the unknown has."""
    figures = DrawnFigures(drawer.dependence, np.array([[slope * NormalDist().inv_cdf(level)]]))
    evaluator = drawer.evaluator_for(figures, 0, 0)

    def current() -> Outcome:
        found = _without_spread("percentile", evaluator.current(drawer.question.queries[0]))
        return replace(found, remarks=found.remarks | figures.remarks)

    return current


def _is_probability(figure: ir.Figure) -> bool:
    return isinstance(figure.shape, shapes.Numeric) and figure.shape.flavour == "probability"


def _limits(figure: ir.Figure) -> tuple[float, float]:
    """The least and the most that any draw can give."""
    if _is_probability(figure):
        return 0.0, 1.0
    is_indicator = isinstance(figure.query, ir.Measure) and figure.query.indicator.startswith("system.")
    return 0.0 if is_indicator and figure.shape != shapes.NUMBER else -math.inf, math.inf
