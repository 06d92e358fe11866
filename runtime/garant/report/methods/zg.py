"""ZG(n, m) redundancy: the steps to its gain, and the forecasts that the spec asks for."""

from collections.abc import Iterator
from contextlib import suppress
from math import fsum
from typing import Any

from garant.report.context import Context
from garant.report.document import Block, Inline, Paragraph, Section, Span, Step, Table
from garant.report.methods.steps import Tex, as_far_as_possible, equation, fraction, step
from garant.report.plots import plot
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.refusals import Refusal

_MOST_GROUPS, _MOST_STATES = 8, 16


def section(context: Context) -> Section:
    model = context.model
    groups: dict[object, int] = {}
    for at in [
        *(each.gate for each in model.subjects if each.gate is not None),
        *(each.subject for each in context.asked_of("zg")),
        *model.below(*(element.own for each in model.topologies for element in (*each.nodes, *each.links))),
        *model.below(*(each.gate for each in model.subjects if each.gate is not None)),
    ]:
        gate = model.gate(at)
        if isinstance(gate, ir.Threshold) and gate.form == "zg" and len(groups) < _MOST_GROUPS:
            groups.setdefault((gate.need, *(item.kind.label for item in model.items(at).values())), at)
    blocks: list[Block] = [_group(context, at) for at in groups.values()]
    forecasts = {(each.subject, each.arguments[:3]): None for each in context.asked_of("forecast")}
    for number, (at, arguments) in enumerate(list(forecasts)[:_MOST_GROUPS], 1):
        steps = as_far_as_possible(context, _forecast(context, at, dict(arguments)))
        blocks.append(
            Section(
                f"forecast-{number}",
                context.t.rich("Forecast of the gain of `{name}`", name=_name(context, at)),
                list(steps),
            )
        )
    return Section("zg", context.t("ZG redundancy"), blocks)


def _name(context: Context, at: int) -> str:
    return context.label(at) or next(iter(context.model.items(at).values())).path.rpartition("/")[0]


def _group(context: Context, at: int) -> Section:
    gate = context.model.gate_as(at, ir.Threshold)
    n, m = gate.need, len(gate.members) - gate.need
    repaired = all(item.kind.law.has_steady_state for item in context.model.items(at).values())
    times = {
        dict(each.arguments)["t"]: None
        for each in context.asked
        if each.indicator == "zg.mission_gain" and each.subject == at
    }
    blocks = list(as_far_as_possible(context, _gain(context, at, n, m))) if repaired or not times else []
    blocks += as_far_as_possible(context, (_mission(context, at, n, m, time) for time in list(times)[:5]))
    with suppress(Refusal):
        blocks += _accuracy(context, at, n, m)
    return Section(f"zg-{at}", context.t.rich("`{name}`: ZG({n}, {m})", name=_name(context, at), n=n, m=m), blocks)


