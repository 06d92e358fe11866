"""Writes a report's sections and blocks as Word's paragraphs and tables."""

from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from typing import assert_never

from docx.document import Document as WordFile

from garant.report.document import (
    Block,
    Bullets,
    Definitions,
    Inline,
    Paragraph,
    Picture,
    Section,
    Span,
    Step,
    Table,
    joined,
)
from garant.report.languages.language import Language
from garant.report.render.word.equations import displayed_equations
from garant.report.render.word.markup import KEEP_WITH_NEXT, field, run
from garant.report.render.word.pictures import drawing
from garant.report.render.word.styles import Styles
from garant.report.render.word.tables import table
from garant.report.render.word.text import Text, pieces, plain

_NUMBER = "#"  # marks the place of the number in a caption's label
_DEEPEST_HEADING = 6
_LONGEST_INTRODUCTION = 200  # in characters
_FORMULA_INDENT = 14
_LIBREOFFICE_FORMULA_SIZE = 12  # whatever the paragraph's size
_ROOM_FOR_CAPTION = 110  # and for a heading above the figure
_TONES = {"pass": ("17663A", "EBF6EF"), "fail": ("B3261E", "FCEFEE"), "inconclusive": ("855A00", "FDF6E3")}


class Blocks:
    """Writes the blocks of one file, in reading order. `room` is the width and height of a page within its margins."""

    def __init__(self, file: WordFile, styles: Styles, text: Text, t: Language, room: tuple[float, float]) -> None:
        self._file, self._styles, self._text, self.t, self._room = file, styles, text, t, room
        self._captions: Counter[str] = Counter()

    def heading(self, section: Section, level: int = 1) -> str:
        runs = self._text.anchored(section.anchor, self._text(section.title))
        return self._styles.paragraph(f"heading {min(level, _DEEPEST_HEADING)}", runs, KEEP_WITH_NEXT)

    def section(self, section: Section, level: int = 1, verdict: str = "") -> str:
        """With a `verdict`, an opening paragraph is set off in its colour."""
        written = [self.heading(section, level)]
        for block, following in zip_longest(section.blocks, section.blocks[1:]):
            if verdict and isinstance(block, Paragraph) and len(written) == 1:
                written.append(self._banner(block, verdict))
            else:
                written += self._block(block, following, section, level)
        return "".join(written)

    def _banner(self, block: Paragraph, verdict: str) -> str:
        tone, tint = _TONES[verdict]
        look = (
            f'<w:pBdr><w:left w:val="single" w:sz="36" w:space="8" w:color="{tone}"/></w:pBdr>'
            f'<w:shd w:val="clear" w:color="auto" w:fill="{tint}"/>'
        )
        return self._styles.paragraph("Garant Verdict", self._text(block.content), look)

    def _block(self, block: Block, following: Block | None, section: Section, level: int) -> Iterator[str]:
        paragraph, text = self._styles.paragraph, self._text
        match block:
            case Section():
                yield self.section(block, level + 1)
            case Paragraph(content):
                yield paragraph("Body Text", text(content), KEEP_WITH_NEXT * _leads_to(content, following))
            case Bullets(entries):
                yield from (paragraph("List Bullet", text(each)) for each in entries)
            case Definitions(entries):
                for term, meaning in entries:
                    bold = [Span("strong", each) if isinstance(each, str) else each for each in pieces(term)]
                    yield paragraph("Garant Definition", text([bold, "\u00a0— ", meaning]))
            case Step():
                yield from self._step(block)
            case Table():
                yield self._caption(self.t("Table {number}.", number=_NUMBER), _title(block, section), KEEP_WITH_NEXT)
                yield table(block, self._room[0], self._styles, text)
                if block.note:
                    yield paragraph("Garant Table Note", text(block.note))
            case Picture():
                yield self._figure(block.svg, block.caption or section.title)
                if block.large:
                    yield self._figure(block.large, self.t("The same with every name. Zoom in to read it."))
            case _:
                assert_never(block)

    def _step(self, step: Step) -> Iterator[str]:
        size = max(self._styles.size("Garant Formula"), _LIBREOFFICE_FORMULA_SIZE)
        room = (self._room[0] - _FORMULA_INDENT) / size
        yield self._styles.paragraph("Garant Step", self._text(step.title))
        for line in step.lines:
            parts = displayed_equations(line, room)
            for at, part in enumerate(parts, 1):
                yield self._styles.paragraph("Garant Formula", part, KEEP_WITH_NEXT * (at < len(parts)))

    def _figure(self, svg: str, caption: Inline) -> str:
        label = self.t("Figure {number}.", number=_NUMBER)
        room = self._room[0], max(self._room[1] - _ROOM_FOR_CAPTION, self._room[1] / 2)
        name = label.replace(_NUMBER, str(self._captions[label] + 1))
        picture = drawing(self._file, svg, name, plain(caption), self._text.new_number(), room)
        return self._styles.paragraph("Garant Figure", picture) + self._caption(label, caption)

    def _caption(self, label: str, title: Inline, properties: str = "") -> str:
        """The counter is named as Word names it in this language, so that a caption added by hand joins in."""
        self._captions[label] += 1
        before, _, after = label.partition(_NUMBER)
        number = field(rf"SEQ {before.strip()} \* ARABIC", str(self._captions[label]))
        return self._styles.paragraph("caption", run(before) + number + self._text([after, " ", title]), properties)


def _leads_to(content: Inline, following: Block | None) -> bool:
    """Whether a paragraph introduces the next block, and so must be on its page."""
    if following is None or isinstance(following, Section):
        return False
    is_label = all(isinstance(each, Span) and each.role == "strong" for each in pieces(content) if each)
    is_short = len(plain(content)) <= _LONGEST_INTRODUCTION
    return is_label or plain(content).endswith(":") or (is_short and isinstance(following, Picture | Table))


def _title(block: Table, section: Section) -> Inline:
    """A table's own caption is often only a remark, so the title starts with its heading."""
    heading = [
        each.text if isinstance(each, Span) and each.role == "strong" else each for each in pieces(section.title)
    ]
    if block.caption:
        return [heading, " " if plain(heading).endswith((".", "?", "!")) else ". ", block.caption]
    if sum(isinstance(each, Table) for each in section.blocks) == 1:
        return heading
    return [heading, ": ", joined([each for each in block.header if plain(each).strip("# ")][:3], " / ")]
