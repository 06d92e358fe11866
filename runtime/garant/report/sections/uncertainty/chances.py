"""Each clause's chance of holding, as the summary, the working and the conclusions give it."""

from collections.abc import Iterator

from garant.core.chances import chance_text
from garant.core.repeats import repeats
from garant.core.results import Check, Clause
from garant.report.data.answers import Refused
from garant.report.data.report import ReportData
from garant.report.document import BREAK, Block, Inline, Paragraph, Span, joined
from garant.report.sections.clauses import badge
from garant.report.sections.wording import Wording

_POOR = 0.9  # a clause that is met with a lower chance than this is pointed out


def _is_met_with_a_poor_chance(clause: Clause) -> bool:
    return clause.verdict == "pass" and clause.chance is not None and clause.chance.value < _POOR


def chance_note(words: Wording, clause: Clause) -> list[Inline]:
    """What stands beside a verdict. It is empty for a clause that has no chance of its own."""
    t = words.t
    if clause.chance:
        text = t("chance {chance}", chance=chance_text(clause.chance, words.notation).replace(" ", "\u00a0"))
        return [Span("strong" if _is_met_with_a_poor_chance(clause) else "note", text)]
    return [Span("note", t("chance not computed"))] if clause.chance_refusal else []


def verdict_with_chance(words: Wording, clause: Clause) -> Inline:
    return joined([badge(words, clause.verdict), *chance_note(words, clause)], BREAK)


def in_working(words: Wording, clause: Clause) -> list[Inline]:
    """How a clause's chance was found, or why it was not."""
    t = words.t
    if clause.chance_refusal:
        return [BREAK, t("Chance of holding:"), " ", words.why(Refused.of(clause.chance_refusal))]
    if not clause.chance:
        return []
    accuracy = Span("note", t("Accuracy of the chance: {kind}.", kind=words.certainty(clause.chance)))
    return [BREAK, joined([accuracy, *words.remarks(clause.chance)], BREAK)]


def under_summary(data: ReportData, words: Wording) -> Iterator[Block]:
    """Says what the verdicts and the chances mean."""
    t, clauses = words.t, data.check.requirements
    if not any(each.is_used for each in data.uncertainty.unknowns):
        return
    sentences = [
        t.rich(
            "Some input figures are uncertain. Verdicts and results take each of them at its mean, unless a clause or "
            "a figure asks for `chance`, `percentile` or `expected`."
        )
    ]
    if any(each.chance for each in clauses):
        sentences.append(
            t("The chance beside a verdict is the probability that the clause holds, given that uncertainty.")
        )
    if missing := sum(each.chance_refusal is not None for each in clauses):
        sentences.append(t("Clauses whose chance was not computed: {count}. Their working says why.", count=missing))
    yield Paragraph(joined(sentences, " "))


def in_headline(check: Check, words: Wording) -> list[Inline]:
    """Counts the clauses that are met with a poor chance, since a summary may not list them all."""
    if count := sum(map(_is_met_with_a_poor_chance, check.requirements)):
        return [" ", words.t("Met, but with a chance below {poor}: {count}.", poor=words.percent(_POOR), count=count)]
    return []


def in_conclusions(check: Check, words: Wording) -> Iterator[Inline]:
    """Points out each clause that is met with a poor chance. Of a long loop, it names the worst."""
    t = words.t
    for repeat in repeats(check.requirements):
        poor = [(each.chance, each.name) for each in filter(_is_met_with_a_poor_chance, repeat.clauses) if each.chance]
        poor.sort(key=lambda pair: pair[0].value)
        for chance, name in poor[:1] if repeat.is_long else poor:
            found = t.rich(
                "{clause} is met at the means, but its chance of holding is only {chance}.",
                clause=Span("strong", name),
                chance=chance_text(chance, words.notation),
            )
            if repeat.is_long and len(poor) > 1:
                text = t("Other such clauses below {poor}: {count}.", poor=words.percent(_POOR), count=len(poor) - 1)
                found = [found, " ", text]
            yield found
