"""What `check` and `eval` found, in each output format."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from garant.cli.terminal import print_diagnostics
from garant.cli.text import clause_details, clause_lines, result_lines, tally
from garant.plaintext import printable
from garant.results import Clause, Result
from garant_dsl.diagnostics import Diagnostic

if TYPE_CHECKING:
    from garant.explore.points import Cell, Ruling

SCHEMA = 1


@dataclass
class Findings:
    spec: str
    results: list[Result] = field(default_factory=list)
    clauses: list[Clause] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)

    @property
    def has_errors(self) -> bool:
        return any(each.severity == "error" for each in self.diagnostics)


def write(output_format: str, all_findings: Sequence[Findings]) -> None:
    {"text": _text, "json": _json, "junit": _junit, "github": _github}[output_format](all_findings)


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


def result_json(result: "Result | Cell") -> dict[str, Any]:
    return _fields(result, "expression", "value", "unit", "low", "high", "certainty", "method", "remarks")


def diagnostic_json(diagnostic: Diagnostic) -> dict[str, Any]:
    return _fields(diagnostic, "severity", "code", "message", "hint", "file", "line", "column")


def ruling_json(clause: "Clause | Ruling") -> dict[str, Any]:
    return _fields(clause, "clause", "verdict", "file", "line", "expression")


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


def _junit(all_findings: Sequence[Findings]) -> None:
    """An inconclusive clause is an error and not a skip, so that no dashboard shows it green."""
    from xml.etree import ElementTree

    def add(parent: ElementTree.Element, tag: str, **attributes: object) -> ElementTree.Element:
        return ElementTree.SubElement(parent, tag, {name: printable(str(value)) for name, value in attributes.items()})

    root = ElementTree.Element("testsuites", name="garant")
    for findings in all_findings:
        print_diagnostics(findings.diagnostics)
        suite = add(root, "testsuite", name=findings.spec)
        for clause in findings.clauses:
            case = add(
                suite, "testcase", name=clause.clause, classname=findings.spec, file=clause.file, line=clause.line
            )
            details = [printable(line) for line in clause_details(clause)]
            if clause.verdict == "pass":
                add(case, "system-out").text = "\n".join(details)
            else:
                tag = "failure" if clause.verdict == "fail" else "error"
                add(case, tag, message="; ".join(details), type=clause.verdict).text = "\n".join(details)
        explained = {clause.reason for clause in findings.clauses}
        for each in findings.diagnostics:
            if each.severity == "error" and each not in explained:
                name = f"{each.file}:{each.line}:{each.column}" if each.span else each.code
                case = add(suite, "testcase", name=name, classname=findings.spec)
                add(case, "error", message=each.message, type=each.code).text = printable(str(each))
    for element in (root, *root):
        for name, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            element.set(name, str(len(element.findall(f".//{tag}"))))
    ElementTree.indent(root)
    print('<?xml version="1.0" encoding="UTF-8"?>', ElementTree.tostring(root, encoding="unicode"), sep="\n")


def _annotation(level: str, lines: Sequence[str], **properties: object) -> str:
    def escape(text: str) -> str:
        return printable(text).replace("%", "%25")

    given = {name: escape(str(value)) for name, value in properties.items() if value is not None}
    listed = ",".join(f"{name}={text.replace(':', '%3A').replace(',', '%2C')}" for name, text in given.items())
    return f"::{level} {listed}::{'%0A'.join(map(escape, lines))}"


def _github(all_findings: Sequence[Findings]) -> None:
    for findings in all_findings:
        for each in findings.diagnostics:
            lines = [each.message, *([f"hint: {each.hint}"] if each.hint else [])]
            print(_annotation(each.severity, lines, file=each.file, line=each.line, col=each.column, title=each.code))
        for clause in findings.clauses:
            if clause.verdict != "pass":
                level = "error" if clause.verdict == "fail" else "warning"
                lines = [f"{clause.verdict}: {clause.clause}", *clause_details(clause)]
                print(_annotation(level, lines, file=clause.file, line=clause.line, title=clause.clause))
    print(tally([clause for findings in all_findings for clause in findings.clauses]))
