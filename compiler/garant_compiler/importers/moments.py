"""Reads dates and times as tables spell them. A spelling that has two meanings is never guessed."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta, timezone
from typing import Literal

from garant_compiler.importers.cells import Unreadable

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = _MONTH_NAMES.split()
_CLOCK = (
    r"(?P<hour>[0-9]{1,2})(?::(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,](?P<fraction>[0-9]+))?)?"
    r"|(?= ?[AP]\.?M))(?: ?(?P<half>[AP])\.?M\.?)?"
)
_ZONE = r"(?P<zone>Z|(?:UTC|GMT)?(?P<sign>[-+−])(?P<hours>[0-9]{1,2})(?::?(?P<minutes>[0-5][0-9]))?|[A-Z]{3,5})"
_TIME = rf"(?:(?:T|,? +){_CLOCK}(?: ?{_ZONE})?)?"
_YEAR_FIRST = re.compile(rf"(?P<year>[0-9]{{4}})([-/.])(?P<month>[0-9]{{1,2}})\2(?P<day>[0-9]{{1,2}}){_TIME}", re.I)
_YEAR_LAST = re.compile(
    rf"(?P<a>[0-9]{{1,2}})(?P<mark>[-/.])(?P<b>[0-9]{{1,2}})(?P=mark)(?P<year>[0-9]{{4}}|[0-9]{{2}}){_TIME}", re.I
)
_NAMED_MONTH = [
    re.compile(rf"{start},?[- ](?P<year>[0-9]{{4}}|[0-9]{{2}}){_TIME}", re.I)
    for start in (r"(?P<day>[0-9]{1,2})[- ](?P<name>[a-z]{3,9})\.?", r"(?P<name>[a-z]{3,9})\.? (?P<day>[0-9]{1,2})")
]
_TIME_OF_DAY = re.compile(_CLOCK, re.I)
_AS_ISO = "write it with the year first, as in `2025-03-14 09:30`"

DayOrder = Literal["day first", "month first", "both", "unknown"]


def day_order(cells: Iterable[object]) -> DayOrder:
    """Finds what a column shows about dates like 03/04/2025: a number above 12 can only be the day."""
    orders: set[DayOrder] = set()
    for cell in cells:
        if isinstance(cell, str) and (found := _YEAR_LAST.fullmatch(cell)):
            a, b = int(found["a"]), int(found["b"])
            # Dots mean that the day is first, and say nothing about the dates with slashes beside them.
            if b <= 12 < a <= 31 and found["mark"] != ".":
                orders.add("day first")
            elif a <= 12 < b <= 31:
                orders.add("month first" if found["mark"] != "." else "both")
    return "both" if len(orders) > 1 else next(iter(orders), "unknown")


def needs_day_order(text: str) -> bool:
    """Whether the meaning of a text may depend on the rest of its column."""
    return bool((found := _YEAR_LAST.fullmatch(text)) and len(found["year"]) == 4)


def first_date_left_as_text(column: Sequence[object]) -> int | None:
    """Finds the sign of a spreadsheet that read 03/04/2025 in the wrong order, and so could not read 13/04/2025."""
    dates = [cell.reading for cell in column if isinstance(cell, Unreadable) and isinstance(cell.reading, str)]
    if not dates or not all((found := _YEAR_FIRST.fullmatch(text)) and int(found["day"]) <= 12 for text in dates):
        return None
    return next((at for at, cell in enumerate(column) if isinstance(cell, str) and needs_day_order(cell)), None)


def read_moment(text: str, order: DayOrder = "unknown") -> datetime | Unreadable | None:
    """Reads a date, or a date and a time. It gives None for a text that does not look like one."""
    found = _YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text)
    if not (found := found or next(filter(None, (form.fullmatch(text) for form in _NAMED_MONTH)), None)):
        return None
    if not (month_and_day := _month_and_day(found, order)):
        return None
    if len(found["year"]) < 4:
        return Unreadable(f"is `{text}`, which is not a date, since its year lacks four digits", _AS_ISO)
    if isinstance(month_and_day, Unreadable):
        return month_and_day
    try:
        if isinstance(zone := _zone(found), Unreadable):
            return zone
        return datetime(int(found["year"]), *month_and_day, tzinfo=zone) + _since_midnight(found)
    except (ValueError, OverflowError):
        return Unreadable(f"is `{text}`, a day or a time that does not exist", f"correct it, or {_AS_ISO}")


def read_time_of_day(text: str) -> timedelta | None:
    """Reads a time such as `14:30` or `2:30 PM` as the time since midnight."""
    try:
        return _since_midnight(found) if (found := _TIME_OF_DAY.fullmatch(text)) else None
    except ValueError:
        return None


def _month_and_day(found: re.Match[str], order: DayOrder) -> tuple[int, int] | Unreadable | None:
    if found.re is _YEAR_FIRST:
        return int(found["month"]), int(found["day"])
    if found.re is not _YEAR_LAST:
        months = (number for number, name in enumerate(_MONTHS, 1) if name.startswith(found["name"].lower()))
        return next(((month, int(found["day"])) for month in months), None)
    a, b, has_dots = int(found["a"]), int(found["b"]), found["mark"] == "."
    if has_dots and a <= 12 < b:
        return Unreadable(f"is `{found[0]}`, but a date with dots must have the day first", _AS_ISO)
    if order == "both":
        return Unreadable(f"is `{found[0]}`, in a column that has dates with the day first and second", _AS_ISO)
    if has_dots or a > 12 or a == b or (order == "day first" and b <= 12):
        return b, a
    if b > 12 or order == "month first":
        return a, b
    return Unreadable(f"is `{found[0]}`, and nothing shows which number is the day and which the month", _AS_ISO)


def _since_midnight(found: re.Match[str]) -> timedelta:
    """Raises ValueError for a time that no clock shows."""
    hour, minute, second = int(found["hour"] or 0), int(found["minute"] or 0), int(found["second"] or 0)
    micro = int((found["fraction"] or "")[:6].ljust(6, "0"))
    if minute > 59 or second > 59 or (hour, minute, second, micro) > (24, 0, 0, 0):
        raise ValueError
    if found["half"]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + 12 * (found["half"].upper() == "P")
    return timedelta(0, 3600 * hour + 60 * minute + second, micro)


def _zone(found: re.Match[str]) -> timezone | Unreadable | None:
    if not (name := found["zone"]):
        return None
    if found["sign"]:
        offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        return timezone(offset if found["sign"] == "+" else -offset)
    if name.upper() in ("Z", "UTC", "GMT"):
        return UTC
    hint = "write the zone as its offset, such as `+03:00`, since one name may stand for several zones"
    return Unreadable(f"is `{found[0]}`, whose time zone is given by a name", hint)
