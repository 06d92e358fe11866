"""Reads one sheet of a workbook into rows of cells, as a person sees them in a spreadsheet."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import product
from typing import Any

from garant_compiler.importers.cells import DeclaredText, Unreadable, error_cell, name_text, time_cell
from garant_compiler.importers.records import FileFault, check_size
from garant_compiler.importers.tables.rows import Row, Table, without_empty
from garant_compiler.importers.tables.sheet_markup import Area, Place, SheetMarkup
from garant_compiler.sources import limits

# LibreOffice keeps a saved result when it opens and saves a workbook, so that alone is not enough.
_RECALCULATE = "recalculate the workbook (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it"
_NO_RESULT = Unreadable("is a formula with no saved result", _RECALCULATE)
_PLACEHOLDER = Unreadable("is a formula that was never calculated: its saved 0 is a placeholder", _RECALCULATE)
_TOO_EARLY = Unreadable(
    "is a date before 1905, so it is likely to be a duration or a number in the format of a date",
    "format a duration as `[h]:mm`, and a number as a number",
)


def _value(cell: Any) -> object:
    if cell.value is None:
        return None
    if cell.data_type == "e":
        return error_cell(cell.value)
    if cell.data_type == "d":
        # A spreadsheet counts days from 1900 or 1904, and shows 26 hours as 2:00 on one of its first days.
        return _TOO_EARLY if isinstance(cell.value, date) and cell.value.year < 1905 else time_cell(cell.value)
    if isinstance(cell.value, str):
        if "_x" not in cell.value:
            return DeclaredText(cell.value)
        # A workbook spells a character that XML cannot hold, such as a carriage return, as `_x000D_`.
        return DeclaredText(re.sub("_x([0-9A-Fa-f]{4})_", lambda escape: chr(int(escape[1], 16)), cell.value))
    return cell.value


def _is_struck(cell: Any) -> bool:
    try:
        return bool(cell.value is not None and cell.has_style and cell.font.strike)
    except IndexError:  # some writers name styles that they do not define
        return False


def _has_false_percent(cell: Any) -> bool:
    """Whether a number's format only writes `%` after it, and does not multiply it by 100."""
    try:
        form = cell.number_format if cell.data_type == "n" and cell.value is not None and cell.has_style else ""
    except IndexError:
        return False
    return "%" in form and "%" not in re.sub(r'"[^"]*"|[\\_].', "", form)


def read_rows(sheet: Any, most: int | None = None, doubts: dict[int, FileFault] | None = None) -> list[Row]:
    """Reads the values of an openpyxl sheet, or of its first `most` rows, without regard to merging or formulas.

    It adds to `doubts` a warning for each column that does not hold what it shows.
    """
    sheet.reset_dimensions()  # some writers state them wrongly
    rows, count = [], 0
    for number, cells in enumerate(sheet.iter_rows(max_row=most), 1):
        if (count := count + len(cells) + 1) > limits.CELLS:
            raise FileFault(
                f"its cells are past the limit of {limits.CELLS:,}", "keep only the rows and columns that the spec uses"
            )
        if cells:
            marking = "struck out" if any(map(_is_struck, cells)) else ""
            rows.append(Row(f"sheet {sheet.title}, row {number}", list(map(_value, cells)), {}, number, marking))
        for column, cell in enumerate(cells):
            if doubts is not None and column not in doubts and _has_false_percent(cell):
                message = f"a cell's format only adds the sign `%`, so it is read as {cell.value}, not {cell.value} %"
                hint = "multiply it by `1 %` in the spec, and give it a plain format; or retype it as a percentage"
                doubts[column] = FileFault(message, hint, rows[-1].where)
    return rows


