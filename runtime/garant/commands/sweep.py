"""`garant sweep`."""

import io
import os
from argparse import Namespace
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from garant.commands import explore_output as output
from garant.commands.common import compiling
from garant.core.unfinished import cut_short_lines, unfinished
from garant.explore.data_files import read_varied_files
from garant.explore.sweep import Sweep, sweep
from garant.explore.variables import read_variables, settings_of
from garant.files.saving import check_output, save
from garant.output import sweep_tables as tables
from garant.output.formats import diagnostic_json, print_json, result_json, ruling_json
from garant.output.terminal import aligned, notify, print_diagnostics
from garant_dsl.diagnostics import Diagnostic, SpecError, counted, error


def run(options: Namespace) -> int:
    suffix = Path(options.output or "").suffix.lower()
    if options.output is not None and suffix not in (".svg", ".csv", ".json"):
        message = f"cannot tell the format of `{options.output}` from its name"
        raise error("usage", None, message, "end it in `.svg`, `.csv` or `.json`")
    expressions = [text.strip() for text in options.expressions]
    with output.open_explorer(options, expressions, judged=not expressions) as explorer:
        variables = read_variables(explorer.compilation, options.vary, list(dict(options.set)))
        if options.output and os.path.exists(os.path.realpath(options.output)):
            with compiling():
                read_varied_files(explorer.question, variables, explorer.files)
            explorer.budget.restart()
            check_output(Path(options.output), explorer.files.paths)
        table = sweep(explorer, variables)
    diagnostics, status = explorer.warnings, 0
    points = [each for each in table.points if each]
    cut_short = explorer.budget.left <= 0 and any(each.faults or each.needs_more_time for each in points)
    if len(points) < len(table.points) or cut_short:
        diagnostics, status = [*diagnostics, unfinished(f"after {counted(len(points), 'point')}")], 3
    elif all(each.faults for each in points) and not any(column.results for column in table.columns):
        raise SpecError(*next(each.faults for each in points if each.valid))
    if options.output:
        check_output(Path(options.output), explorer.files.paths)
        save(Path(options.output), _file(table, diagnostics, suffix))
        gaps = sum(map(bool, table.notes))
        notify(f"Wrote {options.output}: {counted(len(table.points), 'point')}" + f", {gaps} with gaps" * bool(gaps))
    if options.format == "json":
        print_json(_json(table, diagnostics))
        return status
    print_diagnostics(diagnostics)
    if options.format == "csv":
        print(tables.csv_text(table), end="")
    elif not options.output:
        print(*aligned(tables.text_rows(table)), sep="\n")
        remarks = (remark for column in table.columns for cell in column.results for remark in cell.remarks)
        for line in aligned([[f"({remark})"] for remark in dict.fromkeys(remarks)]):
            print(line)
    for line in cut_short_lines(diagnostics) if options.format == "text" else ():
        print(line)
    return status


def _file(table: Sweep, diagnostics: list[Diagnostic], suffix: str) -> bytes:
    if suffix == ".svg":
        return tables.plot(table).encode()
    if suffix == ".csv":
        text = tables.csv_text(table)
        return text.encode("ascii" if text.isascii() else "utf-8-sig")  # without the mark, Excel guesses a code page
    with redirect_stdout(io.StringIO()) as stream:
        print_json(_json(table, diagnostics))
    return stream.getvalue().encode()


def _json(table: Sweep, diagnostics: list[Diagnostic]) -> dict[str, Any]:
    rows = []
    for choice, point, note in zip(table.choices, table.points, table.notes, strict=True):
        results, clauses, faults = (point.results, point.clauses, point.faults) if point else ((), (), ())
        sides = [side for each in clauses for side in each.sides]
        rows.append(
            {
                "values": output.values_json(table.variables, choice),
                "set": settings_of(table.variables, choice),
                "results": [result_json(each) for each in (*results, *sides) if each],
                "requirements": list(map(ruling_json, clauses)),
                "diagnostics": list(map(diagnostic_json, faults)),
                "note": note or None,
            }
        )
    return output.document(diagnostics, variables=output.variables_json(table.variables), points=rows)
