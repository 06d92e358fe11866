"""The results: each clause's working, the spec's own figures, and the usual indicators of what it declares."""

from garant.core.results import Clause, Result
from garant.report.data.answers import Refused
from garant.report.data.report import ReportData
from garant.report.document import BREAK, Block, Bullets, Inline, Paragraph, Section, Span, Table, code, joined
from garant.report.sections.clauses import MOST_REPEATS, SIGNS, anchors, badge, equality_note, listed_clauses
from garant.report.sections.operations.terms import Terms
from garant.report.sections.shown.lists import list_blocks
from garant.report.sections.shown.loads import is_planned, share_in_percent
from garant.report.sections.uncertainty import chances
from garant.report.sections.wording import Wording


def section(data: ReportData, words: Wording) -> Section:
    terms = Terms(data, words.t)
    parts = [
        _working(data, words, terms),
        _figures(data, words, terms),
        _steady_states(data, words),
        _at_end_of_mission(data, words),
    ]
    return Section("results", words.t("Results"), [part for part in parts if part.blocks])


def _accuracy_and_method(words: Wording, result: Result) -> Inline:
    t = words.t
    methods = ", ".join(t(method.value) for method in sorted(result.methods)) or t("arithmetic")
    return [words.certainty(result), BREAK, Span("note", methods)]


def _working(data: ReportData, words: Wording, terms: Terms) -> Section:
    t, anchor_of = words.t, anchors(data.check)
    rows = [_clause_row(words, terms, anchor_of[id(clause)], clause) for clause in listed_clauses(data.check)]
    caption = ""
    if len(rows) < len(anchor_of):
        caption = t("Of a clause that is repeated more than {count} times, the worst are listed.", count=MOST_REPEATS)
    header = [t("Clause and condition"), t("Computed"), t("Accuracy and method"), t("Verdict")]
    return Section("working", t("How each verdict was reached"), [Table(header, rows, "lrll", caption)] if rows else [])


def _clause_row(words: Wording, terms: Terms, anchor: str, clause: Clause) -> list[Inline]:
    about = clause.requirement.condition.about
    title: list[Inline] = [Span("strong", clause.name, anchor), BREAK, code(clause.expression)]
    title += [BREAK, Span("note", about)] if about else []
    title += [[BREAK, note] for note in terms.notes(clause.requirement.condition.query)]
    if clause.refusal:
        return [title, "—", words.why(Refused.of(clause.refusal)), badge(words, clause.verdict)]
    computed: list[Inline] = []
    comparisons = [each.subject_first() for each in clause.comparisons]
    for comparison in comparisons:
        left, right = words.precise.sides(comparison)
        computed += [left, Span("note", f"{SIGNS[comparison.operator]}\u00a0{right}")]
    title += [[BREAK, piece] for each in comparisons for piece in words.remarks(each.left)]
    title += [[BREAK, note] for note in equality_note(words, clause)]
    methods = [_accuracy_and_method(words, each.left) for each in comparisons]
    title += chances.in_working(words, clause)
    return [title, joined(computed, BREAK), joined(methods, BREAK), chances.verdict_with_chance(words, clause)]


def _figures(data: ReportData, words: Wording, terms: Terms) -> Section:
    """The `show` lines. Single values share one table, and each list gets a section of its own."""
    t = words.t
    rows: list[list[Inline]] = []
    lists: list[Block] = []
    for number, shown in enumerate(data.figures, 1):
        figure, answer = shown.figure, shown.answer
        expression = code(" ".join(figure.span.text.split()))
        title = joined([shown.name, expression, *terms.notes(figure.query)], BREAK)
        planned = is_planned(data.model, figure)
        if isinstance(answer, Refused):
            rows.append([title, "—", words.why(answer)])
        elif isinstance(answer.outcome, list | dict) and answer.outcome:
            about = Paragraph([expression, BREAK, Span("note", figure.about)] if figure.about else [expression])
            lists.append(Section(f"figure-{number}", shown.name, [about, *list_blocks(words, figure, answer, planned)]))
        else:
            with_remarks = joined([title, *words.remarks(answer)], BREAK)
            value = words.cell(share_in_percent(figure, answer) if planned else answer)
            value = t("none") if planned and answer.outcome == [] else value
            rows.append([with_remarks, value, _accuracy_and_method(words, answer)])
    table = Table([t("Figure"), t("Value"), t("Accuracy and method")], rows, "lrl")
    return Section("figures", t("Further figures"), [table, *lists] if rows else lists)


def _steady_states(data: ReportData, words: Wording) -> Section:
    t = words.t
    rows: dict[bool, list[list[Inline]]] = {False: [], True: []}  # by whether planned work counts
    notes: dict[str, Inline] = {}  # by the reason, so that each is given once
    for subject in (each for each in data.steady_states if not each.is_for_a_mission):
        refusals = [each for each in subject.answers if isinstance(each, Refused)]
        notes |= {each.message.format(**dict(each.fields)): words.why(each) for each in refusals}
        # A subject whose data give none of the indicators has no row.
        if len(refusals) < len(subject.answers) or any(each.is_out_of_reach for each in refusals):
            rows[subject.counts_planned_work].append([code(subject.name), *map(words.cell, subject.answers)])
    subject_heading, others = t("Service or structure"), [t("Unavailability"), t("Downtime"), t("MTBF"), t("MTTR")]
    tables = [
        Table(
            [subject_heading, t("Availability"), *others],
            rows[False],
            "lrrrrr",
            t("With no planned work.") if rows[True] else "",
        ),
        Table(
            [subject_heading, t("Technical utilisation"), *others],
            rows[True],
            "lrrrrr",
            t("With planned work as down time."),
        ),
    ]
    blocks: list[Block] = [table for table in tables if table.rows]
    blocks += [Bullets(list(notes.values()))] if blocks else []
    return Section("indicators", t("Steady-state indicators"), blocks)


def _at_end_of_mission(data: ReportData, words: Wording) -> Section:
    """Such a system has only the first two of the usual indicators."""
    t, subjects = words.t, [each for each in data.steady_states if each.is_for_a_mission]
    rows: list[list[Inline]] = [[code(each.name), *map(words.cell, each.answers[:2])] for each in subjects]
    refusals = (each for subject in subjects for each in subject.answers[:2] if isinstance(each, Refused))
    notes = {each.message.format(**dict(each.fields)): words.why(each) for each in refusals}
    caption = t(
        "These rest on a fault tree with a mission time. They are the chances of being up and down at its end, and "
        "not long-run means."
    )
    table = Table([t("Service or structure"), t("Availability"), t("Unavailability")], rows, "lrr", caption)
    blocks: list[Block] = [table, Bullets(list(notes.values()))] if rows else []
    return Section("mission-end", t("Indicators at the end of the mission"), blocks)
