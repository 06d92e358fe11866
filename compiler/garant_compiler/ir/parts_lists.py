"""Which row of a table each member of a structure came from.

No result rests on it, so it is kept beside the model: `diff` does not compare it, and workers are not sent it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple


class WrittenRow(NamedTuple):
    """A row as its file has it. A cell is its text, or a number where the file keeps no spelling."""

    number: str  # as an error in it would give it
    cells: tuple[str | Fraction, ...]


@dataclass(frozen=True, eq=False)
class PartsList:
    """The rows of one table that a structure is built from. All copies of the structure share it."""

    file: str
    columns: tuple[str, ...]
    columns_read: frozenset[int]  # the positions of those that the spec reads
    row_count: int  # also of those that give no member, as with a quantity of 0
    row_of_member: tuple[int | None, ...]  # None for a member that is not from this table
    read_row: Callable[[int], WrittenRow]  # a long table is written out only as far as it is shown


class ListedStructure(NamedTuple):
    """One copy of a structure that is built from rows."""

    label: str
    name: str  # of the `redundancy` that it is a copy of, or else empty
    owner: str  # what its items are named after
    gate: int
    combining_gate: int  # the one that has the members; `gate` may add a common cause or crews to it
    parts_lists: tuple[PartsList, ...]
