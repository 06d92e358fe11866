"""Measures a table, so that a style sheet can show it as a list of cards wherever its columns do not fit.

All widths are estimates on the wide side, in ems of the table's font.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import fmean
from textwrap import wrap
from typing import NamedTuple

from garant.figures.text_sizes import BOLD, ems, pieces
from garant.report import document
from garant.report.document import VERDICT_MARKS, Inline, Span, Table
from garant.report.render.formulas import inline_widths
from garant.report.render.html import LONG, SHORT

_PADDING, _GAP = 0.8, 0.6  # of a column, and more where text follows numbers
_SPACE, _CODE_LETTER, _HEADING, _LABEL = 0.33, 0.54, 0.9 * BOLD, 0.85
_PROSE = 13  # a column of sentences needs no more than this
_ROOMY = 50  # a table that needs no more has room on a desktop and on paper
_SHORT_LABEL, _LONG_LABEL = 2.5, 10
_CARD = 26.5  # the width of one on a phone
_TILES = {"quarter": 6.3, "third": 8.6, "half": 13.1}  # what a cell that takes such a share of a phone's card holds


class Column(NamedTuple):
    """`label` is its heading as plain text, or empty if that holds a formula. `classes` are those of its cells."""

    label: str
    classes: str


class Measured(NamedTuple):
    """`least` is the width that the table needs. In a roomy one, no cell of numbers need wrap on a wide page."""

    least: int
    is_roomy: bool
    columns: list[Column]


class _Size(NamedTuple):
    word: float  # the widest that cannot break
    line: float  # the widest if nothing wraps

    @property
    def needed(self) -> float:
        """A longer text gets more room, so that it is not squeezed into a tower."""
        return max(self.word, min(self.line, 1.8 * math.sqrt(self.line), _PROSE))


class _Content(NamedTuple):
    """Of a column."""

    cells: list[Inline]
    size: _Size
    heading: _Size

    @property
    def has_breaks(self) -> bool:
        return any(each.role == "break" for cell in self.cells for each in _spans(cell))


def measured(table: Table) -> Measured:
    least, roomy, contents = 0.0, 0.0, []
    for at, heading in enumerate(table.header):
        cells = [row[at] for row in table.rows if at < len(row) and row[at]]
        size, title = _Size(*map(max, zip(_Size(0, 0), *map(_size, cells), strict=True))), _size(heading)
        padding = _PADDING + _GAP * (table.align[at - 1 : at + 1] == "rl")
        least += max(size.needed, title.word * _HEADING) + padding
        roomy += max(size.line if table.align[at] == "r" else 1.3 * size.needed, title.word * _HEADING) + padding
        contents.append(_Content(cells, size, title))
    # The prefix keeps them apart from the classes of a company's own style sheet.
    places = ["card-" + each.replace(" ", " card-") for each in _places(contents)]
    classes = ["r " * (side == "r") + place for side, place in zip(table.align, places, strict=False)]
    return Measured(math.ceil(least), roomy <= _ROOMY, list(map(Column, map(_label, table.header), classes)))


def _places(columns: Sequence[_Content]) -> list[str]:
    """Where each column's cell stands in a card: as its title or its status, on a line of its own, or in a tile."""
    first = columns[0]
    # A title such as `3` says nothing without its label.
    has_words = any(each.text[:1].isalpha() for cell in first.cells[:1] for each in _spans(cell))
    places = ["title" if has_words or first.size.line > _TILES["half"] else "title inline", *map(_place, columns[1:])]
    verdicts = [at for at, each in enumerate(columns) if at and all(map(_is_verdict, each.cells or [""]))]
    if len(verdicts) == 1:
        places[verdicts[0]] = "status"
    for is_tile, group in groupby(range(len(places)), lambda at: places[at] in _TILES):
        if is_tile and (run := list(group)):
            span = slice(run[0], run[-1] + 1)
            places[span] = _side_by_side(columns[span], places[span])
    return places


