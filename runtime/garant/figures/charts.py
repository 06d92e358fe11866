"""Draws line charts, with axes that choose their own scale and ticks."""

import math
from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, Literal, NamedTuple

from garant.core.notation import Notation
from garant.figures.svg import ALERT, COLOURS, DASHES, RULE, SOFT, Canvas, shortened, text_width

_WIDTH, _PLOT_HEIGHT = 640, 250
_MOST_MARKERS = 40
_ROW = 15  # of the labels above a chart
_LIMIT: dict[str, Any] = {"stroke": ALERT, "stroke_width": 1.2, "stroke_dasharray": "5 3"}

Scale = Literal["fitted", "from zero", "tail"]  # of a y axis


class Series(NamedTuple):
    """One line of a chart. A point that is not finite leaves a gap. `bounds` on each y are drawn as bars."""

    label: str
    x: list[float]
    y: list[float]
    bounds: Sequence[tuple[float, float]] = ()


class Mark(NamedTuple):
    """A limit: a line across the chart at an x or at a y, or a cross where it has both."""

    label: str
    x: float | None = None
    y: float | None = None


def _drawable(value: float) -> bool:
    return abs(value) < 1e300


class Axis:
    """The scale and ticks for some values.

    It is logarithmic where they are positive, span about two decades, and are not evenly spaced. That of a `tail`, in
    which small values matter most, is so from one decade on, and puts 0 at its lower end.
    """

    def __init__(self, values: list[float], is_tail: bool = False) -> None:
        values = sorted({float(value) for value in values if value > 0 or not is_tail}) or [0.0]
        low, high = values[0], values[-1]
        is_uneven = len(values) < 4 or values[len(values) // 2] < 0.3 * high
        self.is_log = low > 0 and (high / low >= 10 if is_tail else high / low >= 90 and is_uneven)
        if is_tail and not self.is_log:
            low, high = 0.0, high or 1.0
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


def line_chart(
    series: list[Series],
    x_label: str,
    y_label: str,
    notation: Notation | None = None,
    marks: Sequence[Mark] = (),
    scale: Scale = "fitted",
) -> str:
    """The chart as SVG. It has a legend if there are several series.

    The y axis of a tail reaches its highest bound, and ends eight decades below that, or at the lowest mark.
    """
    notation, canvas = notation or Notation(typeset=True), Canvas()
    points = [(x, y) for each in series for x, y in zip(each.x, each.y, strict=True) if _drawable(x) and _drawable(y)]
    heights, is_tail = [y for _, y in points] + [0.0] * (scale == "from zero"), scale == "tail"
    if is_tail:
        heights += [bound for each in series for pair in each.bounds for bound in pair if _drawable(bound)]
        heights = [max(y, max(heights) * 1e-8) for y in heights if y > 0]
    x_axis = Axis([*(x for x, _ in points), *(each.x for each in marks if each.x is not None)])
    y_axis = Axis([*heights, *(each.y for each in marks if each.y is not None)], is_tail)
    y_texts = y_axis.labels(notation)
    left, right = 14 + max(map(text_width, y_texts)), _WIDTH - 30.0
    uprights = _in_rows(marks, lambda x: left + (right - left) * x_axis.position(x))
    top = 34 + max((_ROW * (row + 1) + 4 for *_, row in uprights), default=0)
    bottom = top + _PLOT_HEIGHT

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
    for _, x, _, row in uprights:
        canvas.line((x, bottom), (x, top - _ROW * row - 8), **_LIMIT)
    for text, _, start, row in uprights:
        _label(canvas, start, top - _ROW * row - 15, text)
    legend_x, legend_y = left, bottom + 35.0
    for style, each in enumerate(series):
        stroke: dict[str, Any] = {
            "stroke": COLOURS[style % 6],
            "stroke_width": 2,
            "stroke_dasharray": DASHES[(style + style // 6) % 6],
        }
        runs: list[list[tuple[float, float]]] = [[]]  # the stretches between gaps
        for x, y in sorted(zip(each.x, each.y, strict=True), key=itemgetter(0)):  # a jump keeps its order
            if _drawable(x) and _drawable(y) and not (is_tail and y_axis.is_log and y < y_axis.ticks[0]):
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
            if len(each.x) <= _MOST_MARKERS:
                canvas.marker(legend_x + 15, legend_y, style)
            canvas.text(legend_x + 36, legend_y, label, "start")
            legend_x += room
    for mark in marks:
        if mark.y is not None and mark.x is None:
            canvas.line((left, y := at(0, mark.y)[1]), (right, y), **_LIMIT)
            _label(canvas, left + 6, y - 10, mark.label)
        elif mark.y is not None and mark.x is not None:
            x, y = at(mark.x, mark.y)
            for slope in (-5, 5):
                canvas.line((x - 5, y - slope), (x + 5, y + slope), stroke=ALERT, stroke_width=2)
    return canvas.document(_WIDTH, legend_y + 14, f"{y_label} / {x_label}")


def _in_rows(marks: Sequence[Mark], place: Callable[[float], float]) -> list[tuple[str, float, float, int]]:
    """For each upright line: its label, its place, where the label starts, and the row in which it touches no other."""
    found, ends = [], list[float]()
    for x, text in sorted((place(each.x), each.label) for each in marks if each.x is not None and each.y is None):
        width = text_width(text, 11)
        start = min(max(x - width / 2, 0), _WIDTH - width)
        row = next((row for row, end in enumerate(ends) if end + 4 < start), len(ends))
        ends[row : row + 1] = [start + width]
        found.append((text, x, start, row))
    return found


def _label(canvas: Canvas, start: float, y: float, text: str) -> None:
    """With a white edge, so that it reads across lines."""
    edge: dict[str, Any] = {"stroke": "#fff", "stroke_width": 4, "paint_order": "stroke"}
    canvas.text(start + text_width(text, 11) / 2, y, text, fill=ALERT, font_size=11, **edge)
