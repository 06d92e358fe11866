"""`garant report`: writes the report on a spec."""

from argparse import Namespace

from garant.commands.arguments import add_computing, add_only
from garant.commands.command import Command, Parser
from garant.output.terminal import notify, print_diagnostics


def add_options(parser: Parser) -> None:
    parser.add_argument("spec", metavar="SPEC")
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="ends in .html, .md or .docx")
    parser.add_argument("--lang", choices=("en", "ru", "uk"), default="en", help="(default: en)")
    parser.add_argument("--template", metavar="PATH", help="a company's Word file, or the folder of its templates")
    add_only(parser)
    leaves_out = "leave out a section, such as weak-points; may be repeated"
    parser.add_argument("--without", action="append", default=[], metavar="SECTION", help=leaves_out)
    add_computing(parser)


def run(options: Namespace) -> int:
    from pathlib import Path

    from garant.commands.running import open_spec
    from garant.core.unfinished import open_clauses, unfinished
    from garant.output.findings import Findings
    from garant.output.findings_formats import write_findings
    from garant.output.text import print_text, tally
    from garant.report.collect.report import Interrupted
    from garant.report.writing import write_report

    spec = open_spec(options.spec, options).only(options.only)
    template = Path(options.template) if options.template else None
    without = [name.strip() for names in options.without for name in names.split(",")]
    try:
        check, notes = write_report(spec, Path(options.output), options.lang, template, without)
    except Interrupted as stop:
        note = unfinished(f"before `{options.output}` was written")
        write_findings("text", [Findings(options.spec, clauses=list(stop.check.requirements), diagnostics=[note])])
        return 0  # the status of an interrupt takes its place
    gaps = open_clauses(check.requirements, spec.budget)
    print_diagnostics([*spec.warnings, *notes, *gaps])
    notify(f"Wrote {options.output}: {tally(check.requirements)}")
    print_text([], gaps)
    return 0


COMMAND = Command("report", "write an HTML, Markdown or Word report", add_options, run)
