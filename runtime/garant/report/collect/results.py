"""Collects the values of the `show` lines, and the usual indicators of what the spec declares."""

from collections.abc import Sequence
from dataclasses import replace

from garant.core.naming import distinct_names
from garant.core.results import diagnostic_of, gaps_in
from garant.report.collect.questions import Questions
from garant.report.data.answers import Refused
from garant.report.data.general import ShownFigure, SteadyState
from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_dsl.diagnostics import Diagnostic
from garant_runtime.numbers.refusals import Refusal

_USUAL = ("availability", "unavailability", "downtime", "mtbf", "mttr")
_MOST_SUBJECTS = 25


def shown_figures(ask: Questions) -> tuple[tuple[ShownFigure, ...], list[Diagnostic]]:
    """Each `show` line, and a warning for each that is refused."""
    shown, warnings = [], []
    for figure, name in zip(ask.model.figures, distinct_names(ask.model.figures), strict=True):
        try:
            shown.append(ShownFigure(figure, name, result := ask.result(figure, exact_if_cheap=True)))
            warnings += [replace(each, severity="warning") for each in gaps_in(result, figure)]
        except Refusal as refusal:
            shown.append(ShownFigure(figure, name, Refused.of(refusal)))
            warnings.append(replace(diagnostic_of(refusal, figure), severity="warning"))
    return tuple(shown), warnings


def steady_states(ask: Questions, main_measures: Sequence[ir.Measure]) -> tuple[SteadyState, ...]:
    """The usual indicators of the declared services and structures, and then of any other that is asked about."""
    subjects = [
        (each.name, each.gate)
        for keyword in ("service", "redundancy")
        for each in ask.model.subjects
        if each.keyword == keyword and each.gate is not None
    ]
    listed = {gate for _, gate in subjects}
    for measure in [*main_measures, *ask.scope.asked]:
        if BY_KEY[measure.indicator].subject == "system" and measure.subject not in listed:
            listed.add(measure.subject)
            subjects.append((ask.model.labels.get(measure.subject, ""), measure.subject))
    return tuple(
        SteadyState(name, tuple(ask.answer(f"system.{indicator}", gate) for indicator in _USUAL))
        for name, gate in subjects[:_MOST_SUBJECTS]
    )
