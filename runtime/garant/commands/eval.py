"""`garant eval`."""

from argparse import Namespace

from garant.commands.common import open_spec
from garant.core.overview import every_indicator
from garant.core.results import Result
from garant.core.unfinished import unfinished
from garant.output.findings import Findings
from garant.output.formats import write
from garant_dsl.diagnostics import counted
from garant_runtime.numbers.refusals import OutOfReach


def run(options: Namespace) -> int:
    spec = open_spec(options.spec, options)
    findings = Findings(options.spec, diagnostics=spec.warnings)
    texts = [text.removeprefix(" ") if text.startswith(" -") else text for text in options.expressions]
    for outcome in spec.attempt_all(spec.compile(texts)) if texts else every_indicator(spec):
        if isinstance(outcome, Result):
            findings.results.append(outcome)
        else:
            findings.diagnostics.append(outcome)
    missing = sum(each.code == OutOfReach.code for each in findings.diagnostics)
    if missing and spec.budget.cut_short:
        findings.diagnostics.append(unfinished(f"with {counted(missing, 'value')} not computed"))
    write(options.format, [findings])
    return 2 if findings.has_errors else 0
