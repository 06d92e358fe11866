"""Recognises the totals, notes and headings in a table whose columns have no known names.

A row that is surely not a record is refused. One that only may not be is read, with a warning. None is left out.
"""

import re
from typing import NamedTuple

from garant_compiler.importers.cells import is_placeholder
from garant_compiler.importers.records import FileFault
from garant_compiler.importers.tables.non_record_rows import (
    closes_a_run,
    is_sum_of,
    is_unit,
    names_a_total,
    surely_names_a_total,
    totals_fault,
    without_repeated_headers,
)
from garant_compiler.importers.tables.plain_headers import is_figure, is_word
from garant_compiler.importers.tables.rows import Row

_SUMMARY = re.compile(
    r"(?:average|avg|mean|median|count|min|max|minimum|maximum|средн\w+|середн\w+|количество|кількість)\s*(?::.*)?"
    r"|.*\b(?:(?:sub-?)?totals?|итого?|всего|[ву]сього|разом)\s*:?",
    re.I,
)
_NOTE = re.compile(
    r"(?:notes?|remarks?|source|legend|prepared|approved|checked|generated|exported|printed|page [0-9]+|end of"
    r"|примечани[ея]|источник|составил|проверил|утвердил|примітк[аи]|джерело|склав|перевірив|затвердив)\b"
    r"|[*†]|# |//|\(?[0-9]+ (?:rows?|records?|строк\w*|рядк\w*)\b",
    re.I,
)
_SAMPLE = 200  # how many rows show what a column holds
_TAIL = 20  # how many rows at the end are looked at more closely
_MOST_WARNINGS = 3
_MOST_SUMS = 20  # each may take a pass over the table
_MOST_SUBTOTALS, _LONGEST_RUN = 100, 300  # how many rows are tried as subtotals, and of how many rows above them


class _Look(NamedTuple):
    """A row, and how it differs from the others."""

    at: int
    row: Row
    texts: dict[int, str]  # of the cells that it fills, by column
    first: str
    has_gaps: bool  # it leaves empty a column that most rows fill
    starts_among_figures: bool  # its first cell is a word, in a column of figures

    def warning(self, why: str) -> FileFault:
        return FileFault(f"{why}, but the row is read as a record", "if it is not one, delete it", self.row.where)


def _note_fault(row: Row, text: str) -> FileFault:
    hint = "delete this row, or move it above the header; if it is a record, fill in its other cells"
    return FileFault(f"`{text[:40]}` is a heading or a note, not a record", hint, row.where)


