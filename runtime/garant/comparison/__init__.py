"""Compares two versions of a spec: the model, the indicators, the verdicts and the single points of failure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from garant.comparison.changes import Change, model_changes
from garant.comparison.clauses import VerdictChange, pair_clauses, rewordings, verdict_changes
from garant.comparison.compiled import CompiledModels
from garant.comparison.figures import IndicatorChange, SinglePoints, item_keys
from garant.comparison.inventory import inventory
from garant.comparison.links import common_link_names
from garant.comparison.questions import Question, Questions
from garant.comparison.versions import Version
from garant.pairing import paired
from garant.results import Clause, Result
from garant_compiler.limits import deep_stack
from garant_dsl.diagnostics import Diagnostic, listing
from garant_runtime.budget import OutOfReach


@dataclass
class Difference:
    """`clauses` are the new version's."""

    changes: list[Change] = field(default_factory=list)
    indicators: list[IndicatorChange] = field(default_factory=list)
    verdicts: list[VerdictChange] = field(default_factory=list)
    single_points: list[SinglePoints] = field(default_factory=list)
    clauses: tuple[Clause, ...] = ()
    diagnostics: list[Diagnostic] = field(default_factory=list)

    @property
    def regressions(self) -> int:
        return sum(each.regressed for each in self.verdicts)


class _Answers:
    """All that one version computes, within its own budget. The verdicts come first, as they decide the status."""

    def __init__(self, version: Version, side: int, questions: Sequence[Question]) -> None:
        run = version.run
        run.session.extend(run.compilation.model)
        run.budget.restart()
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


def _sides_judged(clauses: Sequence[Clause]) -> dict[int, Result]:
    """The bounds that the verdicts rest on, which stand when no time is left to narrow them."""
    return {
        id(figure): result
        for clause in clauses
        if len(clause.comparisons) == len(clause._requirement.comparisons)
        for stated, weighed in zip(clause._requirement.comparisons, clause.comparisons, strict=True)
        for figure, result in ((stated.left, weighed.left), (stated.right, weighed.right))
    }


def compare(old: Version, new: Version) -> Difference:
    link_names = common_link_names(old.run.model, new.run.model)
    compiled = CompiledModels((old, new), link_names, model_changes(*map(inventory, (old, new), link_names)))
    clauses = pair_clauses(old, new, compiled.queries)
    with deep_stack():
        changes = [*compiled.changes(clauses), *rewordings(clauses)]
    questions = Questions(old, new, clauses)
    indicators, points = questions.indicators(), questions.single_points()
    before, after = (_Answers(version, side, indicators + points) for side, version in enumerate((old, new)))
    # A value that the old version refused is no fault of this change.
    past = old.draft.placed(replace(each, severity="warning") for each in before.diagnostics)
    return Difference(
        changes=changes,
        indicators=list(_indicators(indicators, before, after)),
        verdicts=verdict_changes(clauses, before.clauses, after.clauses),
        single_points=list(_single_points(dict(enumerate(points, len(indicators))), (old, new), (before, after))),
        clauses=after.clauses,
        diagnostics=[*past, *new.run.warnings, *after.diagnostics],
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
        was, now = (
            [(own.get(path, path), path) for path in each.results[at].value] if at in each.results else []
            for own, each in zip(keys, answers, strict=True)
        )
        pairs = paired(was, now, lambda point: point[0])
        added = [after[1] for before, after in pairs if after and not before]
        removed = [before[1] for before, after in pairs if before and not after]
        if added or removed:
            yield SinglePoints(question.expression, added, removed)
