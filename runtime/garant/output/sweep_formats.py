"""Writes what `sweep` found, to standard output or as a file."""

from collections.abc import Sequence

from garant.explore.sweep import Sweep
from garant.output.sweep_tables import compact_csv, full_csv, plot, text_rows
from garant.output.tables.csv_file import csv_bytes
from garant.output.terminal import aligned, print_diagnostics
from garant.output.text import print_text
from garant_dsl.diagnostics import Diagnostic


def write_sweep(
    output_format: str, table: Sweep, diagnostics: Sequence[Diagnostic], is_saved: bool, is_compact: bool
) -> None:
    """Prints a sweep. As text, the table is left out if it `is_saved` to a file."""
    if output_format == "json":
        print(_json_text(table, diagnostics))
        return
    print_diagnostics(diagnostics)
    if output_format == "csv":
        print(compact_csv(table) if is_compact else full_csv(table), end="")
    else:
        print_text([] if is_saved else _text_lines(table), diagnostics)


def sweep_file(suffix: str, table: Sweep, diagnostics: Sequence[Diagnostic], is_compact: bool) -> bytes:
    """Gives the content of a file whose name ends in `.svg`, `.csv` or `.json`."""
    if suffix == ".svg":
        return plot(table).encode()
    if suffix == ".csv":
        return csv_bytes(compact_csv(table) if is_compact else full_csv(table))
    return (_json_text(table, diagnostics) + "\n").encode()


def _text_lines(table: Sweep) -> list[str]:
    remarks = dict.fromkeys(remark for column in table.columns for each in column.results for remark in each.remarks)
    return aligned(text_rows(table)) + aligned([[f"({remark})"] for remark in remarks])


def _json_text(table: Sweep, diagnostics: Sequence[Diagnostic]) -> str:
    from garant.output.json_documents.sweep import sweep_json

    return sweep_json(table, diagnostics)
