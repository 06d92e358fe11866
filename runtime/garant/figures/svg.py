"""A small canvas that writes SVG, and the colours and text measures that all figures share."""

from collections.abc import Sequence
from html import escape
from typing import Any

from garant.core.plaintext import printable
from garant.figures.text_sizes import ems

INK, SOFT, RULE, ALERT = "#1c2430", "#566171", "#dfe3e9", "#b3261e"
# Distinct also to colour-blind readers. Each goes with its own dash and marker.
COLOURS = ("#1f4e8c", "#c2570c", "#00795b", "#8a3f8f", "#566171", "#a37c00")
DASHES = ("none", "7 4", "2 3", "9 3 2 3", "4 4", "12 4")
FONT, LINE = 12, 15  # the size of text, and the distance between its lines
PHONE = 364  # the pixels that a picture has on a phone
# The markers of a chart's series: a disc, a square, a triangle and a diamond.
_CORNERS: list[list[tuple[float, float]]] = [
    [],
    [(-3, -3), (3, -3), (3, 3), (-3, 3)],
    [(0, -4.5), (4, 3), (-4, 3)],
    [(0, -4.5), (4, 0), (0, 4.5), (-4, 0)],
]


class Svg(str):
    """A picture's SVG, with a second drawing of it for a phone, on which the first one's text would be too small."""

    narrow: str = ""

    @classmethod
    def drawn(cls, wide: str, narrow: str) -> "Svg":
        svg = cls(wide)
        svg.narrow = narrow if narrow != wide else ""
        return svg


def text_width(text: str, size: float = FONT) -> float:
    """The width of a text in pixels. The reader's font is unknown, so this is an estimate on the wide side."""
    return ems(text) * size


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


class Canvas:
    """Collects SVG elements in the order in which they are painted. y runs downwards, and all text is escaped."""

    def __init__(self) -> None:
        self._parts: list[str] = []

    def add(self, tag: str, content: str | None = None, **attributes: Any) -> None:
        """Adds an element. `stroke_width` is written `stroke-width`, and a float is rounded to one decimal."""
        texts = {name: format(value, ".1f" if isinstance(value, float) else "") for name, value in attributes.items()}
        listed = "".join(f' {name.replace("_", "-")}="{escape(text)}"' for name, text in texts.items())
        self._parts.append(
            f"<{tag}{listed}/>" if content is None else f"<{tag}{listed}>{escape(printable(content))}</{tag}>"
        )

    def text(self, x: float, y: float, text: str, anchor: str = "middle", **attributes: Any) -> None:
        """Adds one line of text, centred vertically on `y`."""
        self.add("text", text, x=float(x), y=float(y) + 4, text_anchor=anchor, **attributes)

    def lines(self, x: float, y: float, lines: Sequence[str], anchor: str = "middle", **attributes: Any) -> None:
        """Adds lines of text, the first of them centred vertically on `y`."""
        for at, line in enumerate(lines):
            self.text(x, y + LINE * at, line, anchor, **attributes)

    def line(self, *points: tuple[float, float], stroke: str = INK, **attributes: Any) -> None:
        self.add(
            "polyline", points=" ".join(f"{x:.1f},{y:.1f}" for x, y in points), fill="none", stroke=stroke, **attributes
        )

    def marker(self, x: float, y: float, style: int) -> None:
        colour = COLOURS[style % len(COLOURS)]
        corners = _CORNERS[style % len(_CORNERS)]
        if corners:
            self.add("polygon", points=" ".join(f"{x + dx:.1f},{y + dy:.1f}" for dx, dy in corners), fill=colour)
        else:
            self.add("circle", cx=float(x), cy=float(y), r=3.2, fill=colour)

    def document(self, width: float, height: float, title: str) -> str:
        """The whole picture on white. `title` is what a screen reader says of it."""
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" width="{width:.0f}" '
            f'height="{height:.0f}" role="img" aria-label="{escape(printable(title))}" font-size="{FONT}" fill="{INK}" '
            'font-family="system-ui, Segoe UI, Roboto, Noto Sans, Liberation Sans, sans-serif">'
            f'<rect width="100%" height="100%" fill="#fff"/>{"".join(self._parts)}</svg>'
        )
