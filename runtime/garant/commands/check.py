"""`garant check`: gives each requirement of some specs a verdict."""

from argparse import Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

from garant.commands.arguments import add_computing, add_format, add_only
from garant.commands.command import Command, Parser
from garant_dsl.diagnostics import SpecError, counted
from garant_runtime.resources.cancellation import CTRL_C

if TYPE_CHECKING:
    from pathlib import Path

    from garant.core.selection.patterns import Patterns
    from garant.files.tracked import Index
    from garant.output.findings import Findings


def add_options(parser: Parser) -> None:
    parser.add_argument("specs", nargs="+", metavar="SPEC", help="a spec, or a folder of them")
    parser.add_argument("--tracked", action="store_true", help="see only the files that git tracks, as a commit would")
    add_only(parser)
    add_format(parser, "text", "json", "junit", "github")
    add_computing(parser)


def run(options: Namespace) -> int:
    from pathlib import Path

    from garant.core.selection.patterns import Patterns
    from garant.core.unfinished import unfinished
    from garant.files.folders import root_specs_in
    from garant.files.tracked import Index
    from garant.output.findings_formats import write_findings
    from garant_compiler.sources.loading import outline

    index = Index() if options.tracked else None
    is_untracked = index.lacks if index else None
    paths = list(
        {path.resolve(): path for word in options.specs for path in root_specs_in(Path(word), is_untracked)}.values()
    )
    settings = dict(options.set)
    lets = {path: outline(path).lets for path in paths} if settings and len(paths) > 1 else {}
    known = set().union(*lets.values())
    all_findings, patterns = [], Patterns(options.only)
    for done, path in enumerate(paths):
        # Among several specs, a setting goes to those that have its `let`.
        own = {name: text for name, text in settings.items() if name not in known or name in lets[path]}
        try:
            all_findings.append(_check(path, own, options, index, patterns))
        except KeyboardInterrupt:
            if not done:
                raise
            CTRL_C.is_requested = True
            all_findings[-1].diagnostics.append(unfinished(f"with {counted(len(paths) - done, 'spec')} not checked"))
            break
    if not CTRL_C.is_requested and not any(findings.has_errors for findings in all_findings):
        patterns.require_all_matched()
    verdicts = {clause.verdict for findings in all_findings for clause in findings.clauses}
    # A spec with no requirement is an error only if no other spec has one.
    for findings in all_findings if verdicts else ():
        findings.diagnostics = [
            replace(each, severity="warning") if each.code == "no-requirements" else each
            for each in findings.diagnostics
        ]
    write_findings(options.format, all_findings)
    if any(findings.has_errors for findings in all_findings):
        return 2
    return 1 if "fail" in verdicts else 3 if "inconclusive" in verdicts else 0


def _check(
    path: "Path", settings: dict[str, str], options: Namespace, index: "Index | None", patterns: "Patterns"
) -> "Findings":
    """Checks one spec. Its errors are kept among its findings, so that the other specs are still checked."""
    from garant.commands.running import compiling, resources_of
    from garant.core.run import Run
    from garant.core.unfinished import open_clauses
    from garant.files.tracked import TrackedFiles
    from garant.output.findings import Findings

    findings = Findings(str(path))
    try:
        with compiling():
            spec = Run(path, settings, resources_of(options), TrackedFiles(index) if index else None)
            matched = patterns.matched_in(spec.model.requirements)
            if options.only and not matched:
                return findings
            spec = spec.only([each for each in options.only if each in matched])
        findings.diagnostics = spec.warnings
        findings.clauses += spec.check(is_summary=options.format == "text").requirements
        findings.diagnostics += open_clauses(findings.clauses, spec.budget)
    except SpecError as fault:
        findings.diagnostics += fault.diagnostics
    findings.diagnostics += dict.fromkeys(clause.reason for clause in findings.clauses if clause.reason)
    return findings


COMMAND = Command("check", "give each requirement a verdict", add_options, run)
