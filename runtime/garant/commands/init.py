"""`garant init`."""

import os
import shlex
from argparse import Namespace
from pathlib import Path

from garant.commands.starter import starter_spec
from garant.files.saving import save
from garant.output.terminal import notify, print_diagnostics
from garant_compiler.importers.records import Request
from garant_dsl.diagnostics import error


def run(options: Namespace) -> int:
    data = Path(options.file)
    spec = Path(options.output) if options.output else data.parent / f"{data.stem}.garant"
    if os.path.lexists(spec) or os.path.lexists(os.path.realpath(spec)):
        raise error("write", None, f"`{spec}` exists already, and is left as it is", "choose another name with `-o`")
    text, trial = starter_spec(data, spec, Request(data.name, "links", options.sheet, tuple(options.columns)))
    save(spec, text.encode("utf-8", "replace"), replace=False)
    print_diagnostics(trial.warnings)
    notify(f"Wrote {spec}. Replace its PLACEHOLDER figures, then run: garant check {shlex.quote(str(spec))}")
    return 0
