"""Writes a report's sections and blocks as Word's paragraphs and tables."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile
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
    pieces,
)
from garant.report.languages.language import Language
from garant.report.render.word.equations import displayed_equations
from garant.report.render.word.markup import KEEP_WITH_NEXT, field, run
from garant.report.render.word.pictures import drawing
from garant.report.render.word.styles import Styles
from garant.report.render.word.tables import table
from garant.report.render.word.text import Text, plain

_NUMBER = "#"  # marks the place of the number in a caption's label
_DEEPEST_HEADING = 6
_MOST_OPENING_PARAGRAPHS = 2
_LONGEST_INTRODUCTION = 250  # in characters
_MOST_LINES_TOGETHER = 6  # in a step that stays on one page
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
        for at, block in enumerate(section.blocks):
            if at == 0 and verdict and isinstance(block, Paragraph):
                written.append(self._banner(block, verdict))
            else:
                written += self._block(block, section, level, _leads_on(section.blocks, at))
        return "".join(written)

    def _banner(self, block: Paragraph, verdict: str) -> str:
        tone, tint = _TONES[verdict]
        look = (
            f'<w:pBdr><w:left w:val="single" w:sz="36" w:space="8" w:color="{tone}"/></w:pBdr>'
            f'<w:shd w:val="clear" w:color="auto" w:fill="{tint}"/>'
        )
        return self._styles.paragraph("Garant Verdict", self._text(block.content), look)

    def _block(self, block: Block, section: Section, level: int, leads_on: bool) -> Iterator[str]:
        paragraph, text = self._styles.paragraph, self._text
        match block:
            case Section():
                yield self.section(block, level + 1)
            case Paragraph(content):
                yield paragraph("Body Text", text(content), KEEP_WITH_NEXT * leads_on)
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
        lines = [each for line in step.lines for each in displayed_equations(line, room)]
        for at, line in enumerate(lines, 1):
            is_kept = at < len(lines) and (len(lines) <= _MOST_LINES_TOGETHER or at in (1, len(lines) - 1))
            yield self._styles.paragraph("Garant Formula", line, KEEP_WITH_NEXT * is_kept)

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


def _leads_on(blocks: Sequence[Block], at: int) -> bool:
    """Whether a block must share a page with the next: it is a label, or opens its section before a figure or table."""
    block = blocks[at]
    if not isinstance(block, Paragraph) or at + 1 == len(blocks) or isinstance(blocks[at + 1], Section):
        return False
    is_label = all(isinstance(each, Span) and each.role == "strong" for each in pieces(block.content) if each)
    opening = list(takewhile(_is_short, blocks[:_MOST_OPENING_PARAGRAPHS]))
    is_opening = at < len(opening) < len(blocks) and isinstance(blocks[len(opening)], Picture | Table)
    return is_label or is_opening or plain(block.content).endswith(":")


def _is_short(block: Block) -> bool:
    return isinstance(block, Paragraph) and len(plain(block.content)) <= _LONGEST_INTRODUCTION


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
