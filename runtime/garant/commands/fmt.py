"""`garant fmt`: gives specs the one layout."""

import os
from argparse import Namespace
from typing import TYPE_CHECKING

from garant.commands.command import Command, Parser
from garant.core.plaintext import printable
from garant.output.terminal import notify, print_diagnostics
from garant_dsl.diagnostics import SpecError, counted

if TYPE_CHECKING:
    from pathlib import Path


def add_options(parser: Parser) -> None:
    parser.epilog = """exit status:
  0  all is well
  1  with --check, a file would change
  2  a spec or the call is invalid"""
    parser.add_argument("specs", nargs="+", metavar="SPEC", help="a spec, or a folder of them")
    parser.add_argument("--check", action="store_true", help="write nothing, and name the files that would change")


def run(options: Namespace) -> int:
    from pathlib import Path

    from garant.files.folders import specs_in
    from garant_compiler.sources import limits

    paths = {os.path.realpath(path): path for word in options.specs for path in specs_in(Path(word))}
    changed = invalid = 0
    for path in paths.values():
        try:
            changed += _format(path, options.check)
        except SpecError as fault:
            print_diagnostics(fault.diagnostics[: limits.ERRORS])
            invalid += 1
    outcomes = {
        "would change" if options.check else "formatted": changed,
        "already formatted": len(paths) - changed - invalid,
        "with errors": invalid,
    }
    notify(", ".join([counted(len(paths), "file"), *(f"{count} {what}" for what, count in outcomes.items() if count)]))
    return 2 if invalid else 1 if changed and options.check else 0


def _format(path: "Path", only_check: bool) -> bool:
    """Formats one file, unless `only_check`, and says whether its layout was wrong."""
    from garant.files.saving import save
    from garant_compiler.sources import limits
    from garant_compiler.sources.files import Files
    from garant_dsl.formatting import format_file

    data = Files().read(path, None, limits.SPEC_BYTES)
    formatted = format_file(str(path), data)
    if formatted == data:
        return False
    if not only_check:
        save(path, formatted)
    print("would change" if only_check else "formatted", printable(str(path)))
    return True


COMMAND = Command("fmt", "give specs the one layout, keeping their comments", add_options, run)
