"""What the readers take and give."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from garant_compiler import limits
from garant_compiler.readers.cells import Cell, clean, read_cell
from garant_dsl.source import name_key


class Request(NamedTuple):
    file: str  # as the spec writes it
    what: str  # nodes, links or demands
    sheet: str | None = None
    columns: tuple[str, ...] = ()


class FileFault(Exception):
    """An error or warning about a data file. `where` names the record."""

    def __init__(self, message: str, hint: str, where: str = "") -> None:
        super().__init__(message, hint, where)
        self.message, self.hint = message, hint
        self.place = f", {where}" if where else ""


def check_size(records: int, cells: int = 0) -> None:
    for what, count, limit in (("records", records, limits.RECORDS), ("cells", cells, limits.CELLS)):
        if count > limit:
            raise FileFault(f"its {what} are past the limit of {limit:,}", "keep only what the spec uses")


def column_key(name: str) -> str:
    return name_key(" ".join(clean(name).split())).casefold()


@dataclass
class Sheet:
    """The columns that a file's nodes, links or demands have between them."""

    file: str
    columns: dict[str, str] = field(default_factory=dict)
    repeated: set[str] = field(default_factory=set)

    def fill(self, record: "Record", attributes: Iterable[tuple[str, object]]) -> None:
        seen = set()
        for name, value in attributes:
            key = column_key(name)
            self.columns.setdefault(key, clean(name))
            if key in seen:
                self.repeated.add(key)
                continue
            seen.add(key)
            if isinstance(value, Typed):
                record.typed[key], value = value
            if (cell := read_cell(value)) is not None:
                record.cells[key] = cell


class Typed(NamedTuple):
    """A cell such as `1,5`, which is a number to `row.x` and a list to `split`."""

    text: str
    value: Cell


@dataclass(kw_only=True)
class Record:
    where: str
    cells: dict[str, Cell] = field(default_factory=dict)
    typed: dict[str, str] = field(default_factory=dict)


@dataclass(kw_only=True)
class NodeRecord(Record):
    name: str
    id: str
    position: tuple[float, float] | None = None


@dataclass(kw_only=True)
class LinkRecord(Record):
    """A link or a demand."""

    name: str | None = None
    ends: tuple[str, str]


class RawNode(NamedTuple):
    id: str
    attributes: list[tuple[str, object]]
    where: str


class RawLink(NamedTuple):
    ends: tuple[str, str]  # ids
    attributes: list[tuple[str, object]]
    where: str
    directed: bool = False


@dataclass
class RawNetwork:
    """A file as its format describes it. With `implicit_nodes`, a link's ends need no record of their own."""

    nodes: list[RawNode] = field(default_factory=list)
    links: list[RawLink] = field(default_factory=list)
    demands: list[RawLink] = field(default_factory=list)
    implicit_nodes: bool = False
    warnings: list[FileFault] = field(default_factory=list)


@dataclass
class Network:
    """`links` holds the demands, where those were asked for."""

    node_sheet: Sheet
    link_sheet: Sheet
    nodes: list[NodeRecord]
    links: list[LinkRecord]
    warnings: list[FileFault]
    by_id: bool  # the ends of its links may be ids from another file