def _place(column: _Content) -> str:
    """The least tile in which a value and its label take two lines each."""
    (word, line), heading = column.size, column.heading
    width = max(word, min(line, 4 + line / 3.2), line / 1.8, _LABEL * heading.word, heading.line / 2.2)
    return next((name for name, room in _TILES.items() if width <= room), "lines" if column.has_breaks else "inline")


def _side_by_side(columns: Sequence[_Content], tiles: list[str]) -> list[str]:
    """Settles a run of tiles as a whole."""
    is_plain = not any(each.has_breaks for each in columns)
    if len(columns) == 1:
        return ["inline" if is_plain else "lines"]
    if len(columns) > 3:  # several rows of them, which are to make a grid
        has_long_labels = fmean(each.heading.line for each in columns) > _LONG_LABEL
        if is_plain and has_long_labels:
            return ["pair"] * len(columns)
        tiles = [max(tiles, key=_TILES.__getitem__)] * len(columns)
        if is_plain and all(each.heading.line <= _SHORT_LABEL and each.size.line < 6 for each in columns):
            return ["third inline"] * len(columns)  # a row of a matrix
    elif sum(map(_TILES.__getitem__, tiles)) > _CARD:  # they would take two lines
        if all(max(each.size.word, each.heading.line / 2.2) <= _CARD / len(columns) for each in columns):
            return ["share"] * len(columns)
        if is_plain and all(each.size.line <= 0.6 * _CARD for each in columns):
            return ["pair"] * len(columns)
    is_level = is_plain and all(each.size.line <= _TILES[tile] for each, tile in zip(columns, tiles, strict=True))
    return [each + " level" * is_level for each in tiles]


def _label(heading: Inline) -> str:
    spans = list(_spans(heading))
    return "" if any(each.role == "math" for each in spans) else "".join(each.text or " " for each in spans)


def is_continuation(row: Sequence[Inline]) -> bool:
    """Whether a row says more about the one above it, as its first cell shows by being empty or only a note."""
    return all(each.role == "note" for each in _spans(row[0]) if each.text)


def is_one_word(cell: Inline) -> bool:
    """Whether a cell is one short word that a browser would break, such as `5 h/year` or `C-101`."""
    texts = [each.text for each in _spans(cell)]
    is_short = all(" " not in each and len(each) <= SHORT for each in texts)
    return is_short and any("/" in each or "-" in each for each in texts)


def _is_verdict(cell: Inline) -> bool:
    return next((each.role for each in _spans(cell)), "") in VERDICT_MARKS


def _spans(content: Inline) -> Iterator[Span]:
    """Plain text is given as a link, which is as wide."""
    return (Span("link", each) if isinstance(each, str) else each for each in document.pieces(content) if each)


def _size(content: Inline) -> _Size:
    words, lines = [0.0], [0.0]
    for span in _spans(content):
        if span.role == "break":
            words.append(0)
            lines.append(0)
            continue
        first, *others = widths = _widths(span)
        words[-1] += first  # a bracket or a comma stays with the name before it
        words += others
        lines[-1] += sum(widths) + _SPACE * len(others)
    return _Size(max(words), max(lines))


def _widths(span: Span) -> list[float]:
    """Of the parts between which a line may break."""
    if span.role == "math":
        return inline_widths(span.text)
    if span.role in VERDICT_MARKS:
        return [BOLD * ems(span.text) + 1.3]
    words = [span.text] if span.role == "code" and len(span.text) <= SHORT else span.text.split(" ")
    parts = [piece for word in words for piece in (pieces(word) if len(word) > SHORT else [word])]
    parts = [piece for each in parts for piece in (wrap(each, SHORT) if len(each) > LONG else [each])]
    if span.role == "code":
        return [max(_CODE_LETTER * len(each), 0.7 * ems(each)) for each in parts]
    return [ems(each) * {"strong": BOLD, "note": 0.9}.get(span.role, 1) for each in parts]
