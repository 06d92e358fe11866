"""The commands and their options."""

import argparse
import re
from collections.abc import Callable
from typing import NoReturn

from garant import __version__
from garant_dsl.diagnostics import did_you_mean, error, listing

FORMATS = ("text", "json", "junit", "github")
_EXIT_STATUS = """exit status:
  0  all is well              2  the spec or the call is invalid
  1  a requirement fails      3  none fails, but one is inconclusive"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        hint = f"see `{self.prog} --help`"
        if unknown := re.match(r"unrecognized arguments: (--[\w-]+)", message):
            hint = did_you_mean(unknown[1], self._option_string_actions, hint)
        raise error("usage", None, message, hint)


def _amount(scales: dict[str, float], example: str) -> Callable[[str], float]:
    def read(text: str) -> float:
        match = re.fullmatch(r"\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*([A-Za-z]*)\s*", text)
        if not match or match[2] not in scales or not 0 < float(match[1]) < 1e15:
            raise argparse.ArgumentTypeError(f"`{text}` is not a positive amount with a unit, such as {example}")
        return float(match[1]) * scales[match[2]]

    return read


def _count(least: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not re.fullmatch("[0-9]{1,18}", text) or int(text) < least:
            raise argparse.ArgumentTypeError(f"`{text}` is not a whole number from {least} up")
        return int(text)

    return read


def _assignment(text: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise argparse.ArgumentTypeError(f'`{text}` is not NAME=EXPR, such as "repair=4 h"')
    return name, value


def _computing(parser: _Parser) -> None:
    add = parser.add_argument
    seconds = _amount({"ms": 1e-3, "s": 1, "min": 60, "h": 3600}, "60s or 5min")
    add("--set", type=_assignment, action="append", default=[], metavar="NAME=EXPR", help="replace a `let`")
    add("--budget", type=seconds, default=60.0, metavar="TIME", help="time for each spec (default: 60s)")
    size = _amount({"MiB": 2**20, "GiB": 2**30, "MB": 1e6, "GB": 1e9}, "2GiB or 500MiB")
    add("--memory", type=size, default=2 * 2**30, metavar="SIZE", help="memory to keep within (default: 2GiB)")
    add("--jobs", type=_count(1), metavar="N", help="cores to use (default: all, up to 16)")
    add("--seed", type=_count(0), default=0, metavar="N", help="seed of sampled results (default: 0)")


def _format(parser: _Parser, *choices: str) -> None:
    parser.add_argument("--format", choices=choices, default="text", help="(default: text)")


def _check(parser: _Parser) -> None:
    """give each requirement a verdict"""
    parser.add_argument("specs", nargs="+", metavar="SPEC", help="a spec, or a folder of them")
    _format(parser, *FORMATS)
    _computing(parser)


def _eval(parser: _Parser) -> None:
    """compute expressions, or every usual indicator"""
    parser.add_argument("spec", metavar="SPEC")
    parser.add_argument("expressions", nargs="*", default=[], metavar="EXPR", help='such as "trunk.mtbf in h"')
    _format(parser, "text", "json")
    _computing(parser)


def _report(parser: _Parser) -> None:
    """write an HTML or Markdown report"""
    parser.add_argument("spec", metavar="SPEC")
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help="ends in .html or .md")
    _computing(parser)


COMMANDS = {"check": _check, "eval": _eval, "report": _report}


def requested_format(words: list[str]) -> str:
    """Read before the rest, so that a faulty call is also answered in that format."""
    found = re.findall(r"\0--format[=\0](\w+)(?=\0)", "\0" + "\0".join(words) + "\0")
    return found[-1] if found and found[-1] in FORMATS else "text"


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
        top = _Parser("garant", "garant COMMAND …", about, _EXIT_STATUS, formatter_class=plain)
        top.add_argument("--version", action="version", version=f"garant {__version__}")
        top.parse_known_args(words)
        raise error(
            "usage", None, "a command must come first", f"one of {listing(COMMANDS, 'or')}; see `garant --help`"
        )
    command, add_options = words[0], COMMANDS[words[0]]
    about = f"{(add_options.__doc__ or '')[0].upper()}{(add_options.__doc__ or '')[1:]}."
    parser = _Parser(f"garant {command}", None, about, _EXIT_STATUS, formatter_class=plain, allow_abbrev=False)
    add_options(parser)
    parser.set_defaults(command=command)
    # An expression may start with a minus. The space keeps it from being read as an option.
    spaced = [
        " " + word if re.match(r"-([0-9(.]|\w+[.(^*/])", word) and command == "eval" else word for word in words[1:]
    ]
    return parser.parse_intermixed_args(spaced)
