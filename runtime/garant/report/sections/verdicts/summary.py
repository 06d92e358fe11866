"""The first screen: the overall verdict, and a row for each clause."""

from collections import Counter
from collections.abc import Sequence

from garant.core.repeats import VERDICT_ORDER, Repeat, repeats
from garant.core.results import Clause
from garant.report.data.answers import Refused
from garant.report.data.report import ReportData
from garant.report.document import BREAK, Inline, Paragraph, Section, Span, Table, joined
from garant.report.sections.clauses import SIGNS, anchors, equality_note
from garant.report.sections.planning.findings import cut_off, overloads
from garant.report.sections.uncertainty import chances
from garant.report.sections.weaknesses import causes
from garant.report.sections.wording import Wording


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
        for clause in repeat.worst if repeat.is_long else repeat.clauses:
            row = _row(data, words, anchor_of[id(clause)], clause)
            if repeat.is_long and clause is repeat.clauses[0]:
                row[0] = [row[0], BREAK, _repeat_note(words, repeat)]
            shown.append(clause)
            rows.append((VERDICT_ORDER[clause.verdict], row))
    header = [t("Clause"), t("Required"), t("Computed"), t("Margin"), t("Verdict")]
    table = Table(header, [row for _, row in sorted(rows, key=lambda pair: pair[0])], "lrrrl")
    ranges = _what_ranges_are(words, shown)
    overall = Paragraph([Span("strong", headline), " ", tally, *chances.in_headline(data.check, words)])
    return Section("verdicts", t("Verdicts"), [overall, table, *ranges, *chances.under_summary(data, words)])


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
    return Span("note", words.t("The worst of {count} such clauses, of which {met} are met.", count=count, met=met))


def _row(data: ReportData, words: Wording, anchor: str, clause: Clause) -> list[Inline]:
    title: list[Inline] = [Span("link", clause.name, anchor)]
    if clause.refusal:
        title += [BREAK, words.why(Refused.of(clause.refusal))]
    title += [[BREAK, note] for note in equality_note(words, clause)]
    title += [[BREAK, each] for each in causes.in_summary(data, words, clause)]
    title += [[BREAK, each] for each in (*overloads(data, words, clause), *cut_off(words, clause))]
    required, computed, margins = [], [], []
    for comparison in (each.subject_first() for each in clause.comparisons):
        left, right = words.notation.sides(comparison)
        required.append(f"{SIGNS[comparison.operator]}\u00a0{right}")
        computed.append(left)
        margins.append(words.notation.margin(comparison))
    columns = [joined(column, BREAK) or "—" for column in (required, computed, margins)]
    return [title, *columns, chances.verdict_with_chance(words, clause)]
