"""Verdicts as JUnit XML. GitLab keeps one test case of each name and class, so no two may share both."""

import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from garant.core.naming import numbered
from garant.core.plaintext import printable
from garant.output.findings import Findings
from garant.output.terminal import print_diagnostics
from garant.output.text import clause_details


def write_junit(all_findings: Sequence[Findings]) -> None:
    """Prints a test suite for each spec."""
    root = ElementTree.Element("testsuites", name="garant")
    classes = numbered([_class_name(findings.spec) for findings in all_findings])
    for findings, class_name in zip(all_findings, classes, strict=True):
        print_diagnostics(findings.diagnostics)
        suite = _add(root, "testsuite", name=findings.spec)
        _add_cases(suite, findings)
        for case, name in zip(suite, numbered([case.attrib["name"] for case in suite]), strict=True):
            case.attrib |= {"name": name, "classname": class_name}
    for element in (root, *root):
        for name, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            element.set(name, str(len(element.findall(f".//{tag}"))))
    ElementTree.indent(root)
    print('<?xml version="1.0" encoding="UTF-8"?>', ElementTree.tostring(root, encoding="unicode"), sep="\n")


def _class_name(spec: str) -> str:
    """Makes a class name of a spec's path. It has no dots, since Jenkins shows only what follows the last one."""
    return printable(re.sub(r"(?i)(?<=.)\.garant$", "", Path(spec).as_posix())).replace(".", "_")


def _add(parent: ElementTree.Element, tag: str, **attributes: object) -> ElementTree.Element:
    return ElementTree.SubElement(parent, tag, {name: printable(str(value)) for name, value in attributes.items()})


def _add_cases(suite: ElementTree.Element, findings: Findings) -> None:
    """Adds a test case for each clause, and for each error that no clause has as its reason.

    An inconclusive clause is an error and not a skip, so that no dashboard shows it green.
    """
    for clause in findings.clauses:
        case = _add(suite, "testcase", name=clause.name, file=clause.file, line=clause.line)
        details = [printable(line) for line in clause_details(clause)]
        if clause.verdict == "pass":
            _add(case, "system-out").text = "\n".join(details)
        else:
            tag = "failure" if clause.verdict == "fail" else "error"
            _add(case, tag, message="; ".join(details), type=clause.verdict).text = "\n".join(details)
    explained = {clause.reason for clause in findings.clauses}
    for each in findings.diagnostics:
        if each.severity == "error" and each not in explained:
            case = _add(suite, "testcase", name=f"{each.file}:{each.line}:{each.column}" if each.span else each.code)
            _add(case, "error", message=each.message, type=each.code).text = printable(str(each))
