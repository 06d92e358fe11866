"""The JSON of `optimise`."""

from typing import Any, Literal

from pydantic import Field

from garant.explore.tradeoff import frontier
from garant.explore.variables import Choice, combinations
from garant.output.json_documents.base import Document, JsonModel, Number, RequirementJson, ResultJson
from garant.output.json_documents.variables import ChoiceJson, VariableJson, choice_fields
from garant.output.optimum import Optimum


class CostedChoiceJson(ChoiceJson):
    """A choice that was computed, with its cost and its tightest margin."""

    cost: ResultJson | None = Field(description="The value that is minimised; null if it could not be computed.")
    verdict: Literal["pass", "fail", "inconclusive", "invalid"] = Field(
        description='The verdict on all requirements together, or "invalid" if the spec is so with this choice.'
    )
    clause: str | None = Field(description="The label of the clause with the least margin; null if none has one.")
    margin: Number | None = Field(description="That margin, as a share of its limit; null if no clause has one.")


class BestChoiceJson(CostedChoiceJson):
    """The cheapest choice that was found to pass."""

    options: list[str] = Field(description="The command-line words that select it, such as for `garant check`.")


class ProofJson(JsonModel):
    """How far it is shown that no cheaper choice passes, or that none passes at all."""

    kind: Literal["exhaustive", "conditional", "none"] = Field(
        description="Whether that is shown by computing every choice, shown under the assumptions, or not shown."
    )
    summary: str = Field(description="The claim, for people.")
    assumptions: list[str] = Field(description="What a conditional proof assumes.")
    computed: int = Field(description="The number of choices that were computed.")
    choices: int = Field(description="The number of choices in all.")


class OptimiseDocument(Document):
    """The output of `optimise`."""

    results: list[ResultJson] = Field(description="The cost of the best choice; empty if there is none.")
    requirements: list[RequirementJson] = Field(description="The verdicts on the best choice; empty if there is none.")
    variables: list[VariableJson] = Field(description="The `let`s that are varied.")
    best: BestChoiceJson | None = Field(description="The best choice; null if none was found and confirmed.")
    proof: ProofJson = Field(description="What the search has shown.")
    tradeoff: list[CostedChoiceJson] = Field(description="Some of the choices computed, to set cost against margin.")


def optimise_json(found: Optimum) -> str:
    winner, trials = found.winner, found.trials
    return OptimiseDocument.to_text(
        {
            "results": [winner.cost] if winner else [],
            "requirements": winner.check.requirements if winner else [],
            "diagnostics": found.diagnostics,
            "variables": found.variables,
            "best": _costed_choice(found, winner.choice) | {"options": winner.options} if winner else None,
            "proof": ProofJson(
                kind=found.proof.kind,
                summary=found.proof.summary,
                assumptions=list(found.proof.assumptions),
                computed=len(trials.points),
                choices=combinations(found.variables),
            ),
            "tradeoff": [_costed_choice(found, choice) for choice in frontier(trials)],
        }
    )


def _costed_choice(found: Optimum, choice: Choice) -> dict[str, Any]:
    point = found.trials.points[choice]
    tightest = point.tightest
    return choice_fields(found.variables, choice) | {
        "cost": point.results[0],
        "verdict": point.verdict,
        "clause": tightest and tightest.clause,
        "margin": tightest and tightest.margin,
    }
