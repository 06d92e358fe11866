"""The JSON of `check` and `eval`, and of a command that stops on an error."""

from collections.abc import Sequence

from pydantic import Field

from garant.output.findings import Findings
from garant.output.json_documents.base import Document, RequirementJson, ResultJson


class FindingsDocument(Document):
    """The output of `check` and `eval`, and of any command that stops on an error."""

    results: list[ResultJson] = Field(
        description="For `eval`, the values. For `check`, the sides of the comparisons that hold an indicator."
    )
    requirements: list[RequirementJson] = Field(description="For `check`, the verdicts on all the specs.")


def findings_json(all_findings: Sequence[Findings]) -> str:
    clauses = [clause for findings in all_findings for clause in findings.clauses]
    sides = [side for clause in clauses for each in clause.comparisons for side in (each.left, each.right)]
    results = [result for findings in all_findings for result in findings.results]
    return FindingsDocument.to_text(
        {
            "results": results + [side for side in sides if not side.is_constant],
            "requirements": clauses,
            "diagnostics": [each for findings in all_findings for each in findings.diagnostics],
        }
    )
