"""Collects the steps of a forecast of a ZG group's gain, and of each figure that the spec asks of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from garant.report.collect.questions import Questions
from garant.report.data.answers import Answer, Estimates
from garant.report.data.zg import (
    FitErrors,
    ForecastCurves,
    ForecastPoint,
    ForecastRow,
    ForecastSteps,
    ForecastTable,
    Recurrence,
)
from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_runtime.numbers.estimates import Estimate

_MOST_ROWS, _MOST_POINTS = 40, 8


def stages(ask: Questions, measures: Sequence[ir.Measure]) -> Iterator[ForecastSteps]:
    """`measures` are of one group and one fit, whose options are their first three arguments."""
    at, options = measures[0].subject, dict(measures[0].arguments[:3])
    (first, last), n = options["fit"], ask.model.gate_as(at, ir.Threshold).need
    asked = [(BY_KEY[each.indicator].name, dict(each.arguments)) for each in measures]
    base = next((each["base"] for _, each in asked if "base" in each), "fitted")
    wanted = dict.fromkeys([*(each["m"] for _, each in asked if "m" in each), *range(first, last + 4)])
    spares = tuple(sorted(list(wanted)[:_MOST_ROWS]))

    def number(name: str, **more: Any) -> Estimate:
        return ask.number(f"forecast.{name}", at, **options, **more)

    def curve(name: str, ms: Sequence[int], **more: Any) -> Estimates:
        return tuple(number(name, m=m, **more) for m in ms)

    def cell(name: str, m: int, **more: Any) -> Answer:
        return ask.answer(f"forecast.{name}", at, **options, m=m, **more)

    def row(m: int) -> ForecastRow:
        figures = tuple(cell(name, m) for name in ("gain", "approximation", "relative_error", "variation"))
        return ForecastRow(m, figures, tuple(cell("recurrent", m, steps=k, base=base) for k in (3, 4) if m > last))

    def point(m: int, names: Sequence[str] = ()) -> ForecastPoint:
        down = (n + m) ** 2 * q.value
        loaded = down / (down + n**2 * (1 - q.value))
        return ForecastPoint(m, loaded, number("gain", m=m), number("approximation", m=m), frozenset(names))

    def recurrence(m: int, steps: int, base: str) -> Recurrence:
        reach = min(steps, m - first)
        return Recurrence(m, reach, *curve("recurrent", (m - 1, m - reach, m), steps=steps, base=base))

    exponent, q = number("exponent"), ask.number("system.unavailability", ask.model.channels(at)[0])
    found = ForecastSteps(n, options["exponent"] is not None, options["weights"] == "equal", exponent, q, point(last))
    yield found
    yield (found := found._replace(fit=FitErrors(curve("absolute_error", range(first, last + 1)), number("spread"))))
    by_m: defaultdict[int, list[str]] = defaultdict(list)
    recurrent: dict[tuple[int, int, str], None] = {}
    for name, each in (one for one in asked if "m" in one[1]):
        if name != "recurrent" or each["m"] <= last:  # among the fitted values, a recurrence gives its start
            by_m[each["m"]].append(name)
        elif last - first >= 2:
            recurrent[each["m"], each["steps"], each["base"]] = None
    points = tuple(point(*each) for each in list(by_m.items())[:_MOST_POINTS])
    recurrences = tuple(recurrence(*each) for each in list(recurrent)[:_MOST_POINTS])
    left_out = len(by_m) + len(recurrent) - len(points) - len(recurrences)
    yield (found := found._replace(points=points, recurrences=recurrences, points_left_out=left_out))
    table = ForecastTable(tuple(map(row, spares)), base == "exact", len(wanted) - len(spares))
    yield (found := found._replace(table=table))
    later = tuple(m for m in spares if m >= last) if last - first >= 2 else None
    curves = ForecastCurves(
        spares,
        exact=curve("gain", spares),
        approximation=curve("approximation", spares),
        later_spares=later,
        three_steps=curve("recurrent", later or (), steps=3, base=base),
    )
    yield (found := found._replace(curves=curves))
    yield found._replace(best_m=ask.number("zg.best_m", at).value)
