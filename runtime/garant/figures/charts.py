"""Draws line charts, each for a page and for a phone."""

import math
from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, Literal, NamedTuple

from garant.core.notation import Notation
from garant.figures.axes import Axis
from garant.figures.svg import ALERT, COLOURS, DASHES, FONT, LINE, PHONE, RULE, SOFT, Canvas, Svg, shortened, text_width
from garant.figures.text_sizes import BOLD, wrapped

_WIDE, _NARROW = (640, 250), (PHONE, 210)  # the width of a chart, and the height of its plot
_MOST_MARKERS = 40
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
    notation = notation or Notation(typeset=True)
    points = [(x, y) for each in series for x, y in zip(each.x, each.y, strict=True) if _drawable(x) and _drawable(y)]
    heights, is_tail = [y for _, y in points] + [0.0] * (scale == "from zero"), scale == "tail"
    if is_tail:
        heights += [bound for each in series for pair in each.bounds for bound in pair if _drawable(bound)]
        heights = [max(y, max(heights) * 1e-8) for y in heights if y > 0]
    x_axis = Axis([*(x for x, _ in points), *(each.x for each in marks if each.x is not None)])
    y_axis = Axis([*heights, *(each.y for each in marks if each.y is not None)], is_tail)
    chart = _Chart(series, marks, x_axis, y_axis, x_label, y_label, notation, is_tail)
    return Svg.drawn(_Drawing(chart, *_WIDE).svg(), _Drawing(chart, *_NARROW).svg())


class _Chart(NamedTuple):
    series: list[Series]
    marks: Sequence[Mark]
    x_axis: Axis
    y_axis: Axis
    x_label: str
    y_label: str
    notation: Notation
    is_tail: bool


