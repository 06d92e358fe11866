"""A sweep as rows of text, as CSV, and as a plot."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from garant.core.columns import written_sides
from garant.core.notation import Notation
from garant.core.plaintext import printable
from garant.core.results import Result
from garant.core.tables import stacked, table_of, with_unit
from garant.explore.sweep import Column, Sweep
from garant.output.tables.csv_file import csv_text
from garant_dsl.diagnostics import error

_MARKS = {"exact": "", "bounded": " (bounded)", "sampled": " (sampled)"}
_MOST_LINES = 24
_ALL_PARTS = ("value", "low", "high", "certainty")


def result_text(result: Result | None) -> str:
    """Writes a result for people, with a mark if it is not exact."""
    return Notation().result(result) + _MARKS[result.certainty] if result else "-"


def result_texts(results: Sequence[Result | None]) -> list[str]:
    """As `result_text`, in one unit."""
    return _entry_texts(Column("", False, list(results), {}))


def _entry_texts(column: Column) -> list[str]:
    """A column in one unit. A side of a comparison gets enough digits to show the verdict."""
    results = [each if isinstance(each, Result) else None for each in column.entries]
    texts = written_sides(
        results, {at: each for at, each in column.comparisons.items() if results[at]}, Notation(), "-"
    )
    return [
        text + _MARKS[entry.certainty] if isinstance(entry, Result) else entry or text
        for entry, text in zip(column.entries, texts, strict=True)
    ]


def text_rows(table: Sweep) -> list[list[str]]:
    """Gives a header, and then a row of cells for each point."""
    notes, columns = table.notes, list(map(_entry_texts, table.columns))
    header = [*(each.name for each in table.variables), *(each.title for each in table.columns)]
    rows = [[*header, "note" if any(notes) else ""]]
    for row, choice in enumerate(table.choices):
        values = [each.shown[at] for each, at in zip(table.variables, choice, strict=True)]
        rows.append([*values, *(each[row] for each in columns), notes[row]])
    return rows


def _column_unit(column: Column) -> str | None:
    """Gives the unit of a column's values, or None if it changes from row to row."""
    units = {each.unit for each in column.results}
    return None if len(units) > 1 else "".join(units)


def _variable_columns(table: Sweep) -> list[tuple[str, list[Any]]]:
    return [
        (with_unit(each.name, each.unit), [each.plain[choice[at]] for choice in table.choices])
        for at, each in enumerate(table.variables)
    ]


def _value_columns(column: Column, parts: Sequence[str]) -> Iterator[tuple[str, list[Any]]]:
    """The verdicts on a clause, or these parts of a value. Its unit gets a column if it changes from row to row."""
    if column.is_verdict:
        yield column.title, column.entries
        return
    unit = _column_unit(column)
    for part in (*parts, *["unit"] * (unit is None)):
        title = column.title if part == "value" else f"{column.title} {part}"
        title = title if part == "certainty" else with_unit(title, unit or "")
        yield title, [getattr(each, part, None) for each in column.entries]


def full_csv(table: Sweep) -> str:
    """Writes a sweep as CSV whose columns do not depend on the results: each value has its bounds and certainty."""

    def field(value: Any) -> Any:
        if isinstance(value, list | dict):
            return json.dumps(value, ensure_ascii=False)
        return "nan" if value != value else value

    values = [each for column in table.columns for each in _value_columns(column, _ALL_PARTS)]
    columns = [*_variable_columns(table), *values, ("note", table.notes)]
    return csv_text((title, list(map(field, cells))) for title, cells in columns)


def compact_csv(table: Sweep) -> str:
    """Writes a sweep as CSV with bounds only where a value is not exact, and notes only if there are any.

    If one of the values is a table, its fields become columns, and a point takes a row for each of its rows.
    """
    tables = [column for column in table.columns if _fields_of(column)]
    spread = tables[0] if len(tables) == 1 else None
    inner = [table_of(each) if isinstance(each, Result) else None for each in spread.entries] if spread else []
    heights = [max(each.row_count, 1) if each else 1 for each in inner] or [1] * len(table.choices)

    def repeated(columns: Iterable[tuple[str, list[Any]]]) -> list[tuple[str, list[Any]]]:
        return [
            (title, [cell for cell, height in zip(cells, heights, strict=True) for _ in range(height)])
            for title, cells in columns
        ]

    columns = repeated(_variable_columns(table))
    for column in table.columns:
        if column is spread:
            columns += stacked(inner).plain_columns()
        else:
            is_exact = all(each.certainty == "exact" for each in column.results)
            columns += repeated(_value_columns(column, _ALL_PARTS[: 1 if is_exact else 3]))
    return csv_text(columns + repeated([("note", table.notes)] * any(table.notes)))


def _fields_of(column: Column) -> tuple[tuple[str, str], ...]:
    """The fields and their units, if the value is a table that has the same ones at every point."""
    found = {tuple((each.units or {}).items()) for each in column.results if each.value != [] or each.units}
    return found.pop() if len(found) == 1 else ()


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
    y_label = with_unit(drawn[0].title if len(drawn) == 1 else "value", units.pop())
    return line_chart(series, printable(with_unit(axis.name, axis.unit)), printable(y_label))
