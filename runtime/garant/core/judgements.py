"""Turns the runtime's judgements, refusals and doubts into the clauses and diagnostics that users see."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from garant.core.results import Clause, Comparison, Result, remarks_of, result_of
from garant_compiler import ir
from garant_dsl.diagnostics import Diagnostic
from garant_dsl.source import Span
from garant_runtime.numbers.outcomes import missing_in
from garant_runtime.numbers.refusals import OutOfReach, Refusal
from garant_runtime.session import Judgement

_MOST_GAPS = 100


def warnings_of(results: Iterable[Result], span: Span) -> list[Diagnostic]:
    """Makes a warning at `span` of each remark that casts doubt on one of these results."""
    remarks = dict.fromkeys(remark for result in results for remark in remarks_of(result.outcome) if remark.warning)
    return [Diagnostic("doubtful", str(remark), "", span, "warning") for remark in remarks]


def diagnostic_of(refusal: Refusal, figure: ir.Figure, in_check: bool = False) -> Diagnostic:
    """Words the runtime's refusal of a figure as an error for the user.

    In a check, a question that is only too large is a warning instead: the spec is valid and the verdict stays open.
    """
    span = refusal.query.span if refusal.query else figure.span
    message = f"`{span.brief}` cannot be computed: {refusal.message}"
    is_warning = in_check and isinstance(refusal, OutOfReach)
    return Diagnostic(refusal.code, message, refusal.hint, span, "warning" if is_warning else "error")


def gaps_in(result: Result, figure: ir.Figure) -> list[Diagnostic]:
    """An error for each reason why fields of a result are empty."""
    counts = Counter((name, diagnostic_of(refusal, figure)) for name, refusal in missing_in(result.outcome))
    return [
        replace(fault, message=f"{fault.message}; so `{name}` is empty" + f" in {count} rows" * (count > 1))
        for (name, fault), count in counts.most_common(_MOST_GAPS)
    ]


def clause_of(requirement: ir.Requirement, judgement: Judgement, name: str, before: Clause | None = None) -> Clause:
    """Makes the clause that users see from the runtime's judgement. It shares what it can with the clause `before`."""
    comparisons, limit = [], before.comparisons[0].right if before and before.comparisons else None
    for comparison, left, right, margin, verdict in judgement.comparisons:
        shape, label = comparison.left.shape, comparison.right.label
        if not (limit and limit.outcome is right and limit.shape is shape and limit.expression == label):
            limit = result_of(label, right, shape)
        subject = result_of(comparison.left.label, left, shape)
        margin_result = result_of("margin", margin, shape) if margin else None
        comparisons.append(
            Comparison(comparison.operator, subject, limit, margin_result, verdict, comparison.unit, comparison)
        )
    is_repeat = before and before.requirement.span == requirement.span
    condition = requirement.condition
    return Clause(
        clause=condition.label,
        name=name,
        verdict=judgement.verdict,
        file=requirement.span.source.name,
        line=before.line if before and is_repeat else requirement.span.line,
        expression=before.expression if before and is_repeat else " ".join(condition.span.text.split()),
        comparisons=tuple(comparisons),
        reason=diagnostic_of(judgement.refusal, condition, in_check=True) if judgement.refusal else None,
        causes=judgement.explanation.causes,
        causes_cut_short=judgement.explanation.is_cut_short,
        explanation=judgement.explanation,
        piece_values=judgement.values,
        piece_reasons=judgement.reasons,
        requirement=requirement,
        refusal=judgement.refusal,
    )
