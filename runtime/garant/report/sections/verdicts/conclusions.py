"""Conclusions, each drawn from numbers that the report shows."""

from collections.abc import Iterator

from garant.core.repeats import repeats
from garant.core.results import Clause, Comparison
from garant.report.data.report import ReportData
from garant.report.document import Bullets, Inline, Section, Span, joined
from garant.report.sections.planning.findings import overloads, what_to_build
from garant.report.sections.uncertainty import chances, spreads
from garant.report.sections.weaknesses import causes
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate


def section(data: ReportData, words: Wording) -> Section:
    entries = [
        *_of_clauses(data, words),
        *what_to_build(data, words),
        *chances.in_conclusions(data.check, words),
        *spreads.what_to_measure(data, words),
        *causes.of_structure(data, words),
        *_of_sources(data, words),
    ]
    return Section("conclusions", words.t("Conclusions"), [Bullets(entries)] if entries else [])


def _safety_factor(comparison: Comparison) -> float | None:
    """How many times better than its limit the computed side is, or None if a ratio means nothing here.

    A probability near 1 is judged by what it lacks of 1. Of two bounds, the one nearer to the limit counts.
    """
    this = comparison.subject_first()
    left, right, sign = this.left.outcome, this.right.outcome, this.operator[0]
    assert isinstance(left, Estimate) and isinstance(right, Estimate)
    if left.complement and right.complement and right.value > 0.5 and this.left.shape == shapes.PROBABILITY:
        left, right, sign = left.complement, right.complement, {"<": ">", ">": "<"}.get(sign, "")
    if (
        sign not in ("<", ">")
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


def _least_factor(clause: Clause) -> float | None:
    """The smallest safety factor among the comparisons that have the clause's own verdict.

    A clause on a `chance` has none, since a ratio of two confidences says nothing of the design's room.
    """
    sides = (side.query for each in clause.requirement.comparisons for side in (each.left, each.right))
    if any(isinstance(side, ir.Spread) and side.operator == "chance" for side in sides):
        return None
    factors = (_safety_factor(each) for each in clause.comparisons if each.verdict == clause.verdict)
    return min(filter(None, factors), default=None)


def _of_clauses(data: ReportData, words: Wording) -> Iterator[Inline]:
    t, clauses = words.t, data.check.requirements
    for repeat in repeats(clauses):
        for clause in repeat.clauses[:1] if repeat.is_long else repeat.clauses:
            if clause.verdict == "fail":
                yield joined([*_of_failure(clause, words), *overloads(data, words, clause)], " ")
            elif clause.verdict == "inconclusive":
                yield t.rich("{clause} is undecided, and must not be taken as met.", clause=Span("strong", clause.name))
    met = [(factor, each.name) for each in clauses if each.verdict == "pass" and (factor := _least_factor(each))]
    if met:
        least, name = min(met)
        yield t.rich(
            "Of the clauses that are met, {clause} has the least room: it is {times} better than required.",
            clause=Span("strong", name),
            times=words.times(least),
        )


def _of_failure(clause: Clause, words: Wording) -> Iterator[Inline]:
    t = words.t
    yield t.rich("{clause} is not met.", clause=Span("strong", clause.name))
    if (factor := _least_factor(clause)) and 1 / factor >= 1.005:
        yield t("It is {times} worse than required.", times=words.times(1 / factor))
    yield from causes.in_conclusions(words, clause)


def _of_sources(data: ReportData, words: Wording) -> Iterator[Inline]:
    t = words.t
    kinds = (item.kind for item in data.scope.items)
    if unsourced := {kind.name: None for kind in kinds if kind.law.can_fail and not kind.source}:
        yield t.rich("The results rest on failure data with no stated source: {names}.", names=words.names(unsourced))
