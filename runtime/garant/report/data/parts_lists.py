"""The records of the parts lists: the structures that are built from the rows of a table."""

from typing import Literal, NamedTuple

from garant_compiler.ir.parts_lists import WrittenRow

# What the shares are of: the summed failure rates of the items, or their summed unavailabilities, or their number.
Basis = Literal["rate", "unavailability", "count"]


class Subtotal(NamedTuple):
    """Some items: how many they are, and the sum of what the shares are of."""

    items: int
    amount: float


class PartsTable(NamedTuple):
    """The rows of one table in one structure, the largest share first."""

    name: str
    owners: tuple[str, ...]  # what it is part of, if it has no name of its own
    file: str
    columns: tuple[str, ...]
    columns_read: frozenset[int]  # by the spec
    rows: tuple[tuple[WrittenRow, Subtotal], ...]
    rows_left_out: int
    left_out: Subtotal
    other_members: Subtotal  # those that are not from this table
    total: Subtotal
    basis: Basis
    is_plain_series: bool  # any one failure brings it down
    has_shared_items: bool  # some item is in several rows, and is counted in the first


class ItemRow(NamedTuple):
    """The row that an item was made from."""

    file: str
    row: WrittenRow


class PartsLists(NamedTuple):
    """It is empty if no structure is built from rows."""

    tables: tuple[PartsTable, ...]
    tables_left_out: int
    boxes: dict[int, str]  # by gate, what a block diagram calls the one box that stands for a parts list
    item_rows: dict[str, ItemRow]  # by path, for the items that the report names as causes or weak points
