"""What the readers take and give."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from garant_compiler.importers.cells import Cell, Unreadable, clean, name_text, read_cell, unreadable
from garant_compiler.sources import limits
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


def required_name(value: object, what: str, where: str) -> str:
    """A cell that names a node. An error there must not become a node of its own."""
    if fault := unreadable(value):
        raise FileFault(f"{what} {fault.fault}", fault.hint, where)
    return name_text(value)


@dataclass
class Sheet:
    """The columns that a file's nodes, links or demands have between them."""

    file: str
    columns: dict[str, str] = field(default_factory=dict)
    repeated: set[str] = field(default_factory=set)
    doubts: dict[str, FileFault] = field(default_factory=dict)  # warnings for a spec that reads these columns
    is_workbook: bool = False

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


class Degrees(NamedTuple):
    """A place on the Earth. `assumed_from` names the columns, if they do not say that they hold degrees."""

    longitude: float
    latitude: float
    assumed_from: str = ""


def is_on_globe(position: tuple[float, float]) -> bool:
    """Whether two coordinates could be a longitude and a latitude."""
    return abs(position[0]) <= 360 and abs(position[1]) <= 90


@dataclass(kw_only=True)
class NodeRecord(Record):
    name: str
    id: str
    position: tuple[float, float] | None = None  # for the map, in any unit
    degrees: Degrees | Unreadable | None = None  # for distances


@dataclass(kw_only=True)
class LinkRecord(Record):
    """A link or a demand."""

    name: str | None = None
    ends: tuple[str, str]


class Axes(Enum):
    """What a node's `x`, `y` or `pos` measures, as far as its format tells."""

    UNKNOWN = auto()
    DEGREES = auto()
    DRAWING = auto()
    MISNAMED = auto()  # a drawing's, though the columns are called `longitude` and `latitude`


class Direction(Enum):
    NONE = auto()
    ONE_WAY = auto()  # makes a link only together with its reverse
    MUTUAL = auto()  # a link by itself, whose reverse may be listed as well


class RawNode(NamedTuple):
    id: str
    attributes: list[tuple[str, object]]
    where: str
    axes: Axes = Axes.UNKNOWN
    is_frame: bool = False  # a drawing's box around other nodes


class RawLink(NamedTuple):
    ends: tuple[str, str]  # ids
    attributes: list[tuple[str, object]]
    where: str
    direction: Direction = Direction.NONE


@dataclass
class RawNetwork:
    """A file as its format describes it. With `implicit_nodes`, a link's ends need no record of their own."""

    nodes: list[RawNode] = field(default_factory=list)
    links: list[RawLink] = field(default_factory=list)
    demands: list[RawLink] = field(default_factory=list)
    implicit_nodes: bool = False
    warnings: list[FileFault] = field(default_factory=list)
    doubts: dict[str, FileFault] = field(default_factory=dict)  # as in Sheet
    is_workbook: bool = False


@dataclass
class Network:
    """`links` holds the demands, where those were asked for."""

    node_sheet: Sheet
    link_sheet: Sheet
    nodes: list[NodeRecord]
    links: list[LinkRecord]
    warnings: list[FileFault]
    by_id: bool  # the ends of its links may be ids from another file
    frames: list[NodeRecord] = field(default_factory=list)  # left out of `nodes`
