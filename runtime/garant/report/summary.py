"""The first screen: the overall verdict, and each clause."""

from collections import Counter

from garant.report.context import Context
from garant.report.document import BREAK, Inline, Paragraph, Section, Span, Table, joined
from garant.results import Clause

_ORDER = {"fail": 0, "inconclusive": 1, "pass": 2}
SIGNS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "<": "<", ">": ">"}


def badge(context: Context, verdict: str) -> Span:
    t = context.t
    spans = {"pass": Span("pass", t("met")), "fail": Span("fail", t("not met"))}
    return spans.get(verdict, Span("inconclusive", t("undecided")))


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
    ranked = sorted(enumerate(clauses, 1), key=lambda pair: _ORDER[pair[1].verdict])
    table = Table(
        [t("Clause"), t("Required"), t("Computed"), t("Margin"), t("Verdict")],
        [_row(context, number, clause) for number, clause in ranked],
        "lrrrl",
    )
    return Section("verdicts", t("Verdicts"), [Paragraph([Span("strong", headline), " ", tally]), table])


def _row(context: Context, number: int, clause: Clause) -> list[Inline]:
    title: list[Inline] = [Span("link", clause.clause, f"clause-{number}")]
    if clause._refusal:
        title += [BREAK, context.why(clause._refusal)]
    required, computed, margins = [], [], []
    for comparison in (each.subject_first() for each in clause.comparisons):
        left, right = context.notation.sides(comparison)
        required.append(f"{SIGNS[comparison.operator]}\u00a0{right}")
        computed.append(left)
        margins.append(context.notation.margin(comparison))
    columns = [joined(column, BREAK) or "—" for column in (required, computed, margins)]
    return [title, *columns, badge(context, clause.verdict)]
