"""The failure spectrum, and the Markov model on it."""

import math
from collections.abc import Iterator
from functools import partial

from garant.report.data.answers import Estimates
from garant.report.data.report import ReportData
from garant.report.data.scope import name_of
from garant.report.data.spectrum import MarkovModel, SpectrumColumns, SpectrumSteps
from garant.report.document import Block, Definitions, Inline, Paragraph, Picture, Section, Step, Table, symbol
from garant.report.sections.methods.sums import in_unit, readable_time, summed
from garant.report.sections.methods.tex import Tex, equation, fraction, step
from garant.report.sections.plots import plot
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_runtime.numbers.estimates import Estimate

_MOST_ROWS = 40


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
    shown = {each.gate for each in data.spectra}
    if rest := dict.fromkeys(each.subject for each in data.scope.asked_of("spectrum") if each.subject not in shown):
        names = words.names(name_of(data.model, gate) for gate in rest)
        blocks.insert(0, Paragraph(t.rich("There is no room here for the other spectra: {names}.", names=names)))
    return Section("spectrum", t("Failure spectrum"), blocks)


def _steps(words: Wording, found: SpectrumSteps) -> Iterator[Block]:
    t = words.t
    about = t(
        "The spectrum says how likely the system is to be down if i of its n items that can fail have failed, with "
        "every choice of them equally likely. It rests on the structure alone. Here n = {n}.",
        n=len(found.shares) - 1,
    )
    yield Paragraph(about)
    yield _plot(words, found.shares)
    yield Definitions(
        [
            ([symbol("n"), ", ", symbol("i")], t("The number of items that can fail, and of those that have failed.")),
            (symbol("Z_i"), t("The share of the states with i failed items in which the system is down.")),
        ]
    )
    if found.columns is None:
        return
    yield from _counts(words, found.columns)
    if found.state_column:
        yield from _states(words, found.state_column, found.shares)
    if found.markov:
        yield from _markov(words, found.shares, found.markov, found.mtbf_and_mttr)


def _plot(words: Wording, shares: Estimates) -> Picture:
    """The curve stops two points after it has levelled off."""
    t = words.t
    last_rising = max((i for i, each in enumerate(shares) if abs(each.value - shares[-1].value) > 1e-4), default=0)
    shown = shares[: last_rising + 3]
    x, y = (t("Failed items i"), shapes.NUMBER), (t("Share of down states Z"), shapes.NUMBER)
    caption = [t("The failure spectrum.")]
    if len(shown) < len(shares):
        caption.append(t("Beyond i = {i} the curve is flat, and is not drawn.", i=len(shown) - 1))
    return plot(words, [("", range(len(shown)), shown)], x, y, " ".join(caption))


def _rows_until_flat(z: Estimates) -> int:
    return 1 + max((i + 1 for i, each in enumerate(z) if each.value != z[-1].value), default=0)


def _counts(words: Wording, found: SpectrumColumns) -> Iterator[Block]:
    t, z, n = words.t, found.shares, len(found.down_states) - 1
    shown = min(_MOST_ROWS, _rows_until_flat(z))
    columns = [
        [str(i) for i in range(shown)],
        [words.notation.number(math.comb(n, i)) for i in range(shown)],
        [words.notation.quantity(each, shapes.NUMBER) for each in found.down_states[:shown]],
        *(words.amounts(column[:shown], digits=6) for column in (z, found.by_failure, found.by_repair)),
    ]
    note = ""
    if shown <= n:
        note = t("The table is cut: it shows the first {shown} of {total} rows.", shown=shown, total=n + 1)
        if shown == _rows_until_flat(z):
            note += " " + t("In all the others, Z is {value}.", value=words.notation.number(z[-1].value, 6))
    header = [symbol(each) for each in ("i", "C_n^i", "Y_i", "Z_i", "Z_i^{*}", "Z_i^{**}")]
    yield Table(header, list(zip(*columns, strict=True)), "lrrrrr", note=note)
    yield Definitions(
        [
            (symbol("C_n^i"), t("The number of states with i failed items: the ways to choose i of n.")),
            (symbol("Y_i"), t("How many of those states leave the system down.")),
            (symbol("Z_i^{*}"), t("The chance that one more failure brings down a system that is up with i failed.")),
            (symbol("Z_i^{**}"), t("The chance that one repair brings up a system that is down with i failed.")),
        ]
    )
    if (i := next((i for i in range(1, n + 1) if z[i].value > z[i - 1].value), None)) is not None:
        yield _one_row(words, found, i)


