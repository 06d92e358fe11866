"""What all IR classes share."""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, GetPydanticSchema

Probability = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Position = Annotated[int, Field(ge=0)]  # in one of the model's lists, or in a topology's

T = TypeVar("T")
# For a field that only mypy checks. Unlike with SkipValidation, no validator is built for its type.
Unchecked = Annotated[T, GetPydanticSchema(lambda _, handler: handler(Any))]


class Frozen(BaseModel):
    # Validators are built on first use, so a spec pays only for the classes that it needs.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
