"""The records of the section on input data."""

from typing import NamedTuple

from garant.core.results import Result


class NamedValue(NamedTuple):
    """What a `let` comes to. A list that is long, or is not of numbers, has only its length."""

    name: str
    value: Result | int
    is_uncertain: bool = False  # it rests on unknowns, and this is its value at their means
    rows: Result | None = None  # if it is a short list of records, such as the rows of a file
