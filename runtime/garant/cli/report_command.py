"""`garant report`."""

from argparse import Namespace
from pathlib import Path

from garant.cli.common import open_spec
from garant.cli.terminal import notify, print_diagnostics
from garant.cli.text import tally
from garant.report import write_report


def run(options: Namespace) -> int:
    spec = open_spec(options.spec, options)
    check, notes = write_report(
        spec, Path(options.output), options.lang, Path(options.template) if options.template else None
    )
    print_diagnostics([*spec.warnings, *notes])
    notify(f"Wrote {options.output}: {tally(check.requirements)}")
    return 0
