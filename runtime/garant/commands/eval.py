"""`garant eval`: computes expressions, or the usual indicators of all that a spec declares."""

from argparse import Namespace

from garant.commands.arguments import add_computing, add_format
from garant.commands.command import Command, Parser
from garant_dsl.diagnostics import counted, error


def add_options(parser: Parser) -> None:
    parser.add_argument("spec", metavar="SPEC")
    parser.add_argument("expressions", nargs="*", default=[], metavar="EXPR", help='such as "trunk.mtbf in h"')
    parser.add_argument("-o", "--output", metavar="FILE", help="ends in .csv, or in .xlsx for a sheet for each table")
    add_format(parser, "text", "json", "csv")
    add_computing(parser)


def run(options: Namespace) -> int:
    from pathlib import Path

    from garant.commands.running import open_spec
    from garant.core.overview import every_indicator
    from garant.core.results import Result
    from garant.core.unfinished import unfinished
    from garant.files.saving import check_output, save
    from garant.output.findings import Findings
    from garant.output.findings_formats import write_findings
    from garant.output.tables.export import SUFFIXES, export_warnings, results_file
    from garant.output.terminal import notify
    from garant_runtime.numbers.refusals import OutOfReach
    from garant_runtime.resources.cancellation import CTRL_C

    output = None if options.output is None else Path(options.output)
    suffix = output.suffix.lower() if output else ""
    if output and suffix not in SUFFIXES:
        message = f"cannot tell the format of `{options.output}` from its name"
        raise error("usage", None, message, "end it in `.csv` or `.xlsx`")
    spec = open_spec(options.spec, options)
    findings = Findings(options.spec, diagnostics=spec.warnings)
    # The parser put a space before each expression that starts with a minus.
    texts = [text.removeprefix(" ") if text.startswith(" -") else text for text in options.expressions]
    figures = spec.compile(texts) if texts else None
    if output:
        check_output(output, spec.files.paths)  # the expressions may have read files too
    for outcome in spec.attempt_all(figures) if figures else every_indicator(spec):
        if isinstance(outcome, Result):
            findings.results.append(outcome)
        else:
            findings.diagnostics.append(outcome)
    missing = sum(each.code == OutOfReach.code for each in findings.diagnostics)
    if missing and spec.budget.cut_short:
        findings.diagnostics.append(unfinished(f"with {counted(missing, 'value')} not computed"))
    if output or options.format == "csv":
        findings.diagnostics += export_warnings(findings.results, suffix == ".csv" or options.format == "csv")
    if output and findings.results and not CTRL_C.is_requested:
        save(output, results_file(suffix, findings.results))
        notify(f"Wrote {output}" + ", with gaps" * findings.has_errors)
    elif output:
        notify(f"Nothing was written to {output}")
    if output and options.format == "text":
        findings.results = []
    write_findings(options.format, [findings])
    return 2 if findings.has_errors else 0


COMMAND = Command("eval", "compute expressions, or every usual indicator", add_options, run, takes_expressions=True)
