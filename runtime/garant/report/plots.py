"""Charts of results."""

from collections.abc import Sequence

from garant.core.notation import readable_unit
from garant.figures.charts import Series, line_chart
from garant.report.context import Context
from garant.report.document import Inline, Picture
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_runtime.numbers.estimates import Estimate

Curve = tuple[str, Sequence[float], Sequence[Estimate]]
Quantity = tuple[str, shapes.Numeric]


def _scaled(context: Context, quantity: Quantity, values: Sequence[float]) -> tuple[str, float]:
    """The axis label with its unit, and that unit's size."""
    name, shape = quantity
    finite = sorted(abs(value) for value in values if 0 < abs(value) < 1e300) or [1.0]
    unit = readable_unit(finite[len(finite) // 2], shape)
    unit = units.ONE if shape.flavour == "probability" and not shape.shown and finite[0] < 0.01 else unit
    return f"{name}, {context.notation.word(unit.text, '')}" if unit.text else name, float(unit.scale)


def plot(context: Context, curves: Sequence[Curve], x: Quantity, y: Quantity, caption: Inline) -> Picture:
    x_label, x_scale = _scaled(context, x, [value for _, values, _ in curves for value in values])
    y_label, y_scale = _scaled(context, y, [each.value for _, _, points in curves for each in points])

    def number(value: float) -> float:
        return float(max(min(value, 1e305), -1e305)) / y_scale if value == value else 1e305

    series = [
        Series(
            label,
            [value / x_scale for value in xs],
            [number(each.value) for each in ys],
            [(number(each.low), number(each.high)) for each in ys],
        )
        for label, xs, ys in curves
    ]
    return Picture(line_chart(series, x_label, y_label, context.notation), caption)
