"""The forecast of a ZG group's gain: its fit, the steps to each figure that the spec asks for, a table and a plot."""

from collections.abc import Iterator
from math import fsum

from garant.report.data.answers import Answer
from garant.report.data.zg import FitErrors, ForecastCurves, ForecastPoint, ForecastSteps, ForecastTable, Recurrence
from garant.report.document import Block, Inline, Paragraph, Picture, Span, Step, Table
from garant.report.sections.methods.tex import Tex, equation, fraction, step
from garant.report.sections.methods.zg_symbols import defined, gain_plot
from garant.report.sections.plots import Curve
from garant.report.sections.wording import Wording


def blocks(words: Wording, found: ForecastSteps) -> Iterator[Block]:
    t, tex = words.t, Tex(words.notation)
    yield defined(words, "n", "m", "q", "q_1", "W(m)", "W^{*}(m)", "x, y")
    numbers = fraction(f"{found.n**2 - 1} + {found.n} m", f"{found.n}^{{{tex(found.exponent)}}}")
    lines = [r"W^{*}(m) = n^y \frac{q_1(m)}{q}", equation("y", fraction("n^2 + n m - 1", "n^x"), numbers)]
    yield Step(t("The approximation"), lines)
    yield _exponent(words, found)
    if found.fit is None:
        return
    yield defined(words, "M", "s")
    yield _spread(words, found.fit)
    yield defined(words, "Q", "C_n^k", r"\Delta", r"\delta", "v") if found.points else defined(words, r"\delta", "v")
    for point in found.points:
        yield Step(t("The figures at m = {m}", m=point.m), list(_point(tex, found, found.fit, point)))
    yield defined(words, "W_m")
    lines = [r"W_{m+1} = W_m + \frac{W_m - W_{m-2}}{3}", r"W_{m+1} = W_m + \frac{W_m - W_{m-3}}{4}"]
    yield Step(t("The recurrences"), lines)
    for each in found.recurrences:
        yield Step(t("The recurrence at m = {m}", m=each.m), [_recurrence(tex, each)])
    if found.points_left_out:
        yield Paragraph(t("Further values of m whose steps are left out: {count}.", count=found.points_left_out))
    if found.table is None:
        return
    yield _table(words, found.table)
    if found.curves is None:
        return
    yield _plot(words, found.curves)
    if found.best_m is not None and found.curves.spares[-1] > found.best_m:
        warning = t(
            "The exact gain peaks at m = {m} and then falls. Beyond that, do not rely on a forecast.", m=found.best_m
        )
        yield Paragraph(Span("strong", warning))


def _exponent(words: Wording, found: ForecastSteps) -> Step:
    """The method's optimal weights make the approximation exact at the last fitted m, which gives x in closed form."""
    t, tex, n, last = words.t, Tex(words.notation), found.n, found.last_fitted
    fitted = t("fitted by least squares") if found.has_equal_weights else t("fitted with the method's optimal weights")
    title = t("The exponent, {how}", how=t("as stated") if found.is_exponent_stated else fitted)
    if found.is_exponent_stated or found.has_equal_weights:
        return step(title, "x", tex(found.exponent))
    ratio = fraction(rf"{tex(found.q)} \cdot {tex(last.gain)}", tex(last.loaded))
    power = tex((n * n + n * last.m - 1) / n**found.exponent.value)
    lines = [
        equation("y", rf"\log_n {fraction(f'q W({last.m})', f'q_1({last.m})')}", rf"\log_{{{n}}} {ratio}", power),
        equation(
            "x",
            rf"\log_n {fraction(f'n^2 + {last.m} n - 1', 'y')}",
            rf"\log_{{{n}}} {fraction(n * n + n * last.m - 1, power)}",
            tex(found.exponent),
        ),
    ]
    return Step([title, ". ", t("They make the approximation exact at m = {m}", m=last.m)], lines)