def _one_row(words: Wording, found: SpectrumColumns, i: int) -> Step:
    tex, n = Tex(words.notation), len(found.shares) - 1
    z = [tex(each.value) for each in found.shares[i - 1 : i + 2]]
    counts = fraction(tex(found.down_states[i]), tex(math.comb(n, i)))
    lines = [equation("Z_i", fraction("Y_i", "C_n^i"), counts, z[1])]
    rising = [fraction(f"{z[2]} - {z[1]}", f"1 - {z[1]}")] if i < n and found.shares[i].value < 1 else []
    results = [*rising, tex(found.by_failure[i].value)] if rising else []  # else it is undefined, and counts as 0
    lines.append(equation("Z_i^{*}", fraction("Z_{i+1} - Z_i", "1 - Z_i"), *results))
    falling = fraction(f"{z[1]} - {z[0]}", z[1])
    lines.append(equation("Z_i^{**}", fraction("Z_i - Z_{i-1}", "Z_i"), falling, tex(found.by_repair[i].value)))
    return Step(words.t("The row i = {i}, and likewise each row. A ratio of 0 to 0 counts as 0", i=i), lines)


def _states(words: Wording, states: Estimates, z: Estimates) -> Iterator[Block]:
    t = words.t
    shown = min(_MOST_ROWS, _rows_until_flat(z) + 2, len(states))
    rows: list[list[Inline]] = [
        [str(i), text] for i, text in enumerate(words.amounts([each.value for each in states[:shown]], digits=6))
    ]
    note = ""
    if shown < len(states):
        rest = words.notation.number(math.fsum(each.value for each in states[shown:]), 6)
        note = t("The table is cut: it shows the first {shown} of {total} rows.", shown=shown, total=len(states))
        note += " " + t("The others sum to {sum}.", sum=rest)
    yield Table([symbol("i"), symbol("P_i")], rows, "lr", note=note)
    yield Definitions([(symbol("P_i"), t("The long-run probability that exactly i items are down."))])


def _markov(
    words: Wording, shares: Estimates, model: MarkovModel, mtbf_and_mttr: tuple[Estimate, Estimate] | None
) -> Iterator[Block]:
    t, tex, rate = words.t, Tex(words.notation), model.failure_rate
    z, states, n = [each.value for each in shares], [each.value for each in model.states], len(shares) - 1
    q = math.fsum(i * p for i, p in enumerate(states)) / n  # the items are alike
    i = max(range(n + 1), key=lambda i: states[i] * z[i])
    numbers = rf"{tex(math.comb(n, i))} \cdot {tex.power(q, i)} \cdot (1 - {tex(q)})^{{{n - i}}}"
    title = t("The probability of i = {i} failed items, and likewise of each number", i=i)
    yield step(title, "P_i", "C_n^i q^i (1 - q)^{n-i}", numbers, tex(states[i]))
    terms = [(rf"{tex(p)} \cdot {tex(share)}", p * share) for p, share in zip(states, z, strict=True) if share]
    down = math.fsum(value for _, value in terms)
    heading, numbers = summed(words, t("Unavailability"), terms)
    yield step(heading, "U", r"\sum P_i Z_i", numbers, tex(down))
    rises = [(i, z[i + 1] - z[i]) for i in range(n) if z[i + 1] != z[i]]
    terms = [(rf"{tex(states[i])} \cdot {n - i} \cdot {tex(rise)}", states[i] * (n - i) * rise) for i, rise in rises]
    frequency = tex(rate * math.fsum(value for _, value in terms))
    heading, numbers = summed(words, t("Failure frequency"), terms)
    formula = r"\lambda \sum P_i (n-i) (Z_{i+1} - Z_i)"
    yield step(heading, r"\nu", formula, rf"{tex(rate)} \cdot ({numbers})", frequency + tex.unit("per h"))
    meanings: list[tuple[Inline, Inline]] = [
        (symbol("q"), t("The unavailability of each item.")),
        (symbol(r"\lambda"), t("Failure rate: the mean number of failures in an hour of being up.")),
        (symbol("U"), t("Unavailability: the share of the time spent down, in the long run.")),
        (symbol(r"\nu"), t("How often the system goes down, per hour.")),
    ]
    if mtbf_and_mttr:
        mtbf, mttr = (
            [in_unit(words, each.value, units.unit("h")), readable_time(words, each.value)] for each in mtbf_and_mttr
        )
        lines = [
            equation("T_0", fraction("1 - U", r"\nu"), fraction(f"1 - {tex(down)}", frequency), *mtbf),
            equation("T_1", fraction("U", r"\nu"), fraction(tex(down), frequency), *mttr),
        ]
        yield Step(t("MTBF and MTTR"), lines)
        meaning = t("The mean time for which the system stays up (MTBF), and for which it stays down (MTTR).")
        meanings.append(([symbol("T_0"), ", ", symbol("T_1")], meaning))
    yield Definitions(meanings)
