"""`garant report`."""

from argparse import Namespace
from pathlib import Path

from garant.commands.common import open_spec
from garant.core.unfinished import cut_short_lines, open_clauses, unfinished
from garant.output.findings import Findings
from garant.output.formats import write
from garant.output.terminal import notify, print_diagnostics
from garant.output.text import tally
from garant.report import Interrupted, write_report


def run(options: Namespace) -> int:
    spec = open_spec(options.spec, options)
    template = Path(options.template) if options.template else None
    try:
        check, notes = write_report(spec, Path(options.output), options.lang, template)
    except Interrupted as stop:
        note = unfinished(f"before `{options.output}` was written")
        write("text", [Findings(options.spec, clauses=list(stop.check.requirements), diagnostics=[note])])
        return 0  # the status of an interrupt takes its place
    gaps = open_clauses(check.requirements, spec.budget)
    print_diagnostics([*spec.warnings, *notes, *gaps])
    notify(f"Wrote {options.output}: {tally(check.requirements)}")
    for line in cut_short_lines(gaps):
        print(line)
    return 0
