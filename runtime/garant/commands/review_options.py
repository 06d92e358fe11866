"""The options of the commands that serve the review of a change."""

from garant.commands.arguments import Parser, add_computing, add_format


def _diff(parser: Parser) -> None:
    """show what a change does to the model, the figures and the verdicts"""
    parser.usage = "garant diff [options] OLD NEW\n       garant diff [options] --rev REV SPEC"
    parser.epilog = """exit status:
  0  every clause that passed still does
  1  one fails, is inconclusive or is gone
  2  a spec or the call is invalid
  3  the budget ended before that was known"""
    parser.add_argument("specs", nargs="+", metavar="SPEC", help="the old and the new spec; with --rev, one spec")
    parser.add_argument("--rev", metavar="REV", help="take the old spec and its files from this git revision")
    add_format(parser, "text", "json", "markdown")
    add_computing(parser)


def _fmt(parser: Parser) -> None:
    """give specs the one layout, keeping their comments"""
    parser.epilog = """exit status:
  0  all is well
  1  with --check, a file would change
  2  a spec or the call is invalid"""
    parser.add_argument("specs", nargs="+", metavar="SPEC", help="a spec, or a folder of them")
    parser.add_argument("--check", action="store_true", help="write nothing, and name the files that would change")


COMMANDS = {"diff": _diff, "fmt": _fmt}
