"""The JSON of `diff`."""

from typing import Literal

from pydantic import Field

from garant.diff.indicators import Movement
from garant.output.diff_review import Review
from garant.output.json_documents.base import Document, JsonModel, Number, RequirementJson, ResultJson
from garant_runtime.session import Verdict


class OldSpecJson(JsonModel):
    """Where the old version comes from."""

    file: str = Field(description="Its path, as given.")
    revision: str | None = Field(description="The git revision that it is read from; null without `--rev`.")
    missing: bool = Field(description="Whether the revision has no such spec, so that everything counts as added.")


class NewSpecJson(JsonModel):
    """Where the new version comes from."""

    file: str = Field(description="Its path, as given.")


class ChangeJson(JsonModel):
    """One difference in the model."""

    change: Literal["added", "removed", "changed"] = Field(description="What happened to the thing.")
    what: str = Field(description='Its sort, such as "let", "link" or "requirement".')
    name: str = Field(description="Its name.")
    owner: str | None = Field(description="The name of the thing that it is in, such as its topology, or null.")
    property: str = Field(description="The property that changed; empty for the whole thing or its definition.")
    before: str | None = Field(description="The old value as text; null if there was none.")
    after: str | None = Field(description="The new value as text; null if there is none.")


class IndicatorChangeJson(JsonModel):
    """The old and the new value of one expression."""

    expression: str = Field(description="What was computed.")
    clause: str | None = Field(description="The label of its clause, if it belongs to one round of a loop, or null.")
    movement: Movement = Field(
        serialization_alias="change",
        description='How it moved. "changed" says that the values are not comparable, "within bounds" that their '
        'bounds overlap, and "unknown" that one was out of reach.',
    )
    relative: Number | None = Field(
        description="The change as a share of the old value; null unless it moved, and both values are exact."
    )
    before: ResultJson | None = Field(description="The old result; null if there is none.")
    after: ResultJson | None = Field(description="The new result; null if there is none.")


class VerdictChangeJson(JsonModel):
    """A clause whose verdict changed, or that was added or removed."""

    clause: str = Field(description="Its label.")
    before: Verdict | None = Field(description="The old verdict; null if the clause was added.")
    after: Verdict | None = Field(description="The new verdict; null if the clause was removed.")
    regressed: bool = Field(description="Whether it passed, and now fails, is inconclusive or is gone.")


class SinglePointsJson(JsonModel):
    """The change to the single points of failure of one subject."""

    subject: str = Field(description="The service, structure or topology.")
    added: list[str] = Field(description="The items that became single points.")
    removed: list[str] = Field(description="The items that no longer are.")


class WorstCaseJson(JsonModel):
    """The worst that one direction of a link sees."""

    utilisation: Number = Field(description="Its highest load over its capacity.")
    failure: list[str] = Field(description="The failed items that cause it; empty if no failure is worse than none.")


class WorstCaseChangeJson(JsonModel):
    """One direction of a link whose worst case has moved, or has another cause."""

    traffic: str = Field(description="The name of the traffic.")
    order: int = Field(description="The most items that fail at once.")
    link: str = Field(description="The link's name in the new version.")
    source: str = Field(serialization_alias="from", description="The node that the traffic leaves.")
    target: str = Field(serialization_alias="to", description="The node that it enters.")
    before: WorstCaseJson = Field(description="In the old version.")
    after: WorstCaseJson = Field(description="In the new version.")


class DiffDocument(Document):
    """The output of `diff`."""

    results: list[ResultJson] = Field(description="The new version's indicators.")
    requirements: list[RequirementJson] = Field(description="The new version's verdicts.")
    old: OldSpecJson = Field(description="The old version.")
    new: NewSpecJson = Field(description="The new version.")
    compared: bool = Field(description="False if an error stopped the comparison.")
    changes: list[ChangeJson] = Field(description="The differences in the model.")
    indicators: list[IndicatorChangeJson] = Field(description="All indicators compared, also those that did not move.")
    verdicts: list[VerdictChangeJson] = Field(description="The verdicts that changed, with the regressions first.")
    single_points: list[SinglePointsJson] = Field(description="The single points of failure gained and lost.")
    worst_cases: list[WorstCaseChangeJson] = Field(
        description="The changed worst cases of the links that both versions have, the highest first."
    )


def diff_json(review: Review) -> str:
    found = review.difference
    verdicts = [
        {"clause": each.clause, "before": each.verdicts[0], "after": each.verdicts[1], "regressed": each.regressed}
        for each in found.verdicts
    ]
    return DiffDocument.to_text(
        {
            "results": [each.after for each in found.indicators if each.after],
            "requirements": found.clauses,
            "diagnostics": found.diagnostics,
            "old": {"file": review.old, "revision": review.revision, "missing": review.is_new},
            "new": {"file": review.new},
            "compared": review.compared,
            "changes": found.changes,
            "indicators": found.indicators,
            "verdicts": verdicts,
            "single_points": found.single_points,
            "worst_cases": found.worst_cases,
        }
    )