def _gain(context: Context, at: int, n: int, m: int) -> Iterator[Block]:
    t, tex, gate = context.t, Tex(context), context.model.gate_as(at, ir.Threshold)
    channels = context.model.channels(at)[: 1 if gate.alike else None]
    q = [context.value("system.unavailability", channel) for channel in channels]
    loaded = context.value("zg.channel_unavailability", at)
    loaded = [loaded] if gate.alike else loaded
    total = n + m
    lines = [
        equation(
            "q_1" if gate.alike else f"q_{{1,{number}}}",
            fraction("(n+m)^2 q", "(n+m)^2 q + n^2 (1-q)") if number == 1 else "",
            fraction(
                rf"{total**2} \cdot {tex(plain)}",
                rf"{total**2} \cdot {tex(plain)} + {n**2} \cdot {tex(plain.complement)}",
            ),
            tex(own),
        )
        for number, (plain, own) in enumerate(zip(q[:8], loaded, strict=False), 1)
    ]
    yield Step(t("A channel's unavailability, with the overhead"), lines)
    states = context.value("zg.states", at)
    general = (
        r"P_k = C_{n+m}^{k} \, q_1^k (1-q_1)^{n+m-k}"
        if gate.alike
        else r"P_k = \sum_{|S|=k} \prod_{i \in S} q_{1,i} \prod_{i \notin S} (1-q_{1,i})"
    )
    lines = [
        equation(f"P_{{{k}}}", _binomial_term(tex, loaded[0], total, k) if gate.alike else "", tex(states[k]))
        for k in (range(total + 1) if total <= _MOST_STATES else sorted({0, 1, m, min(m + 1, total), total}))
    ]
    yield Step(t("The probability that k channels are down"), [general, *lines])
    terms = [tex(state) for state in states]
    yield step(t("Check"), r"\sum P_k", tex.sum(terms), tex(round(fsum(state.value for state in states), 12)))
    up, down = context.value("system.availability", at), context.value("system.unavailability", at)
    yield step(t("Availability"), "P", r"\sum_{k \le m} P_k", tex.sum(terms[: m + 1]), tex(up))
    yield step(t("Unavailability"), "Q", r"\sum_{k > m} P_k", tex.sum(terms[m + 1 :]), tex(down))
    yield step(t("Check"), "P + Q", f"{tex(up)} + {tex(down)}", tex(round(up.value + down.value, 12)))
    plain_up = tex.power(q[0].complement, n) if gate.alike else r" \cdot ".join(tex(each.complement) for each in q[:n])
    plain_down = rf"{n} \cdot {tex(q[0])}" if gate.alike else tex(fsum(each.value for each in q[:n]))
    formula = fraction("P", "(1-q)^n" if gate.alike else r"\prod_{i \le n} (1-q_i)")
    numbers = fraction(tex(up), plain_up) if gate.alike or n <= 4 else ""
    yield step(t("Gain in availability"), "W_p", formula, numbers, tex(context.value("zg.availability_gain", at)))
    gain, guess = context.value("zg.gain", at), context.value("zg.estimated_gain", at)
    baseline = "n q" if gate.alike else r"\sum_{i \le n} q_i"
    yield step(t("Gain in unavailability"), "W_q", fraction(baseline, "Q"), fraction(plain_down, tex(down)), tex(gain))
    formula = fraction("n q_1", "q") if gate.alike else fraction(r"n \sum_{i \le n} q_{1,i}", baseline)
    numbers = fraction(rf"{n} \cdot {tex(loaded[0])}", tex(q[0])) if gate.alike else ""
    yield step(t("The method's estimate of it"), r"W_q^{*}", formula, numbers, tex(guess))
    if 0 < gain.value < 1e300:
        numbers = fraction(f"{tex(guess)} - {tex(gain)}", tex(gain))
        yield step(
            t("The estimate's relative error"),
            r"\delta",
            fraction("W_q^{*} - W_q", "W_q"),
            numbers,
            tex(guess.value / gain.value - 1),
        )
    if gate.alike:
        peak = context.value("zg.best_m", at).value
        last = min(max(2 * peak, m + 2, 6), 3 * m + 20)
        spares = sorted({round(1 + (last - 1) * step / 15) for step in range(16)} | {max(m, 1)})
        gains = context.run.session.workings.zg_gains(at, spares)
        caption = t("With these channels the gain is largest at m = {m}.", m=peak)
        yield plot(
            context,
            [("", spares, gains)],
            (t("Spare channels m"), shapes.NUMBER),
            (t("Gain in unavailability"), shapes.NUMBER),
            caption,
        )


def _binomial_term(tex: Tex, q: Estimate, total: int, k: int) -> str:
    assert q.complement
    return rf"C_{{{total}}}^{{{k}}} \cdot {tex.power(q, k)} \cdot {tex.power(q.complement, total - k)}"


def _mission(context: Context, at: int, n: int, m: int, time: float) -> Step:
    tex = Tex(context)
    gain = context.value("zg.mission_gain", at, t=time)
    channels = context.model.channels(at)[:n]
    plain = fsum(context.run.session.workings.down_without_repair(channel, time) for channel in channels)
    down = context.run.session.workings.down_without_repair(at, time)
    lines = [
        rf"q = 1 - e^{{-\lambda t}}, \quad q_1 = 1 - e^{{-\lambda t (n+m)/n}}, \quad t = {tex(time)} {tex.unit('h')}",
        equation("W_q(t)", fraction("n q", "Q"), fraction(tex(plain), tex(down)), tex(gain)),
    ]
    return Step(context.t("Gain over {time} with no repair", time=context.amount(time, shapes.TIME)), lines)


