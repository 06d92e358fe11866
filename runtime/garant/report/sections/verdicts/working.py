"""How each verdict was reached: a row for the clause, for each of its parts, and for each figure in them."""

from collections.abc import Iterator

from garant.core.parts import Figure, Part, parts_of_clause
from garant.core.results import Clause, Result
from garant.report.data.answers import Refused
from garant.report.data.report import ReportData
from garant.report.document import BREAK, Inline, Section, Span, Table, code, joined
from garant.report.sections.clauses import MOST_REPEATS, anchors, badge, equality_note, listed_clauses
from garant.report.sections.operations.terms import Terms
from garant.report.sections.uncertainty import chances
from garant.report.sections.verdicts import definitions, explaining
from garant.report.sections.wording import Wording, as_note

_MOST_ELEMENTS = 12
_Row = list[Inline]


def accuracy_and_method(words: Wording, result: Result) -> Inline:
    t = words.t
    methods = ", ".join(t(method.value) for method in sorted(result.methods)) or t("arithmetic")
    return [words.certainty(result), BREAK, Span("note", methods)]


def section(data: ReportData, words: Wording, terms: Terms) -> Section:
    t, anchor_of, listed = words.t, anchors(data.check), listed_clauses(data.check)
    if not listed:
        return Section("working", t("How each verdict was reached"))
    rows = [row for clause in listed for row in _rows(words, terms, anchor_of[id(clause)], clause)]
    header = [t("Clause and condition"), t("Computed"), t("Accuracy and method"), t("Verdict")]
    table = Table(header, rows, "lrll")
    if len(listed) < len(anchor_of):
        table.note = t(
            "The table is cut: it shows {shown} of {total} clauses. Of a clause that is repeated more than {count} "
            "times, the worst are listed.",
            shown=len(listed),
            total=len(anchor_of),
            count=MOST_REPEATS,
        )
    meanings = definitions.of_indicators(words, (each.requirement.condition.query for each in listed))
    return Section("working", t("How each verdict was reached"), [table, meanings] if meanings.entries else [table])


def _rows(words: Wording, terms: Terms, anchor: str, clause: Clause) -> Iterator[_Row]:
    about = clause.requirement.condition.about
    title: list[Inline] = [Span("strong", clause.name, anchor), code(clause.condition)]
    title += [Span("note", about)] if about else []
    title += terms.notes(clause.requirement.condition.query)
    if clause.refusal:
        yield [joined(title, BREAK), "—", words.why(Refused.of(clause.refusal)), badge(words, clause.verdict)]
        return
    whole, *parts = parts_of_clause(clause, _MOST_ELEMENTS)
    if not parts and whole.text != clause.condition:  # a function or a `let` stands for it
        title.append([Span("note", words.t("that is")), " ", code(whole.text)])
    title += [*_notes(words, whole), *equality_note(words, clause)]
    title += explaining.parts_left_out(words, len(parts), [whole, *parts])
    heading = [joined(title, BREAK), *chances.in_working(words, clause)]
    yield [heading, *_computed(words, whole), chances.verdict_with_chance(words, clause)]
    yield from _figure_rows(words, whole)
    for part in parts:
        title = [explaining.title_of(words, part), *_notes(words, part)]
        yield [joined(title, BREAK), *_computed(words, part), explaining.state_of(words, part)]
        yield from _figure_rows(words, part)


def _notes(words: Wording, part: Part) -> Iterator[Inline]:
    if part.miss:
        yield explaining.miss(words, part.miss)
    yield from (as_note(explaining.reason(words, each)) for each in part.reasons)
    yield from words.remark_notes(part.remarks)
    yield from (code(f"{each.text} = {each.formula}") for each in part.figures if each.result is None)


def _computed(words: Wording, part: Part) -> _Row:
    required, computed = explaining.required_and_computed(words, part, words.precise)
    if part.comparison:
        return [[computed, BREAK, Span("note", required)], accuracy_and_method(words, part.comparison.left)]
    return [[computed, BREAK, Span("note", words.t("required: {what}", what=required))], ""]


def _figure_rows(words: Wording, part: Part) -> Iterator[_Row]:
    for figure in part.figures:
        if figure.result:
            title = joined(list(_about(words, figure)), BREAK)
            yield [title, words.precise.result(figure.result), accuracy_and_method(words, figure.result), ""]


def _about(words: Wording, figure: Figure) -> Iterator[Inline]:
    t, text = words.t, " = ".join(filter(None, (figure.text, figure.formula)))
    yield [Span("note", t("where")), " ", code(text)] if text else Span("note", t("A constant"))
    if extreme := figure.extreme:
        which = (
            t("The least of {count}.", count=extreme.of)
            if extreme.is_least
            else t("The greatest of {count}.", count=extreme.of)
        )
        yield Span("note", " ".join([which, *explaining.extreme_notes(words, extreme)]))
    yield from (as_note(explaining.reason(words, each)) for each in figure.reasons)
    if figure.left_out:
        yield Span("note", t("Further elements, which weigh less and are not listed: {count}.", count=figure.left_out))
