"""The options that several commands share."""

import argparse
import re
from collections.abc import Callable

from garant.commands.command import Parser


def _amount(scales: dict[str, float], example: str) -> Callable[[str], float]:
    """Makes a reader of a positive number with a unit. `scales` gives the size of each unit."""

    def read(text: str) -> float:
        match = re.fullmatch(r"\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*([A-Za-z]*)\s*", text)
        if not match or match[2] not in scales or not 0 < float(match[1]) < 1e15:
            raise argparse.ArgumentTypeError(f"`{text}` is not a positive amount with a unit, such as {example}")
        return float(match[1]) * scales[match[2]]

    return read


def count_from(least: int) -> Callable[[str], int]:
    """Makes a reader of a whole number that is at least `least`."""

    def read(text: str) -> int:
        if not re.fullmatch("[0-9]{1,18}", text) or int(text) < least:
            raise argparse.ArgumentTypeError(f"`{text}` is not a whole number from {least} up")
        return int(text)

    return read


def assignment(text: str) -> tuple[str, str]:
    """Reads `NAME=EXPR`."""
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise argparse.ArgumentTypeError(f'`{text}` is not NAME=EXPR, such as "repair=4 h"')
    return name, value


def _address(text: str) -> str:
    if not re.fullmatch(r"(\w+://)?[^\s/]+:[0-9]{1,5}/?", text):
        raise argparse.ArgumentTypeError(f"`{text}` is not an address with a port, such as tcp://HOST:8786")
    return text.rstrip("/")


def add_computing(parser: Parser, timed: str = "each spec") -> None:
    """Adds the options of every command that computes. `timed` says in the help what the budget is for."""
    add = parser.add_argument
    seconds = _amount({"ms": 1e-3, "s": 1, "min": 60, "h": 3600}, "60s or 5min")
    add("--set", type=assignment, action="append", default=[], metavar="NAME=EXPR", help="replace a `let`")
    add("--budget", type=seconds, default=60.0, metavar="TIME", help=f"time for {timed} (default: 60s)")
    size = _amount({"MiB": 2**20, "GiB": 2**30, "MB": 1e6, "GB": 1e9}, "2GiB or 500MiB")
    add("--memory", type=size, default=2 * 2**30, metavar="SIZE", help="memory to keep within (default: 2GiB)")
    add("--jobs", type=count_from(1), metavar="N", help="cores to use (default: all, up to 16)")
    add("--seed", type=count_from(0), default=0, metavar="N", help="seed of sampled results (default: 0)")
    add("--scheduler", type=_address, metavar="ADDRESS", help="share the work out on a Dask cluster")


def add_format(parser: Parser, *choices: str) -> None:
    parser.add_argument("--format", choices=choices, default="text", help="(default: text)")


def add_vary(parser: Parser, required: bool = True) -> None:
    example = 'the values of a `let`, such as m=1..6 or "repair=[2 h, 4 h]"; may be repeated'
    parser.add_argument(
        "--vary", type=assignment, action="append", default=[], required=required, metavar="NAME=LIST", help=example
    )


def add_only(parser: Parser) -> None:
    text = 'keep only the clauses whose name matches, such as "4.*", and what they rest on; may be repeated'
    parser.add_argument("--only", action="append", default=[], metavar="PATTERN", help=text)
