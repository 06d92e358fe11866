"""The input data: the kinds' failure data, the named values, the traffics, and the tasks with their protections."""

from collections.abc import Iterator

from garant.core.notation import readable_unit
from garant.report.data.inputs import NamedValue
from garant.report.data.report import ReportData
from garant.report.document import BREAK, Block, Inline, Section, Span, Table, code
from garant.report.sections.inputs import given, kinds, rows, tasks, traffics
from garant.report.sections.wording import Wording, described
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate


def section(data: ReportData, words: Wording) -> Section:
    blocks: list[Block] = [
        *kinds.blocks(data, words),
        *_named_values(data, words),
        *(table for each in data.named_values if each.rows for table in rows.tables(words, each.name, each.rows)),
        *traffics.sections(data, words),
        *tasks.sections(data, words),
    ]
    return Section("inputs", words.t("Input data"), blocks)


def _named_values(data: ReportData, words: Wording) -> Iterator[Table]:
    t, overridden, values = words.t, dict(data.invocation.settings), {each.name: each for each in data.named_values}
    note: Inline = [" ", Span("note", t("(set on the command line)"))]
    lines: list[list[Inline]] = [
        [
            described(each.name, each.about),
            [code(each.text or "…"), note if each.name in overridden else ""],
            *([_value(words, values[each.name]) if each.name in values else "—"] if values else []),
        ]
        for each in data.model.subjects
        if each.keyword == "let"
    ]
    if lines:
        header = [t("Named value"), t("Definition"), *[t("Value")] * bool(values)]
        yield Table(header, lines, "llr"[: len(header)], t("The values that the spec names."))


def _value(words: Wording, named: NamedValue) -> Inline:
    t, value = words.t, named.value
    if isinstance(value, int):
        return t("a list of {count}", count=value)
    number, shape = value.outcome, value.shape
    if isinstance(number, Estimate) and isinstance(shape, shapes.Numeric) and not number.methods:
        text = given.column(words, [number.value], shape, readable_unit(number.value, shape))[0]
    else:
        text = words.precise.result(value)
    return [text, BREAK, Span("note", t("at the means of the unknowns"))] if named.is_uncertain else text
