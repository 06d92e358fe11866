"""Verdicts and values as text."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from garant.core import unfinished
from garant.core.chances import chance_text
from garant.core.notation import Notation
from garant.core.plaintext import printable
from garant.core.repeats import Repeat, repeats
from garant.core.results import Clause, Result
from garant.output.cause_text import cause_lines
from garant.output.part_text import part_lines
from garant.output.tables.lines import table_lines
from garant.output.terminal import aligned, paint
from garant_dsl.diagnostics import Diagnostic, counted

ADVICE = "the bounds do not decide it: allow more with `--budget` or `--memory`, or give the design more margin"
NEARLY_EQUAL = "the sides count as equal, being within a relative 1e-12"


def print_text(lines: Iterable[str], diagnostics: Iterable[Diagnostic], conclusion: str = "") -> None:
    """Prints a command's text: its `lines`, then `Cut short:` if the diagnostics say so, then its `conclusion`.

    That warning is repeated on standard output so that whoever keeps only this stream does not take a part for the
    whole.
    """
    gaps = [
        printable(f"Cut short: {each.message}; {each.hint}.") for each in diagnostics if each.code == unfinished.CODE
    ]
    for line in [*lines, *gaps, *([conclusion] if conclusion else [])]:
        print(line)


def tally(clauses: Sequence[Clause]) -> str:
    """Counts the verdicts, as in "3 requirements, 2 pass, 1 fail"."""
    counts = Counter(clause.verdict for clause in clauses)
    parts = [f"{counts[verdict]} {verdict}" for verdict in ("pass", "fail", "inconclusive") if counts[verdict]]
    return counted(len(clauses), "requirement") + (f", {', '.join(parts)}" if parts else "")


def repeat_heading(repeat: Repeat) -> str:
    """The line that stands for a long loop of clauses, above the few that are shown."""
    return f"{repeat.label}: {tally(repeat.clauses)}; the worst {len(repeat.worst)} are"


def clause_details(clause: Clause) -> list[str]:
    """Gives the lines that explain a verdict: its parts with their figures, any remarks, and a failure's causes."""
    if clause.reason:
        return [clause.reason.message]
    lines = part_lines(clause)
    if any(map(Notation().only_nearly_equal, clause.comparisons)):
        lines.append(NEARLY_EQUAL)
    if clause.verdict == "inconclusive":
        lines.append(ADVICE)
    return lines + cause_lines(clause) + _chance_lines(clause)


def _chance_lines(clause: Clause) -> list[str]:
    if clause.chance_refusal:
        return [f"its chance of holding was not computed: {clause.chance_refusal.message}"]
    if not (chance := clause.chance):
        return []
    accuracy = " (sampled)" * (chance.certainty == "sampled")
    return [f"chance that it holds, given the unknowns: {chance_text(chance, Notation())}{accuracy}", *chance.remarks]


def clause_lines(clauses: Sequence[Clause]) -> Iterator[str]:
    """Writes each verdict with its details. Of a long loop of clauses it writes a count and the worst few."""
    room = max(len(clause.verdict) for clause in clauses)

    def heading(verdict: str, text: str) -> str:
        return f"{paint(verdict.upper().ljust(room), verdict)}  {printable(text)}"

    for repeat in repeats(clauses):
        indent = " " * (room + 2) * repeat.is_long
        if repeat.is_long:
            yield heading(repeat.clauses[0].verdict, repeat_heading(repeat))
        for clause in repeat.listed:
            yield indent + heading(clause.verdict, clause.name)
            yield from (indent + " " * (room + 2) + printable(line) for line in clause_details(clause))


def result_lines(results: Sequence[Result]) -> Iterator[str]:
    """Writes each result as `expression = value`, with a table and any remarks below it."""
    notation = Notation(digits=7)
    tables = [table_lines(result, notation) for result in results]
    rows = [
        [result.expression, "=", "" if table else notation.result(result) + _accuracy(result)]
        for result, table in zip(results, tables, strict=True)
    ]
    for result, line, table in zip(results, aligned(rows), tables, strict=True):
        yield line.replace("  =  ", " = ", 1) if not table else line[:-3].rstrip() + " =" + _accuracy(result)
        yield from ("  " + row for row in table)
        yield from (f"  ({printable(remark)})" for remark in result.remarks)


def _accuracy(result: Result) -> str:
    return {"exact": "", "bounded": "  (guaranteed bounds)", "sampled": "  (99 % interval)"}[result.certainty]
