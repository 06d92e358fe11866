"""The steps to the gains of one ZG(n, m) group."""

from collections.abc import Iterator
from functools import partial
from math import comb, fsum

from garant.report.data.answers import Estimates
from garant.report.data.zg import AccuracyGain, GainAgainstSpares, Group, SteadyGain
from garant.report.document import Block, Paragraph, Span, Step
from garant.report.sections.methods import zg_missions
from garant.report.sections.methods.tex import Tex, equation, fraction, step
from garant.report.sections.methods.zg_symbols import defined, gain_plot
from garant.report.sections.wording import Wording
from garant_runtime.numbers.estimates import Estimate, exact

_MOST_CHANNELS, _MOST_STATES = 8, 16


def blocks(words: Wording, group: Group) -> Iterator[Block]:
    t, tex, n, m = words.t, Tex(words.notation), group.n, group.m
    is_plain = not (m or group.asked)
    yield defined(words, "n", "m")
    yield from words.as_far_as_found(group.steady, partial(_without_spares if is_plain else _steady, words, group))
    yield from words.as_far_as_found(group.missions, partial(zg_missions.blocks, words, group))
    if group.missions_left_out:
        yield Paragraph(t("Further times whose steps are left out: {count}.", count=group.missions_left_out))
    if group.options:
        note = t.rich(
            "The method takes the channels as independent, and here they are not, because of {options}. So no gain is "
            "given. The results of this report do take that into account.",
            options=words.names(group.options),
        )
        yield Paragraph(note)
    if "redundancy_ratio" in group.asked:
        yield defined(words, "r")
        yield step(t("Redundancy ratio"), "r", fraction("m", "n + m"), fraction(m, n + m), tex(m / (n + m)))
    if (group.accuracy and not is_plain) or "solutions" in group.asked:
        yield defined(words, "N", "C_n^k")
        yield step(t("Solutions"), "N", "C_{n+m}^{n}", f"C_{{{n + m}}}^{{{n}}}", tex(exact(comb(n + m, n))))
    if group.accuracy and not is_plain:
        yield from _accuracy(words, group, group.accuracy)


def _without_spares(words: Wording, group: Group, found: SteadyGain) -> Iterator[Block]:
    t, tex = words.t, Tex(words.notation)
    yield Paragraph(t("With no spare channel, the group is its working channels in series: no overhead, and no gain."))
    if found.up_and_down is None:
        return
    yield from _calendar_note(words, group)
    yield defined(words, "q", "Q")
    formula, numbers = _all_up(tex, group, found)
    sides = [f"1 - {each}" for each in (formula, numbers) if each]
    yield step(t("Unavailability"), "Q", *sides, tex(found.up_and_down[1]))
    if found.curve:
        yield from _optimum(words, group, found.curve)


def _all_up(tex: Tex, group: Group, found: SteadyGain) -> tuple[str, str]:
    """The chance that n plain channels are all up: its formula, and its numbers. Either is empty if there is none."""
    n, q = group.n, found.plain
    if group.follows_calendar:
        return "", ""
    if group.alike:
        return "(1-q)^n", f"(1 - {tex(q[0])})^{{{n}}}"
    return r"\prod_{i \le n} (1-q_{(i)})", r" \cdot ".join(tex(_up(each)) for each in q[:n]) if n <= 3 else ""


def _calendar_note(words: Wording, group: Group) -> Iterator[Paragraph]:
    if group.follows_calendar:
        yield Paragraph(
            words.t(
                "The channels are tested or taken down by one calendar. So these probabilities are averages over it, "
                "and the formulas for independent channels do not give them."
            )
        )


def _optimum(words: Wording, group: Group, curve: GainAgainstSpares) -> Iterator[Block]:
    t, tex = words.t, Tex(words.notation)
    yield defined(words, "W_q")
    if "best_m" in group.asked:
        yield defined(words, "m^{*}")
        lines = [f"W_q({m}) = {tex(gain)}" for m, gain in curve.around_best]
        yield Step(t("The gains at the optimum and beside it"), [*lines, f"m^{{*}} = {tex(curve.best_m)}"])
    caption = t("With these channels the gain is largest at m = {m}.", m=curve.best_m)
    yield gain_plot(words, [("", curve.spares, curve.gains)], caption)


