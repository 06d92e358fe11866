"""What the sections that list clauses have in common."""

from garant.core.repeats import repeats
from garant.core.results import Check, Clause
from garant.report.document import Span
from garant.report.sections.wording import Wording

SIGNS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "<": "<", ">": ">"}
MOST_REPEATS = 1000


def listed_clauses(check: Check) -> list[Clause]:
    """The clauses whose working is shown. Of one that is repeated very many times, these are the worst."""
    return [clause for repeat in repeats(check.requirements) for clause in repeat.clauses[:MOST_REPEATS]]


def anchors(check: Check) -> dict[int, str]:
    """The anchor of each clause's working, by the clause's `id`."""
    return {id(clause): f"clause-{number}" for number, clause in enumerate(check.requirements, 1)}


def badge(words: Wording, verdict: str) -> Span:
    t = words.t
    spans = {"pass": Span("pass", t("met")), "fail": Span("fail", t("not met"))}
    return spans.get(verdict, Span("inconclusive", t("undecided")))


def equality_note(words: Wording, clause: Clause) -> list[Span]:
    """Explains a verdict that the numbers shown would not give. It is empty if they would."""
    if any(map(words.precise.only_nearly_equal, clause.comparisons)):
        return [Span("note", words.t("The value and the limit count as equal, being within a relative 10⁻¹²."))]
    return []