class _Cells:
    """A sheet's values by place, while its formulas are checked and its merged cells are spread."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows = {row.number: row for row in rows}
        self.values = {row.number: list(row.cells) for row in rows}
        self.merged: dict[int, dict[int, Place]] = {}
        self.width = max((len(row.cells) for row in rows), default=0)
        self._bottom, self._covered = max(self.rows, default=0), 0

    def __getitem__(self, place: Place) -> object:
        values = self.values.get(place[0], [])
        return values[place[1]] if place[1] < len(values) else None

    def __setitem__(self, place: Place, value: object) -> None:
        values = self.values[place[0]]
        values += [None] * (place[1] + 1 - len(values))
        values[place[1]] = value

    def within(self, area: Area) -> Iterator[Place]:
        """Yields the places of an area that lie within the sheet's rows, and counts them against the limit."""
        rows = range(area.rows.start, min(area.rows.stop, self._bottom + 1))
        columns = range(area.columns.start, min(area.columns.stop, self.width))
        self._covered += len(rows) * len(columns)
        check_size(0, self._covered)
        return product(filter(self.values.__contains__, rows), columns)

    def check_formulas(self, markup: SheetMarkup, awaits_calculation: bool) -> dict[int, FileFault]:
        """Marks the formulas that have no result, and returns a warning for each column whose results are in doubt."""
        self.width = max([self.width, *(area.columns.stop for area in markup.arrays)])
        formulas = markup.formulas | {
            place: markup.formulas.get(place, self[place] is None and self[area.rows[0], area.columns[0]] is not None)
            for area in markup.arrays
            for place in self.within(area)
        }
        by_column: dict[int, list[Place]] = {}
        for place, may_be_empty in formulas.items():
            if place[0] not in self.values:
                continue
            if self[place] is None and not may_be_empty:
                self[place] = _NO_RESULT
            elif awaits_calculation and self._is_zero(place):
                self[place] = _PLACEHOLDER
            else:
                by_column.setdefault(place[1], []).append(place)
        doubts = {}
        for column, places in by_column.items():
            if awaits_calculation:
                message = "the workbook waits to be recalculated, so the saved result of this formula may be stale"
            elif all(map(self._is_zero, places)):
                message = "every formula in this column has the saved result 0, as if it was never calculated"
            else:
                continue
            doubts[column] = FileFault(message, _RECALCULATE, self.rows[places[0][0]].where)
        return doubts

    def _is_zero(self, place: Place) -> bool:
        return name_text(self[place]) == "0"

    def spread_merged(self, areas: list[Area]) -> None:
        """Gives a merged cell's value to all that it covers.

        A row or column that has no value of its own only makes its neighbour larger, and stays empty.
        """
        corners = {place: (area.rows[0], area.columns[0]) for area in areas for place in self.within(area)}
        covered = {place: corner for place, corner in corners.items() if place != corner}
        if not covered:
            return
        for place in covered:
            if self[place] is not None:  # LibreOffice can keep a value under a merged cell, where nobody sees it
                self[place] = None
        rows, columns = set(), set()
        for number, values in self.values.items():
            if filled := [column for column, value in enumerate(values) if name_text(value)]:
                rows.add(number)
                columns.update(filled)
        for (number, column), corner in covered.items():
            if number in rows and column in columns and name_text(self[corner]):
                self[number, column] = self[corner]
                self.merged.setdefault(number, {})[column] = corner


def read_sheet(sheet: Any, markup: SheetMarkup, awaits_calculation: bool) -> Table:
    """Reads a whole openpyxl sheet as a table, with its formulas checked and its merged cells filled in."""
    doubts: dict[int, FileFault] = {}
    cells = _Cells(read_rows(sheet, doubts=doubts))
    doubts |= cells.check_formulas(markup, awaits_calculation)
    cells.spread_merged(markup.merged)
    rows = without_empty(
        row._replace(
            cells=cells.values[number],
            merged=cells.merged.get(number, {}),
            marking="hidden" if number in markup.hidden_rows else row.marking,
        )
        for number, row in cells.rows.items()
    )
    hidden = {column for columns in markup.hidden_columns for column in columns[: cells.width]}
    return Table(rows, decimal_comma=True, hidden_columns=hidden, doubts=doubts)
