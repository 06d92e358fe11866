"""What `check` and `eval` found, in each output format."""

import json
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from garant.core.plaintext import printable
from garant.core.results import Clause, Result
from garant.core.unfinished import cut_short_lines
from garant.output.findings import Findings
from garant.output.github import write_github
from garant.output.junit import write_junit
from garant.output.terminal import print_diagnostics
from garant.output.text import clause_lines, result_lines, tally
from garant_dsl.diagnostics import Diagnostic

if TYPE_CHECKING:
    from garant.explore.points import ClauseSummary

SCHEMA = 1


def write(output_format: str, all_findings: Sequence[Findings]) -> None:
    {"text": _text, "json": _json, "junit": write_junit, "github": write_github}[output_format](all_findings)


def _text(all_findings: Sequence[Findings]) -> None:
    for findings in all_findings:
        print_diagnostics(findings.diagnostics)
        if findings.results:
            print(*result_lines(findings.results), sep="\n")
        if findings.clauses:
            heading = [printable(findings.spec)] if len(all_findings) > 1 else []
            print(*heading, *clause_lines(findings.clauses), "", sep="\n")
    if clauses := [clause for findings in all_findings for clause in findings.clauses]:
        invalid = sum(findings.has_errors for findings in all_findings)
        print(tally(clauses) + (f"; errors in {invalid} of {len(all_findings)} specs" if invalid else ""))
    for line in cut_short_lines(each for findings in all_findings for each in findings.diagnostics):
        print(printable(line))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_finite(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return "undefined" if math.isnan(value) else "inf" if value > 0 else "-inf"
    return value


def print_json(document: dict[str, Any]) -> None:
    text = json.dumps(_finite({"schema": SCHEMA, **document}), ensure_ascii=False, allow_nan=False, indent=1)
    print(text.encode("utf-8", "replace").decode())


def _fields(thing: object, *names: str) -> dict[str, Any]:
    return {name: getattr(thing, name) for name in names}


def result_json(result: Result) -> dict[str, Any]:
    return _fields(result, "expression", "value", "unit", "low", "high", "certainty", "method", "remarks")


def diagnostic_json(diagnostic: Diagnostic) -> dict[str, Any]:
    return _fields(diagnostic, "severity", "code", "message", "hint", "file", "line", "column")


def ruling_json(clause: "Clause | ClauseSummary") -> dict[str, Any]:
    return _fields(clause, "clause", "name", "verdict", "file", "line", "expression")


def clause_json(clause: Clause) -> dict[str, Any]:
    comparisons = [
        _fields(each, "operator", "verdict")
        | {"left": result_json(each.left), "right": result_json(each.right)}
        | {"margin": each.margin and result_json(each.margin)}
        for each in clause.comparisons
    ]
    reason = clause.reason and clause.reason.message
    return ruling_json(clause) | {
        "comparisons": comparisons,
        "reason": reason,
        "causes": [cause._asdict() for cause in clause.causes],
    }


def _json(all_findings: Sequence[Findings]) -> None:
    clauses = [clause for findings in all_findings for clause in findings.clauses]
    sides = [side for clause in clauses for each in clause.comparisons for side in (each.left, each.right)]
    results = [result for findings in all_findings for result in findings.results]
    print_json(
        {
            "results": [
                result_json(each) for each in results + [side for side in sides if side.method != "arithmetic"]
            ],
            "requirements": [clause_json(clause) for clause in clauses],
            "diagnostics": [diagnostic_json(each) for findings in all_findings for each in findings.diagnostics],
        }
    )
