"""Writes what `check` or `eval` found, or the error that stopped any command, in the format that was asked for."""

from collections.abc import Sequence

from garant.core.plaintext import printable
from garant.output.findings import Findings
from garant.output.github import write_github
from garant.output.junit import write_junit
from garant.output.tables.export import results_csv
from garant.output.terminal import notify, print_diagnostics
from garant.output.text import clause_lines, print_text, result_lines, tally


def write_findings(output_format: str, all_findings: Sequence[Findings]) -> None:
    writers = {
        "text": _write_text,
        "json": _write_json,
        "csv": _write_csv,
        "junit": write_junit,
        "github": write_github,
    }
    writers[output_format](all_findings)


def _write_text(all_findings: Sequence[Findings]) -> None:
    for findings in all_findings:
        print_diagnostics(findings.diagnostics)
        if findings.results:
            print(*result_lines(findings.results), sep="\n")
        if findings.clauses:
            heading = [printable(findings.spec)] if len(all_findings) > 1 else []
            print(*heading, *clause_lines(findings.clauses), "", sep="\n")
    totals = []
    if clauses := [clause for findings in all_findings for clause in findings.clauses]:
        invalid = sum(findings.has_errors for findings in all_findings)
        totals.append(tally(clauses) + (f"; errors in {invalid} of {len(all_findings)} specs" if invalid else ""))
    print_text(totals, [each for findings in all_findings for each in findings.diagnostics])


def _write_csv(all_findings: Sequence[Findings]) -> None:
    """Standard output holds the table alone, so the remarks on its values go with the errors."""
    (findings,) = all_findings
    print_diagnostics(findings.diagnostics)
    for result in findings.results:
        for remark in result.remarks:
            notify(f"{result.expression}: {remark}")
    if findings.results:
        print(results_csv(findings.results), end="")


def _write_json(all_findings: Sequence[Findings]) -> None:
    from garant.output.json_documents.findings import findings_json

    print(findings_json(all_findings))
