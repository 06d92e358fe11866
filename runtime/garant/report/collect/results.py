"""Collects the values of the `show` lines, and the usual indicators of what the spec declares."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from garant.core.judgements import diagnostic_of, gaps_in
from garant.core.naming import distinct_names
from garant.core.repeats import tightness
from garant.core.results import Check, Clause
from garant.report.collect.questions import Questions
from garant.report.data.answers import Refused
from garant.report.data.general import ShownFigure, SteadyState
from garant.report.data.planned_work import PlannedWork, planned_work_in
from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.model import is_for_a_mission
from garant_compiler.ir.queries import measures_in
from garant_dsl.diagnostics import Diagnostic, SpecError
from garant_runtime.numbers.estimates import Estimate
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


def steady_states(
    ask: Questions, main_measures: Sequence[ir.Measure], check: Check | None = None
) -> tuple[SteadyState, ...]:
    """The usual indicators of the declared services and structures, and then of any other that is asked about.

    If there are too many, those of unmet clauses are kept, then the declared, then those with the least room.
    """
    declared = [
        (each.name, each.gate)
        for keyword in ("service", "redundancy")
        for each in ask.model.subjects
        if each.keyword == keyword and each.gate is not None
    ]
    known = {gate for _, gate in declared}
    asked = dict.fromkeys(each.subject for each in [*main_measures, *ask.scope.asked] if _is_of_a_system(each))
    chosen = [*declared, *((ask.model.labels.get(gate, ""), gate) for gate in asked if gate not in known)]
    if len(chosen) > _MOST_SUBJECTS:
        ranks = _ranks(check)

        def importance(subject: tuple[str, int]) -> tuple[bool, bool, float]:
            is_met, rank = ranks.get(subject[1], (True, math.inf))
            return is_met, is_met and subject[1] not in known, rank

        chosen = sorted(chosen, key=importance)[:_MOST_SUBJECTS]
    subjects: list[tuple[str, int]] = []
    for name, gate in chosen:
        if gate in known:
            subjects += [(name, gate), *_unplanned(ask, name, gate)]
        elif all(gate != other for _, other in subjects):
            subjects.append((name, gate))
    return tuple(
        SteadyState(
            gate,
            name,
            tuple(ask.answer(f"system.{indicator}", gate) for indicator in _USUAL),
            _counts_planned_work(ask, gate),
            is_for_a_mission(ask.model, gate),
        )
        for name, gate in subjects
    )


def _is_of_a_system(measure: ir.Measure) -> bool:
    return BY_KEY[measure.indicator].subject == "system"


def _ranks(check: Check | None) -> dict[int, tuple[bool, float]]:
    """For each system that a clause asks about: whether its worst clause is met, and that clause's place among all."""
    ranks: dict[int, tuple[bool, float]] = {}
    for clause in sorted(() if check is None else check.requirements, key=tightness):
        for measure in filter(_is_of_a_system, _measures_of(clause)):
            ranks.setdefault(measure.subject, (clause.verdict == "pass", len(ranks)))
    return ranks


def _measures_of(clause: Clause) -> list[ir.Measure]:
    """Those of a `min` or a `max` come with the worst first."""
    pieces, values, worst = clause.requirement.pieces, clause.piece_values, list[ir.Query]()
    for fold in (each for each in pieces if values and each.operator in ("min", "max")):
        known = {at: value.value for at in fold.parts if isinstance(value := values[at], Estimate)}
        worst += [pieces[at].query for at in sorted(known, key=known.__getitem__, reverse=fold.operator == "max")]
    return measures_in([*worst, clause.requirement.condition.query])


def _counts_planned_work(ask: Questions, gate: int) -> bool:
    has_some = any(kind.law.is_planned for kind in ask.scope.kinds)
    return has_some and planned_work_in(ask.model, gate) is PlannedWork.COUNTED


def _unplanned(ask: Questions, name: str, gate: int) -> Iterator[tuple[str, int]]:
    """A system without its planned work, if it has any, so that both of its availabilities are shown."""
    if not _counts_planned_work(ask, gate):
        return
    below = map(ask.model.gate, ask.model.below(gate))
    if any(isinstance(each, ir.Connectivity) and each.test == "worst_pair" for each in below):
        return  # another pair may then be the worst
    with suppress(SpecError):  # the arguments of a call may not be written as the language takes them
        query = ask.run.compile([f"{name}.unplanned.availability"])[0].query
        if isinstance(query, ir.Measure):
            yield f"{name}.unplanned", query.subject
