"""`garant init`: writes a first spec for a network file."""

import os
from argparse import Namespace

from garant.commands.command import Command, Parser
from garant.output.terminal import notify, print_diagnostics
from garant_dsl.diagnostics import error


def add_options(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", help="node-link JSON, GraphML, GML, DOT, SNDlib, CSV, TSV or XLSX")
    parser.add_argument("-o", "--output", metavar="SPEC", help="(default: beside FILE, ending in .garant)")
    parser.add_argument("--sheet", metavar="NAME", help="of a workbook")
    parser.add_argument("--columns", nargs=2, default=[], metavar=("A", "B"), help="that hold the ends of a link")


def run(options: Namespace) -> int:
    import shlex
    from pathlib import Path

    from garant.commands.starter_spec import starter_spec
    from garant.files.saving import save
    from garant_compiler.importers.records import Request

    data = Path(options.file)
    spec = Path(options.output) if options.output else data.parent / f"{data.stem}.garant"
    if os.path.lexists(spec) or os.path.lexists(os.path.realpath(spec)):
        raise error("write", None, f"`{spec}` exists already, and is left as it is", "choose another name with `-o`")
    text, trial = starter_spec(data, spec, Request(data.name, "links", options.sheet, tuple(options.columns)))
    save(spec, text.encode("utf-8", "replace"), replace=False)
    print_diagnostics(trial.warnings)
    notify(f"Wrote {spec}. Replace its PLACEHOLDER figures, then run: garant check {shlex.quote(str(spec))}")
    return 0


COMMAND = Command("init", "write a starter spec for a network file", add_options, run)
