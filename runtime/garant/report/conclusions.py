"""Conclusions, each drawn from numbers that the report shows."""

from collections.abc import Iterator

from garant.core.repeats import repeats
from garant.core.results import Clause, Comparison
from garant.report.context import Context
from garant.report.document import Bullets, Inline, Section, Span
from garant.report.weak_points import cut_text, share_text
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate


def _times(comparison: Comparison) -> float | None:
    """How many times better than its limit the computed side is. For a probability near 1, by what it lacks."""
    this = comparison.subject_first()
    left, right, sign = this.left.outcome, this.right.outcome, this.operator[0]
    assert isinstance(left, Estimate) and isinstance(right, Estimate)
    if left.complement and right.complement and right.value > 0.5 and this.left.shape == shapes.PROBABILITY:
        left, right, sign = left.complement, right.complement, {"<": ">", ">": "<"}.get(sign, "")
    if (
        sign not in "<>"
        or isinstance(left.value, int)
        or not 0 < min(left.low, right.low) <= max(left.high, right.high) < 1e300
    ):
        return None
    ratios = (
        (right.low / left.high, right.high / left.low)
        if sign == "<"
        else (left.low / right.high, left.high / right.low)
    )
    if comparison.margin and comparison.margin.low == comparison.margin.high == 0:
        return 1.0  # the sides count as equal
    return min(ratios) if comparison.verdict == "pass" else max(ratios)


def _tightest(clause: Clause) -> float | None:
    return min(
        filter(None, (_times(each) for each in clause.comparisons if each.verdict == clause.verdict)), default=None
    )


def _of_clauses(context: Context) -> Iterator[Inline]:
    t, clauses = context.t, context.check.requirements
    for repeat in repeats(clauses):
        for clause in repeat.clauses[:1] if repeat.is_long else repeat.clauses:
            name, times = Span("strong", clause.name), _tightest(clause)
            if clause.verdict == "fail":
                parts = [t.rich("{clause} is not met.", clause=name)]
                if times and 1 / times >= 1.005:
                    parts += [
                        " ",
                        t("It falls short by a factor of {factor}.", factor=context.notation.number(1 / times, 3)),
                    ]
                if cause := next(iter(clause.causes), None):
                    parts += [
                        " ",
                        t.rich(
                            "The first thing to improve is {cut}, with {share}.",
                            cut=cut_text(context, cause),
                            share=share_text(context, cause),
                        ),
                    ]
                yield parts
            elif clause.verdict == "inconclusive":
                yield t.rich("{clause} is undecided, and must not be taken as met.", clause=name)
    met = [(times, clause.name) for clause in clauses if clause.verdict == "pass" and (times := _tightest(clause))]
    if met:
        times, tightest = min(met)
        yield t.rich(
            "Of the clauses that are met, {clause} has the least room: a factor of {factor}.",
            clause=Span("strong", tightest),
            factor=context.notation.number(times, 3),
        )


def _of_structure(context: Context) -> Iterator[Inline]:
    t = context.t
    for at, causes in context.causes.items():
        if causes[0].share >= 0.3:
            yield t.rich(
                "For `{name}`, {cut} accounts for {share}.",
                name=context.label(at),
                cut=cut_text(context, causes[0]),
                share=share_text(context, causes[0]),
            )
    if exposed := [context.label(at) for at, singles in context.single_points.items() if singles]:
        yield t.rich("One failure is enough to bring down {names}.", names=context.names(exposed))
    if unsourced := {item.kind.name: None for item in context.items if item.kind.law.can_fail and not item.kind.source}:
        yield t.rich("The results rest on failure data with no stated source: {names}.", names=context.names(unsourced))


def section(context: Context) -> Section:
    entries = [*_of_clauses(context), *_of_structure(context)]
    return Section("conclusions", context.t("Conclusions"), [Bullets(entries)] if entries else [])
