"""A spec's text, and places in it."""

import re
import unicodedata
from bisect import bisect_right
from functools import cached_property
from typing import NamedTuple


class Source:
    """A spec's text, in NFC with Unix line ends, and the name that messages call it by."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.is_import = False  # set for a file that another spec imports
        self.text = unicodedata.normalize("NFC", re.sub("\r\n?", "\n", text.removeprefix("\ufeff")))

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def locate(self, offset: int) -> tuple[int, int]:
        """Gives the line and column of an offset, both counted from 1."""
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def line_text(self, line: int) -> str:
        start = self._line_starts[line - 1]
        end = self.text.find("\n", start)
        return self.text[start:] if end < 0 else self.text[start:end]


class Span(NamedTuple):
    """A stretch of a source's text, from the offset `start` up to but not including `end`."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.locate(self.start)[0]

    @property
    def column(self) -> int:
        return self.source.locate(self.start)[1]

    @property
    def brief(self) -> str:
        """The text on one line, short enough to quote in a message."""
        text = " ".join(self.text[:200].split())
        return text if len(text) <= 60 else text[:59] + "…"

    def to(self, other: "Span") -> "Span":
        """Gives the span from the start of this one to the end of the other."""
        return Span(self.source, self.start, other.end)


def quoted(text: str) -> str:
    """Gives the string literal that a spec would write for this text."""
    return '"' + text.replace('"', '""').replace("{", "{{").replace("}", "}}") + '"'


def name_key(name: str) -> str:
    """Gives the form in which names are compared: NFC, with one kind of apostrophe."""
    if name.isascii():
        return name
    return unicodedata.normalize("NFC", name).replace("’", "'").replace("ʼ", "'")


def width(text: str) -> int:
    """Gives the number of columns that a text takes on a terminal."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF") for char in text)
