"""Compares two versions of a spec: the model, the indicators, the verdicts and the single points of failure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from garant.core.results import Clause, Result
from garant.core.run import SECONDS_PER_CLAUSE
from garant.core.unfinished import unfinished
from garant.diff.changes import Change, model_changes
from garant.diff.clauses import StatedPair, VerdictChange, pair_clauses, rewordings, verdict_changes
from garant.diff.compiled import CompiledModels
from garant.diff.figures import IndicatorChange, SinglePoints, item_keys
from garant.diff.inventory import inventory
from garant.diff.links import common_link_names
from garant.diff.questions import Question, Questions
from garant.diff.versions import Version
from garant.terms.pairing import paired
from garant_compiler.ir.depth import deep_stack
from garant_dsl.diagnostics import Diagnostic, error, listing
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.watchdog import within


@dataclass
class Difference:
    """`clauses` are the new version's."""

    changes: list[Change] = field(default_factory=list)
    indicators: list[IndicatorChange] = field(default_factory=list)
    verdicts: list[VerdictChange] = field(default_factory=list)
    single_points: list[SinglePoints] = field(default_factory=list)
    clauses: tuple[Clause, ...] = ()
    diagnostics: list[Diagnostic] = field(default_factory=list)
    in_doubt: int = 0  # clauses that do not pass now, and whose old verdict there was no time for

    @property
    def regressions(self) -> int:
        return sum(each.regressed for each in self.verdicts)


class _Answers:
    """All that one version computes, within its own budget. The verdicts come first, as they decide the status."""

    def __init__(self, version: Version, side: int, questions: Sequence[Question]) -> None:
        run = version.run
        run.session.extend(run.compilation.model)
        run.budget.keep_back(SECONDS_PER_CLAUSE * (len(run.model.requirements) + len(questions)))
        self.clauses = run.verdicts().requirements
        self.diagnostics = list(dict.fromkeys(each.reason for each in self.clauses if each.reason))
        self.results: dict[int, Result] = {}
        self.out_of_reach: set[int] = set()
        judged = _sides_judged(self.clauses)
        asked = {at: figure for at, question in enumerate(questions) if (figure := question.figures[side])}
        missed: dict[tuple[str, str], list[str]] = {}
        for (at, figure), answer in zip(asked.items(), run.attempt_all(list(asked.values())), strict=True):
            if isinstance(answer, Result):
                self.results[at] = answer
            elif id(figure) in judged:
                self.results[at] = judged[id(figure)]
            elif answer.code == OutOfReach.code:
                self.out_of_reach.add(at)
                reason = answer.message.partition(" cannot be computed: ")[2]
                missed.setdefault((reason, answer.hint), []).append(figure.label)
        for (reason, hint), labels in missed.items():
            message = f"{listing(labels, most=4)} of `{run.source.name}` cannot be compared: {reason}"
            self.diagnostics.append(Diagnostic(OutOfReach.code, message, hint, None, "warning"))
        self.cut_short = run.budget.cut_short
        self.has_gaps = bool(self.out_of_reach) or any(each.verdict == "inconclusive" for each in self.clauses)


def _sides_judged(clauses: Sequence[Clause]) -> dict[int, Result]:
    """The bounds that the verdicts rest on, which stand when no time is left to narrow them."""
    return {
        id(figure): result
        for clause in clauses
        if len(clause.comparisons) == len(clause.requirement.comparisons)
        for stated, weighed in zip(clause.requirement.comparisons, clause.comparisons, strict=True)
        for figure, result in ((stated.left, weighed.left), (stated.right, weighed.right))
    }


def _model_changes(old: Version, new: Version) -> tuple[list[Change], list[StatedPair], Questions]:
    link_names = common_link_names(old.run.model, new.run.model)
    compiled = CompiledModels((old, new), link_names, model_changes(*map(inventory, (old, new), link_names)))
    clauses = pair_clauses(old, new, compiled.queries)
    return [*compiled.changes(clauses), *rewordings(clauses)], clauses, Questions(old, new, clauses)


def _in_doubt(pairs: list[StatedPair], before: _Answers, after: _Answers) -> int:
    open_before = (now for was, now in pairs if was and before.clauses[was.position].verdict == "inconclusive")
    return sum(not now or after.clauses[now.position].verdict != "pass" for now in open_before) * before.cut_short


def compare(old: Version, new: Version) -> Difference:
    """The two models are compared within the old version's budget."""
    old.run.budget.restart()
    try:
        with deep_stack():
            changes, clauses, questions = within(old.run.budget, lambda: _model_changes(old, new))
            indicators, points = within(old.run.budget, lambda: (questions.indicators(), questions.single_points()))
    except OutOfReach as refusal:
        raise error(refusal.code, None, f"the two models cannot be compared: {refusal.message}", refusal.hint) from None
    before = _Answers(old, 0, indicators + points)
    new.run.budget.restart()
    after = _Answers(new, 1, indicators + points)
    is_partial = any(each.cut_short and each.has_gaps for each in (before, after))
    # A value that the old version refused is no fault of this change.
    past = old.draft.placed(replace(each, severity="warning") for each in before.diagnostics)
    return Difference(
        changes=changes,
        indicators=list(_indicators(indicators, before, after)),
        verdicts=verdict_changes(clauses, before.clauses, after.clauses),
        single_points=list(_single_points(dict(enumerate(points, len(indicators))), (old, new), (before, after))),
        clauses=after.clauses,
        diagnostics=[
            *past,
            *new.run.warnings,
            *after.diagnostics,
            *[unfinished("before all was compared")] * is_partial,
        ],
        in_doubt=_in_doubt(clauses, before, after),
    )


def _indicators(questions: Sequence[Question], before: _Answers, after: _Answers) -> Iterator[IndicatorChange]:
    for at, question in enumerate(questions):
        was, now = before.results.get(at), after.results.get(at)
        out_of_reach = at in before.out_of_reach or at in after.out_of_reach
        no_prices = question.expression.endswith(".cost") and not any(each.value for each in (was, now) if each)
        if (was or now or out_of_reach) and (question.required or not no_prices):
            yield IndicatorChange(question.expression, question.clause, was, now, out_of_reach, question.clause_name)


def _single_points(
    questions: dict[int, Question], versions: Sequence[Version], answers: Sequence[_Answers]
) -> Iterator[SinglePoints]:
    keys = [item_keys(version.run.model) for version in versions]
    for at, question in questions.items():
        # Without the old list, no point can be called new, unless the subject itself is.
        if at not in answers[1].results or (question.figures[0] and at not in answers[0].results):
            continue
        if any(each.results[at].remarks for each in answers if at in each.results):
            continue  # it is down from the start, and so has no single points to compare
        was, now = (
            [(own.get(path, path), path) for path in each.results[at].value] if at in each.results else []
            for own, each in zip(keys, answers, strict=True)
        )
        pairs = paired(was, now, lambda point: point[0])
        added = [after[1] for before, after in pairs if after and not before]
        removed = [before[1] for before, after in pairs if before and not after]
        if added or removed:
            yield SinglePoints(question.expression, added, removed)
