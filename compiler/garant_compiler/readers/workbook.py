"""XLSX."""

import io
import re
import warnings
import zipfile
from typing import Any

from garant_compiler import limits
from garant_compiler.readers.cells import Unreadable
from garant_compiler.readers.records import FileFault, RawNetwork, Request, column_key
from garant_compiler.readers.tables import Row, find_header, find_matrix, read_table, without_empty
from garant_dsl.diagnostics import did_you_mean, listing


def _inspect(data: bytes) -> bool:
    """Refuses what would unpack or expand without end. Returns whether any cell has a formula."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > limits.UNPACKED_BYTES or len(members) > 10_000:
            raise FileFault(
                f"it unpacks to more than the limit of {limits.UNPACKED_BYTES:,} bytes",
                "keep only the sheets that the spec uses",
            )
        has_formulas = False
        for member in members:
            with archive.open(member) as stream:
                content = stream.read(member.file_size + 1).replace(b"\0", b"")
            if b"<!ENTITY" in content:
                raise FileFault(
                    "it declares XML entities, which no spreadsheet writes", "save it again from the spreadsheet"
                )
            has_formulas |= bool(re.search(rb"<(\w+:)?f[ >]", content))
    return has_formulas


def _cell(cell: Any, formula: Any) -> object:
    if cell.data_type == "e":
        return Unreadable(f"is the error `{cell.value}`", "correct the formula")
    if cell.value is None and formula is not None and formula.data_type == "f" and cell.data_type != "str":
        return Unreadable("is a formula with no saved result", "open the workbook in a spreadsheet and save it")
    if cell.data_type == "d":
        return Unreadable("is a date or a time", "a spreadsheet may have turned a number into it: retype the number")
    return cell.value


def _rows(sheet: Any, formulas: Any, most: int | None) -> list[Row]:
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()  # some writers state them wrongly
    sources = iter(formulas.iter_rows(max_row=most)) if formulas else None
    rows, count = [], 0
    for number, cells in enumerate(sheet.iter_rows(max_row=most), 1):
        written = next(sources) if sources else [None] * len(cells)
        if (count := count + len(cells) + 1) > limits.CELLS:
            raise FileFault(
                f"its cells are past the limit of {limits.CELLS:,}", "keep only the rows and columns that the spec uses"
            )
        if cells:
            rows.append(Row(f"sheet {sheet.title}, row {number}", list(map(_cell, cells, written))))
    return without_empty(rows)


def _choose(sheets: dict[str, Any], request: Request) -> str:
    if request.sheet is not None:
        if name := next((name for name in sheets if column_key(name) == column_key(request.sheet)), None):
            return name
        raise FileFault(
            f"it has no sheet `{request.sheet}`", did_you_mean(request.sheet, sheets, f"it has {listing(sheets)}")
        )
    tops = {name: _rows(sheet, None, 120) for name, sheet in sheets.items()} if len(sheets) > 1 else {}
    fitting = [
        name
        for name, rows in tops.items()
        if find_header(rows, request) or (request.what == "demands" and find_matrix(rows))
    ]
    candidates = fitting or [name for name, rows in tops.items() if rows] or list(sheets)[:1]
    if len(candidates) != 1:
        raise FileFault(
            f"it is not clear which sheet holds the {request.what}",
            f'write `sheet "…"` after the file\'s name; it has {listing(sheets)}',
        )
    return candidates[0]


def read(data: bytes, request: Request) -> RawNetwork:
    import openpyxl

    try:
        has_formulas = _inspect(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            sheets = {
                each.title: each
                for each in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
            }
            name = _choose(sheets, request)
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[name] if has_formulas else None
            rows = _rows(sheets[name], formulas, None)
    except FileFault:
        raise
    except Exception:  # a damaged archive can fail in the library in any way
        raise FileFault(
            "it is not a workbook, or is damaged", "open it in a spreadsheet and save it as `.xlsx`"
        ) from None
    return read_table(rows, request, True, RawNetwork())
