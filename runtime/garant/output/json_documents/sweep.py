"""The JSON of `sweep`."""

from collections.abc import Sequence

from pydantic import Field

from garant.explore.sweep import Sweep
from garant.output.json_documents.base import BriefRequirementJson, DiagnosticJson, Document, ResultJson
from garant.output.json_documents.variables import ChoiceJson, VariableJson, choice_fields
from garant_dsl.diagnostics import Diagnostic


class PointJson(ChoiceJson):
    """What was computed for one combination of values."""

    results: list[ResultJson] = Field(
        description="The expressions that have a value here or, if none was given, the sides of the requirements."
    )
    requirements: list[BriefRequirementJson] = Field(description="The verdicts, if no expression was given.")
    diagnostics: list[DiagnosticJson] = Field(description="Why the spec is invalid here, or a value is missing.")
    note: str | None = Field(description="Why the point has gaps, for people; null if it has none.")


class SweepDocument(Document):
    """The output of `sweep`. Its own `results` and `requirements` are empty, since each point has these."""

    variables: list[VariableJson] = Field(description="The `let`s that are varied.")
    points: list[PointJson] = Field(description="Every combination of their values, also those not reached in time.")


def sweep_json(table: Sweep, diagnostics: Sequence[Diagnostic]) -> str:
    points = []
    for choice, point, note in zip(table.choices, table.points, table.notes, strict=True):
        results, clauses, faults = (point.results, point.clauses, point.faults) if point else ((), (), ())
        given = [*filter(None, results), *(side for each in clauses for side in each.sides)]
        points.append(
            choice_fields(table.variables, choice)
            | {"results": given, "requirements": clauses, "diagnostics": faults, "note": note or None}
        )
    return SweepDocument.to_text(
        {"results": [], "requirements": [], "diagnostics": diagnostics, "variables": table.variables, "points": points}
    )