def _steady(words: Wording, group: Group, found: SteadyGain) -> Iterator[Block]:
    t, tex, m = words.t, Tex(words.notation), group.m
    yield from _calendar_note(words, group)
    yield defined(words, "q", "q_1", *[] if group.alike else ["q_{(i)}, q_{1,i}"])
    yield Step(t("A channel's unavailability, with the overhead"), list(_loaded_channels(tex, group, found)))
    if len(found.plain) > _MOST_CHANNELS:
        yield Paragraph(
            t("The first {shown} of {total} channels are shown.", shown=_MOST_CHANNELS, total=len(found.plain))
        )
    if found.states is None:
        return
    yield defined(words, "P_k", *[] if group.follows_calendar else ["C_n^k" if group.alike else "S"])
    yield Step(t("The probability that k channels are down"), list(_states(tex, group, found.loaded, found.states)))
    if len(found.states) > _MOST_STATES + 1:
        yield Paragraph(
            t("Of {total} states, the outer ones and those next to a failure are shown.", total=len(found.states))
        )
    terms = [tex(state) for state in found.states]
    yield step(t("Check"), r"\sum P_k", tex.sum(terms), tex(round(fsum(state.value for state in found.states), 12)))
    if found.up_and_down is None:
        return
    up, down = found.up_and_down
    yield defined(words, "P", "Q")
    yield step(t("Availability"), "P", r"\sum_{k \le m} P_k", tex.sum(terms[: m + 1]), tex(up))
    yield step(t("Unavailability"), "Q", r"\sum_{k > m} P_k", tex.sum(terms[m + 1 :]), tex(down))
    yield step(t("Check"), "P + Q", f"{tex(up)} + {tex(down)}", tex(round(up.value + down.value, 12)))
    if found.availability_gain is None:
        return
    all_up = _all_up(tex, group, found)
    formula, numbers = (each and fraction(above, each) for above, each in zip(("P", tex(up)), all_up, strict=True))
    yield defined(words, "W_p")
    yield step(t("Gain in availability"), "W_p", formula, numbers, tex(found.availability_gain))
    if found.gain_and_estimate is None:
        return
    yield from _gain_in_unavailability(words, group, found, down, *found.gain_and_estimate)
    if found.exact_gain:
        sides = (each and fraction(f"1 - {each}", below) for each, below in zip(all_up, ("Q", tex(down)), strict=True))
        yield defined(words, "W_e")
        yield step(t("Exact gain"), "W_e", *sides, tex(found.exact_gain))
    if found.curve:
        yield from _optimum(words, group, found.curve)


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
        yield f"q = {tex(plain)}" if group.alike else f"q_{{({number})}} = {tex(plain)}"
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
) -> Iterator[Block]:
    t, tex, n, q = words.t, Tex(words.notation), group.n, found.plain
    baseline = "n q" if group.alike else r"\sum_{i \le n} q_{(i)}"
    plain_down = rf"{n} \cdot {tex(q[0])}" if group.alike else tex(fsum(each.value for each in q[:n]))
    yield defined(words, "W_q", "W_q^{*}", r"\delta")
    yield step(t("Gain in unavailability"), "W_q", fraction(baseline, "Q"), fraction(plain_down, tex(down)), tex(gain))
    formula = fraction("n q_1", "q") if group.alike else fraction(r"n \sum_{i \le n} q_{1,i}", baseline)
    numbers = fraction(rf"{n} \cdot {tex(found.loaded[0])}", tex(q[0])) if group.alike else ""
    yield step(t("The method's estimate of it"), r"W_q^{*}", formula, numbers, tex(estimate))
    if 0 < gain.value < 1e300:
        formula, numbers = fraction("W_q^{*} - W_q", "W_q"), fraction(f"{tex(estimate)} - {tex(gain)}", tex(gain))
        yield step(
            t("The estimate's relative error"), r"\delta", formula, numbers, tex(estimate.value / gain.value - 1)
        )


def _accuracy(words: Wording, group: Group, found: AccuracyGain) -> Iterator[Block]:
    t, tex, count = words.t, Tex(words.notation), found.solutions
    alike = group.alike and count.value < 1e300
    formula = fraction(r"\sigma", r"\sqrt{N}") if alike else r"\left( \sum_S \sigma_S^{-2} \right)^{-1/2}"
    numbers = fraction(tex(found.error.value * found.gain.value), rf"\sqrt{{{tex(count)}}}") if alike else ""
    yield defined(words, r"\sigma", *[] if alike else ["S", r"\sigma_S"], r"\sigma_1", r"W_\sigma")
    yield step(t("The index of the error"), r"\sigma_1", formula, numbers, tex(found.error))
    numbers = fraction(tex(found.error.value * found.gain.value), tex(found.error)) if alike or not group.alike else ""
    yield step(t("Gain in accuracy"), r"W_\sigma", fraction(r"\sigma", r"\sigma_1"), numbers, tex(found.gain))
    yield Paragraph(Span("note", t("The index treats the solutions as independent, though they share channels.")))
