"""The failure spectrum, and the Markov model on it."""

from collections.abc import Iterator
from contextlib import suppress
from math import comb

from garant.report.context import Context
from garant.report.document import Block, Inline, Paragraph, Section, Step, Table
from garant.report.methods.steps import Tex, as_far_as_possible, equation, fraction, step
from garant.report.plots import plot
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.refusals import Refusal

_MOST_ROWS = 25


def section(context: Context) -> Section:
    gates = list({each.subject: None for each in context.asked_of("spectrum")})[:8]
    blocks: list[Block] = [
        Section(
            f"spectrum-{at}",
            context.t.rich("Spectrum of `{name}`", name=context.label(at)),
            list(as_far_as_possible(context, _steps(context, at))),
        )
        for at in gates
    ]
    return Section("spectrum", context.t("Failure spectrum"), blocks)


def _steps(context: Context, at: int) -> Iterator[Block]:
    t = context.t
    shares = context.value("spectrum.z", at)
    end = min(
        len(shares),
        3 + max((i for i, each in enumerate(shares) if abs(each.value - shares[-1].value) > 1e-4), default=0),
    )
    yield plot(
        context,
        [("", range(end), shares[:end])],
        (t("Failed items i"), shapes.NUMBER),
        (t("Share of down states Z"), shapes.NUMBER),
        t("The failure spectrum."),
    )
    columns = [context.value(f"spectrum.{name}", at) for name in ("failed", "z", "z_fail", "z_repair")]
    z, n = columns[1], len(columns[0]) - 1
    yield Paragraph(t("Of {n} items that can fail, Y counts the down states in which i have failed.", n=n))
    ratios = r"Z_i^{*} = \frac{Z_{i+1} - Z_i}{1 - Z_i}, \quad Z_i^{**} = \frac{Z_i - Z_{i-1}}{Z_i}"
    yield Step(
        t("The share of down states, and the chances of crossing by a failure and by a repair"),
        [r"Z_i = \frac{Y_i}{C_n^i}", ratios],
    )
    with suppress(Refusal):
        columns.append(context.value("spectrum.states", at))
    shown = min(_MOST_ROWS, 1 + max((i + 1 for i in range(n) if z[i].value != z[n].value), default=0))
    rows: list[list[Inline]] = [
        [
            str(i),
            context.notation.number(comb(n, i)),
            *(context.notation.quantity(column[i], shapes.NUMBER) for column in columns),
        ]
        for i in range(shown)
    ]
    caption = t("The rows after i = {i} are left out.", i=shown - 1) if shown <= n else ""
    yield Table(
        ["i", t("States"), "Y", "Z", "Z*", "Z**", "P"][: 2 + len(columns)], rows, "lrrrrrr"[: 2 + len(columns)], caption
    )
    yield from _markov(context, at, z, context.value("spectrum.states", at))


def _markov(context: Context, at: int, z: list[Estimate], states: list[Estimate]) -> Iterator[Block]:
    t, tex, n = context.t, Tex(context), len(z) - 1
    rate = context.run.session.workings.spectrum_failure_rate(at)
    terms = [rf"{tex(p)} \cdot {tex(share.value)}" for p, share in zip(states, z, strict=True) if share.value]
    down = sum(p.value * share.value for p, share in zip(states, z, strict=True))
    yield step(t("Unavailability"), "U", r"\sum P_i Z_i", tex.sum(terms), tex(down))
    rises = [(i, z[i + 1].value - z[i].value) for i in range(n) if z[i + 1].value != z[i].value]
    terms = [rf"{tex(states[i])} \cdot {n - i} \cdot {tex(rate)} \cdot {tex(rise)}" for i, rise in rises]
    frequency = sum(states[i].value * (n - i) * rate * rise for i, rise in rises)
    yield step(
        t("Failure frequency"),
        r"\nu",
        r"\sum P_i (n-i) \lambda (Z_{i+1} - Z_i)",
        tex.sum(terms),
        tex(frequency) + tex.unit("per h"),
    )
    lines = [
        equation(
            symbol,
            fraction(above, r"\nu"),
            fraction(numbers, tex(frequency)),
            tex(context.value(f"spectrum.{name}", at)) + tex.unit("h"),
        )
        for symbol, name, above, numbers in [
            ("T_0", "mtbf", "1 - U", f"1 - {tex(down)}"),
            ("T_1", "mttr", "U", tex(down)),
        ]
    ]
    yield Step(t("MTBF and MTTR"), lines)