class _Drawing:
    """A chart at one size."""

    def __init__(self, chart: _Chart, width: float, plot_height: float) -> None:
        self._chart, self._width, self._canvas = chart, width, Canvas()
        self._x_texts, self._y_texts = chart.x_axis.labels(chart.notation), chart.y_axis.labels(chart.notation)
        self._left = max(10 + max(map(text_width, self._y_texts)), text_width(self._x_texts[0]) / 2)
        self._right = width - max(12, 2 + text_width(self._x_texts[-1]) / 2)
        self._heading = self._title(chart.y_label)
        self._uprights = _in_rows(chart.marks, self._across, width)
        self._top = (
            19 + LINE * len(self._heading) + max((LINE * (row + 1) + 4 for *_, row in self._uprights), default=0)
        )
        self._bottom = self._top + plot_height

    def _title(self, text: str) -> list[str]:
        return wrapped(shortened(text, 120), (self._width - 8) / FONT / BOLD)

    def _across(self, x: float) -> float:
        return self._left + (self._right - self._left) * self._chart.x_axis.position(x)

    def _at(self, x: float, y: float) -> tuple[float, float]:
        return self._across(x), self._bottom - (self._bottom - self._top) * self._chart.y_axis.position(y)

    def svg(self) -> str:
        chart, canvas = self._chart, self._canvas
        end = self._draw_axes()
        for _, x, _, row in self._uprights:
            canvas.line((x, self._bottom), (x, self._top - LINE * row - 8), **_LIMIT)
        for text, _, start, row in self._uprights:
            _label(canvas, start, self._top - LINE * row - 15, text)
        for style, each in enumerate(chart.series):
            self._draw_series(each, style)
        for mark in chart.marks:
            self._draw_mark(mark)
        end = self._draw_legend(end) if len(chart.series) > 1 else end
        return canvas.document(self._width, end + 14, f"{chart.y_label} / {chart.x_label}")

    def _draw_axes(self) -> float:
        """Returns the height of the last line of text."""
        chart, canvas, left, right, bottom = self._chart, self._canvas, self._left, self._right, self._bottom
        for tick, text in zip(chart.y_axis.ticks, self._y_texts, strict=True):
            canvas.line((left, y := self._at(0, tick)[1]), (right, y), stroke=RULE)
            canvas.text(left - 7, y, text, "end", fill=SOFT)
        # Where the labels would touch, only every second or third is shown.
        texts = self._x_texts
        every = math.ceil((max(map(text_width, texts)) + 8) * (len(texts) - 1) / (right - left)) or 1
        for tick, text in list(zip(chart.x_axis.ticks, texts, strict=True))[::every]:
            canvas.line((x := self._across(tick), bottom), (x, bottom + 5), stroke=SOFT)
            canvas.text(x, bottom + 15, text, fill=SOFT)
        canvas.line((left, bottom), (right, bottom), stroke=SOFT)
        canvas.lines(4, 12, self._heading, "start", font_weight=600)
        lines = self._title(chart.x_label)
        half = max(text_width(each, FONT * BOLD) for each in lines) / 2
        canvas.lines(min((left + right) / 2, self._width - half), bottom + 35, lines, font_weight=600)
        return bottom + 20 + LINE * len(lines)

    def _draw_series(self, series: Series, style: int) -> None:
        canvas, axis = self._canvas, self._chart.y_axis
        runs: list[list[tuple[float, float]]] = [[]]  # the stretches between gaps
        for x, y in sorted(zip(series.x, series.y, strict=True), key=itemgetter(0)):  # a jump keeps its order
            if _drawable(x) and _drawable(y) and not (self._chart.is_tail and axis.is_log and y < axis.ticks[0]):
                runs[-1].append(self._at(x, y))
            else:
                runs.append([])
        for run in filter(None, runs):
            canvas.line(*run, **_stroke(style))
            for point in run if len(series.x) <= _MOST_MARKERS or len(run) == 1 else ():
                canvas.marker(*point, style)
        for x, (low, high) in zip(series.x, series.bounds, strict=False):
            if low < high:
                canvas.line(self._at(x, low), self._at(x, min(high, 1e300)), stroke=COLOURS[style % 6])

    def _draw_mark(self, mark: Mark) -> None:
        """A level limit or a cross."""
        if mark.y is not None and mark.x is None:
            self._canvas.line((self._left, y := self._at(0, mark.y)[1]), (self._right, y), **_LIMIT)
            for at, line in enumerate(wrapped(mark.label, (self._width - self._left - 6) / 11)[::-1]):
                _label(self._canvas, self._left + 6, y - 10 - LINE * at, line)
        elif mark.y is not None and mark.x is not None:
            x, y = self._at(mark.x, mark.y)
            for slope in (-5, 5):
                self._canvas.line((x - 5, y - slope), (x + 5, y + slope), stroke=ALERT, stroke_width=2)

    def _draw_legend(self, y: float) -> float:
        """Starts below `y`, and returns the height of its last line."""
        x = math.inf
        for style, each in enumerate(self._chart.series):
            lines = wrapped(shortened(each.label, 70), (self._width - self._left - 36) / FONT)
            room = 36 + max(map(text_width, lines))
            if x + room > self._width or len(lines) > 1:
                x, y = max(min(self._left, self._width - room), 0), y + 21
            self._canvas.line((x, y), (x + 30, y), **_stroke(style))
            if len(each.x) <= _MOST_MARKERS:
                self._canvas.marker(x + 15, y, style)
            self._canvas.lines(x + 36, y, lines, "start")
            x, y = x + room + 14 if len(lines) == 1 else math.inf, y + LINE * (len(lines) - 1)
        return y


def _stroke(style: int) -> dict[str, Any]:
    return {"stroke": COLOURS[style % 6], "stroke_width": 2, "stroke_dasharray": DASHES[(style + style // 6) % 6]}


def _in_rows(
    marks: Sequence[Mark], place: Callable[[float], float], room: float
) -> list[tuple[str, float, float, int]]:
    """For each upright line: its label, its place, where the label starts, and the row in which it touches no other."""
    found, ends = [], list[float]()
    for x, text in sorted((place(each.x), each.label) for each in marks if each.x is not None and each.y is None):
        width = text_width(text, 11)
        start = max(min(x - width / 2, room - width), 0)
        row = next((row for row, end in enumerate(ends) if end + 4 < start), len(ends))
        ends[row : row + 1] = [start + width]
        found.append((text, x, start, row))
    return found


def _label(canvas: Canvas, start: float, y: float, text: str) -> None:
    """With a white edge, so that it reads across lines."""
    edge: dict[str, Any] = {"stroke": "#fff", "stroke_width": 4, "paint_order": "stroke"}
    canvas.text(start + text_width(text, 11) / 2, y, text, fill=ALERT, font_size=11, **edge)
