"""What the JSON of every command has, and how a document is written."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    AliasChoices,
    AliasPath,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    model_serializer,
    model_validator,
)

from garant_compiler.sources.collector import collector_paused
from garant_runtime.session import Mechanism, Verdict


def _spell_non_finite(value: Any) -> Any:
    """Replaces each infinity and NaN in a value by a word, since JSON has no such numbers."""
    if isinstance(value, float):
        return value if math.isfinite(value) else "undefined" if math.isnan(value) else "inf" if value > 0 else "-inf"
    if isinstance(value, list):
        return [_spell_non_finite(each) for each in value]
    if isinstance(value, dict):
        return {key: _spell_non_finite(each) for key, each in value.items()}
    return value


# These are `Any` to pydantic, so that it converts nothing: a count stays an exact integer, and 1.0 stays a float.
_Unconverted = Annotated[Any, AfterValidator(_spell_non_finite)]
Number = Annotated[
    _Unconverted, WithJsonSchema({"anyOf": [{"type": "number"}, {"enum": ["inf", "-inf", "undefined"]}]})
]
Scalar = Annotated[_Unconverted, WithJsonSchema({"type": ["number", "boolean", "string"]})]
Value = Annotated[_Unconverted, WithJsonSchema({"type": ["number", "boolean", "string", "array", "object"]})]


class JsonModel(BaseModel):
    """The base of all the models. One is filled from a dict, or from an object that has its fields as attributes."""

    # Extra keys are not forbidden, so that today's schema accepts the output of a release that adds some.
    model_config = ConfigDict(from_attributes=True, defer_build=True, json_schema_serialization_defaults_required=True)


class ResultJson(JsonModel):
    """A computed value, with its bounds and how it was found."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=False)

    expression: str = Field(description="What was computed.")
    value: Value = Field(
        description="A number, a boolean or a text, or a list or object of these. A matrix is a list of rows, and a "
        'table is a list of objects. Counts are exact integers. An infinity is "inf" or "-inf", a cell that has no '
        'value is "undefined", and a field that was refused is null.'
    )
    unit: str = Field(
        description="The unit of the value and its bounds; empty for a pure number. A list of several units names one "
        'for each element, or for each element of a row, as in "h, km".'
    )
    units: dict[str, str] | None = Field(
        default=None, description="The unit of each column, by its name. Only a table or a record has this key."
    )
    low: Value = Field(description="The lower bound, in the same form as the value.")
    high: Value = Field(description="The upper bound, in the same form as the value.")
    certainty: Literal["exact", "bounded", "sampled"] = Field(
        description="Whether the value is exact, has guaranteed bounds, or has a 99 % interval from sampling."
    )
    method: str = Field(description='The methods used, joined by commas; "arithmetic" if it holds no indicator.')
    remarks: list[str] = Field(description="Notes on the value, for people.")

    @model_serializer(mode="wrap")
    def _without_absent_units(self, write: Any):  # type: ignore[no-untyped-def]  # a type would replace the schema
        data = write(self)
        if self.units is None:
            del data["units"]
        return data


class DiagnosticJson(JsonModel):
    """An error or a warning."""

    severity: Literal["error", "warning"] = Field(description="Whether it is an error or a warning.")
    code: str = Field(description='Its sort, for programs. "unfinished" says that the run was cut short.')
    message: str = Field(description="What is wrong, for people.")
    hint: str = Field(description="What to do about it; may be empty.")
    file: str | None = Field(description="The file that it is about; null if it has no place.")
    line: int | None = Field(description="The line, from 1; null if it has no place.")
    column: int | None = Field(description="The column, from 1; null if it has no place.")


class ComparisonJson(JsonModel):
    """One comparison in a requirement."""

    operator: str = Field(description='As written, such as ">=".')
    verdict: Verdict = Field(description="Whether this comparison holds.")
    left: ResultJson = Field(description="The left side.")
    right: ResultJson = Field(description="The right side.")
    margin: ResultJson | None = Field(
        description="How far it is from changing its verdict, positive while it holds; null if it has no margin."
    )


