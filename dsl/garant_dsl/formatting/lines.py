"""Lays out a spec's lines: their indentation, the blank ones, and the columns of matrices and comments."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, zip_longest

from garant_dsl import syntax
from garant_dsl.formatting.spacing import Spacing
from garant_dsl.lexer import tokenize
from garant_dsl.source import Source, Span, width
from garant_dsl.tokens import CLOSER_OF, Token
from garant_dsl.tree_walks import nodes_in

_INDENT = _GAP = "  "
_NARROWEST_COLUMN = 2


@dataclass
class _Line:
    """One line of the output. `depth` and `text` are filled in as the layout proceeds."""

    after_blank: bool
    tokens: list[Token] = field(default_factory=list)
    comment: str = ""
    depth: int = 0
    text: str = ""

    @property
    def first(self) -> str:
        return self.tokens[0].type if self.tokens else ""

    @property
    def closes(self) -> bool:
        return self.first in CLOSER_OF.values()

    @property
    def opens(self) -> bool:
        return bool(self.tokens) and self.tokens[-1].type in CLOSER_OF


def lay_out(source: Source, statements: Sequence[syntax.Node]) -> str:
    """Gives the formatted text of a spec, from its source and its parsed statements."""
    lines = _split_lines(source)
    _indent(lines, _entry_starts(statements))
    spacing = Spacing(statements)
    for line in lines:
        line.text = spacing.join(line.tokens)
    for is_row, rows in groupby((line for line in lines if line.tokens), lambda line: line.first == "CELL"):
        if is_row:
            _align_matrix(list(rows))
    for line in lines:
        line.text = _INDENT * line.depth + line.text
    for at, line in enumerate(lines):
        line.after_blank &= at > 0 and not (lines[at - 1].opens or line.closes)
    _add_comments(lines)
    return "".join("\n" * line.after_blank + line.text + "\n" for line in lines)


def _split_lines(source: Source) -> list[_Line]:
    """Groups the tokens by line. Line ends are counted in the text, since those after `per` and `in` give no token."""
    lines: list[_Line] = []
    previous: Token | None = None
    for token in tokenize(Span(source, 0, len(source.text))):
        if token.type == "_NL":
            continue
        breaks = source.text.count("\n", previous.span.end, token.span.start) if previous else 1
        # A row cannot be aligned while it shares a line with its matrix's brace.
        on_brace = previous and (previous.type, token.type) in (("_LBRACE", "CELL"), ("CELL", "_RBRACE"))
        if breaks or on_brace:
            lines.append(_Line(after_blank=breaks > 1))
        if token.type == "COMMENT":
            lines[-1].comment = token.value.rstrip(" \t")
        else:
            lines[-1].tokens.append(token)
        previous = token
    return lines


def _entry_starts(statements: Sequence[syntax.Node]) -> set[int]:
    """Gives the offsets at which a statement, or an entry between braces, begins."""
    entries = list(statements)
    for node in nodes_in(statements):
        if isinstance(node, syntax.Block):
            entries += node.entries
        elif isinstance(node, syntax.RiskLine):
            entries += node.members
    return {entry.span.start for entry in entries}


def _indent(lines: list[_Line], starts: set[int]) -> None:
    """Sets each line's depth: one level for each line with an open bracket, and one for a continued entry."""
    opened: list[tuple[str, int]] = []  # each open bracket, with the depth of what opened it
    comments: list[_Line] = []
    entry_depth = 0
    for line in lines:
        bracket, outer = opened[-1] if opened else ("_LBRACE", -1)
        line.depth = outer + 1
        if not line.tokens:
            comments.append(line)
            continue
        if line.closes:
            line.depth = outer
        elif bracket == "_LBRACE":
            if line.tokens[0].span.start in starts:
                entry_depth = line.depth
            elif line.first not in ("CELL", "_LBRACE"):
                line.depth += 1
        for comment in comments:
            comment.depth = max(comment.depth, line.depth)
        comments = []
        for token in line.tokens:
            if token.type in CLOSER_OF:
                # A body belongs to its statement, even if the brace is on a continued line.
                opened.append((token.type, entry_depth if token.type == "_LBRACE" else line.depth))
            elif token.type in CLOSER_OF.values():
                bracket, outer = opened.pop()
                entry_depth = outer if bracket == "_LBRACE" else entry_depth


def _align_matrix(lines: list[_Line]) -> None:
    """Sets the text of a matrix's rows so that their cells stand in columns."""
    rows = [[token.span.text for token in line.tokens] for line in lines]
    if len(rows[0]) < max(map(len, rows)):
        rows[0].insert(0, "")  # the header has no cell above the names of the rows
    widths = [max(map(width, column)) for column in zip_longest(*rows, fillvalue="")]
    widths[1:] = [max(each, _NARROWEST_COLUMN) for each in widths[1:]]
    for line, row in zip(lines, rows, strict=True):
        line.text = _GAP.join(_padded(cell, room) for cell, room in zip(row, widths, strict=False)).rstrip(" ")


def _add_comments(lines: list[_Line]) -> None:
    """Appends each line's comment. The trailing comments of adjacent lines start in one column."""
    runs: list[list[_Line]] = [[]]
    for line in lines:
        if line.after_blank or not (line.tokens and line.comment):
            runs.append([])
        if line.tokens and line.comment:
            runs[-1].append(line)
        else:
            line.text += line.comment
    for run in filter(None, runs):
        room = max(width(line.text) for line in run)
        for line in run:
            line.text = _padded(line.text, room) + _GAP + line.comment


def _padded(text: str, room: int) -> str:
    return text + " " * (room - width(text))
