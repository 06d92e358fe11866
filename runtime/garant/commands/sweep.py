"""`garant sweep`: computes a spec for every combination of the values of some `let`s."""

import os
from argparse import Namespace

from garant.commands.arguments import add_computing, add_format, add_vary
from garant.commands.command import Command, Parser
from garant.output.terminal import notify
from garant_dsl.diagnostics import SpecError, counted, error


def add_options(parser: Parser) -> None:
    parser.add_argument("spec", metavar="SPEC")
    parser.add_argument("expressions", nargs="*", default=[], metavar="EXPR", help="(default: the requirements)")
    add_vary(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="ends in .svg, .csv or .json")
    add_format(parser, "text", "json", "csv")
    parser.add_argument("--compact", action="store_true", help="in CSV, give bounds only where a value is not exact")
    add_computing(parser, "the whole command")
    parser.epilog = "exit status: 0 the table is whole, 2 the call is invalid, 3 the budget ended first"


def run(options: Namespace) -> int:
    from pathlib import Path

    from garant.commands.exploring import open_explorer
    from garant.commands.running import compiling
    from garant.core.unfinished import unfinished
    from garant.explore.data_files import read_varied_files
    from garant.explore.sweep import sweep
    from garant.explore.variables import read_variables
    from garant.files.saving import check_output, save
    from garant.output.sweep_formats import sweep_file, write_sweep

    suffix = Path(options.output or "").suffix.lower()
    if options.output is not None and suffix not in (".svg", ".csv", ".json"):
        message = f"cannot tell the format of `{options.output}` from its name"
        raise error("usage", None, message, "end it in `.svg`, `.csv` or `.json`")
    if options.compact and suffix != ".csv" and options.format != "csv":
        raise error("usage", None, "`--compact` is a form of CSV", "add `--format csv`, or `-o` with a `.csv` file")
    expressions = [text.strip() for text in options.expressions]
    with open_explorer(options, expressions, judged=not expressions) as explorer:
        variables = read_variables(explorer.compilation, options.vary, list(dict(options.set)))
        if options.output and os.path.exists(os.path.realpath(options.output)):
            # A file that only some points read is an input too, and must not be overwritten.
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
        save(Path(options.output), sweep_file(suffix, table, diagnostics, options.compact))
        gaps = sum(map(bool, table.notes))
        notify(f"Wrote {options.output}: {counted(len(table.points), 'point')}" + f", {gaps} with gaps" * bool(gaps))
    write_sweep(options.format, table, diagnostics, bool(options.output), options.compact)
    return status


COMMAND = Command(
    "sweep", "tabulate or plot values over combinations of `let`s", add_options, run, takes_expressions=True
)
