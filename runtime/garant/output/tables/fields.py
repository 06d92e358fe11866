"""What a cell of a CSV file or of a workbook holds."""

import math
from typing import Any

from garant.core.plaintext import printable

Field = bool | int | float | str | None


def field_of(value: Any) -> Field:
    """A plain value as one cell. A list becomes text with `;` between its elements, which `split` reads back."""
    if isinstance(value, float) and not math.isfinite(value):
        return "undefined" if math.isnan(value) else str(value)
    return printable(_text(value)) if isinstance(value, str | list | dict) else value


def _text(value: Any, is_inner: bool = False) -> str:
    if isinstance(value, list):
        text = "; ".join(_text(each, is_inner=True) for each in value)
        return f"[{text}]" if is_inner else text
    if isinstance(value, dict):
        text = "; ".join(f"{name}: {_text(each, is_inner=True)}" for name, each in value.items())
        return f"({text})" if is_inner else text
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else "" if value is None else str(field_of(value))