class CauseJson(JsonModel):
    """A minimal cut set, or a mechanism, that weighs much in a failed requirement."""

    items: list[str] = Field(description="The items that together bring the system down, or where the mechanism acts.")
    share: Number = Field(
        description="Its share, where 1 is all, if that is known. Causes overlap, so shares need not sum to 1."
    )
    of: Literal["downtime", "failures", "risk"] = Field(description="What it is a share of.")
    through: Mechanism | None = Field(description="The mechanism, if it is one. Its share is what would go without it.")
    approximate: bool = Field(description="Whether the share is known only roughly.")
    low: Number = Field(description="The lower bound of the share, or the lower end of its 99 % interval.")
    high: Number = Field(description="The upper one.")
    is_main: bool = Field(description="Whether it is shown that no other cause is larger.")


class PlaceJson(JsonModel):
    """One member of a cut set, as a reader knows it."""

    sort: str = Field(description='What it is: "item", "group", "node", "link", "risk" or "part".')
    name: str = Field(description="Its path.")
    kinds: list[str] = Field(description="The name of its own kind if it has one, or else those of its items.")
    ends: list[str] = Field(description="The nodes of its link, if its path does not tell them.")
    strikes: str = Field(description="For a common cause, the kind that it takes down, if its path does not tell it.")


class CauseGroupJson(CauseJson):
    """Cut sets that are named as one cause. Its share is that of their union, and its items are those of them all."""

    ways: list[list[PlaceJson]] = Field(description="Any one way is enough, if all its places fail together.")
    is_whole: bool = Field(description="False if there are more such ways than are listed.")
    service: str | None = Field(description="Whose cause it is, if the requirement speaks of several; otherwise null.")

    @model_validator(mode="before")
    @classmethod
    def _flattened(cls, group: Any) -> Any:
        if not hasattr(group, "total"):
            return group
        return group.total._asdict() | {
            "ways": group.ways,
            "is_whole": group.is_whole,
            "service": group.service or None,
        }


class BriefRequirementJson(JsonModel):
    """The verdict on one requirement."""

    clause: str = Field(description="Its label.")
    name: str = Field(description="Its label, with a loop's values or a number added if other clauses share it.")
    verdict: Verdict = Field(description="Whether it is met.")
    file: str = Field(description="The file that states it.")
    line: int = Field(description="The line that states it, from 1.")
    expression: str = Field(description="Its condition, as written.")


class RequirementJson(BriefRequirementJson):
    """The verdict on one requirement, with what it rests on."""

    condition: str = Field(description="Its condition, with the values of its loop variables put in.")
    comparisons: list[ComparisonJson] = Field(description="The comparisons in its condition.")
    reason: Annotated[str | None, BeforeValidator(lambda diagnostic: diagnostic and diagnostic.message)] = Field(
        description="Why it could not be computed; null if it could."
    )
    causes: list[CauseJson] = Field(description="If it fails, the cut sets that weigh most, where these are known.")
    cause_groups: list[CauseGroupJson] = Field(
        validation_alias=AliasChoices("cause_groups", AliasPath("explanation", "groups")),
        description="The causes as the text names them: grouped by place, by kind and by tie.",
    )
    causes_cut_short: bool = Field(description="Whether the budget ended before all the causes were weighed.")
    chance: ResultJson | None = Field(
        description="The probability that it holds, over the unknowns that it rests on. Null if there are none, or if "
        "that could not be computed within the budget."
    )


class Document(JsonModel):
    """The keys that the output of every command has."""

    version: Literal[1] = Field(default=1, serialization_alias="schema", description="The version of this format.")
    results: list[ResultJson] = Field(description="The values that were computed.")
    requirements: Sequence[BriefRequirementJson] = Field(description="The verdicts.")
    diagnostics: list[DiagnosticJson] = Field(description="The errors and warnings.")

    @classmethod
    def to_text(cls, fields: Mapping[str, Any]) -> str:
        """Fills a document of this class from its fields, and writes it with no line end after it."""
        with collector_paused():
            data = cls.model_validate(fields).model_dump(by_alias=True)
            # Pydantic's own writer spells some floats in another way, and refuses a name that is not valid Unicode.
            text = json.dumps(data, ensure_ascii=False, allow_nan=False, check_circular=False, indent=1)
            del data
        return text.encode("utf-8", "replace").decode()
