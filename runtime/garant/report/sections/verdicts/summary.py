"""The first screen: the overall verdict, and a row for each clause."""

from collections import Counter
from collections.abc import Sequence

from garant.core.parts import Part, parts_of_clause
from garant.core.repeats import VERDICT_ORDER, Repeat, repeats
from garant.core.results import Clause
from garant.report.data.answers import Refused
from garant.report.data.report import ReportData
from garant.report.document import BREAK, Inline, Paragraph, Section, Span, Table, joined
from garant.report.sections.clauses import anchors, equality_note
from garant.report.sections.planning.findings import cut_off, overloads
from garant.report.sections.uncertainty import chances
from garant.report.sections.verdicts import definitions, explaining
from garant.report.sections.weaknesses import causes
from garant.report.sections.wording import Wording

_MOST_PARTS = 6


def section(data: ReportData, words: Wording) -> Section:
    t, clauses = words.t, data.check.requirements
    if not clauses:
        return Section("verdicts", t("Verdicts"), [Paragraph(t("The spec states no requirements."))])
    counts = Counter(clause.verdict for clause in clauses)
    headline = {
        "pass": t("All requirements are met."),
        "fail": t("The requirements are not met."),
        "inconclusive": t("No requirement fails, but not all are decided."),
    }[data.check.verdict]
    tally = t(
        "Met: {met}. Not met: {failed}. Undecided: {open}.",
        met=counts["pass"],
        failed=counts["fail"],
        open=counts["inconclusive"],
    )
    anchor_of, rows, shown = anchors(data.check), [], []
    for repeat in repeats(clauses):
        for clause in repeat.listed:
            own = _rows(data, words, anchor_of[id(clause)], clause)
            if repeat.is_long and clause is repeat.clauses[0]:
                own[0][0] = [own[0][0], BREAK, _repeat_note(words, repeat)]
            shown.append(clause)
            rows += [(VERDICT_ORDER[clause.verdict], row) for row in own]
    header = [t("Clause"), t("Required"), t("Computed"), t("Margin"), t("Verdict")]
    table = Table(header, [row for _, row in sorted(rows, key=lambda pair: pair[0])], "lrrrl")
    terms = definitions.of_verdicts(words, [each for clause in shown for each in parts_of_clause(clause, 0)])
    shares = causes.definitions(words, (each.explanation for each in shown))
    ranges = _what_ranges_are(words, shown)
    overall = Paragraph([Span("strong", headline), " ", tally, *chances.in_headline(data.check, words)])
    return Section(
        "verdicts", t("Verdicts"), [overall, table, terms, *shares, *ranges, *chances.under_summary(data, words)]
    )


def _what_ranges_are(words: Wording, clauses: Sequence[Clause]) -> list[Paragraph]:
    """A note on what “…” means in these clauses, if any has it."""
    t, kinds = words.t, set[str]()
    for comparison in (each for clause in clauses for each in clause.comparisons):
        sides = zip((comparison.left, comparison.right), words.notation.sides(comparison), strict=True)
        kinds |= {side.certainty for side, text in sides if "…" in text}
    if kinds >= {"sampled", "bounded"}:
        text = t(
            "A range with “…” is a 99 % confidence interval or guaranteed bounds. Each clause's working says which."
        )
    elif "sampled" in kinds:
        text = t("A range with “…” is a 99 % confidence interval.")
    elif "bounded" in kinds:
        text = t("A range with “…” gives guaranteed bounds.")
    else:
        return []
    return [Paragraph(Span("note", text))]


def _repeat_note(words: Wording, repeat: Repeat) -> Span:
    count, met = len(repeat.clauses), sum(each.verdict == "pass" for each in repeat.clauses)
    text = words.t("The worst of {count} such clauses, of which {met} are met.", count=count, met=met)
    listed = words.t("The worst {shown} are listed here.", shown=len(repeat.worst))
    return Span("note", f"{text} {listed}")


def _rows(data: ReportData, words: Wording, anchor: str, clause: Clause) -> list[list[Inline]]:
    """A row for the clause, and one for each of its parts. Of many parts, only those that decide it are listed."""
    whole, *parts = parts_of_clause(clause, 0, is_brief=True)
    title: list[Inline] = [Span("link", clause.name, anchor)]
    title += [words.why(Refused.of(clause.refusal))] if clause.refusal else []
    title += [*equality_note(words, clause), *explaining.in_brief(words, whole)]
    title += [*causes.in_summary(data, words, clause), *overloads(data, words, clause), *cut_off(words, clause)]
    listed = parts if len(parts) <= _MOST_PARTS else _worst_parts(parts)
    title += explaining.parts_left_out(words, len(listed), [whole, *parts])
    rows = [[joined(title, BREAK), *_figures(words, whole), chances.verdict_with_chance(words, clause)]]
    for part in listed:
        title = [explaining.title_of(words, part), *explaining.in_brief(words, part)]
        rows.append([joined(title, BREAK), *_figures(words, part), explaining.state_of(words, part)])
    return rows


def _worst_parts(parts: list[Part]) -> list[Part]:
    deciding = (each for each in parts if each.decides and not each.operator)
    kept = sorted(deciding, key=lambda each: (not each.is_closest, each.room))[:_MOST_PARTS]
    return sorted(kept, key=lambda each: each.number)


def _figures(words: Wording, part: Part) -> list[Inline]:
    """What is required, what is computed, and the margin."""
    required, computed = explaining.required_and_computed(words, part, words.notation)
    return [required, computed, (part.comparison and words.notation.margin(part.comparison)) or "—"]
