"""The commands and their options."""

import argparse
import re

from garant.commands import explore_options, review_options
from garant.commands.arguments import Parser, add_computing, add_format
from garant.version import __version__
from garant_dsl.diagnostics import did_you_mean, error, listing

FORMATS = ("text", "json", "junit", "github")
_EXIT_STATUS = """exit status:
  0  all is well              2  the spec or the call is invalid
  1  a requirement fails      3  none fails, but one is inconclusive"""


def _check(parser: Parser) -> None:
    """give each requirement a verdict"""
    parser.add_argument("specs", nargs="+", metavar="SPEC", help="a spec, or a folder of them")
    parser.add_argument("--tracked", action="store_true", help="see only the files that git tracks, as a commit would")
    add_format(parser, *FORMATS)
    add_computing(parser)


def _eval(parser: Parser) -> None:
    """compute expressions, or every usual indicator"""
    parser.add_argument("spec", metavar="SPEC")
    parser.add_argument("expressions", nargs="*", default=[], metavar="EXPR", help='such as "trunk.mtbf in h"')
    add_format(parser, "text", "json")
    add_computing(parser)


def _report(parser: Parser) -> None:
    """write an HTML or Markdown report"""
    parser.add_argument("spec", metavar="SPEC")
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="ends in .html or .md")
    parser.add_argument("--lang", choices=("en", "ru", "uk"), default="en", help="(default: en)")
    parser.add_argument("--template", metavar="DIR", help="a folder whose report.html or report.md replaces blocks")
    add_computing(parser)


def _init(parser: Parser) -> None:
    """write a starter spec for a network file"""
    parser.add_argument("file", metavar="FILE", help="node-link JSON, GraphML, GML, DOT, SNDlib, CSV, TSV or XLSX")
    parser.add_argument("-o", "--output", metavar="SPEC", help="(default: beside FILE, ending in .garant)")
    parser.add_argument("--sheet", metavar="NAME", help="of a workbook")
    parser.add_argument("--columns", nargs=2, default=[], metavar=("A", "B"), help="that hold the ends of a link")


COMMANDS = {"check": _check, "eval": _eval, "report": _report, "init": _init}
COMMANDS |= review_options.COMMANDS
COMMANDS |= explore_options.COMMANDS


def requested_format(words: list[str]) -> str:
    """Read before the rest, so that a faulty call is also answered in that format."""
    found = re.findall(r"\0--format[=\0](\w+)(?=\0)", "\0" + "\0".join(words) + "\0")
    return found[-1] if found and found[-1] in (*FORMATS, "markdown", "csv") else "text"


def parse_arguments(words: list[str]) -> argparse.Namespace:
    plain = argparse.RawDescriptionHelpFormatter
    if not words or words[0] not in COMMANDS:
        if words and not words[0].startswith("-"):
            hint = f"the commands are {listing(COMMANDS)}"
            hint = (
                f"write `garant check {words[0]}`"
                if words[0].endswith(".garant")
                else did_you_mean(words[0], COMMANDS, hint)
            )
            raise error("usage", None, f"there is no command `{words[0]}`", hint)
        commands = "\n".join(f"  {name:<10}{add.__doc__}" for name, add in COMMANDS.items())
        about = f"Garant compiles dependability specifications.\n\ncommands:\n{commands}"
        top = Parser("garant", "garant COMMAND …", about, _EXIT_STATUS, formatter_class=plain)
        top.add_argument("--version", action="version", version=f"garant {__version__}")
        top.parse_known_args(words)
        raise error(
            "usage", None, "a command must come first", f"one of {listing(COMMANDS, 'or')}; see `garant --help`"
        )
    command, add_options = words[0], COMMANDS[words[0]]
    about = f"{(add_options.__doc__ or '')[0].upper()}{(add_options.__doc__ or '')[1:]}."
    parser = Parser(f"garant {command}", None, about, _EXIT_STATUS, formatter_class=plain, allow_abbrev=False)
    add_options(parser)
    parser.set_defaults(command=command)
    # An expression may start with a minus. The space keeps it from being read as an option.
    spaced = [
        " " + word if re.match(r"-([0-9(.]|\w+[.(^*/])", word) and command in ("eval", "sweep") else word
        for word in words[1:]
    ]
    return parser.parse_intermixed_args(spaced)
