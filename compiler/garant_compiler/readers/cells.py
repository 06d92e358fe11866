"""The value of one cell or attribute."""

import math
import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple


class Unreadable(NamedTuple):
    """A cell that is an error only if the spec reads it."""

    fault: str
    hint: str


Cell = Fraction | str | bool | Unreadable | tuple["Cell", ...]

# A leading zero marks a code, such as 007, and not a number.
_NUMBER = re.compile(r"[-+]?(?:(?:0|[1-9][0-9]{0,60})(?:\.[0-9]{0,60})?|\.[0-9]{1,60})(?:[eE][-+]?0*[12]?[0-9]{1,2})?")


def clean(text: str) -> str:
    """Trimmed, in NFC, with ordinary spaces."""
    if not text.isascii():
        text = re.sub("[\u00a0\u2007\u202f]", " ", re.sub("[\u200b\ufeff]", "", text))
        text = unicodedata.normalize("NFC", text.encode("utf-8", "replace").decode())
    return text.strip()


def read_text(text: str) -> Fraction | str | None:
    text = clean(text)
    signed = text.replace("−", "-")
    return Fraction(signed) if _NUMBER.fullmatch(signed) else text or None


def read_cell(value: object) -> Cell | None:
    """None is a gap."""
    if value is None or isinstance(value, bool | Fraction | Unreadable):
        return value
    if isinstance(value, int | float):
        if isinstance(value, float) and math.isnan(value):
            return None
        return (
            Fraction(repr(value))
            if abs(value) < 1e300
            else Unreadable("is too large a number", "correct it in the file")
        )
    if isinstance(value, str):
        return read_text(value)
    if isinstance(value, list | tuple) and not any(isinstance(each, list | dict) for each in value):
        return tuple(cell for each in value if (cell := read_cell(each)) is not None)
    return Unreadable("is not a number, a text or a list of them", "use another column")


def split_cell(text: str) -> list[Fraction | str]:
    return [cell for piece in re.split("[;,]", text) if (cell := read_text(piece)) is not None]


def name_text(value: object) -> str:
    """A cell as the name of a node or link."""
    if isinstance(value, Unreadable):
        return value.fault.removeprefix("is ")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else " ".join(clean(str(value)).split())
