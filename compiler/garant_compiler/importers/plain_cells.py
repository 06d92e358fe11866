"""Gives a record's cells back as plain Python values, for output."""

from fractions import Fraction
from typing import Any

from garant_compiler.importers.cells import Cell, Unreadable, is_text_numeral
from garant_compiler.importers.records import Record, Sheet


def plain_cells(sheet: Sheet, record: Record) -> dict[str, Any]:
    """The numbers, flags, texts and lists of a record, by column. Gaps and unreadable cells are left out."""
    found = ((name, _plain(record.cells[key])) for key, name in sheet.columns.items() if key in record.cells)
    return {name: value for name, value in found if value is not None}


def _plain(cell: Cell | None) -> Any:
    if isinstance(cell, Unreadable):
        return f"{float(cell.reading):.12g} h" if isinstance(cell.reading, Fraction) else cell.reading
    if isinstance(cell, tuple):
        return list(map(_plain, cell))
    if is_text_numeral(cell):
        return cell.spelling
    if isinstance(cell, Fraction):
        return int(cell) if cell.denominator == 1 else float(cell)
    return str(cell) if isinstance(cell, str) else cell
