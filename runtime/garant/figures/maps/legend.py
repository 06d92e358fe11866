"""The legend under a map: a sample and a meaning for all that the map has, in as many lines as that takes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from garant.figures.maps.labels import label_width
from garant.figures.maps.marks import GREY, Stroke
from garant.figures.maps.shapes import MapCanvas
from garant.figures.svg import FONT, RULE, shortened

_EDGE, _LINE, _BETWEEN = 8, 26, 16  # pixels: at the sides, of a line's sample, and between entries


class Dot(NamedTuple):
    radius: float
    is_transit: bool
    style: dict[str, Any]


class Key(NamedTuple):
    """One entry. A sample that is a text is a link's tag, or a node's if it is in brackets."""

    sample: Stroke | Dot | str
    meaning: str


def _sample_width(key: Key, size: float) -> float:
    if isinstance(key.sample, str):
        return label_width(key.sample, size - 2) + 6
    return _LINE if isinstance(key.sample, Stroke) else 14


def _draw_sample(canvas: MapCanvas, key: Key, x: float, y: float, size: float) -> None:
    sample, width = key.sample, _sample_width(key, size)
    if isinstance(sample, Stroke):
        canvas.line((x, y), (x + width, y), **sample.attributes)
    elif isinstance(sample, Dot):
        canvas.dot((x + width / 2, y), sample.radius, sample.is_transit, **sample.style)
    elif sample.startswith("("):
        canvas.text(x + width / 2, y, sample, font_size=size - 2)
    else:
        canvas.tag((x, y - size / 2 - 1, x + width, y + size / 2 + 1), sample, GREY, size - 2)


def _wrapped(text: str, size: float, room: float) -> list[str]:
    lines: list[str] = []
    for word in text.split(" "):
        if lines and label_width(f"{lines[-1]} {word}", size) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def draw_legend(canvas: MapCanvas, keys: Sequence[Key], width: float, top: float) -> float:
    """Returns the height of the whole picture. A wide map is scaled down more on a page, so its legend is larger."""
    size = float(min(max(round(width / 58), FONT), 16))
    canvas.line((_EDGE, top + 2), (width - _EDGE, top + 2), stroke=RULE)
    step = size + 7
    x, y = float(_EDGE), top + 6 + step / 2
    for key in keys:
        key = key._replace(sample=shortened(key.sample, 14)) if isinstance(key.sample, str) else key
        indent = _sample_width(key, size) + 6
        if x > _EDGE and x + indent + label_width(key.meaning, size) > width - _EDGE:
            x, y = _EDGE, y + step
        _draw_sample(canvas, key, x, y, size)
        lines = _wrapped(key.meaning, size, width - _EDGE - x - indent)
        for at, line in enumerate(lines):
            canvas.text(x + indent, y + at * (size + 3), line, "start", font_size=size)
        y += (len(lines) - 1) * (size + 3)
        x = width if len(lines) > 1 else x + indent + label_width(key.meaning, size) + _BETWEEN
    return y + step / 2 + 4
