"""Chooses the tables that `eval` writes for its results, as CSV or as a workbook."""

from collections.abc import Sequence

from garant.core.results import Result
from garant.core.tables import is_single, table_of, table_of_values
from garant.output.tables.csv_file import csv_bytes, csv_text
from garant_dsl.diagnostics import Diagnostic

SUFFIXES = (".csv", ".xlsx")


def results_csv(results: Sequence[Result]) -> str:
    """CSV holds one table: that of the only result, or else a row for each value of them all."""
    return csv_text((table_of(results[0]) if len(results) == 1 else table_of_values(results)).plain_columns())


def results_file(suffix: str, results: Sequence[Result]) -> bytes:
    """The content of a file. A workbook has a sheet for each list or table, and then one for the single values."""
    if suffix == ".csv":
        return csv_bytes(results_csv(results))
    from garant.output.tables.workbook import workbook_bytes

    singles = [result for result in results if is_single(result)]
    tables = [table_of(result) for result in results if not is_single(result)]
    return workbook_bytes([*tables, table_of_values(singles)] if singles else tables)


def export_warnings(results: Sequence[Result], as_csv: bool) -> list[Diagnostic]:
    """What a reader of the cells alone would miss: that a table is cut short, or is laid out cell by cell."""
    found = []
    for result in results:
        if (table := table_of(result)).unlisted:
            count = table.row_count + table.unlisted
            message = f"`{result.expression}` is cut short: {table.row_count:,} of its {count:,} rows are written"
            hint = "for all of them, ask for `[c for c in …]`"
            found.append(Diagnostic("partial-table", message, hint, None, "warning"))
    if as_csv and len(results) > 1 and not all(map(is_single, results)):
        message = "CSV holds one table, so each cell of these results is written on a row of its own"
        hint = "ask for one table alone, or write an `.xlsx` file, which has a sheet for each"
        found.append(Diagnostic("several-tables", message, hint, None, "warning"))
    return found
