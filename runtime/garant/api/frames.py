"""A result as a pandas DataFrame."""

import warnings
from collections import Counter
from typing import Any

from garant.core.results import Result
from garant.core.tables import table_of
from garant_dsl.diagnostics import counted
from garant_runtime.numbers.outcomes import Labelled, missing_in


def frame_of(result: Result, units_in_headings: bool) -> Any:
    """Lays a result out as `garant eval --format csv` does. Raises ImportError if pandas is missing."""
    try:
        import pandas
    except ImportError as missing:
        message = '`to_frame` needs pandas: install it with `pip install "garant[pandas]"`, or use `value`'
        raise ImportError(message, name="pandas") from missing
    table = table_of(result)
    headings, units, columns = [], {}, []
    for column in table.columns:
        for part in column.parts:
            bare = column.name if part == "value" else f"{column.name} {part}"
            headings.append(column.heading(part) if units_in_headings else bare)
            units[headings[-1]] = column.unit
            cells = column.plain(part)
            # A count may be too large for any type but Python's own, and a float would round it.
            is_huge = any(type(cell) is int and abs(cell) > 2**53 for cell in cells)
            columns.append(pandas.Series(cells, dtype=object if is_huge else None))
    frame = pandas.DataFrame(dict(enumerate(columns)))
    if table.form == "matrix" and isinstance(result.outcome, Labelled):
        frame = frame.set_index(0).rename_axis(headings.pop(0))
    frame.columns = headings
    frame.attrs = {
        "expression": result.expression,
        "units": {heading: units[heading] for heading in headings},
        "certainty": result.certainty,
        "remarks": list(result.remarks),
    }
    # pandas would sum a column without a word of what is missing from it.
    cut = f"`{result.expression}` has {table.unlisted:,} more rows than the {table.row_count:,} that are listed"
    for message in [cut] * bool(table.unlisted) + gap_notes(result):
        warnings.warn(message, stacklevel=3)
    return frame


def gap_notes(result: Result) -> list[str]:
    """Why fields of a result are empty, a line for each field and reason."""
    counts = Counter((name, refusal.message) for name, refusal in missing_in(result.outcome))
    return [f"`{name}` is empty in {counted(count, 'row')}: {why}" for (name, why), count in counts.most_common(10)]
