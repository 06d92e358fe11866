"""The neutral blocks that a report is made of, in no particular format. A plain `str` is always text, never markup."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal


@dataclass
class Span:
    """Text with a role. `target` is the anchor that a `link` leads to, or that a `strong` text bears.

    The text of `math` is TeX, and never holds any of the user's text.
    """

    role: Literal["code", "math", "strong", "note", "link", "pass", "fail", "inconclusive", "break"]
    text: str = ""
    target: str = ""


Inline = str | Span | Sequence["Inline"]
BREAK = Span("break")
VERDICT_MARKS = {"pass": "✓", "fail": "✗", "inconclusive": "?"}  # so that a verdict reads without colour


def code(text: str) -> Span:
    return Span("code", text)


def symbol(tex: str) -> Span:
    return Span("math", tex)


def pieces(content: Inline) -> Iterator[str | Span]:
    """The texts and spans in some content, in order."""
    if isinstance(content, str | Span):
        yield content
    else:
        for each in content:
            yield from pieces(each)


def joined(parts: Sequence[Inline], joint: Inline = ", ") -> Inline:
    return [piece for part in parts for piece in (joint, part)][1:]


@dataclass
class Paragraph:
    content: Inline


@dataclass
class Bullets:
    entries: Sequence[Inline]


@dataclass
class Table:
    """A table with one header row. `align` has a letter for each column: l for text, r for numbers.

    `caption` stands above it, and `note` below it. A table that is cut says so in its note.
    """

    header: Sequence[Inline]
    rows: Sequence[Sequence[Inline]]
    align: str
    caption: Inline = ""
    note: Inline = ""


@dataclass
class Picture:
    """`large` is a copy with room for every name, for a reader to zoom into. Most pictures need none."""

    svg: str
    caption: Inline
    large: str = ""


@dataclass
class Definitions:
    """Terms or symbols, each with its meaning. A report keeps only the first of equal entries."""

    entries: Sequence[tuple[Inline, Inline]]


@dataclass
class Step:
    """One step of a method: its name, and lines of TeX with the formula, the numbers put in, and the result."""

    title: Inline
    lines: Sequence[str]


@dataclass
class Section:
    """A heading and the blocks under it, which may be sections themselves."""

    anchor: str
    title: Inline
    blocks: list["Block"] = field(default_factory=list)


Block = Paragraph | Bullets | Definitions | Table | Picture | Step | Section


@dataclass
class Document:
    """A whole report. A company's template sees it as `report`."""

    title: str
    about: str
    verdict: str
    sections: list[Section]
    has_requirements: bool  # without any, the verdict means nothing