def _spread(words: Wording, fit: FitErrors) -> Step:
    tex, symbols = Tex(words.notation), r"\sum (W^{*} - W)^2"
    squares = tex(fsum(each.value * each.value for each in fit.errors))
    formula, numbers = fraction(symbols, "M - 1"), fraction(squares, len(fit.errors) - 1)
    lines = [
        equation(symbols, tex.sum([tex.power(abs(each.value), 2) for each in fit.errors]), squares),
        equation("s", rf"\sqrt{{{formula}}}", rf"\sqrt{{{numbers}}}", tex(fit.spread)),
    ]
    return Step(words.t("The spread over the fitted points"), lines)


def _point(tex: Tex, found: ForecastSteps, fit: FitErrors, point: ForecastPoint) -> Iterator[str]:
    n, m, q, gain = found.n, point.m, found.q, point.gain.value
    exact, near, down = tex(point.gain), tex(point.approximation), rf"{(n + m) ** 2} \cdot {tex(q)}"
    yield equation(f"q_1({m})", fraction(down, rf"{down} + {n * n} \cdot {tex(q.complement or 1)}"), tex(point.loaded))
    if not 0 < gain < 1e300:
        return
    group_down = tex(n * q.value / gain)
    yield equation("Q", rf"\sum_{{k > {m}}} C_{{{n + m}}}^k \, q_1^k (1-q_1)^{{{n + m}-k}}", group_down)
    yield equation(f"W({m})", fraction("n q", "Q"), fraction(rf"{n} \cdot {tex(q)}", group_down), exact)
    if point.asked - {"gain", "variation"}:
        power = tex((n * n + n * m - 1) / n**found.exponent.value)
        yield equation("y", fraction(n * n + n * m - 1, f"{n}^{{{tex(found.exponent)}}}"), power)
        yield equation(f"W^{{*}}({m})", rf"{n}^{{{power}}} \cdot {fraction(tex(point.loaded), tex(q))}", near)
    error = point.approximation.value - gain
    if point.asked & {"absolute_error", "relative_error"}:
        yield equation(r"\Delta", "W^{*} - W", f"{near} - {exact}", tex(error))
    if "relative_error" in point.asked:
        yield equation(r"\delta", fraction(r"\Delta", "W"), fraction(tex(error), exact), tex(error / gain))
    if "variation" in point.asked:
        yield equation("v", fraction("s", "W"), fraction(tex(fit.spread), exact), tex(fit.spread.value / gain))


def _recurrence(tex: Tex, found: Recurrence) -> str:
    before, first = f"W_{{{found.m - 1}}}", f"W_{{{found.m - found.reach}}}"
    numbers = fraction(f"{tex(found.before)} - {tex(found.first)}", found.reach)
    formula = f"{before} + {fraction(f'{before} - {first}', found.reach)}"
    return equation(f"W_{{{found.m}}}", formula, tex.sum([tex(found.before), numbers]), tex(found.gain))


def _table(words: Wording, table: ForecastTable) -> Table:
    t = words.t
    answers: list[list[Answer | None]] = [[*row.figures, *(row.recurrences or (None, None))] for row in table.rows]
    columns = [words.column(each) for each in zip(*answers, strict=True)]
    rows: list[list[Inline]] = [[str(row.m), *cells] for row, *cells in zip(table.rows, *columns, strict=True)]
    header = [
        "m",
        t("Exact gain"),
        t("Approximation"),
        t("Relative error"),
        t("Variation"),
        t("Three steps"),
        t("Four steps"),
    ]
    caption = (
        t("The recurrences start from the exact gains.")
        if table.starts_from_exact
        else t("The recurrences start from the fitted values.")
    )
    note = t(
        "The table is cut: it shows {shown} of {total} rows, those that the spec asks about first.",
        shown=len(rows),
        total=len(rows) + table.left_out,
    )
    return Table(header, rows, "lrrrrrr", caption, note if table.left_out else "")


def _plot(words: Wording, found: ForecastCurves) -> Picture:
    t = words.t
    curves: list[Curve] = [
        (t("Exact gain"), found.spares, found.exact),
        (t("Approximation"), found.spares, found.approximation),
    ]
    if found.later_spares is not None:
        curves.append((t("Three steps"), found.later_spares, found.three_steps))
    return gain_plot(words, curves, t("The exact gain and its forecasts."))
