"""`garant margin`: finds the values of one `let` at which each requirement turns."""

from argparse import Namespace

from garant.commands.arguments import add_computing, add_format, count_from
from garant.commands.command import Command, Parser


def add_options(parser: Parser) -> None:
    parser.add_argument("spec", metavar="SPEC")
    parser.add_argument("name", metavar="NAME", help="a `let` that is a number")
    parser.add_argument("--from", dest="low", metavar="EXPR", help="the least value to try (default: 0)")
    parser.add_argument("--to", dest="high", metavar="EXPR", help="the greatest value to try")
    digits = range(1, 11)
    parser.add_argument("--digits", type=count_from(1), choices=digits, default=4, metavar="N", help="(default: 4)")
    add_format(parser, "text", "json")
    add_computing(parser, "the whole command")
    parser.epilog = "exit status: 0 the search ended, 2 the call is invalid, 3 the budget ended first"


def run(options: Namespace) -> int:
    from garant.commands.exploring import open_explorer
    from garant.core.unfinished import unfinished
    from garant.explore.margin import margins
    from garant.output.margin_formats import write_margins
    from garant_dsl.diagnostics import Diagnostic

    with open_explorer(options, [], judged=True) as explorer:
        found = margins(explorer, options.name, (options.low, options.high), options.digits)
    diagnostics = explorer.warnings + [unfinished("before the search did")] * (not found.complete)
    for unknown in explorer.compilation.model.unknowns:
        if unknown.name == found.name:
            message = f"each value that is tried replaces the unknown `{unknown.name}`, and has none of its spread"
            hint = "to keep the spread, give the unknown's mean a `let` of its own, and ask for the margin of that"
            diagnostics.append(Diagnostic("uncertain", message, hint, unknown.span, "warning"))
    write_margins(options.format, found, diagnostics)
    return 0 if found.complete else 3


COMMAND = Command("margin", "find the value of a `let` at which each requirement turns", add_options, run)
