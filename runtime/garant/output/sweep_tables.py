"""A sweep as rows of text, as CSV, and as a plot."""

import csv
import io
import json
import math
import re
from typing import Any

from garant.core.notation import Notation
from garant.core.plaintext import printable
from garant.core.results import Result
from garant.explore.sweep import Column, Sweep
from garant_dsl.diagnostics import error

_MARKS = {"exact": "", "bounded": " (bounded)", "sampled": " (sampled)"}
_MOST_LINES = 24


def result_text(result: Result | None) -> str:
    """Writes a result for people, with a mark if it is not exact."""
    return Notation().result(result) + _MARKS[result.certainty] if result else "-"


def _entry_text(column: Column, row: int) -> str:
    entry, comparison = column.entries[row], column.comparisons.get(row)
    if isinstance(entry, Result) and comparison:
        # It gets the unit of its limit, and enough digits to show the verdict.
        left, right = Notation().sides(comparison)
        return (left if entry is comparison.left else right) + _MARKS[entry.certainty]
    return entry if isinstance(entry, str) else result_text(entry)


def text_rows(table: Sweep) -> list[list[str]]:
    """Gives a header, and then a row of cells for each point."""
    notes = table.notes
    header = [*(each.name for each in table.variables), *(each.title for each in table.columns)]
    rows = [[*header, "note" if any(notes) else ""]]
    for row, choice in enumerate(table.choices):
        values = [each.shown[at] for each, at in zip(table.variables, choice, strict=True)]
        rows.append([*values, *(_entry_text(each, row) for each in table.columns), notes[row]])
    return rows


def _with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def _column_unit(column: Column) -> str | None:
    """Gives the unit of a column's values, or None if it changes from row to row."""
    units = {each.unit for each in column.results}
    return None if len(units) > 1 else "".join(units)


def _csv_field(value: Any) -> Any:
    """Makes a value safe for a CSV file.

    A spreadsheet runs text that starts like a formula, also after a `;` where that is its separator, so such text gets
    an apostrophe before it.
    """
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    text = json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else str(value)
    return re.sub(r'(^|;)(?=[\s"]*[-=+@＝＋－＠])', r"\1'", printable(text))


def csv_text(table: Sweep) -> str:
    """Writes a sweep as CSV. Each value has columns for its bounds and its certainty too."""
    columns: list[list[Any]] = [
        [_with_unit(each.name, each.unit), *(each.plain[choice[at]] for choice in table.choices)]
        for at, each in enumerate(table.variables)
    ]
    for column in table.columns:
        if column.is_verdict:
            columns.append([column.title, *(each or "" for each in column.entries)])
            continue
        unit = _column_unit(column)
        for part in ("value", "low", "high", "certainty", *["unit"] * (unit is None)):
            title = column.title if part == "value" else f"{column.title} {part}"
            title = title if part == "certainty" else _with_unit(title, unit or "")
            columns.append([title, *(getattr(each, part, "") for each in column.entries)])
    stream = io.StringIO()
    rows = zip(*columns, ["note", *table.notes], strict=True)
    csv.writer(stream, lineterminator="\n").writerows(map(_csv_field, row) for row in rows)
    return stream.getvalue()


def _can_be_plotted(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def plot(table: Sweep) -> str:
    """Draws a sweep as SVG against its first numeric variable. A value that is not exact is drawn as its bounds."""
    from garant.figures.charts import Series, line_chart

    across = next((at for at, each in enumerate(table.variables) if each.is_numeric), None)
    drawn = [each for each in table.columns if any(_can_be_plotted(result.value) for result in each.results)]
    if across is None or not drawn:
        missing = "a varied number to run along" if drawn else "a computed number to draw"
        raise error("usage", None, f"the plot needs {missing}", "write the table to a `.csv` file instead")
    units = {result.unit for each in drawn for result in each.results}
    if len(units) > 1:
        hint = "name only expressions that share a unit, or write a `.csv` file"
        raise error("usage", None, "the values have different units, so they cannot share an axis", hint)
    axis = table.variables[across]
    lines: dict[tuple[int, str], list[tuple[float, float]]] = {}
    for number, column in enumerate(drawn):
        parts = ("low", "high") if any(each.certainty != "exact" for each in column.results) else ("value",)
        for choice, result in zip(table.choices, column.entries, strict=True):
            pairs = zip(table.variables, choice, strict=True)
            words = [column.title] * (len(drawn) > 1 or len(choice) == 1)
            words += [f"{each.name} = {each.shown[at]}" for each, at in pairs if each is not axis]
            for part in parts:
                if _can_be_plotted(y := getattr(result, part, None)):
                    label = ", ".join(words + [part] * (part != "value"))
                    lines.setdefault((number, label), []).append((float(axis.plain[choice[across]]), float(y or 0)))
    if len(lines) > _MOST_LINES:
        message = f"the plot would have {len(lines)} lines, past the limit of {_MOST_LINES}"
        raise error("limit", None, message, "put the `--vary` with the most values first")
    series = [
        Series(printable(label), [x for x, _ in sorted(line)], [y for _, y in sorted(line)])
        for (_, label), line in lines.items()
    ]
    y_label = _with_unit(drawn[0].title if len(drawn) == 1 else "value", units.pop())
    return line_chart(series, printable(_with_unit(axis.name, axis.unit)), printable(y_label))
