"""The results: each clause's working, the spec's own figures, and the usual indicators of what it declares."""

from itertools import groupby

from garant.core.results import Result
from garant.report.data.answers import Answer, Refused
from garant.report.data.general import SteadyState
from garant.report.data.report import ReportData
from garant.report.document import BREAK, Block, Bullets, Inline, Paragraph, Section, Span, Table, code, joined
from garant.report.sections.operations.terms import Terms
from garant.report.sections.shown.lists import list_blocks
from garant.report.sections.shown.loads import is_planned, share_in_percent
from garant.report.sections.verdicts import definitions, working
from garant.report.sections.wording import Wording
from garant_compiler.ir.indicators import BY_KEY


def section(data: ReportData, words: Wording) -> Section:
    terms = Terms(data, words.t)
    parts = [
        working.section(data, words, terms),
        _figures(data, words, terms),
        _steady_states(data, words),
        _at_end_of_mission(data, words),
    ]
    return Section("results", words.t("Results"), [part for part in parts if part.blocks])


def _values_of_loops(data: ReportData, words: Wording) -> dict[int, str]:
    """The single values of the `show` lines, by their numbers. The repetitions of one line share a unit."""
    found: dict[int, str] = {}
    for _, run in groupby(enumerate(data.figures, 1), lambda pair: pair[1].figure.span):
        single = {at: each.answer for at, each in run if not _has_a_section(each.answer)}
        found.update(zip(single, words.column(list(single.values())), strict=True))
    return found


def _has_a_section(answer: Answer) -> bool:
    return isinstance(answer, Result) and isinstance(answer.outcome, list | dict) and bool(answer.outcome)


def _figures(data: ReportData, words: Wording, terms: Terms) -> Section:
    """The `show` lines. Single values share one table, and each list gets a section of its own."""
    t = words.t
    rows: list[list[Inline]] = []
    lists: list[Block] = []
    values = _values_of_loops(data, words)
    for number, shown in enumerate(data.figures, 1):
        figure, answer = shown.figure, shown.answer
        expression = code(figure.text)
        title = joined([shown.name, expression, *terms.notes(figure.query)], BREAK)
        planned = is_planned(data.model, figure)
        if isinstance(answer, Refused):
            rows.append([title, "—", words.why(answer)])
        elif _has_a_section(answer):
            about = Paragraph([expression, BREAK, Span("note", figure.about)] if figure.about else [expression])
            lists.append(Section(f"figure-{number}", shown.name, [about, *list_blocks(words, figure, answer, planned)]))
        else:
            with_remarks = joined([title, *words.remarks(answer)], BREAK)
            value = words.cell(share_in_percent(figure, answer)) if planned else values[number]
            value = t("none") if planned and answer.outcome == [] else value
            rows.append([with_remarks, value, working.accuracy_and_method(words, answer)])
    table = Table([t("Figure"), t("Value"), t("Accuracy and method")], rows, "lrl")
    meanings = definitions.of_indicators(words, (each.figure.query for each in data.figures))
    blocks = [*([table] if rows else []), *([meanings] if meanings.entries else []), *lists]
    return Section("figures", t("Further figures"), blocks)


def _rows_of(words: Wording, subjects: list[SteadyState], count: int) -> list[list[Inline]]:
    """Each subject's name and its first few indicators."""
    columns = [words.column([each.answers[at] for each in subjects]) for at in range(count)]
    return [[code(each.name), *cells] for each, *cells in zip(subjects, *columns, strict=True)]


def _what_is_left_out(data: ReportData, words: Wording) -> str:
    declared = (each.gate for each in data.model.subjects if each.keyword in ("service", "redundancy"))
    asked = (each.subject for each in data.scope.asked if BY_KEY[each.indicator].subject == "system")
    shown = {each.gate for each in data.steady_states}
    if not (missing := {*declared, *asked} - shown - {None}):
        return ""
    return words.t(
        "The list is cut: it shows {shown} of {total} services and structures. It keeps those of unmet clauses, then "
        "those that have a name, then those whose clauses have the least room.",
        shown=len(shown),
        total=len(shown) + len(missing),
    )


def _steady_states(data: ReportData, words: Wording) -> Section:
    t = words.t
    listed: dict[bool, list[SteadyState]] = {False: [], True: []}  # by whether planned work counts
    notes: dict[str, Inline] = {}  # by the reason, so that each is given once
    for subject in (each for each in data.steady_states if not each.is_for_a_mission):
        refusals = [each for each in subject.answers if isinstance(each, Refused)]
        notes |= {each.message.format(**dict(each.fields)): words.why(each) for each in refusals}
        # A subject whose data give none of the indicators has no row.
        if len(refusals) < len(subject.answers) or any(each.is_out_of_reach for each in refusals):
            listed[subject.counts_planned_work].append(subject)
    rows = {key: _rows_of(words, subjects, 5) for key, subjects in listed.items()}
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
    if not (tables := [table for table in tables if table.rows]):
        return Section("indicators", t("Steady-state indicators"))
    tables[-1].note = _what_is_left_out(data, words)
    blocks: list[Block] = [
        *tables,
        definitions.of_steady_states(words, bool(rows[True])),
        Bullets(list(notes.values())),
    ]
    return Section("indicators", t("Steady-state indicators"), blocks)


def _at_end_of_mission(data: ReportData, words: Wording) -> Section:
    """Such a system has only the first two of the usual indicators."""
    t, subjects = words.t, [each for each in data.steady_states if each.is_for_a_mission]
    rows = _rows_of(words, subjects, 2)
    refusals = (each for subject in subjects for each in subject.answers[:2] if isinstance(each, Refused))
    notes = {each.message.format(**dict(each.fields)): words.why(each) for each in refusals}
    caption = t(
        "These rest on a fault tree with a mission time. They are the chances of being up and down at its end, and "
        "not long-run means."
    )
    table = Table([t("Service or structure"), t("Availability"), t("Unavailability")], rows, "lrr", caption)
    table.note = _what_is_left_out(data, words)
    blocks: list[Block] = [table, Bullets(list(notes.values()))] if rows else []
    return Section("mission-end", t("Indicators at the end of the mission"), blocks)
