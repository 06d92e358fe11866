"""Chooses the widths of a table's columns, so that names stay whole and numbers stay on one line."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from garant.report.document import BREAK, Inline, Span
from garant.report.render.word.equations import equation_width
from garant.report.render.word.letters import width_of
from garant.report.render.word.text import pieces, shown

PADDING = 10.5  # on both sides of a cell together, with a point to spare
_SMALLEST_SIZE = 7
_BOLD = 1.09
# These are multiples of the size of the letters.
_LONGEST_NUMBER = 17  # anything longer in a column of numbers is a sentence or a list
_LONGEST_PHRASE = 11  # a text up to this long is better on one line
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


def columns_of(extents: Sequence[Sequence[Extent]], align: str, room: float, size: float, slack: float) -> Columns:
    """`extents` has a list for each column, with the heading first. `slack` allows for a font that is wider."""
    words = [slack * max(each.word for each in column) for column in extents]
    numbers, phrases, lines = [], [], []
    for word, column, side in zip(words, extents, align, strict=True):
        cells = [slack * each.line for each in column[1:]]
        numbers.append(max([word, *(each for each in cells if side == "r" and each <= _LONGEST_NUMBER)]))
        phrases.append(max([numbers[-1], *(min(each, _LONGEST_PHRASE) for each in cells)]))
        lines.append(max([phrases[-1], *(min(each, _LONGEST_LINE) for each in cells)]))
    headings = [max(line, slack * column[0].line) for line, column in zip(lines, extents, strict=True)]

    free = max(room - PADDING * len(align), len(align))
    least = sum(min(each, _LONGEST_NAME) for each in numbers)
    while size > _SMALLEST_SIZE and least * size > free:
        size -= 0.5
    short_words = [min(each, _LONGEST_PHRASE) for each in words]
    short_numbers = [
        each if side == "r" else short for each, short, side in zip(numbers, short_words, align, strict=True)
    ]
    wishes = [[0.0] * len(align), short_words, short_numbers, numbers, phrases, lines, headings]
    return Columns([each * size + PADDING for each in _shared(wishes, free / size)], size)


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
