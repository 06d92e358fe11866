"""Recognises the totals, notes and headings in a table whose columns have no known names.

A row that is surely not a record is refused. One that only may not be is read, with a warning.
"""

import re

from garant_compiler.importers.records import FileFault
from garant_compiler.importers.tables.non_record_rows import (
    is_sum_of,
    is_unit,
    names_a_total,
    totals_fault,
    without_repeated_headers,
)
from garant_compiler.importers.tables.plain_headers import is_figure, is_word
from garant_compiler.importers.tables.rows import Row

_SUMMARY = re.compile(
    r"(?:average|avg|mean|median|count|min|max|minimum|maximum|средн\w+|середн\w+|количество|кількість)\s*(?::.*)?"
    r"|.*\b(?:sub-?)?totals?\s*:?|.*\s(?:итого?|всего|[ву]сього|разом)\s*:?",
    re.I,
)
_NOTE = re.compile(
    r"(?:notes?|remarks?|source|legend|(?:prepared|approved|checked|generated|exported|printed)|page [0-9]+|end of"
    r"|примечани[ея]|источник|составил|проверил|утвердил|примітк[аи]|джерело|склав|перевірив|затвердив)\b"
    r"|[*†]|# |//|\(?[0-9]+ (?:rows?|records?|строк\w*|рядк\w*)\b",
    re.I,
)
_SAMPLE = 200  # how many rows show what a column holds
_TAIL = 20  # how many rows at the end are looked at more closely
_MOST_WARNINGS = 3
_MOST_SUMS = 20  # each takes a pass over the table


class _Body:
    """The rows under a header, and what their columns usually hold."""

    def __init__(self, rows: list[Row], columns: list[int]) -> None:
        self.rows, self.columns = rows, columns
        sample = rows[:_SAMPLE]
        full = [row for row in sample if sum(map(bool, map(row.text, columns))) > 1] or sample
        self._figures = [
            column
            for column in columns
            if sum(is_figure(row.cell(column)) for row in full) >= max(1, sum(is_word(r.cell(column)) for r in full))
        ]
        self._usual = [column for column in columns if 2 * sum(bool(row.text(column)) for row in full) >= len(full)]
        last_gap = (at for at in range(len(rows) - 1, 0, -1) if rows[at].number > rows[at - 1].number + 1)
        self._apart_from = max(next(last_gap, len(rows)), len(rows) - _TAIL)
        self._sums_left = _MOST_SUMS

    def _sums(self, at: int) -> list[bool]:
        """For each figure of this row, whether it is the sum of those above it."""
        self._sums_left -= 1
        row, above = self.rows[at], self.rows[:at]
        columns = [column for column in self._figures if is_figure(row.cell(column))] if self._sums_left >= 0 else []
        return [is_sum_of(row.cell(column), [each.cell(column) for each in above]) for column in columns]

    def refuse_units(self, row: Row) -> None:
        """Refuses a row under the header that gives the columns' units or numbers."""
        texts = [text for column in self.columns if (text := row.own_text(column))]
        figures = [row.cell(column) for column in self._figures]
        if any(is_unit(row.own_text(column)) for column in self._figures) and not any(map(is_figure, figures)):
            hint = "delete this row, and state the units in the spec: Garant does not take them from the file"
            raise FileFault("it is a row of units, not a record", hint, row.where)
        is_numbering = len(texts) > 1 and texts == [str(number + 1) for number in range(len(self.columns))]
        if is_numbering and any(is_word(self.rows[-1].cell(column)) for column in self.columns):
            raise FileFault("it numbers the columns, and is not a record", "delete this row", row.where)

    def doubt(self, at: int) -> FileFault | None:
        """Gives a warning if the row at this index may not be a record. Raises FileFault if it is not one."""
        row = self.rows[at]
        texts = {column: text for column in self.columns if (text := row.own_text(column))}
        if not texts:
            texts = {column: text for column in range(len(row.cells)) if (text := row.text(column))}
            if not row.merged:
                raise self._note_fault(row, next(iter(texts.values())))
        first = next(iter(texts.values()))
        has_gaps = any(column not in texts and not row.continues(column) for column in self._usual)
        return self._total(at, texts, has_gaps) or self._note(at, first, texts, has_gaps)

    def _total(self, at: int, texts: dict[int, str], has_gaps: bool) -> FileFault | None:
        row, is_last = self.rows[at], at == len(self.rows) - 1
        first_column, first = next(iter(texts.items()))
        is_named = names_a_total(first) or bool(_SUMMARY.fullmatch(first[:200]))
        if is_named:
            is_misplaced = first_column in self._figures or first.endswith(":")
            if has_gaps or is_misplaced or (at > 1 and any(self._sums(at))):
                raise totals_fault(row.where)
            return self._warning(row, f"`{first[:40]}` looks like a total")
        if not (has_gaps or is_last):
            return None
        words = [text for column, text in texts.items() if is_word(row.cell(column))]
        has_name = any(map(names_a_total, words))
        if at > 1 and (is_last or (has_gaps and at >= len(self.rows) - _TAIL and (has_name or not words))):
            sums = self._sums(at)
            if any(sums) and has_gaps and (has_name or not words):
                raise totals_fault(row.where)
            if any(sums) and (has_gaps or has_name or (all(sums) and at + len(sums) > 3)):
                return self._warning(row, "it holds the sum of the rows above, like a total")
        if has_gaps and not words and self._usual[0] not in texts and not row.merged:
            return self._warning(row, "it has only figures, like a total")
        return None

    def _note(self, at: int, first: str, texts: dict[int, str], has_gaps: bool) -> FileFault | None:
        row = self.rows[at]
        is_merged = len(texts) == 1 and any(not row.continues(column) for column in row.merged)
        in_figures = next(iter(texts)) in self._figures and is_word(first)
        if _NOTE.match(first) or first.endswith(":") or is_merged:
            if has_gaps or in_figures or is_merged:
                raise self._note_fault(row, first)
            if len(self.columns) <= 2:
                return self._warning(row, f"`{first[:40]}` looks like a note")
        is_apart, is_at_an_end = at >= self._apart_from, at == 0 or at >= len(self.rows) - _TAIL
        is_alone = has_gaps and len(texts) == 1 and not row.merged
        if is_alone and (in_figures or ((is_apart or len(self._usual) > 2) and first.count(" ") > 2)):
            raise self._note_fault(row, first)
        may_lack_figures = is_at_an_end or (has_gaps and len(self._usual) > 2)
        lacks_figures = may_lack_figures and self._figures and not any(is_figure(row.cell(c)) for c in self._figures)
        is_odd = is_alone or (is_apart and (has_gaps or (len(self.columns) == 1 and not self._figures)))
        return self._warning(row, f"`{first[:40]}` looks like a heading or a note") if is_odd or lacks_figures else None

    def _note_fault(self, row: Row, text: str) -> FileFault:
        hint = "delete this row, or move it above the header; if it is a record, fill in its other cells"
        return FileFault(f"`{text[:40]}` is a heading or a note, not a record", hint, row.where)

    def _warning(self, row: Row, why: str) -> FileFault:
        return FileFault(f"{why}, but the row is read as a record", "if it is not one, delete it", row.where)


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