class _Body:
    """The rows under a header, and what their columns usually hold."""

    def __init__(self, rows: list[Row], columns: list[int]) -> None:
        self.rows, self._columns = rows, columns
        sample = [row for row in rows[:_SAMPLE] if sum(map(bool, map(row.text, columns))) > 1] or rows[:_SAMPLE]
        cells = {column: [row.cell(column) for row in sample] for column in columns}
        self._figures = [at for at in columns if sum(map(is_figure, cells[at])) >= max(1, sum(map(is_word, cells[at])))]
        self._usual = [at for at in columns if 2 * sum(bool(row.text(at)) for row in sample) >= len(sample)]
        self._tail = len(rows) - _TAIL
        gaps = (at for at in range(max(self._tail, 1), len(rows)) if rows[at].number > rows[at - 1].number + 1)
        self._apart = next(gaps, len(rows))  # where the rows start that an empty row sets apart at the end
        self._sums_left, self._subtotals_left = _MOST_SUMS, _MOST_SUBTOTALS

    def refuse_units(self, row: Row) -> None:
        """Refuses a row under the header that gives the columns' units or numbers."""
        texts = [text for column in self._columns if (text := row.own_text(column))]
        has_figures = any(is_figure(row.cell(column)) for column in self._figures)
        has_unit = any(is_unit(row.own_text(column)) for column in self._figures)
        if not has_figures and (has_unit or (self._figures and len(texts) > 1 and all(map(is_placeholder, texts)))):
            hint = "delete this row, and state the units in the spec: Garant does not take them from the file"
            raise FileFault("it is a row of units, not a record", hint, row.where)
        is_numbering = len(texts) > 1 and texts == [str(number + 1) for number in range(len(self._columns))]
        if is_numbering and any(is_word(self.rows[-1].cell(column)) for column in self._columns):
            raise FileFault("it numbers the columns, and is not a record", "delete this row", row.where)

    def doubt(self, at: int) -> FileFault | None:
        """Gives a warning if the row at this index may not be a record. Raises FileFault if it is not one."""
        row = self.rows[at]
        texts = {column: text for column in self._columns if (text := row.own_text(column))}
        if not texts:
            raise _note_fault(row, next(filter(None, map(row.text, range(len(row.cells))))))
        column, first = next(iter(texts.items()))
        has_gaps = any(each not in texts and not row.continues(each) for each in self._usual)
        look = _Look(at, row, texts, first, has_gaps, column in self._figures and is_word(row.cell(column)))
        if names_a_total(first) or _SUMMARY.fullmatch(first[:200]):
            return self._named_total(look) or self._subtotal(look)
        return self._unnamed_total(look) or self._subtotal(look) or self._note(look)

    def _subtotal(self, look: _Look) -> FileFault | None:
        """Judges a row with a word for a total in any cell, as in `PSU | Subtotal | 5`, by the rows just above it."""
        names = [text for text in look.texts.values() if names_a_total(text)]
        if not names:
            return None
        self._subtotals_left -= 1
        above = self.rows[max(look.at - _LONGEST_RUN, 0) : look.at] if self._subtotals_left >= 0 else []
        adds_up = any(closes_a_run(look.row.cell(at), [each.cell(at) for each in above]) for at in self._figures)
        is_sure = any(map(surely_names_a_total, names))
        if is_sure and adds_up:
            raise totals_fault(look.row.where)
        return look.warning(f"`{names[0][:40]}` looks like a total") if is_sure or adds_up else None

    def _words(self, look: _Look) -> list[str]:
        return [text for column, text in look.texts.items() if is_word(look.row.cell(column))]

    def _sums(self, look: _Look) -> list[bool]:
        """For each figure of a row, whether it is the sum of those above it."""
        self._sums_left -= 1
        if look.at < 2 or self._sums_left < 0:
            return []
        figures = [column for column in self._figures if is_figure(look.row.cell(column))]
        return [is_sum_of(look.row.cell(at), [each.cell(at) for each in self.rows[: look.at]]) for at in figures]

    def _named_total(self, look: _Look) -> FileFault | None:
        """Judges a row that starts with a word like `Total`, which may also be a customer or an outage."""
        is_sure = surely_names_a_total(look.first) or look.first.endswith(":") or look.starts_among_figures
        has_other_words, is_bare = len(self._words(look)) > 1, " " not in look.first
        if (is_sure or look.has_gaps) and not has_other_words:
            raise totals_fault(look.row.where)
        if has_other_words and not (is_sure or is_bare or look.has_gaps or look.at == len(self.rows) - 1):
            return None
        if any(self._sums(look)) and (is_sure or look.has_gaps or not has_other_words):
            raise totals_fault(look.row.where)
        return look.warning(f"`{look.first[:40]}` looks like a total")

    def _unnamed_total(self, look: _Look) -> FileFault | None:
        """Judges a row by its figures, since a total may have no label, or one in any language."""
        is_last = look.at == len(self.rows) - 1
        if not (look.has_gaps or is_last):
            return None
        words = self._words(look)
        has_name = any(map(names_a_total, words))
        if look.at >= self._tail and (is_last or has_name or not words) and any(sums := self._sums(look)):
            if look.has_gaps and (has_name or not words):
                raise totals_fault(look.row.where)
            # One small figure is often the sum of two others by chance.
            if look.has_gaps or has_name or (all(sums) and look.at + len(sums) > 3):
                return look.warning("it holds the sum of the rows above, like a total")
        if look.has_gaps and not words and self._usual[0] not in look.texts and not look.row.merged:
            return look.warning("it has only figures, like a total")
        return None

    def _note(self, look: _Look) -> FileFault | None:
        row, first, is_wide = look.row, look.first, len(self._usual) > 2
        is_apart, is_alone = look.at >= self._apart, look.has_gaps and len(look.texts) == 1 and not row.merged
        is_merged = len(look.texts) == 1 and not all(map(row.continues, row.merged))
        reads_as_note = bool(_NOTE.match(first)) or first.endswith(":")
        is_sentence = first.count(" ") > 2
        has_figures = any(is_figure(row.cell(column)) for column in self._figures)
        is_unlike = look.starts_among_figures or (look.has_gaps and (first.endswith(":") or not has_figures))
        if (
            is_merged
            or (reads_as_note and is_unlike)
            or (is_alone and (look.starts_among_figures or (is_sentence and (is_apart or is_wide))))
        ):
            raise _note_fault(row, first)
        is_at_an_end = look.at == 0 or look.at >= self._tail
        if (
            is_alone
            or (reads_as_note and (look.has_gaps or not has_figures))
            or (self._figures and not has_figures and (is_at_an_end or (look.has_gaps and is_wide)))
            or (is_apart and (look.has_gaps or not self._figures))
        ):
            return look.warning(f"`{first[:40]}` looks like a heading or a note")
        return None


def plain_record_rows(rows: list[Row], header: Row, columns: list[int], warnings: list[FileFault]) -> list[Row]:
    """Gives the rows that are records. `columns` are those that have a heading."""
    body = _Body(without_repeated_headers(rows, header, columns, warnings), columns)
    for row in body.rows[:2]:
        body.refuse_units(row)
    doubts = [doubt for at in range(len(body.rows)) if (doubt := body.doubt(at))]
    if len(doubts) > _MOST_WARNINGS:
        last = doubts[-1]
        last.message += f" ({len(doubts):,} rows in all are in doubt)"
        doubts[_MOST_WARNINGS - 1 :] = [last]
    warnings += doubts
    return body.rows
