"""Turns curves of results into a chart, with each axis in a unit that reads well."""

from collections.abc import Sequence

from garant.core.notation import readable_unit
from garant.figures.charts import Mark, Scale, Series, line_chart
from garant.report.document import Inline, Picture
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_runtime.numbers.estimates import Estimate

Curve = tuple[str, Sequence[float], Sequence[Estimate]]  # its label, and its x and y in base units
Quantity = tuple[str, shapes.Numeric]  # what an axis shows: its name and its shape

_OFF_THE_CHART = 1e305  # a chart leaves a gap for it


def _label_and_scale(words: Wording, quantity: Quantity, values: Sequence[float]) -> tuple[str, float]:
    """An axis label with the unit that suits the median value, and that unit's size."""
    name, shape = quantity
    finite = sorted(abs(value) for value in values if 0 < abs(value) < 1e300) or [1.0]
    unit = readable_unit(finite[len(finite) // 2], shape)
    unit = units.ONE if shape.flavour == "probability" and not shape.shown and finite[0] < 0.01 else unit
    return f"{name}, {words.notation.word(unit.text, '')}" if unit.text else name, float(unit.scale)


def accuracy_of_points(words: Wording, points: Sequence[Estimate]) -> list[str]:
    """The sentences of a caption that say how well the points of a curve are known."""
    t, certainties = words.t, {each.certainty for each in points}
    if "sampled" in certainties:
        accuracy = t("The points are simulated, and each bar is a 99 % confidence interval.")
    else:
        accuracy = t("Bars show guaranteed bounds.") if "bounded" in certainties else t("The points are exact.")
    return [accuracy, t("The line only joins the points.")]


def plot(
    words: Wording,
    curves: Sequence[Curve],
    x: Quantity,
    y: Quantity,
    caption: Inline,
    marks: Sequence[Mark] = (),
    scale: Scale = "fitted",
) -> Picture:
    """`marks` are in base units."""
    x_label, x_scale = _label_and_scale(words, x, [value for _, values, _ in curves for value in values])
    y_label, y_scale = _label_and_scale(words, y, [each.value for _, _, points in curves for each in points])

    def scaled(value: float) -> float:
        return float(max(min(value, _OFF_THE_CHART), -_OFF_THE_CHART)) / y_scale if value == value else _OFF_THE_CHART

    series = [
        Series(
            label,
            [value / x_scale for value in xs],
            [scaled(each.value) for each in ys],
            [(scaled(each.low), scaled(each.high)) for each in ys],
        )
        for label, xs, ys in curves
    ]
    marks = [Mark(each.label, each.x and each.x / x_scale, each.y and each.y / y_scale) for each in marks]
    return Picture(line_chart(series, x_label, y_label, words.notation, marks, scale), caption)
