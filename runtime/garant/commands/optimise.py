"""`garant optimise`: finds the best values of some `let`s, or elements of lists, that pass every requirement."""

from argparse import Namespace

from garant.commands.arguments import add_computing, add_format, add_vary, assignment
from garant.commands.command import Command, Parser


def add_options(parser: Parser) -> None:
    parser.add_argument("spec", metavar="SPEC")
    add_vary(parser, required=False)
    about = "take this many elements of a `let` that holds a list, such as built=3 or built=0..3; may be repeated"
    parser.add_argument("--choose", type=assignment, action="append", default=[], metavar="NAME=COUNT", help=about)
    parser.add_argument("--minimise", "--minimize", metavar="EXPR", help="the objective, such as net.cost")
    parser.add_argument("--maximise", "--maximize", metavar="EXPR", help="or one such as net.connected.availability")
    parser.add_argument("--exhaustive", action="store_true", help="go on to compute every choice, within the budget")
    add_format(parser, "text", "json")
    add_computing(parser, "the whole command")
    parser.epilog = "exit status: 0 a choice passes, 1 none does, 2 the call is invalid, 3 none was found, but one may"


def run(options: Namespace) -> int:
    from garant.commands.optimise_steps import find_optimum
    from garant.output.optimise_formats import write_optimum

    found = find_optimum(options)
    write_optimum(options.format, found)
    return 0 if found.winner else 3 if found.proof.kind == "none" else 1


COMMAND = Command("optimise", "find the best choice that passes every requirement", add_options, run)
