"""`garant check`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from garant.commands.common import compiling, resources_of
from garant.commands.folders import specs_in
from garant.core.run import Run
from garant.core.unfinished import open_clauses, unfinished
from garant.files.tracked import Index, TrackedFiles
from garant.output.findings import Findings
from garant.output.formats import write
from garant_compiler.sources.loading import outline
from garant_dsl.diagnostics import SpecError, counted
from garant_runtime.resources.cancellation import CTRL_C


def run(options: Namespace) -> int:
    index = Index() if options.tracked else None
    paths = list({path.resolve(): path for word in options.specs for path in _specs(Path(word), index)}.values())
    settings = dict(options.set)
    lets = {path: outline(path).lets for path in paths} if settings and len(paths) > 1 else {}
    known = set().union(*lets.values())
    all_findings = []
    for done, path in enumerate(paths):
        # Among several specs, a setting goes to those that have its `let`.
        own = {name: text for name, text in settings.items() if name not in known or name in lets[path]}
        try:
            all_findings.append(_check(path, own, options, index))
        except KeyboardInterrupt:
            if not done:
                raise
            CTRL_C.is_requested = True
            all_findings[-1].diagnostics.append(unfinished(f"with {counted(len(paths) - done, 'spec')} not checked"))
            break
    verdicts = {clause.verdict for findings in all_findings for clause in findings.clauses}
    for findings in all_findings if verdicts else ():
        findings.diagnostics = [
            replace(each, severity="warning") if each.code == "no-requirements" else each
            for each in findings.diagnostics
        ]
    write(options.format, all_findings)
    if any(findings.has_errors for findings in all_findings):
        return 2
    return 1 if "fail" in verdicts else 3 if "inconclusive" in verdicts else 0


def _specs(path: Path, index: Index | None) -> list[Path]:
    """A folder stands for the specs in and under it, less those that another imports."""
    if len(found := specs_in(path, index.lacks) if index else specs_in(path)) == 1:
        return found
    imports = {each.resolve(): outline(each).imports for each in found}
    # Of specs that import each other in a circle, the first stands for all.
    return [
        each
        for each in found
        if not any(
            (own := each.resolve()) in theirs and (other not in imports[own] or other < own)
            for other, theirs in imports.items()
        )
    ]


def _check(path: Path, settings: dict[str, str], options: Namespace, index: Index | None) -> Findings:
    findings = Findings(str(path))
    try:
        with compiling():
            spec = Run(path, settings, resources_of(options), TrackedFiles(index) if index else None)
        findings.diagnostics = spec.warnings
        findings.clauses += spec.check().requirements
        findings.diagnostics += open_clauses(findings.clauses, spec.budget)
    except SpecError as fault:
        findings.diagnostics += fault.diagnostics
    findings.diagnostics += dict.fromkeys(clause.reason for clause in findings.clauses if clause.reason)
    return findings
