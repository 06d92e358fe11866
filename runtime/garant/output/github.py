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
    """One message that GitHub shows beside a line of a file."""

    title: str
    lines: list[str]  # the first says what it is about
    file: str | None = None
    line: int | None = None
    col: int | None = None


def write_github(all_findings: Sequence[Findings]) -> None:
    """Prints the annotations. If there are too many to show, it merges them, and lists them all in the step's log."""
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
            annotations = _cut_to_limit(messages + merged if level == "error" else merged + messages, level)
        for each in annotations:
            print(_workflow_command(level, each))
    for each in log:
        # The runner would act on a line that starts with `::`, or that holds `##[`.
        print(*(f"| {printable(line)}".replace("##[", "## [") for line in _log_lines(each)), sep="\n")
    print(tally(clauses))


def _of_diagnostic(each: Diagnostic) -> Annotation:
    lines = [each.message, *([f"hint: {each.hint}"] if each.hint else [])]
    return Annotation(each.code, lines, each.file, each.line, each.column)


def _of_clause(clause: Clause) -> Annotation:
    lines = [f"{clause.verdict}: {clause.name}", *clause_details(clause)]
    return Annotation(clause.name, lines, clause.file, clause.line)


def _of_rounds(clauses: list[Clause]) -> Annotation:
    """Makes one annotation of all the clauses that a line repeats, led by the worst."""
    worst, *others = sorted(clauses, key=tightness)
    first = _of_clause(worst)
    if not others:
        return first
    more = f" and {len(others):,} more"
    lines = [first.lines[0] + more, *first.lines[1:], "The others:", *_first_lines([each.name for each in others])]
    return first._replace(title=first.title + more, lines=lines)


def _cut_to_limit(annotations: list[Annotation], level: str) -> list[Annotation]:
    """Keeps as many annotations as GitHub shows. The last one names those that are left out."""
    if len(annotations) <= _MOST_SHOWN:
        return annotations
    shown, rest = annotations[: _MOST_SHOWN - 1], annotations[_MOST_SHOWN - 1 :]
    return [*shown, Annotation(f"{len(rest):,} more {level}s", _first_lines([_log_lines(each)[0] for each in rest]))]


def _first_lines(lines: list[str]) -> list[str]:
    left_out = len(lines) - _MOST_LISTED
    return lines[:_MOST_LISTED] + [f"and {left_out:,} more, which the step's log lists"] * (left_out > 0)


def _log_lines(each: Annotation) -> list[str]:
    place = f"{each.file}:{each.line}: " if each.file else ""
    return [place + each.lines[0], *(f"  {line}" for line in each.lines[1:])]


def _workflow_command(level: str, each: Annotation) -> str:
    """Writes the line that makes the runner show an annotation, escaped as the runner requires."""

    def escape(text: str) -> str:
        return printable(text).replace("%", "%25")

    properties = {"file": each.file, "line": each.line, "col": each.col, "title": each.title}
    given = {name: escape(str(value)) for name, value in properties.items() if value is not None}
    listed = ",".join(f"{name}={text.replace(':', '%3A').replace(',', '%2C')}" for name, text in given.items())
    return f"::{level} {listed}::{'%0A'.join(map(escape, each.lines))}"
