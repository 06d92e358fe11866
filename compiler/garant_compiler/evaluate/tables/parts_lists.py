"""Traces the members of a structure back to the rows of the tables that they were made from."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import cast

from garant_compiler.evaluate.rows import Row
from garant_compiler.evaluate.values import Items, Value, flattened, number_text
from garant_compiler.evaluate.workspace import Workspace
from garant_compiler.importers.cells import Cell, Numeral, Unreadable
from garant_compiler.ir.parts_lists import PartsList, WrittenRow

_MOST_TABLES = 8  # of one structure; the members from any further ones count as from none


def _runs(value: Value) -> Iterator[tuple[Row | None, int]]:
    """In the order of `flattened`, each row and how many members it gives. None stands for no row."""
    if not isinstance(value, Items):
        yield None, 1
        return
    for element, row in zip(value.elements, value.rows or [None] * len(value.elements), strict=True):
        if isinstance(row, Row):
            yield row, sum(1 for _ in flattened(element))
        else:
            yield from _runs(element)


def parts_lists_of(arguments: Sequence[Value], workspace: Workspace) -> tuple[PartsList, ...]:
    """One for each table whose rows gave members to a structure with these arguments."""
    runs = [run for argument in arguments for run in _runs(argument)]
    sheets = {id(row.sheet): row.sheet for row, count in runs if row and count}
    found = []
    for sheet in list(sheets.values())[:_MOST_TABLES]:
        numbers: dict[Row, int] = {}
        row_of_member: list[int | None] = []
        for row, count in runs:
            row_of_member += [numbers.setdefault(row, len(numbers)) if row and row.sheet is sheet else None] * count
        columns, read_row = tuple(sheet.columns.values()), partial(_written_row, tuple(numbers))
        read = frozenset(at for at, key in enumerate(sheet.columns) if (sheet.file, key) in workspace.columns_read)
        found.append(PartsList(sheet.file, columns, read, len(numbers), tuple(row_of_member), read_row))
    return tuple(found)


def _written_row(rows: Sequence[Row], number: int) -> WrittenRow:
    record, keys = rows[number].record, rows[number].sheet.columns
    cells = (record.typed.get(key) or _written(record.cells.get(key, "")) for key in keys)
    return WrittenRow(record.where.rpartition(" ")[2], tuple(cells))


def _written(cell: Cell) -> str | Fraction:
    if isinstance(cell, Unreadable):
        return "?" if cell.reading is None else cell.reading
    if isinstance(cell, tuple):
        elements = map(_written, cast(tuple[Cell, ...], cell))
        return ", ".join(each if isinstance(each, str) else number_text(each) for each in elements)
    if isinstance(cell, Numeral):
        return cell.spelling
    return cell if isinstance(cell, Fraction) else str(cell).lower() if isinstance(cell, bool) else str(cell)
