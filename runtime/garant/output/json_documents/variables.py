"""What the JSON of `sweep` and of `optimise` says of the `let`s that are varied."""

from collections.abc import Sequence
from typing import Any

from pydantic import Field

from garant.explore.variables import Choice, Variable, settings_of
from garant.output.json_documents.base import JsonModel, Scalar


class VariableJson(JsonModel):
    """A `let` that is varied."""

    name: str = Field(description="Its name.")
    unit: str = Field(description="The unit of its values; empty if they have none.")
    plain: list[Scalar] = Field(serialization_alias="values", description="The values that it takes.")


class ChoiceJson(JsonModel):
    """One value for each varied `let`."""

    values: dict[str, Scalar] = Field(description="The value of each varied `let`, in that variable's unit.")
    set: dict[str, str] = Field(description="The same values, as expressions for `--set`.")


def choice_fields(variables: Sequence[Variable], choice: Choice) -> dict[str, Any]:
    """Gives the fields of a `ChoiceJson`, to which a model that extends it adds its own."""
    values = {each.name: each.plain[at] for each, at in zip(variables, choice, strict=True)}
    return {"values": values, "set": settings_of(variables, choice)}
