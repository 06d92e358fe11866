"""Writes CSV that a spreadsheet can open safely."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from garant.output.tables.fields import field_of

# A spreadsheet runs text that starts like a formula, also after a `;` where that is its separator.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[-=+@＝＋－＠])')


def csv_text(columns: Iterable[tuple[str, Sequence[Any]]]) -> str:
    """Writes headings with their plain values. Text that would be taken for a formula gets an apostrophe before it."""
    stream = io.StringIO()
    rows = zip(*([heading, *values] for heading, values in columns), strict=True)
    csv.writer(stream, lineterminator="\n").writerows(map(_safe_field, row) for row in rows)
    return stream.getvalue()


def csv_bytes(text: str) -> bytes:
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # without the mark, Excel guesses a code page


def _safe_field(value: Any) -> Any:
    field = field_of(value)
    if isinstance(field, bool):
        return "true" if field else "false"
    return _FORMULA.sub(r"\1'", field) if isinstance(field, str) else field
