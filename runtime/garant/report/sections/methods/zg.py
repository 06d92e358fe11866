"""ZG(n, m) redundancy: the steps to each group's gain, and the forecasts that the spec asks for."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import fsum

from garant.report.data.answers import Estimates
from garant.report.data.report import ReportData
from garant.report.data.zg import (
    AccuracyGain,
    ForecastCurves,
    ForecastSteps,
    ForecastTable,
    Group,
    MissionGain,
    SteadyGain,
)
from garant.report.document import Block, Inline, Paragraph, Picture, Section, Span, Step, Table
from garant.report.sections.methods.tex import Tex, equation, fraction, step
from garant.report.sections.plots import Curve, plot
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate

_MOST_CHANNELS, _MOST_STATES = 8, 16


def section(data: ReportData, words: Wording) -> Section:
    t = words.t
    blocks: list[Block] = [_group(words, group) for group in data.zg.groups]
    for number, forecast in enumerate(data.zg.forecasts, 1):
        title = t.rich("Forecast of the gain of `{name}`", name=forecast.name)
        steps = words.as_far_as_found(forecast.steps, partial(_forecast, words))
        blocks.append(Section(f"forecast-{number}", title, steps))
    return Section("zg", t("ZG redundancy"), blocks)


def _group(words: Wording, group: Group) -> Section:
    blocks = words.as_far_as_found(group.steady, partial(_steady, words, group))
    blocks += words.as_far_as_found(group.missions, partial(_missions, words, group))
    if group.options:
        note = words.t.rich(
            "The method takes the channels as independent, and here they are not, because of {options}. So no gain is "
            "given. The results of this report do take that into account.",
            options=words.names(group.options),
        )
        blocks.append(Paragraph(note))
    if group.accuracy:
        blocks += _accuracy(words, group, group.accuracy)
    title = words.t.rich("`{name}`: ZG({n}, {m})", name=group.name, n=group.n, m=group.m)
    return Section(f"zg-{group.gate}", title, blocks)


def _steady(words: Wording, group: Group, found: SteadyGain) -> Iterator[Block]:
    t, tex, n, m, q = words.t, Tex(words.notation), group.n, group.m, found.plain
    if group.follows_calendar:
        yield Paragraph(
            t(
                "The channels are tested or taken down by one calendar. So these probabilities are averages over it, "
                "and the formulas for independent channels do not give them."
            )
        )
    yield Step(t("A channel's unavailability, with the overhead"), list(_loaded_channels(tex, group, found)))
    if found.states is None:
        return
    yield Step(t("The probability that k channels are down"), list(_states(tex, group, found.loaded, found.states)))
    terms = [tex(state) for state in found.states]
    yield step(t("Check"), r"\sum P_k", tex.sum(terms), tex(round(fsum(state.value for state in found.states), 12)))
    if found.up_and_down is None:
        return
    up, down = found.up_and_down
    yield step(t("Availability"), "P", r"\sum_{k \le m} P_k", tex.sum(terms[: m + 1]), tex(up))
    yield step(t("Unavailability"), "Q", r"\sum_{k > m} P_k", tex.sum(terms[m + 1 :]), tex(down))
    yield step(t("Check"), "P + Q", f"{tex(up)} + {tex(down)}", tex(round(up.value + down.value, 12)))
    if found.availability_gain is None:
        return
    plain_up = tex.power(_up(q[0]), n) if group.alike else r" \cdot ".join(tex(_up(each)) for each in q[:n])
    formula = fraction("P", "(1-q)^n" if group.alike else r"\prod_{i \le n} (1-q_i)")
    numbers = fraction(tex(up), plain_up) if group.alike or n <= 4 else ""
    if group.follows_calendar:
        formula, numbers = "", ""
    yield step(t("Gain in availability"), "W_p", formula, numbers, tex(found.availability_gain))
    if found.gain_and_estimate is None:
        return
    yield from _gain_in_unavailability(words, group, found, down, *found.gain_and_estimate)
    if curve := found.curve:
        caption = t("With these channels the gain is largest at m = {m}.", m=curve.best_m)
        yield _gain_plot(words, [("", curve.spares, curve.gains)], caption)


def _up(unavailability: Estimate) -> Estimate:
    assert unavailability.complement
    return unavailability.complement


def _loaded_channels(tex: Tex, group: Group, found: SteadyGain) -> Iterator[str]:
    n, total = group.n, group.n + group.m
    for number, (plain, loaded) in enumerate(zip(found.plain[:_MOST_CHANNELS], found.loaded, strict=False), 1):
        down = rf"{total**2} \cdot {tex(plain)}"
        formulas = [
            fraction("(n+m)^2 q", "(n+m)^2 q + n^2 (1-q)") if number == 1 else "",
            fraction(down, rf"{down} + {n**2} \cdot {tex(_up(plain))}"),
        ]
        name = "q_1" if group.alike else f"q_{{1,{number}}}"
        yield equation(name, *([] if group.follows_calendar else formulas), tex(loaded))


def _states(tex: Tex, group: Group, loaded: Estimates, states: Estimates) -> Iterator[str]:
    """The general formula, and then each state. Of a large group, only the ends and the states where it fails."""
    m, total, q = group.m, group.n + group.m, loaded[0]
    is_binomial = group.alike and not group.follows_calendar
    if is_binomial:
        yield r"P_k = C_{n+m}^{k} \, q_1^k (1-q_1)^{n+m-k}"
    elif not group.follows_calendar:
        yield r"P_k = \sum_{|S|=k} \prod_{i \in S} q_{1,i} \prod_{i \notin S} (1-q_{1,i})"
    for k in range(total + 1) if total <= _MOST_STATES else sorted({0, 1, m, min(m + 1, total), total}):
        numbers = ""
        if is_binomial:
            numbers = rf"C_{{{total}}}^{{{k}}} \cdot {tex.power(q, k)} \cdot {tex.power(_up(q), total - k)}"
        yield equation(f"P_{{{k}}}", numbers, tex(states[k]))


def _gain_in_unavailability(
    words: Wording, group: Group, found: SteadyGain, down: Estimate, gain: Estimate, estimate: Estimate
) -> Iterator[Step]:
    t, tex, n, q = words.t, Tex(words.notation), group.n, found.plain
    baseline = "n q" if group.alike else r"\sum_{i \le n} q_i"
    plain_down = rf"{n} \cdot {tex(q[0])}" if group.alike else tex(fsum(each.value for each in q[:n]))
    yield step(t("Gain in unavailability"), "W_q", fraction(baseline, "Q"), fraction(plain_down, tex(down)), tex(gain))
    formula = fraction("n q_1", "q") if group.alike else fraction(r"n \sum_{i \le n} q_{1,i}", baseline)
    numbers = fraction(rf"{n} \cdot {tex(found.loaded[0])}", tex(q[0])) if group.alike else ""
    yield step(t("The method's estimate of it"), r"W_q^{*}", formula, numbers, tex(estimate))
    if 0 < gain.value < 1e300:
        formula, numbers = fraction("W_q^{*} - W_q", "W_q"), fraction(f"{tex(estimate)} - {tex(gain)}", tex(gain))
        yield step(
            t("The estimate's relative error"), r"\delta", formula, numbers, tex(estimate.value / gain.value - 1)
        )


def _gain_plot(words: Wording, curves: Sequence[Curve], caption: Inline) -> Picture:
    x, y = (words.t("Spare channels m"), shapes.NUMBER), (words.t("Gain in unavailability"), shapes.NUMBER)
    return plot(words, curves, x, y, caption)


def _missions(words: Wording, group: Group, missions: Sequence[MissionGain]) -> Iterator[Step]:
    tex = Tex(words.notation)
    laws = r"q = 1 - e^{-\lambda t}, \quad q_1 = 1 - e^{-\lambda t (n+m)/n}"
    laws = "q = 1 - R(t)" if group.ages else laws
    for each in missions:
        time, numbers = f"{tex(each.time)} {tex.unit('h')}", fraction(tex(each.plain_down), tex(each.group_down))
        lines = [
            rf"{laws}, \quad t = {time}",
            equation("W_q(t)", fraction("n q", "Q"), numbers, tex(each.gain)),
        ]
        yield Step(words.t("Gain over {time} with no repair", time=words.amount(each.time, shapes.TIME)), lines)


def _accuracy(words: Wording, group: Group, found: AccuracyGain) -> Iterator[Block]:
    t, tex, count = words.t, Tex(words.notation), found.solutions
    yield step(t("Solutions"), "N", "C_{n+m}^{n}", f"C_{{{group.n + group.m}}}^{{{group.n}}}", tex(count))
    alike = group.alike and count.value < 1e300
    formula = fraction(r"\sigma", r"\sqrt{N}") if alike else r"\left( \sum_S \sigma_S^{-2} \right)^{-1/2}"
    numbers = fraction(tex(found.error.value * found.gain.value), rf"\sqrt{{{tex(count)}}}") if alike else ""
    yield step(t("The index of the error"), r"\sigma_1", formula, numbers, tex(found.error))
    yield Paragraph(Span("note", t("The index treats the solutions as independent, though they share channels.")))


def _forecast(words: Wording, found: ForecastSteps) -> Iterator[Block]:
    t, tex, n, x = words.t, Tex(words.notation), found.n, found.exponent
    yield step(
        t("The approximation"),
        "W^{*}(m)",
        r"n^y \frac{q_1(m)}{q}, \quad y = " + fraction("n^2 + n m - 1", "n^x"),
        fraction(f"{n * n - 1} + {n} m", f"{n}^{{{tex(x)}}}"),
    )
    fitted = t("fitted by least squares") if found.has_equal_weights else t("fitted with the method's optimal weights")
    yield step(t("The exponent, {how}", how=t("as stated") if found.is_exponent_stated else fitted), "x", tex(x))
    if found.fit is None:
        return
    squares = tex.sum([tex.power(abs(each.value), 2) for each in found.fit.errors]).replace(r"\allowbreak", "")
    yield step(
        t("The spread over the fitted points"),
        r"\sigma",
        r"\sqrt{\frac{\sum (W^{*} - W)^2}{M - 1}}",
        rf"\sqrt{{{fraction(squares, len(found.fit.errors) - 1)}}}",
        tex(found.fit.spread),
    )
    yield Step(
        t("The recurrences"), [r"W_{m+1} = W_m + \frac{W_m - W_{m-2}}{3}", r"W_{m+1} = W_m + \frac{W_m - W_{m-3}}{4}"]
    )
    if found.table is None:
        return
    yield _forecast_table(words, found.table)
    if found.curves is None:
        return
    yield _forecast_plot(words, found.curves)
    if found.best_m is not None and found.curves.spares[-1] > found.best_m:
        warning = t(
            "The exact gain peaks at m = {m} and then falls. Beyond that, do not rely on a forecast.", m=found.best_m
        )
        yield Paragraph(Span("strong", warning))


def _forecast_table(words: Wording, table: ForecastTable) -> Table:
    t = words.t
    rows: list[list[Inline]] = [
        [str(row.m), *map(words.cell, row.figures), *([words.cell(each) for each in row.recurrences] or ["", ""])]
        for row in table.rows
    ]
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
    return Table(header, rows, "lrrrrrr", caption)


def _forecast_plot(words: Wording, found: ForecastCurves) -> Picture:
    t = words.t
    curves: list[Curve] = [
        (t("Exact gain"), found.spares, found.exact),
        (t("Approximation"), found.spares, found.approximation),
    ]
    if found.later_spares is not None:
        curves.append((t("Three steps"), found.later_spares, found.three_steps))
    return _gain_plot(words, curves, t("The exact gain and its forecasts."))
