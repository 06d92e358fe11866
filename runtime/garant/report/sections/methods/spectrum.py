"""The failure spectrum, and the Markov model on it."""

from collections.abc import Iterator
from functools import partial
from math import comb

from garant.report.data.answers import Estimates
from garant.report.data.report import ReportData
from garant.report.data.spectrum import MarkovModel, SpectrumColumns, SpectrumSteps
from garant.report.document import Block, Inline, Paragraph, Picture, Section, Step, Table
from garant.report.sections.methods.tex import Tex, equation, fraction, step
from garant.report.sections.plots import plot
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate

_MOST_ROWS = 25


def section(data: ReportData, words: Wording) -> Section:
    t = words.t
    blocks: list[Block] = [
        Section(
            f"spectrum-{each.gate}",
            t.rich("Spectrum of `{name}`", name=each.name),
            words.as_far_as_found(each.steps, partial(_steps, words)),
        )
        for each in data.spectra
    ]
    return Section("spectrum", t("Failure spectrum"), blocks)


def _steps(words: Wording, found: SpectrumSteps) -> Iterator[Block]:
    t = words.t
    yield _plot(words, found.shares)
    if found.columns is None:
        return
    n = len(found.columns.down_states) - 1
    yield Paragraph(t("Of {n} items that can fail, Y counts the down states in which i have failed.", n=n))
    ratios = r"Z_i^{*} = \frac{Z_{i+1} - Z_i}{1 - Z_i}, \quad Z_i^{**} = \frac{Z_i - Z_{i-1}}{Z_i}"
    yield Step(
        t("The share of down states, and the chances of crossing by a failure and by a repair"),
        [r"Z_i = \frac{Y_i}{C_n^i}", ratios],
    )
    if found.state_column is None:
        return
    yield _table(words, found.columns, found.state_column)
    if found.markov:
        yield from _markov(words, found.columns.shares, found.markov, found.mtbf_and_mttr)


def _plot(words: Wording, shares: Estimates) -> Picture:
    """The curve stops two points after it has levelled off."""
    t = words.t
    last_rising = max((i for i, each in enumerate(shares) if abs(each.value - shares[-1].value) > 1e-4), default=0)
    shown = shares[: last_rising + 3]
    x, y = (t("Failed items i"), shapes.NUMBER), (t("Share of down states Z"), shapes.NUMBER)
    return plot(words, [("", range(len(shown)), shown)], x, y, t("The failure spectrum."))


def _table(words: Wording, found: SpectrumColumns, states: Estimates) -> Table:
    """The rows stop where Z reaches its last value."""
    t, z, n = words.t, found.shares, len(found.down_states) - 1
    columns = [found.down_states, z, found.by_failure, found.by_repair, *([states] if states else [])]
    shown = min(_MOST_ROWS, 1 + max((i + 1 for i in range(n) if z[i].value != z[n].value), default=0))
    rows: list[list[Inline]] = [
        [
            str(i),
            words.notation.number(comb(n, i)),
            *(words.notation.quantity(column[i], shapes.NUMBER) for column in columns),
        ]
        for i in range(shown)
    ]
    header = ["i", t("States"), "Y", "Z", "Z*", "Z**", *(["P"] if states else [])]
    caption = t("The rows after i = {i} are left out.", i=shown - 1) if shown <= n else ""
    return Table(header, rows, "l".ljust(len(header), "r"), caption)


def _markov(
    words: Wording, z: Estimates, model: MarkovModel, mtbf_and_mttr: tuple[Estimate, Estimate] | None
) -> Iterator[Step]:
    t, tex, n, states, rate = words.t, Tex(words.notation), len(z) - 1, model.states, model.failure_rate
    terms = [rf"{tex(p)} \cdot {tex(share.value)}" for p, share in zip(states, z, strict=True) if share.value]
    down = sum(p.value * share.value for p, share in zip(states, z, strict=True))
    yield step(t("Unavailability"), "U", r"\sum P_i Z_i", tex.sum(terms), tex(down))
    rises = [(i, z[i + 1].value - z[i].value) for i in range(n) if z[i + 1].value != z[i].value]
    terms = [rf"{tex(states[i])} \cdot {n - i} \cdot {tex(rate)} \cdot {tex(rise)}" for i, rise in rises]
    frequency = tex(sum(states[i].value * (n - i) * rate * rise for i, rise in rises))
    formula = r"\sum P_i (n-i) \lambda (Z_{i+1} - Z_i)"
    yield step(t("Failure frequency"), r"\nu", formula, tex.sum(terms), frequency + tex.unit("per h"))
    if mtbf_and_mttr:
        mtbf, mttr = (tex(each) + tex.unit("h") for each in mtbf_and_mttr)
        lines = [
            equation("T_0", fraction("1 - U", r"\nu"), fraction(f"1 - {tex(down)}", frequency), mtbf),
            equation("T_1", fraction("U", r"\nu"), fraction(tex(down), frequency), mttr),
        ]
        yield Step(t("MTBF and MTTR"), lines)
