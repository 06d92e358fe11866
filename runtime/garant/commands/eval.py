"""`garant eval`: computes expressions, or the usual indicators of all that a spec declares."""

from argparse import Namespace

from garant.commands.arguments import add_computing, add_format
from garant.commands.command import Command, Parser
from garant_dsl.diagnostics import counted


def add_options(parser: Parser) -> None:
    parser.add_argument("spec", metavar="SPEC")
    parser.add_argument("expressions", nargs="*", default=[], metavar="EXPR", help='such as "trunk.mtbf in h"')
    add_format(parser, "text", "json")
    add_computing(parser)


def run(options: Namespace) -> int:
    from garant.commands.running import open_spec
    from garant.core.overview import every_indicator
    from garant.core.results import Result
    from garant.core.unfinished import unfinished
    from garant.output.findings import Findings
    from garant.output.findings_formats import write_findings
    from garant_runtime.numbers.refusals import OutOfReach

    spec = open_spec(options.spec, options)
    findings = Findings(options.spec, diagnostics=spec.warnings)
    # The parser put a space before each expression that starts with a minus.
    texts = [text.removeprefix(" ") if text.startswith(" -") else text for text in options.expressions]
    for outcome in spec.attempt_all(spec.compile(texts)) if texts else every_indicator(spec):
        if isinstance(outcome, Result):
            findings.results.append(outcome)
        else:
            findings.diagnostics.append(outcome)
    missing = sum(each.code == OutOfReach.code for each in findings.diagnostics)
    if missing and spec.budget.cut_short:
        findings.diagnostics.append(unfinished(f"with {counted(missing, 'value')} not computed"))
    write_findings(options.format, [findings])
    return 2 if findings.has_errors else 0


COMMAND = Command("eval", "compute expressions, or every usual indicator", add_options, run, takes_expressions=True)
