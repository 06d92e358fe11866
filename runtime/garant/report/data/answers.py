"""How the records say that a figure, or the rest of a calculation, was refused."""

from typing import Generic, NamedTuple, Self, TypeVar

from garant.core.results import Result
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.refusals import OutOfReach, Refusal

T_co = TypeVar("T_co", covariant=True)


class Refused(NamedTuple):
    """Why there is no value. `message` and `hint` are keys of the catalogues, and `fields` fill their slots."""

    message: str
    hint: str
    fields: tuple[tuple[str, object], ...]
    is_out_of_reach: bool  # the question is sound, but too large for the budget

    @classmethod
    def of(cls, refusal: Refusal) -> Self:
        """Copies a refusal without its traceback, which would keep the solvers in memory."""
        message, hint = refusal.args
        return cls(message, hint, tuple(refusal.fields.items()), isinstance(refusal, OutOfReach))


Answer = Result | Refused
Estimates = tuple[Estimate, ...]


class Partial(NamedTuple, Generic[T_co]):
    """A calculation of several stages, as far as it got, and the refusal that stopped it, if one did.

    `found` is None if no stage gave anything. Otherwise, its fields from the stages that were not reached are None.
    """

    found: T_co | None = None
    refused: Refused | None = None
