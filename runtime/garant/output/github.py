"""Verdicts as annotations of GitHub Actions, which shows ten errors and ten warnings of a step and drops the rest."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from garant.core.plaintext import printable
from garant.core.repeats import tightness
from garant.core.results import Clause
from garant.output.findings import Findings
from garant.output.text import clause_details, tally
from garant_dsl.diagnostics import Diagnostic

_MOST_SHOWN = 10
_MOST_LISTED = 20  # in one annotation, whose length is limited too


class Annotation(NamedTuple):
    title: str
    lines: list[str]  # the first says what it is about
    file: str | None = None
    line: int | None = None
    col: int | None = None


def write_github(all_findings: Sequence[Findings]) -> None:
    diagnostics = [each for findings in all_findings for each in findings.diagnostics]
    clauses = [each for findings in all_findings for each in findings.clauses]
    log: list[Annotation] = []
    for level, verdict in (("error", "fail"), ("warning", "inconclusive")):
        messages = [_of_diagnostic(each) for each in diagnostics if each.severity == level]
        unmet = [each for each in clauses if each.verdict == verdict]
        annotations = [*messages, *map(_of_clause, unmet)]
        if len(annotations) > _MOST_SHOWN:
            log += annotations
            merged = [_of_rounds(list(run)) for _, run in groupby(unmet, lambda each: each.requirement.span)]
            annotations = _cut_to_fit(messages + merged if level == "error" else merged + messages, level)
        for each in annotations:
            print(_command(level, each))
    for each in log:
        # The runner would act on a line that starts with `::`, or that holds `##[`.
        print(*(f"| {printable(line)}".replace("##[", "## [") for line in _in_full(each)), sep="\n")
    print(tally(clauses))


def _of_diagnostic(each: Diagnostic) -> Annotation:
    lines = [each.message, *([f"hint: {each.hint}"] if each.hint else [])]
    return Annotation(each.code, lines, each.file, each.line, each.column)


def _of_clause(clause: Clause) -> Annotation:
    lines = [f"{clause.verdict}: {clause.name}", *clause_details(clause)]
    return Annotation(clause.name, lines, clause.file, clause.line)


def _of_rounds(clauses: list[Clause]) -> Annotation:
    """One annotation for all that a line repeats, led by the worst."""
    worst, *others = sorted(clauses, key=tightness)
    first = _of_clause(worst)
    if not others:
        return first
    more = f" and {len(others):,} more"
    lines = [first.lines[0] + more, *first.lines[1:], "The others:", *_some([each.name for each in others])]
    return first._replace(title=first.title + more, lines=lines)


def _cut_to_fit(annotations: list[Annotation], level: str) -> list[Annotation]:
    if len(annotations) <= _MOST_SHOWN:
        return annotations
    shown, rest = annotations[: _MOST_SHOWN - 1], annotations[_MOST_SHOWN - 1 :]
    return [*shown, Annotation(f"{len(rest):,} more {level}s", _some([_in_full(each)[0] for each in rest]))]


def _some(lines: list[str]) -> list[str]:
    left_out = len(lines) - _MOST_LISTED
    return lines[:_MOST_LISTED] + [f"and {left_out:,} more, which the step's log lists"] * (left_out > 0)


def _in_full(each: Annotation) -> list[str]:
    place = f"{each.file}:{each.line}: " if each.file else ""
    return [place + each.lines[0], *(f"  {line}" for line in each.lines[1:])]


def _command(level: str, each: Annotation) -> str:
    def escape(text: str) -> str:
        return printable(text).replace("%", "%25")

    properties = {"file": each.file, "line": each.line, "col": each.col, "title": each.title}
    given = {name: escape(str(value)) for name, value in properties.items() if value is not None}
    listed = ",".join(f"{name}={text.replace(':', '%3A').replace(',', '%2C')}" for name, text in given.items())
    return f"::{level} {listed}::{'%0A'.join(map(escape, each.lines))}"
