"""Writes tables as an XLSX workbook, with a sheet for each."""

import io
import math
import re
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from garant.core.plaintext import printable, width
from garant.core.tables import Table
from garant.output.tables.fields import Field, field_of
from garant_dsl.diagnostics import error

# The limits of Excel.
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT, _LONGEST_NAME, _MOST_DIGITS = 1_048_576, 16_384, 32_767, 31, 15
_NARROWEST, _WIDEST = 8, 60
_BOUNDS = {"bounded": "A guaranteed bound.", "sampled": "An end of a 99 % interval from sampling."}
_SHOWN_DIGITS = 6  # a number with more is rounded by its format, and keeps them all in its cell


def workbook_bytes(tables: Sequence[Table]) -> bytes:
    """Raises SpecError if a table is more than a sheet can hold."""
    contents = [_fields(table) for table in tables]
    book = Workbook(write_only=True)
    book.properties.creator = "Garant"
    for table, columns, name in zip(tables, contents, sheet_names([each.title for each in tables]), strict=True):
        _fill(book.create_sheet(name), table, columns)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def sheet_names(titles: Sequence[str]) -> list[str]:
    """A name for each title that Excel accepts, and that differs from the others in more than case."""
    names, taken = [], {"history"}  # Excel keeps that one for itself
    for title in titles:
        stem = " ".join(re.sub(r"[\[\]:*?/\\]|_(?=x[0-9A-Fa-f]{4}_)", " ", printable(title)).split())
        name, number = _shortened(stem, _LONGEST_NAME), 1
        while name.casefold() in taken:
            number += 1
            name = f"{_shortened(stem, _LONGEST_NAME - len(f' ({number})'))} ({number})"
        taken.add(name.casefold())
        names.append(name)
    return names


def _shortened(text: str, length: int) -> str:
    """Excel counts in UTF-16, and takes no apostrophe at either end of a name."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore").strip("' ") or "Table"


def _fields(table: Table) -> list[list[Field]]:
    """Each column's heading and cells."""
    columns = [[_field(value) for value in (heading, *values)] for heading, values in table.plain_columns()]
    longest = max(len(field) for column in columns for field in column if isinstance(field, str))
    for count, most, what in (
        (table.row_count + 1, _MOST_ROWS, "rows"),
        (len(columns), _MOST_COLUMNS, "columns"),
        (longest, _LONGEST_TEXT, "characters in a cell"),
    ):
        if count > most:
            message = f"`{table.title}` has {count:,} {what}, and a sheet holds {most:,}"
            raise error("limit", None, message, "write a `.csv` file instead")
    return columns


def _field(value: Any) -> Field:
    field = field_of(value)
    if isinstance(field, int) and abs(field) >= 10**_MOST_DIGITS:
        return str(field)  # as a number it would lose its last digits
    # In the file, `_x0041_` stands for a character, unless its underscore is written in that way too.
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", field) or None if isinstance(field, str) else field


def _fill(sheet: Any, table: Table, columns: list[list[Field]]) -> None:
    sheet.freeze_panes = "A2"
    for at, column in enumerate(columns, 1):
        room = max(map(_width, column)) + 2
        sheet.column_dimensions[get_column_letter(at)].width = min(max(room, _NARROWEST), _WIDEST)
    notes = ["" if part == "value" else _BOUNDS[each.certainty] for each in table.columns for part in each.parts]
    notes[0] = "\n".join(map(printable, (table.title, *table.remarks[:20])))[:2000]
    headings = [_cell(sheet, column[0] or " ") for column in columns]
    for heading, note in zip(headings, notes, strict=True):
        heading.font = Font(bold=True)
        heading.comment = Comment(note, "Garant", height=120, width=360) if note else None
    sheet.append(headings)
    for row in zip(*(column[1:] for column in columns), strict=True):
        sheet.append([_cell(sheet, field) for field in row])


def _cell(sheet: Any, field: Field) -> Any:
    cell = WriteOnlyCell(sheet, field)
    if isinstance(field, str):
        # Otherwise `=1+1` would be a formula and `#N/A` an error, and `007` a number once the cell is edited.
        cell.data_type, cell.number_format = "s", "@"
    elif isinstance(field, float) and float(f"{field:.{_SHOWN_DIGITS}g}") != field:
        cell.number_format = "0.000E+00" if abs(field) < 1e-4 else "0." + "0" * _decimals(field)
    return cell


def _decimals(number: float) -> int:
    """The places that show a number's first digits or, if it is just under 1 or 100, those of what it lacks."""
    lacks = [whole - number for whole in (1, 100) if 0.99 * whole < number < whole]
    return min(max(3 - math.floor(math.log10(min([abs(number) or 1, *lacks]))), 1), _MOST_DIGITS)


def _width(field: Field) -> int:
    if isinstance(field, float):
        return max(len(f"{field:.10g}"), len(f"{field:.{_decimals(field)}f}") * (abs(field) >= 1e-4))
    return 0 if field is None else width(str(field))
