"""Gives the requirements their verdicts, sharing the time among them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from garant_compiler import ir
from garant_compiler.ir.comparing import sign_of_difference
from garant_compiler.ir.depth import deep_stack
from garant_compiler.ir.model import Comparison
from garant_runtime.clauses.causes import causes_of
from garant_runtime.clauses.deciding import idle_comparisons
from garant_runtime.clauses.judgement import Chooser, Judgement, Weighed, verdict_of
from garant_runtime.clauses.pieces import rows_behind, values_of, with_skipped_conditions
from garant_runtime.clauses.reasons import Explainer, deciding, explainer
from garant_runtime.numbers import arithmetic, estimates
from garant_runtime.numbers.estimates import Estimate, smaller_side
from garant_runtime.numbers.refusals import OutOfReach, Refusal
from garant_runtime.numbers.remarks import Remark
from garant_runtime.queries import Evaluator, Parts
from garant_runtime.resources.watchdog import within
from garant_runtime.solvers.refinement import for_a_report

_MOST_EXPLAINED = 1000
_MOST_REASONS = 10  # indicators of one clause
_SHARE_FOR_REASONS = 0.1


def _doubt(judgement: Judgement) -> tuple[bool, bool, float]:
    """How much a judgement leaves open. A later try can be worse, if the solvers were dropped to make room."""
    sides = [smaller_side(side) for each in judgement.comparisons for side in (each.left, each.right)]
    widths = (
        1 - side.low / side.high if 0 <= side.low < side.high < math.inf else 2
        for side in sides
        if side.low < side.high
    )
    return judgement.refusal is not None, judgement.verdict == "inconclusive", sum(widths)


def _is_exact(judgement: Judgement) -> bool:
    for _, left, right, _, _ in judgement.comparisons:
        if left.certainty != "exact" or right.certainty != "exact":
            return False
    return bool(judgement.comparisons)


def _first_round(evaluator: Evaluator, requirements: Sequence[ir.Requirement]) -> list[Judgement]:
    """Judges each requirement in turn.

    While the rounds of one line come out exact, they are one job for the watchdog, since handing a job over takes
    longer than a small clause. Any other has its steps watched one by one, so that it keeps the bounds that it reaches.
    """
    budget, count, found = evaluator.budget, len(requirements), list[Judgement]()

    def share(at: int) -> float:
        return 1 / min(count - at, 4)

    def is_repeat(at: int) -> bool:
        return 1 < at < count and requirements[at].span == requirements[at - 2].span

    def judge_run(so_far: list[Judgement]) -> None:
        is_exact = True
        while is_exact and is_repeat(at := len(so_far)) and not budget.is_abandoned:
            evaluator.make_room()
            plain = _judge_plain(evaluator, requirements[at], share(at))
            so_far.append(plain or judge(evaluator, requirements[at], share(at)))
            is_exact = _is_exact(so_far[-1])

    while len(found) < count:
        evaluator.make_room()
        found.append(judge(evaluator, requirements[len(found)], share(len(found))))
        if is_repeat(len(found)) and _is_exact(found[-1]) and not budget.is_abandoned:
            try:
                with deep_stack():
                    within(budget, partial(judge_run, found))
            except OutOfReach:
                found = list(found)  # the work that was left behind may still add to the old list
    return found


def judge_all(
    evaluator: Evaluator,
    requirements: Sequence[ir.Requirement],
    narrow: bool,
    explain: bool = True,
    choose: Chooser | None = None,
) -> list[Judgement]:
    """Judges every requirement. Each first gets a share of the time, so that one hard case cannot starve the others.

    A verdict needs only bounds that decide it. With `narrow`, its sides are then also found to 1 %, or to 5 % if
    they are simulated. With `explain`, those that fail get their causes, or only those that `choose` picks.
    """
    found = _first_round(evaluator, requirements)
    undecided = [at for at, each in enumerate(found) if each.verdict == "inconclusive" and not each.refusal]
    for done, at in enumerate(undecided):
        evaluator.make_room()
        found[at] = min(judge(evaluator, requirements[at], 1 / (len(undecided) - done)), found[at], key=_doubt)
    for at in [at for at, each in enumerate(found) if narrow and _doubt(each)[-1]]:
        evaluator.make_room()
        for weighed in found[at].comparisons:
            for side in (weighed.comparison.left, weighed.comparison.right):
                with suppress(Refusal):
                    evaluator.evaluate(side.query, for_a_report, 0.15)
        found[at] = min(judge(evaluator, requirements[at], 0.15), found[at], key=_doubt)
    if explain:
        _add_reasons(evaluator, requirements, found)
    failed = [at for at, each in enumerate(found) if explain and each.verdict == "fail"]
    if failed and choose:
        failed = sorted(set(failed).intersection(choose(found)))
    if len(failed) > _MOST_EXPLAINED:
        failed = sorted(sorted(failed, key=lambda at: _worst_first(found[at]))[:_MOST_EXPLAINED])
    for at in failed:
        found[at] = _explained(evaluator, requirements[at], found[at])
    for at in failed[:-1]:  # the work on later clauses often serves the earlier ones
        if (before := found[at].explanation).is_cut_short and not (before.causes and before.causes[0].is_weighed):
            again = _explained(evaluator, requirements[at], found[at])
            found[at] = again if any(each.is_weighed for each in again.explanation.causes[:1]) else found[at]
    return [each._replace(parts=None) if each.parts else each for each in found]


def _worst_first(judgement: Judgement) -> tuple[bool, float]:
    """A rough order, for the choice of the clauses that get causes or reasons where there are too many."""
    rooms = (
        each.margin.value / (min(abs(smaller_side(side).value) for side in (each.left, each.right)) or 1)
        for each in judgement.comparisons
        if each.margin
    )
    return judgement.verdict != "fail", min((each for each in rooms if each == each), default=0.0)


def _add_reasons(evaluator: Evaluator, requirements: Sequence[ir.Requirement], found: list[Judgement]) -> None:
    """Gives the judgements the reasons that a small share of the time allows, the worst first."""
    budget, jobs = evaluator.budget, dict[int, list[tuple[int, Explainer]]]()
    for at, judgement in enumerate(found):
        for piece, query in () if judgement.refusal else deciding(requirements[at], judgement.values):
            if job := explainer(evaluator.analysis, query, judgement.verdict == "pass"):
                jobs.setdefault(at, []).append((piece, job))
    with budget.share(_SHARE_FOR_REASONS):
        for at in sorted(jobs, key=lambda at: _worst_first(found[at]))[:_MOST_EXPLAINED]:
            for piece, job in jobs[at][:_MOST_REASONS]:
                if budget.left <= 0 or budget.is_abandoned:
                    return
                with suppress(Refusal, MemoryError):
                    remarks: list[Remark] = within(budget, partial(list, job()))
                    found[at] = found[at]._replace(reasons=(*found[at].reasons, *((piece, each) for each in remarks)))


def _explained(evaluator: Evaluator, requirement: ir.Requirement, judgement: Judgement) -> Judgement:
    evaluator.make_room()
    failed = [each.comparison for each in judgement.comparisons if each.verdict == "fail"]
    idle = idle_comparisons(requirement.pieces, judgement.values)
    found = causes_of(evaluator, failed, idle, judgement.parts or {})
    return judgement._replace(explanation=found, parts=judgement.parts if found.is_cut_short else None)


def judge(evaluator: Evaluator, requirement: ir.Requirement, share: float) -> Judgement:
    """Judges one requirement, within a share of the time that is left."""
    parts: Parts = {}
    try:
        truth = evaluator.evaluate(requirement.condition.query, share=share, parts=parts)
    except Refusal as refusal:
        return _refused(refusal)
    assert isinstance(truth, Estimate)
    weighed = [_weigh(evaluator, comparison, parts) for comparison in requirement.comparisons]
    verdict = verdict_of(truth)
    found = Judgement(verdict, [each for each in weighed if each], parts=parts if verdict == "fail" else None)
    return _with_pieces(evaluator, found, requirement.pieces, parts)


def _with_pieces(evaluator: Evaluator, judgement: Judgement, pieces: Sequence[ir.Piece], parts: Parts) -> Judgement:
    if not pieces:
        return judgement
    parts = with_skipped_conditions(evaluator, pieces, parts)
    return judgement._replace(values=values_of(pieces, parts), reasons=tuple(rows_behind(pieces, parts)))


def _refused(refusal: Refusal) -> Judgement:
    refusal.__traceback__ = refusal.__context__ = None  # they would keep the solvers' arrays in memory
    return Judgement("inconclusive", [], refusal)


def _judge_plain(evaluator: Evaluator, requirement: ir.Requirement, share: float) -> Judgement | None:
    """As `judge`, but quicker, for one indicator against a constant. None for any other, or if it needs narrowing."""
    query = requirement.condition.query
    if type(query) is not ir.Operation or len(requirement.comparisons) != 1:
        return None
    (comparison,) = requirement.comparisons
    measure, limit, sign = comparison.left.query, comparison.right.query, comparison.operator
    if query.operator != sign or query.operands[0] is not measure or query.operands[1] is not limit:
        return None
    if type(measure) is not ir.Measure or type(limit) is not ir.Constant:
        return None
    try:
        left, right = evaluator.first_look(measure, share), evaluator.constant(limit)
    except Refusal as refusal:
        return _refused(refusal) if refusal.doubt is None else None
    if not (isinstance(left, Estimate) and isinstance(right, Estimate)) or left.refiners or left.value != left.value:
        return None
    verdict = verdict_of(truth := arithmetic.compare(sign, left, right))
    parts: Parts | None = {id(measure): left, id(limit): right, id(query): truth} if verdict == "fail" else None
    found = Judgement(verdict, [Weighed(comparison, left, right, _margin(sign, left, right), verdict)], parts=parts)
    if not requirement.pieces:
        return found
    return _with_pieces(evaluator, found, requirement.pieces, {id(measure): left, id(limit): right, id(query): truth})


def _weigh(evaluator: Evaluator, comparison: Comparison, parts: Parts) -> Weighed | None:
    try:
        left, right = evaluator.current(comparison.left.query, parts), evaluator.current(comparison.right.query, parts)
    except Refusal:
        return None  # the verdict did not need it
    assert isinstance(left, Estimate) and isinstance(right, Estimate)
    verdict = verdict_of(arithmetic.compare(comparison.operator, left, right))
    return Weighed(comparison, left, right, _margin(comparison.operator, left, right), verdict)


def _margin(sign: str, left: Estimate, right: Estimate) -> Estimate | None:
    if (remarks := left.remarks | right.remarks) and any(remark.beyond_limits for remark in remarks):
        return None
    try:
        excess = arithmetic.subtract(left, right)
    except Refusal:
        return None  # both are infinite
    if sign in ("==", "!="):
        excess = arithmetic.absolute(excess)
    margin = arithmetic.negate(excess) if sign in ("<", "<=", "==") else excess
    equal = margin.low == margin.high and sign_of_difference(left.value, right.value) == 0
    return estimates.derived(0.0, 0.0, 0.0, margin) if equal else margin
