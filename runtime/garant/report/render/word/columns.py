"""Chooses the widths of a table's columns, so that names stay whole and numbers stay on one line."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from garant.report.document import BREAK, Inline, Span, pieces
from garant.report.render.word.equations import equation_width
from garant.report.render.word.letters import width_of
from garant.report.render.word.text import shown

PADDING = 10.5  # on both sides of a cell together, with a point to spare
_SMALLEST_SIZE = 7
_BOLD = 1.09
_WHOLE_WORDS = 2  # the place of this wish among a column's
# These are multiples of the size of the letters.
_LONGEST_NUMBER = 12  # anything longer in a column of numbers is a sentence or a list
_SHORT_LINE = 11  # a text up to this long is better on one line
_LONGEST_LINE = 45
_LONGEST_NAME = 26  # a longer name is broken rather than have the whole table in small print


@dataclass(frozen=True)
class Extent:
    """The widths of a cell's widest word, its widest line and all its lines together, and its number of breaks."""

    word: float
    line: float
    total: float
    breaks: int


@dataclass(frozen=True)
class Columns:
    widths: list[float]
    size: float  # of the letters


def _width(piece: str | Span, text: str) -> float:
    if isinstance(piece, str):
        return width_of(text)
    return width_of(text, piece.role == "code") * (1 if piece.role in ("code", "note", "link") else _BOLD)


def extent(content: Inline, is_heading: bool = False) -> Extent:
    words, lines = [0.0], [0.0]
    for piece in pieces(content):
        if piece == BREAK:
            words.append(0)
            lines.append(0)
        elif isinstance(piece, Span) and piece.role == "math":
            words[-1] += equation_width(piece.text) + 0.5
            lines[-1] += equation_width(piece.text) + 0.5
        else:
            first, *others = (_width(piece, word) for word in shown(piece).split(" "))
            words[-1] += first
            words += others
            lines[-1] += first + sum(others) + len(others) * _width(piece, " ")
    scale = _BOLD if is_heading else 1
    return Extent(scale * max(words), scale * max(lines), scale * sum(lines), len(lines) - 1)


def unbroken_numbers(content: Inline) -> Inline:
    """Lets a number with its unit break nowhere, and a range only after its dots."""

    def joined(part: str) -> str:
        is_number = any(map(str.isdigit, part)) and width_of(part) <= _LONGEST_NUMBER
        return part.replace(" ", "\u00a0") if is_number and part == part.strip() else part

    return [
        "\u00a0… ".join(map(joined, each.split(" … "))) if isinstance(each, str) else each for each in pieces(content)
    ]


def columns_of(extents: Sequence[Sequence[Extent]], align: str, room: float, size: float, slack: float) -> Columns:
    """`extents` has a list for each column, with the heading first. `slack` allows for a font that is wider."""
    wishes = list(zip(*(_wishes(*each, slack) for each in zip(extents, align, strict=True)), strict=True))
    free = max(room - PADDING * len(align), len(align))
    words = wishes[_WHOLE_WORDS]
    least = sum(words) if sum(words) * _SMALLEST_SIZE <= free else sum(min(each, _LONGEST_NAME) for each in words)
    while size > _SMALLEST_SIZE and least * size > free:
        size -= 0.5
    return Columns([each * size + PADDING for each in _shared(wishes, free / size)], size)


def _wishes(column: Sequence[Extent], side: str, slack: float) -> list[float]:
    """The widths that a column would like, from the most needed to the least."""
    word, line = max(each.word for each in column), max((each.line for each in column[1:]), default=0)
    wishes = [
        0,
        min(word, _LONGEST_NUMBER if side == "r" else _SHORT_LINE),
        word,
        0 if side == "r" else min(line, _SHORT_LINE),
        0 if side == "r" else min(line / 2, 2 * _SHORT_LINE),  # prose is not squeezed to keep a range on one line
        min(line, 2 * _SHORT_LINE),
        min(line, _LONGEST_LINE),
        column[0].line,
    ]
    return [slack * each for each in accumulate(wishes, max)]


def _shared(wishes: Sequence[Sequence[float]], room: float) -> list[float]:
    """Grants each list of widths in turn, and the first that does not fit in part."""
    granted = wishes[0]
    for wish in wishes[1:]:
        if sum(wish) > room:
            share = (room - sum(granted)) / (sum(wish) - sum(granted))
            return [had + share * (wanted - had) for had, wanted in zip(granted, wish, strict=True)]
        granted = wish
    # A small table stays small, so that the eye can follow a row.
    spare = room - sum(granted) if sum(granted) > room / 2 else min(room - sum(granted), 3 * len(granted))
    return [each + spare / len(granted) for each in granted]


def broken(content: Inline, room: float) -> Inline:
    """Breaks each name that is wider than `room` after a `/`, `_` or the like. Word would break it anywhere."""
    result: list[Inline] = []
    for piece in pieces(content):
        if isinstance(piece, Span) and piece.role not in ("code", "link", "strong", "note"):
            result.append(piece)
            continue
        lines = [""]
        for word in re.split(r"(?<= )", shown(piece)):
            used = 0.0
            for part in re.split(r"(?<=[/_.,:\\-])(?=[^\d\s])|(?<=[/_])(?=\d)|(?=\[)", word):
                if used and used + _width(piece, part.rstrip()) > room:
                    lines.append("")
                    used = 0
                lines[-1] += part
                used += _width(piece, part)
        for at, line in enumerate(lines):
            result += [*([BREAK] if at else []), line if isinstance(piece, str) else replace(piece, text=line)]
    return result
