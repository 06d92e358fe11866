"""Reads from a sheet's XML what openpyxl leaves out when it streams: merged cells, formulas and hidden parts."""

from dataclasses import dataclass, field
from functools import lru_cache
from string import digits
from typing import IO, NamedTuple
from xml.parsers import expat

from garant_compiler.importers.cells import is_true

Place = tuple[int, int]  # a row as the sheet numbers it, and a column from 0


class Area(NamedTuple):
    """A rectangle of cells."""

    rows: range
    columns: range


@dataclass
class SheetMarkup:
    """What a sheet holds beside its values."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    formulas: dict[Place, bool] = field(default_factory=dict)  # whether each has a result, if only an empty text
    arrays: list[Area] = field(default_factory=list)  # one formula, in the first cell, fills each


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    column = 0
    for letter in letters.replace("$", "").upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return column - 1


def _place(reference: str) -> Place:
    """Gives the row and column of a reference such as `C12`."""
    letters = reference.rstrip(digits)
    return int(reference[len(letters) :]), _column(letters)


def _area(reference: str) -> Area:
    """Gives the cells of a reference such as `A1:C12`."""
    first, _, last = reference.partition(":")
    (top, left), (bottom, right) = _place(first), _place(last or first)
    return Area(range(top, bottom + 1), range(left, right + 1))


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return is_true(attributes.get("hidden")) or float(attributes.get(size) or 1) == 0


class _Scanner:
    """Collects the markup from the XML's start tags. It counts rows and cells, which need not state their places."""

    def __init__(self) -> None:
        self.markup = SheetMarkup()
        self._row, self._column, self._gives_text = 0, -1, False
        self._in_cell = False  # extensions have `f` elements of their own

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        markup, place = self.markup, (self._row, self._column)
        match tag.rpartition(":")[2]:
            case "c":
                self._column = _column(attributes["r"].rstrip(digits)) if "r" in attributes else self._column + 1
                self._in_cell, self._gives_text = True, attributes.get("t") == "str"
            case "v" if place in markup.formulas:
                markup.formulas[place] = self._gives_text
            case "f" if self._in_cell:
                markup.formulas[place] = False
                if attributes.get("t") in ("array", "dataTable") and "ref" in attributes:
                    markup.arrays.append(_area(attributes["ref"]))
            case "row":
                self._row, self._column = int(float(attributes.get("r", self._row + 1))), -1
                if _is_hidden(attributes, "ht"):
                    markup.hidden_rows.add(self._row)
            case "col" if "min" in attributes and _is_hidden(attributes, "width"):
                markup.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
            case "mergeCell":
                markup.merged.append(_area(attributes["ref"]))
            case "extLst":
                self._in_cell = False


def read_markup(sheet: IO[bytes]) -> SheetMarkup:
    scanner, parser = _Scanner(), expat.ParserCreate()
    parser.StartElementHandler = scanner.start
    parser.ParseFile(sheet)
    return scanner.markup
