"""The text of a table's cell, which is read as a percentage or a moment only where a number or a moment is needed.

Anywhere else it is plain text, since a port `1/1/10` or a duct `1.2.2020` only looks like a date.
"""

import re
from datetime import datetime
from fractions import Fraction
from typing import Any, NamedTuple

from garant_compiler.evaluate.values import Moment, Quantity, Value
from garant_compiler.importers.cells import DeclaredText, Unreadable, iso_text
from garant_compiler.importers.moments import DayOrder, needs_day_order, read_moment
from garant_compiler.importers.records import Record, Sheet, column_key
from garant_compiler.importers.tables.local_numbers import read_with_thousands
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_dsl.diagnostics import SpecError, error
from garant_dsl.source import Span

_PERCENTAGE = re.compile(r"([-+−]?(?:[0-9]{1,60}(?:[.,][0-9]{0,60})?|[.,][0-9]{1,60})(?:[eE][-+]?[0-9]{1,2})?) *%")
_DURATION = re.compile(r"[0-9]+:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?(?: ?[AP]M)?", re.I)


class Origin(NamedTuple):
    """Where a cell is."""

    sheet: Sheet
    record: Record
    column: str
    date: Unreadable | None = None  # set for a spreadsheet's date or time, which cannot serve as a name

    @property
    def where(self) -> str:
        return f"`{self.sheet.file}`, {self.record.where}"


class CellText(str):
    """A text that knows its cell."""

    origin: Origin

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


class _DeclaredCellText(CellText, DeclaredText):
    """The text of a cell that its file marks as text."""


def cell_text(text: str, origin: Origin) -> CellText:
    made = _DeclaredCellText(text) if isinstance(text, DeclaredText) else CellText(text)
    made.origin = origin
    return made


def moment_value(moment: datetime) -> Moment:
    made = Moment(iso_text(moment))
    made.moment = moment
    return made


def as_number(value: Value) -> Value:
    """The number that a cell such as `99.9 %` or `1,200.5` stands for. Any other value is returned as it is."""
    if not isinstance(value, CellText):
        return value
    if number := read_with_thousands(value):
        return Quantity(number)
    if found := _PERCENTAGE.fullmatch(value):
        number = Fraction(found[1].replace(",", ".").replace("−", "-"))
        return Quantity(number / 100, shapes.NUMBER, units.UNITS["%"])
    return value


def day_order_of(value: Value) -> DayOrder:
    """What the column of a cell such as `03/04/2025` shows about its day."""
    if isinstance(value, CellText) and needs_day_order(value):
        return value.origin.sheet.day_order(column_key(value.origin.column))
    return "unknown"


def moment_in(value: Value) -> datetime | Unreadable | None:
    """The moment that a value is or spells, the reason why its date cannot be read, or None if it has no date."""
    if isinstance(value, Moment):
        return value.moment
    return read_moment(value, day_order_of(value)) if isinstance(value, CellText) else None


def cell_fault(cell: CellText, span: Span, fault: str, hint: str, code: str = "bad-cell") -> SpecError:
    """An error that names the file, row and column of a cell. `fault` continues a sentence about it."""
    column = cell.origin.column
    is_named = span.brief.endswith((f".{column}", f'["{column}"]'))
    return error(code, span, f"{cell.origin.where}: `{span.brief if is_named else column}` {fault}", hint)


def not_a_number(value: Value, span: Span) -> SpecError | None:
    """The error for a cell or a moment where a number is needed, or None if the value is neither."""
    if isinstance(value, Moment):
        hint = "subtract another moment from it, to get a time"
        return error("wrong-type", span, f"`{span.brief}` is a moment, not a number", hint)
    if not isinstance(value, CellText):
        return None
    if date := value.origin.date:
        return cell_fault(value, span, f"{date.fault}, `{value}`, not a number", date.hint)
    hint = "a number belongs here"
    if _DURATION.fullmatch(value):
        hint = "it could be hours, minutes or a time of day: write a duration as a number, and its unit in the spec"
    elif isinstance(moment_in(value), datetime):
        hint = "if it is a date, subtract another date from it, to get a time"
    return cell_fault(value, span, f"is the text `{value[:40]}`, not a number", hint, "wrong-type")
