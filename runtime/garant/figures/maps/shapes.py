"""The shapes that a map and its legend share. They are plain SVG, which a word processor draws as a browser does."""

from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

from garant.core.plaintext import printable
from garant.figures.maps.labels import TAG_FONT
from garant.figures.maps.marks import LEADER
from garant.figures.maps.room import Box, Line
from garant.figures.maps.sheet import Point
from garant.figures.svg import INK, Canvas


def _listed(attributes: dict[str, Any]) -> str:
    texts = {name: f"{round(each, 1):g}" if isinstance(each, float) else str(each) for name, each in attributes.items()}
    return "".join(f' {name.replace("_", "-")}="{escape(text)}"' for name, text in texts.items())


class MapCanvas(Canvas):
    """A canvas with groups and tooltips. A map has thousands of shapes, so a group holds what they have in common."""

    @contextmanager
    def group(self, **attributes: Any) -> Iterator[None]:
        self._parts.append(f"<g{_listed(attributes)}>")
        yield
        self._parts.append("</g>")

    def shape(self, tag: str, tooltip: str = "", **attributes: Any) -> None:
        rest = f"><title>{escape(printable(tooltip))}</title></{tag}>" if tooltip else "/>"
        self._parts.append(f"<{tag}{_listed(attributes)}{rest}")

    def dot(self, point: Point, radius: float, is_transit: bool, tooltip: str = "", **attributes: Any) -> None:
        """A node is a disc, and an endpoint is a square. Both lie within the radius."""
        (x, y), half = point, 0.8 * radius
        if is_transit:
            self.shape("circle", tooltip, cx=x, cy=y, r=radius, **attributes)
        else:
            self.shape("rect", tooltip, x=x - half, y=y - half, width=2 * half, height=2 * half, **attributes)

    def box(self, box: Box, **attributes: Any) -> None:
        left, top, right, bottom = box
        self.shape("rect", x=left, y=top, width=right - left, height=bottom - top, **attributes)

    def tag(self, box: Box, text: str, colour: str, size: float = TAG_FONT) -> None:
        self.box(box, rx=4, fill="#fff", stroke=colour)
        self.text((box[0] + box[2]) / 2, (box[1] + box[3]) / 2 - 4 + 0.35 * size, text, font_size=size, fill=INK)

    def leader(self, line: Line) -> None:
        (x1, y1), (x2, y2) = line
        self.shape("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=LEADER, stroke_width=0.8)
