"""The JSON of `margin`."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from garant.explore.margin import Margins, Stretch
from garant.explore.variables import plain_number
from garant.output.json_documents.base import BriefRequirementJson, Document, JsonModel, Number
from garant.output.margin_text import margin_sentence
from garant_dsl.diagnostics import Diagnostic


class SearchedVariableJson(JsonModel):
    """The `let` whose margins are sought."""

    name: str = Field(description="Its name.")
    value: Number = Field(description="Its present value.")
    unit: str = Field(description="The unit of all its values in this document; empty for a pure number.")
    whole: bool = Field(description="Whether it takes only whole numbers.")


class SearchedRangeJson(JsonModel):
    """The values that were tried."""

    low: Number = Field(description="The least.")
    high: Number = Field(description="The greatest.")
    count: int = Field(description="How many there were.")


class NothingSearchedJson(JsonModel):
    """The run ended before any value was tried."""

    count: Literal[0] = Field(description="No value was tried.")


class TurnJson(JsonModel):
    """A place where a requirement turns between holding and failing."""

    holds: Literal["<=", ">="] = Field(description="The side of `value` on which the requirement holds.")
    value: Number = Field(description="The value nearest to the turn at which it was computed and holds.")
    low: Number = Field(description="The lower end of the bracket around the turn.")
    high: Number = Field(description="The upper end of that bracket.")
    set: str = Field(description="`value` as an expression for `--set`.")


class StretchJson(JsonModel):
    """Neighbouring values at which a requirement has one verdict."""

    verdict: Literal["pass", "fail", "inconclusive", "invalid", "absent"] = Field(
        description='The verdict, or "invalid" where the spec is so, or "absent" where it has no such clause.'
    )
    low: Number = Field(description="The least value tried in the stretch.")
    high: Number = Field(description="The greatest value tried in it.")
    note: str = Field(description="Why there is no verdict; may be empty.")


class MarginJson(JsonModel):
    """How one requirement depends on the `let`."""

    clause: str = Field(description="Its label.")
    name: str = Field(description="Its label, with a loop's values or a number added if other clauses share it.")
    summary: str = Field(description="Where it holds, for people.")
    turns: list[TurnJson] = Field(description="Where it turns, from the least value up.")
    stretches: list[StretchJson] = Field(description="Its verdicts, from the least value up.")


class MarginDocument(Document):
    """The output of `margin`. Its `results` are empty."""

    requirements: list[BriefRequirementJson] = Field(description="The verdicts at the present value.")
    variable: SearchedVariableJson = Field(description="The `let` that is varied.")
    searched: SearchedRangeJson | NothingSearchedJson = Field(description="The values that were tried.")
    complete: bool = Field(description="False if the run ended before the search did.")
    margins: list[MarginJson] = Field(description="One for each requirement.")


def margin_json(found: Margins, diagnostics: Sequence[Diagnostic]) -> str:
    margins = [
        {
            "clause": each.summary.clause,
            "name": each.summary.name,
            "summary": margin_sentence(found, each),
            "turns": [_turn(found, *pair) for pair in each.turns],
            "stretches": [
                {
                    "verdict": part.verdict,
                    "low": plain_number(part.low),
                    "high": plain_number(part.high),
                    "note": part.note,
                }
                for part in each.stretches
            ],
        }
        for each in found.clauses
    ]
    return MarginDocument.to_text(
        {
            "results": [],
            "requirements": [each.summary for each in found.clauses],
            "diagnostics": diagnostics,
            "variable": SearchedVariableJson(
                name=found.name, value=plain_number(found.value), unit=found.scale.unit.text, whole=found.scale.whole
            ),
            "searched": _searched(found),
            "complete": found.complete,
            "margins": margins,
        }
    )


def _searched(found: Margins) -> SearchedRangeJson | NothingSearchedJson:
    if not found.tried:
        return NothingSearchedJson(count=0)
    low, high = plain_number(found.tried[0]), plain_number(found.tried[-1])
    return SearchedRangeJson(low=low, high=high, count=len(found.tried))


def _turn(found: Margins, below: Stretch, above: Stretch) -> TurnJson:
    holds_below = below.verdict == "pass"
    safe = below.high if holds_below else above.low
    return TurnJson(
        holds="<=" if holds_below else ">=",
        value=plain_number(safe),
        low=plain_number(below.high),
        high=plain_number(above.low),
        set=found.scale.text(safe),
    )
