"""Draws the spread of one result against its limit, as a box plot that fits a phone."""

import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from garant.core.notation import Notation
from garant.figures.axes import Axis
from garant.figures.svg import ALERT, COLOURS, INK, LINE, SOFT, Canvas, shortened, text_width
from garant.figures.text_sizes import BOLD, wrapped

_WIDTH, _MARGIN = 360, 26
_TOP, _MIDDLE, _BOTTOM = 20, 46, 84  # of the plot, whose labels are above and below the box
_LOG_FROM = 8  # the ratio of the largest value to the smallest
_MOST_TICKS = 8


class BoxPlot(NamedTuple):
    """The numbers to draw, all finite and in the unit of the axis."""

    percentiles: Sequence[float]  # the 5th, 25th, 50th, 75th and 95th
    at_means: float
    limit: float | None
    fails: Literal["above", "below"] | None


def _axis(values: list[float]) -> Axis:
    """A spread is skewed, so it takes a log scale sooner than a chart does, with ticks between the powers of ten."""
    axis, low, high = Axis(values), min(values), max(values)
    if low <= 0 or high / low < _LOG_FROM:
        return axis
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    for steps in ((1, 2, 5), (1, 3), (1,)):
        ticks = [float(f"{step}e{power}") for power in powers for step in steps]
        first, last = max(each for each in ticks if each <= low), min(each for each in ticks if each >= high)
        axis.is_log, axis.ticks = True, [each for each in ticks if first <= each <= last]
        if len(axis.ticks) <= _MOST_TICKS:
            break
    return axis


def _label(canvas: Canvas, x: float, y: float, text: str, **style: object) -> None:
    """A text that is centred on `x` as far as the edges allow."""
    half = text_width(text, 11 * BOLD if "font_weight" in style else 11) / 2
    canvas.text(min(max(x, half), _WIDTH - half), y, text, "middle", font_size=11, **style)


def _draw_limit(canvas: Canvas, x: float, fails: str | None, t: Callable[..., str]) -> None:
    if fails:
        start, end = (x, _WIDTH - 2.0) if fails == "above" else (2.0, x)
        canvas.add("rect", x=start, y=_TOP, width=end - start, height=_BOTTOM - _TOP, fill="#fbe4e2")
        if text_width(text := t("beyond the limit"), 11) < end - start - 8:
            edge, anchor = (end - 4, "end") if fails == "above" else (start + 4, "start")
            canvas.text(edge, _TOP + 8, text, anchor, fill=ALERT, font_size=11)
    canvas.line((x, _TOP - 3), (x, _BOTTOM), stroke=ALERT, stroke_width=2)
    _label(canvas, x, _TOP - 12, t("limit"), fill=ALERT, font_weight=600)


def box_plot(plot: BoxPlot, axis_label: str, notation: Notation, t: Callable[..., str]) -> str:
    """The plot as SVG. `t` translates its labels."""
    values = [*plot.percentiles, plot.at_means, *([] if plot.limit is None else [plot.limit])]
    canvas, axis = Canvas(), _axis(values)
    texts = axis.labels(notation)
    left = max(_MARGIN, text_width(texts[0], 11) / 2)
    right = _WIDTH - max(_MARGIN, text_width(texts[-1], 11) / 2)

    def at(value: float) -> float:
        return left + (right - left) * axis.position(value)

    if plot.limit is not None:
        _draw_limit(canvas, at(plot.limit), plot.fails, t)
    least, lower, median, upper, most = map(at, plot.percentiles)
    stroke = {"stroke": COLOURS[0], "stroke_width": 2}
    canvas.add("path", None, d=f"M{least:.1f},{_MIDDLE}H{most:.1f}", **stroke)
    canvas.add("rect", None, x=lower, y=_MIDDLE - 9, width=max(upper - lower, 1.0), height=18, fill="#cfddf0", **stroke)
    for x, reach in ((least, 5), (median, 9), (most, 5)):
        canvas.add("path", None, d=f"M{x:.1f},{_MIDDLE - reach}v{2 * reach}", **stroke)
    x = at(plot.at_means)
    canvas.add("path", None, d=f"M{x:.1f},{_MIDDLE + 11}l5,9h-10z", fill=INK)
    halo = {"stroke": "#fff", "stroke_width": 3, "paint_order": "stroke"}  # it may cross the limit
    _label(canvas, x, _MIDDLE + 28, t("at the means"), **halo)

    canvas.line((2, _BOTTOM), (_WIDTH - 2, _BOTTOM), stroke=SOFT)
    free_from = -math.inf  # a label that would touch the one before it is left out
    for tick, text in zip(axis.ticks, texts, strict=True):
        canvas.line((x := at(tick), _BOTTOM), (x, _BOTTOM + 4), stroke=SOFT)
        if x - (half := text_width(text, 11) / 2) >= free_from:
            canvas.text(x, _BOTTOM + 13, text, fill=SOFT, font_size=11)
            free_from = x + half + 6
    title = t("{quantity} (log scale)", quantity=axis_label) if axis.is_log else axis_label
    lines = wrapped(shortened(title, 120), _WIDTH / 11 / BOLD)
    canvas.lines(_WIDTH / 2, _BOTTOM + 31, lines, font_size=11, font_weight=600)
    return canvas.document(_WIDTH, _BOTTOM + 27 + LINE * len(lines), title)
