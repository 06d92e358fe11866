"""Conclusions, each drawn from numbers that the report shows."""

from collections.abc import Iterator

from garant.core.factors import is_at_its_limit
from garant.core.parts import Part, parts_of_clause
from garant.core.repeats import repeats, tightness
from garant.core.results import Clause
from garant.report.data.report import ReportData
from garant.report.document import Block, Bullets, Definitions, Inline, Section, Span, code, joined
from garant.report.sections.planning.findings import overloads, what_to_build
from garant.report.sections.uncertainty import chances, spreads
from garant.report.sections.verdicts import definitions, explaining
from garant.report.sections.weaknesses import causes
from garant.report.sections.wording import Wording

_MOST_NAMED = 10


def section(data: ReportData, words: Wording) -> Section:
    entries = [
        *_of_clauses(data, words),
        *what_to_build(data, words),
        *chances.in_conclusions(data.check, words),
        *spreads.what_to_measure(data, words),
        *causes.of_structure(data, words),
        *_of_sources(data, words),
    ]
    blocks: list[Block] = [Bullets(entries)] if entries else []
    if any(_closest_part(each).factor for repeat in repeats(data.check.requirements) for each in repeat.clauses[:1]):
        blocks.append(Definitions([definitions.factor(words)]))
    return Section("conclusions", words.t("Conclusions"), blocks)


def _of_clauses(data: ReportData, words: Wording) -> Iterator[Inline]:
    t, clauses = words.t, data.check.requirements
    for repeat in repeats(clauses):
        for clause in repeat.clauses[:1] if repeat.is_long else repeat.clauses:
            if clause.verdict == "fail":
                sentences = [*_of_failure(clause, words), *overloads(data, words, clause)]
            elif clause.verdict == "inconclusive":
                name = Span("strong", clause.name)
                sentences = [t.rich("{clause} is undecided, and must not be taken as met.", clause=name)]
            else:
                continue
            if repeat.is_long and (
                others := [each.name for each in repeat.clauses[1:] if each.verdict == clause.verdict]
            ):
                named = "; ".join(others[:_MOST_NAMED] + ["…"] * (len(others) > _MOST_NAMED))
                sentences.append(
                    t("Other such clauses with the same verdict: {count} ({names}).", count=len(others), names=named)
                )
            yield joined(sentences, " ")
    yield from _with_least_room(words, [each for each in clauses if each.verdict == "pass"])


def _closest_part(clause: Clause) -> Part:
    """The innermost part that a clause's verdict turns on."""
    return [each for each in parts_of_clause(clause, 0, is_brief=True) if each.is_closest][-1]


def _with_least_room(words: Wording, met: list[Clause]) -> Iterator[Inline]:
    """Only clauses that have a factor take part: a count or a confidence says nothing of the design's room."""
    for clause in sorted(met, key=tightness):
        part, name = _closest_part(clause), Span("strong", clause.name)
        if part.factor:
            yield words.t.rich(
                "Of the clauses that are met, {clause} has the least room: it is {factor} better than required.",
                clause=name,
                factor=explaining.times(words, part.factor),
            )
            return
        if part.comparison and is_at_its_limit(part.comparison):
            yield words.t.rich("Of the clauses that are met, {clause} has no room: it is at its limit.", clause=name)
            return


def _of_failure(clause: Clause, words: Wording) -> Iterator[Inline]:
    t, part = words.t, _closest_part(clause)
    yield t.rich("{clause} is not met.", clause=Span("strong", clause.name))
    if part.number and not part.operator:
        yield t.rich("The verdict turns on {condition}.", condition=code(part.text))
    yield from explaining.in_brief(words, part)
    yield from causes.in_conclusions(words, clause)


def _of_sources(data: ReportData, words: Wording) -> Iterator[Inline]:
    t = words.t
    kinds = (item.kind for item in data.scope.items)
    if unsourced := {kind.name: None for kind in kinds if kind.law.can_fail and not kind.source}:
        yield t.rich("The results rest on failure data with no stated source: {names}.", names=words.names(unsourced))
