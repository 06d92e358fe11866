"""The options of the commands that explore the values of `let`s."""

from garant.commands.arguments import Parser, add_computing, add_format, assignment, count_from


def _add_vary(parser: Parser) -> None:
    example = 'the values of a `let`, such as m=1..6 or "repair=[2 h, 4 h]"; may be repeated'
    parser.add_argument("--vary", type=assignment, action="append", required=True, metavar="NAME=LIST", help=example)


def _sweep(parser: Parser) -> None:
    """tabulate or plot values over combinations of `let`s"""
    parser.add_argument("spec", metavar="SPEC")
    parser.add_argument("expressions", nargs="*", default=[], metavar="EXPR", help="(default: the requirements)")
    _add_vary(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="ends in .svg, .csv or .json")
    add_format(parser, "text", "json", "csv")
    add_computing(parser, "the whole command")
    parser.epilog = "exit status: 0 the table is whole, 2 the call is invalid, 3 the budget ended first"


def _margin(parser: Parser) -> None:
    """find the value of a `let` at which each requirement turns"""
    parser.add_argument("spec", metavar="SPEC")
    parser.add_argument("name", metavar="NAME", help="a `let` that is a number")
    parser.add_argument("--from", dest="low", metavar="EXPR", help="the least value to try (default: 0)")
    parser.add_argument("--to", dest="high", metavar="EXPR", help="the greatest value to try")
    digits = range(1, 11)
    parser.add_argument("--digits", type=count_from(1), choices=digits, default=4, metavar="N", help="(default: 4)")
    add_format(parser, "text", "json")
    add_computing(parser, "the whole command")
    parser.epilog = "exit status: 0 the search ended, 2 the call is invalid, 3 the budget ended first"


def _optimise(parser: Parser) -> None:
    """find the cheapest choice that passes every requirement"""
    parser.add_argument("spec", metavar="SPEC")
    _add_vary(parser)
    parser.add_argument("--minimise", "--minimize", required=True, metavar="EXPR", help="such as net.cost")
    parser.add_argument("--exhaustive", action="store_true", help="go on to compute every choice, within the budget")
    add_format(parser, "text", "json")
    add_computing(parser, "the whole command")
    parser.epilog = "exit status: 0 a choice passes, 1 none does, 2 the call is invalid, 3 none was found, but one may"


COMMANDS = {"sweep": _sweep, "margin": _margin, "optimise": _optimise}