def _accuracy(context: Context, at: int, n: int, m: int) -> list[Block]:
    t, tex = context.t, Tex(context)
    error, gain, count = (context.value(f"zg.{name}", at) for name in ("error", "accuracy_gain", "solutions"))
    alike = context.model.gate_as(at, ir.Threshold).alike and count.value < 1e300
    formula = fraction(r"\sigma", r"\sqrt{N}") if alike else r"\left( \sum_S \sigma_S^{-2} \right)^{-1/2}"
    numbers = fraction(tex(error.value * gain.value), rf"\sqrt{{{tex(count)}}}") if alike else ""
    return [
        step(t("Solutions"), "N", "C_{n+m}^{n}", f"C_{{{n + m}}}^{{{n}}}", tex(count)),
        step(t("The index of the error"), r"\sigma_1", formula, numbers, tex(error)),
        Paragraph(Span("note", t("The index treats the solutions as independent, though they share channels."))),
    ]


def _forecast(context: Context, at: int, options: dict[str, Any]) -> Iterator[Block]:
    t, tex, n = context.t, Tex(context), context.model.gate_as(at, ir.Threshold).need
    first, last = options["fit"]
    x = context.value("forecast.exponent", at, **options)
    how = (
        t("fitted by least squares") if options["weights"] == "equal" else t("fitted with the method's optimal weights")
    )
    yield step(
        t("The approximation"),
        "W^{*}(m)",
        r"n^y \frac{q_1(m)}{q}, \quad y = " + fraction("n^2 + n m - 1", "n^x"),
        fraction(f"{n * n - 1} + {n} m", f"{n}^{{{tex(x)}}}"),
    )
    yield step(t("The exponent, {how}", how=t("as stated") if options["exponent"] is not None else how), "x", tex(x))
    errors = [context.value("forecast.absolute_error", at, **options, m=m) for m in range(first, last + 1)]
    squares = tex.sum([tex.power(abs(each.value), 2) for each in errors]).replace(r"\allowbreak", "")
    spread = context.value("forecast.spread", at, **options)
    yield step(
        t("The spread over the fitted points"),
        r"\sigma",
        r"\sqrt{\frac{\sum (W^{*} - W)^2}{M - 1}}",
        rf"\sqrt{{{fraction(squares, last - first)}}}",
        tex(spread),
    )
    yield Step(
        t("The recurrences"), [r"W_{m+1} = W_m + \frac{W_m - W_{m-2}}{3}", r"W_{m+1} = W_m + \frac{W_m - W_{m-3}}{4}"]
    )
    asked = [dict(each.arguments) for each in context.asked_of("forecast") if each.subject == at]
    base = next((each["base"] for each in asked if "base" in each), "fitted")
    spares = sorted({*range(first, last + 4), *(each["m"] for each in asked if "m" in each)})[:40]
    rows: list[list[Inline]] = []
    for m in spares:
        cells = [
            context.measure(f"forecast.{name}", at, **options, m=m)
            for name in ("gain", "approximation", "relative_error", "variation")
        ]
        ahead = [
            context.cell(context.measure("forecast.recurrent", at, **options, m=m, steps=k, base=base))
            if m > last
            else ""
            for k in (3, 4)
        ]
        rows.append([str(m), *map(context.cell, cells), *ahead])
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
        if base == "exact"
        else t("The recurrences start from the fitted values.")
    )
    yield Table(header, rows, "lrrrrrr", caption)
    curves = [
        (label, spares, [context.value(f"forecast.{name}", at, **options, m=m) for m in spares])
        for label, name in ((t("Exact gain"), "gain"), (t("Approximation"), "approximation"))
    ]
    if last - first >= 2:
        later = [m for m in spares if m >= last]
        curves.append(
            (
                t("Three steps"),
                later,
                [context.value("forecast.recurrent", at, **options, m=m, steps=3, base=base) for m in later],
            )
        )
    yield plot(
        context,
        curves,
        (t("Spare channels m"), shapes.NUMBER),
        (t("Gain in unavailability"), shapes.NUMBER),
        t("The exact gain and its forecasts."),
    )
    if spares[-1] > (peak := context.value("zg.best_m", at).value):
        yield Paragraph(
            Span(
                "strong",
                t("The exact gain peaks at m = {m} and then falls. Beyond that, do not rely on a forecast.", m=peak),
            )
        )
