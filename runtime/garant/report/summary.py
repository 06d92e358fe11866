"""The first screen: the overall verdict, and each clause."""

from collections import Counter

from garant.core.repeats import VERDICT_ORDER, repeats
from garant.core.results import Clause
from garant.report.context import Context
from garant.report.document import BREAK, Inline, Paragraph, Section, Span, Table, joined
from garant.report.weak_points import cut_text, share_text

SIGNS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "<": "<", ">": ">"}


def badge(context: Context, verdict: str) -> Span:
    t = context.t
    spans = {"pass": Span("pass", t("met")), "fail": Span("fail", t("not met"))}
    return spans.get(verdict, Span("inconclusive", t("undecided")))


def equality_note(context: Context, clause: Clause) -> list[Span]:
    """Explains a verdict that the numbers shown would not give."""
    if any(map(context.precise.only_nearly_equal, clause.comparisons)):
        return [Span("note", context.t("The value and the limit count as equal, being within a relative 10⁻¹²."))]
    return []


def section(context: Context) -> Section:
    t, clauses = context.t, context.check.requirements
    if not clauses:
        return Section("verdicts", t("Verdicts"), [Paragraph(t("The spec states no requirements."))])
    counts = Counter(clause.verdict for clause in clauses)
    headline = {
        "pass": t("All requirements are met."),
        "fail": t("The requirements are not met."),
        "inconclusive": t("No requirement fails, but not all are decided."),
    }[context.check.verdict]
    tally = t(
        "Met: {met}. Not met: {failed}. Undecided: {open}.",
        met=counts["pass"],
        failed=counts["fail"],
        open=counts["inconclusive"],
    )
    numbers = {id(clause): number for number, clause in enumerate(clauses, 1)}
    rows = []
    for repeat in repeats(clauses):
        for clause in repeat.worst if repeat.is_long else repeat.clauses:
            row = _row(context, numbers[id(clause)], clause)
            if repeat.is_long and clause is repeat.clauses[0]:
                met = sum(each.verdict == "pass" for each in repeat.clauses)
                row[0] = [
                    row[0],
                    BREAK,
                    Span(
                        "note",
                        t(
                            "The worst of {count} such clauses, of which {met} are met.",
                            count=len(repeat.clauses),
                            met=met,
                        ),
                    ),
                ]
            rows.append((VERDICT_ORDER[clause.verdict], row))
    header = [t("Clause"), t("Required"), t("Computed"), t("Margin"), t("Verdict")]
    table = Table(header, [row for _, row in sorted(rows, key=lambda pair: pair[0])], "lrrrl")
    return Section("verdicts", t("Verdicts"), [Paragraph([Span("strong", headline), " ", tally]), table])


def _row(context: Context, number: int, clause: Clause) -> list[Inline]:
    title: list[Inline] = [Span("link", clause.name, f"clause-{number}")]
    if clause.refusal:
        title += [BREAK, context.why(clause.refusal)]
    title += [[BREAK, note] for note in equality_note(context, clause)]
    for cause in clause.causes[:1]:
        title += [
            BREAK,
            context.t.rich(
                "Main cause: {cut}, {share}.", cut=cut_text(context, cause), share=share_text(context, cause)
            ),
        ]
    required, computed, margins = [], [], []
    for comparison in (each.subject_first() for each in clause.comparisons):
        left, right = context.notation.sides(comparison)
        required.append(f"{SIGNS[comparison.operator]}\u00a0{right}")
        computed.append(left)
        margins.append(context.notation.margin(comparison))
    columns = [joined(column, BREAK) or "—" for column in (required, computed, margins)]
    return [title, *columns, badge(context, clause.verdict)]
