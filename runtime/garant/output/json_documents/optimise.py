"""The JSON of `optimise`."""

from typing import Any, Literal

from pydantic import Field

from garant.explore.optimise.tradeoff import frontier
from garant.explore.variables import Choice
from garant.output.json_documents.base import Document, JsonModel, Number, RequirementJson, ResultJson, Value
from garant.output.json_documents.variables import ChoiceJson, VariableJson, choice_fields
from garant.output.optimum import Optimum


class ObjectiveJson(JsonModel):
    """What is optimised."""

    expression: str = Field(description="The objective, as it was given.")
    direction: Literal["minimise", "maximise"] = Field(description="Whether less or more of it is better.")


class ElementJson(JsonModel):
    """One element of a list that is chosen from."""

    position: int = Field(serialization_alias="index", description="Its index in the list, from 0.")
    name: str = Field(description='Its place in its file, such as "row 5", or else its value.')
    file: str | None = Field(description="The table that it is a row of; null if it is not a row.")
    cells: dict[str, Value] | None = Field(description="Its cells by column; null if it is not a row or a record.")


class SelectionJson(JsonModel):
    """A `let` that holds a list, of which some elements are chosen."""

    name: str = Field(description="Its name.")
    counts: list[int] = Field(description="How many of its elements a choice may take.")
    elements: list[ElementJson] = Field(description="All its elements.")


class ChosenJson(JsonModel):
    """What a choice takes of one list."""

    name: str = Field(description="The name of the `let` that holds the list.")
    elements: list[ElementJson] = Field(description="The elements that are taken, in their order.")


class CostedChoiceJson(ChoiceJson):
    """A choice that was computed, with its objective and its tightest margin."""

    chosen: list[ChosenJson] = Field(description="What it takes of each list of `--choose`.")
    cost: ResultJson | None = Field(description="The value of the objective; null if it could not be computed.")
    verdict: Literal["pass", "fail", "inconclusive", "invalid"] = Field(
        description='The verdict on all requirements together, or "invalid" if the spec is so with this choice.'
    )
    clause: str | None = Field(description="The label of the clause with the least margin; null if none has one.")
    margin: Number | None = Field(description="That margin, as a share of its limit; null if no clause has one.")


class BestChoiceJson(CostedChoiceJson):
    """The best choice that was found to pass."""

    options: list[str] = Field(description="The command-line words that select it, such as for `garant check`.")


class ProofJson(JsonModel):
    """How far it is shown that no better choice passes, or that none passes at all."""

    kind: Literal["exhaustive", "conditional", "none"] = Field(
        description="Whether that is shown by computing every choice, shown under the assumptions, or not shown."
    )
    summary: str = Field(description="The claim, for people.")
    assumptions: list[str] = Field(description="What a conditional proof assumes.")
    computed: int = Field(description="The number of choices that were computed.")
    choices: int = Field(description="The number of choices in all.")


class OptimiseDocument(Document):
    """The output of `optimise`."""

    results: list[ResultJson] = Field(description="The objective at the best choice; empty if there is none.")
    requirements: list[RequirementJson] = Field(description="The verdicts on the best choice; empty if there is none.")
    variables: list[VariableJson] = Field(description="The `let`s that are varied.")
    selections: list[SelectionJson] = Field(description="The lists that are chosen from.")
    objective: ObjectiveJson = Field(description="The objective, and its direction.")
    best: BestChoiceJson | None = Field(description="The best choice; null if none was found and confirmed.")
    proof: ProofJson = Field(description="What the search has shown.")
    tradeoff: list[CostedChoiceJson] = Field(description="Some choices, to set the objective against margin.")


def optimise_json(found: Optimum) -> str:
    winner, trials, problem = found.winner, found.trials, found.problem
    return OptimiseDocument.to_text(
        {
            "results": [winner.objective] if winner else [],
            "requirements": winner.requirements if winner else [],
            "diagnostics": found.diagnostics,
            "variables": problem.variables,
            "selections": problem.selections,
            "objective": {"expression": problem.objective, "direction": problem.direction},
            "best": _costed_choice(found, winner.choice) | {"options": winner.options} if winner else None,
            "proof": ProofJson(
                kind=found.proof.kind,
                summary=found.proof.summary,
                assumptions=list(found.proof.assumptions),
                computed=len(trials.allowed),
                choices=problem.grid.total,
            ),
            "tradeoff": [_costed_choice(found, choice) for choice in frontier(trials)],
        }
    )


def _costed_choice(found: Optimum, choice: Choice) -> dict[str, Any]:
    point = found.trials.points[choice]
    tightest, problem = point.tightest, found.problem
    settings = problem.settings(choice)
    values = choice_fields(problem.variables, choice[: len(problem.variables)])["values"]
    return {
        "values": settings | values,
        "set": settings,
        "chosen": [{"name": name, "elements": taken} for name, taken in problem.chosen(choice).items()],
        "cost": point.results[0],
        "verdict": found.trials.verdict(choice),
        "clause": tightest and tightest.clause,
        "margin": tightest and tightest.margin,
    }
