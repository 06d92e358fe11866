"""Draws line charts, with axes that choose their own scale and ticks."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from garant.core.notation import Notation
from garant.figures.svg import COLOURS, DASHES, RULE, SOFT, Canvas, shortened, text_width

_WIDTH, _PLOT_HEIGHT = 640, 250
_MOST_MARKERS = 40


class Series(NamedTuple):
    """One line of a chart. A point that is not finite leaves a gap. `bounds` on each y are drawn as bars."""

    label: str
    x: list[float]
    y: list[float]
    bounds: Sequence[tuple[float, float]] = ()


def _drawable(value: float) -> bool:
    return abs(value) < 1e300


class Axis:
    """The scale and ticks for some values.

    It is logarithmic where they are positive, span about two decades, and are not evenly spaced.
    """

    def __init__(self, values: list[float]) -> None:
        values = sorted({float(value) for value in values}) or [0.0]
        low, high = values[0], values[-1]
        is_uneven = len(values) < 4 or values[len(values) // 2] < 0.3 * high
        self.is_log = low > 0 and high / low >= 90 and is_uneven
        if self.is_log:
            first, last = math.floor(math.log10(low) + 1e-9), math.ceil(math.log10(high) - 1e-9)
            step = math.ceil((last - first) / 7)
            self.ticks = [10.0**power for power in range(first, last + step, step) if power < 308]
            return
        if high - low <= 1e-12 * abs(high):
            low, high = low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10
        decade = 10.0 ** math.floor(math.log10((high - low) / 7))
        gap = next(each * decade for each in (1, 2, 5, 10) if (high - low) / (each * decade) <= 7.5)
        gap = max(gap, 1) if all(value == int(value) for value in values) else gap
        self.ticks = [count * gap for count in range(math.floor(low / gap + 1e-9), math.ceil(high / gap - 1e-9) + 1)]

    def position(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        scale = (lambda each: math.log10(max(each, 1e-320))) if self.is_log else float
        low, high = scale(self.ticks[0]), scale(self.ticks[-1])
        return min(max((scale(value) - low) / ((high - low) or 1), 0), 1)

    def labels(self, notation: Notation) -> list[str]:
        """The texts of the ticks, with the fewest digits that show each exactly."""
        for digits in range(3, 16):
            texts = [notation.number(float(f"{tick:.15g}"), digits) for tick in self.ticks]
            if all(float(f"{tick:.{digits}g}") == float(f"{tick:.15g}") for tick in self.ticks):
                break
        return [text.removeprefix("1\u00a0×\u00a0") for text in texts]


def line_chart(series: list[Series], x_label: str, y_label: str, notation: Notation | None = None) -> str:
    """The chart as SVG. It has a legend if there are several series."""
    notation, canvas = notation or Notation(typeset=True), Canvas()
    points = [(x, y) for each in series for x, y in zip(each.x, each.y, strict=True) if _drawable(x) and _drawable(y)]
    x_axis, y_axis = Axis([x for x, _ in points]), Axis([y for _, y in points])
    y_texts = y_axis.labels(notation)
    left, right, top, bottom = 14 + max(map(text_width, y_texts)), _WIDTH - 30.0, 34, 34 + _PLOT_HEIGHT

    def at(x: float, y: float) -> tuple[float, float]:
        return left + (right - left) * x_axis.position(x), bottom - (bottom - top) * y_axis.position(y)

    for tick, text in zip(y_axis.ticks, y_texts, strict=True):
        canvas.line((left, y := at(0, tick)[1]), (right, y), stroke=RULE)
        canvas.text(left - 7, y, text, "end", fill=SOFT)
    x_texts = x_axis.labels(notation)
    # Where the labels would touch, only every second or third is shown.
    every = math.ceil((max(map(text_width, x_texts)) + 8) * (len(x_texts) - 1) / (right - left)) or 1
    for tick, text in list(zip(x_axis.ticks, x_texts, strict=True))[::every]:
        canvas.line((x := at(tick, 0)[0], bottom), (x, bottom + 5), stroke=SOFT)
        canvas.text(x, bottom + 15, text, fill=SOFT)
    canvas.line((left, bottom), (right, bottom), stroke=SOFT)
    canvas.text(4, 12, shortened(y_label, 80), "start", font_weight=600)
    canvas.text((left + right) / 2, bottom + 35, shortened(x_label, 80), font_weight=600)
    legend_x, legend_y = left, bottom + 35.0
    for style, each in enumerate(series):
        stroke: dict[str, Any] = {
            "stroke": COLOURS[style % 6],
            "stroke_width": 2,
            "stroke_dasharray": DASHES[(style + style // 6) % 6],
        }
        runs: list[list[tuple[float, float]]] = [[]]  # the stretches between gaps
        for x, y in sorted(zip(each.x, each.y, strict=True)):
            if _drawable(x) and _drawable(y):
                runs[-1].append(at(x, y))
            else:
                runs.append([])
        for run in filter(None, runs):
            canvas.line(*run, **stroke)
            for point in run if len(each.x) <= _MOST_MARKERS or len(run) == 1 else ():
                canvas.marker(*point, style)
        for x, (low, high) in zip(each.x, each.bounds, strict=False):
            if low < high:
                canvas.line(at(x, low), at(x, min(high, 1e300)), stroke=COLOURS[style % 6])
        if len(series) > 1:
            room = 50 + text_width(label := shortened(each.label, 70))
            if style == 0 or legend_x + room > _WIDTH:
                legend_x, legend_y = left, legend_y + 21
            canvas.line((legend_x, legend_y), (legend_x + 30, legend_y), **stroke)
            canvas.marker(legend_x + 15, legend_y, style)
            canvas.text(legend_x + 36, legend_y, label, "start")
            legend_x += room
    return canvas.document(_WIDTH, legend_y + 14, f"{y_label} / {x_label}")
