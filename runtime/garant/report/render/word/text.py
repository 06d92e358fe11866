"""Writes inline content as Word's runs, links and bookmarks."""

from typing import assert_never

from garant.report.document import VERDICT_MARKS, Inline, Span, pieces
from garant.report.render.word.equations import inline_equation
from garant.report.render.word.markup import run
from garant.report.render.word.styles import Styles

_STYLES = {
    "code": "Garant Code",
    "strong": "Strong",
    "note": "Garant Note",
    "link": "Hyperlink",
    "pass": "Garant Met",
    "fail": "Garant Not Met",
    "inconclusive": "Garant Undecided",
}


def shown(piece: str | Span) -> str:
    """The characters that stand for a piece on the page. A verdict stays on one line with its mark."""
    if isinstance(piece, str):
        return piece
    if piece.role in VERDICT_MARKS:
        return f"{VERDICT_MARKS[piece.role]} {piece.text}".replace(" ", "\u00a0")
    return " " if piece.role == "break" else piece.text


def plain(content: Inline) -> str:
    return "".join(map(shown, pieces(content)))


class Text:
    """Writes the text of one file. A bookmark is named by a number, since Word allows few characters in a name."""

    def __init__(self, styles: Styles, first_number: int) -> None:
        self._styles = styles
        self._last_number = first_number
        self._names: dict[str, str] = {}
        self._placed: set[str] = set()

    def __call__(self, content: Inline, size: float | None = None) -> str:
        """The runs of some content. `size` overrides the paragraph's size of letters."""
        sized = f'<w:sz w:val="{round(2 * size)}"/>' if size else ""
        return "".join(self._piece(each, sized) for each in pieces(content))

    def new_number(self) -> int:
        """An id for a bookmark or a drawing, that nothing else in the file has."""
        self._last_number += 1
        return self._last_number

    def bookmark(self, name: str, runs: str = "") -> str:
        number = self.new_number()
        return f'<w:bookmarkStart w:id="{number}" w:name="{name}"/>{runs}<w:bookmarkEnd w:id="{number}"/>'

    def anchored(self, anchor: str, runs: str = "") -> str:
        """Makes the runs the place that links to `anchor` lead to, unless there is such a place already."""
        if not anchor or anchor in self._placed:
            return runs
        self._placed.add(anchor)
        return self.bookmark(self._name(anchor), runs)

    def missing_bookmarks(self) -> set[str]:
        return {name for anchor, name in self._names.items() if anchor not in self._placed}

    def _name(self, anchor: str) -> str:
        if anchor not in self._names:
            self._names[anchor] = f"_Ref{self.new_number()}"
        return self._names[anchor]

    def _piece(self, piece: str | Span, sized: str) -> str:
        if isinstance(piece, str):
            return run(piece, sized)
        match piece.role:
            case "break":
                return "<w:r><w:br/></w:r>"
            case "math":
                return inline_equation(piece.text)
            case "link":
                return f'<w:hyperlink w:anchor="{self._name(piece.target)}">{self._styled(piece, sized)}</w:hyperlink>'
            case "strong":
                return self.anchored(piece.target, self._styled(piece, sized))
            case "code" | "note" | "pass" | "fail" | "inconclusive":
                return self._styled(piece, sized)
        assert_never(piece.role)

    def _styled(self, piece: Span, sized: str) -> str:
        return run(shown(piece), self._styles.of_run(_STYLES[piece.role]) + sized)
