"""The step that gives a protection level's adaptation β."""

from collections.abc import Iterator, Sequence
from typing import assert_never

from garant.report.document import Block, Definitions, Inline, symbol
from garant.report.sections.methods.tex import Tex, fraction, step
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_runtime.numbers.estimates import Estimate

_SECONDS = 3600  # in an hour


def blocks(words: Wording, level: ir.Level, number: int, g: Sequence[float], beta: Estimate) -> Iterator[Block]:
    """`g` has the failure probabilities of the task and of each level, and `number` counts the levels from 1."""
    t, tex = words.t, Tex(words.notation)
    sides: list[str] = []
    if level.delta and g[number]:
        own, guarded = f"g_{{{number}}}", f"g_{{{number - 1}}}"
        numbers = fraction(rf"{tex(level.delta)} \cdot {tex(g[number])}", f"{tex(g[number])} + {tex(g[number - 1])}")
        sides = [_rising(fraction(rf"\delta {own}", f"{own} + {guarded}")), _rising(numbers)]
    elif level.recovery and level.deadline:
        sides = [r"\Pr \{ t_r \le t_d \}", *_in_time(tex, level.recovery, level.deadline)]
    yield step(t.rich("Adaptation of `{level}`", level=level.name), rf"\beta_{{{number}}}", *sides, tex(beta))
    if level.recovery and level.deadline:
        yield Definitions(list(_meanings(words, " ".join(sides))))


def _rising(exponent: str) -> str:
    return rf"1 - \exp \left( -{exponent} \right)"


def _in_time(tex: Tex, recovery: ir.Distribution, deadline: ir.Distribution) -> list[str]:
    """The chance that one time is within the other, with the numbers put in. Times are in seconds."""
    if recovery.family == deadline.family == "fixed":
        return [rf"\Pr \{{ {tex(recovery.parameters[0] * _SECONDS)} \le {tex(deadline.parameters[0] * _SECONDS)} \}}"]
    if deadline.family == "fixed":
        return _within(tex, recovery, deadline.parameters[0])
    if recovery.family == "fixed":
        return [rf"1 - \left( {each} \right)" for each in _within(tex, deadline, recovery.parameters[0])]
    if deadline.family == "exponential" and recovery.family in ("exponential", "gamma"):
        shape = tex(recovery.parameters[0] if recovery.family == "gamma" else 1)
        mean, allowed = (tex(each.parameters[-1] * _SECONDS) for each in (recovery, deadline))
        ratio = fraction(mean, rf"{shape} \cdot {allowed}")
        return [rf"\left( 1 + {ratio} \right)^{{-{shape}}}"]
    return [r"\int_0^{\infty} F_r(t) \, dF_d(t)"]


def _within(tex: Tex, law: ir.Distribution, time: float) -> list[str]:
    """The distribution function at a time. There is none to write where the answer is certain."""
    first, last = law.parameters[0], law.parameters[-1]
    at, start, end = (tex(each * _SECONDS) for each in (time, first, last))
    if not time:
        return []
    match law.family:
        case "fixed":
            return []
        case "uniform":
            return [fraction(f"{at} - {start}", f"{end} - {start}")] if first < time < last else []
        case "exponential":
            return [_rising(fraction(at, end))]
        case "weibull":
            return [_rising(rf"\left( {fraction(at, end)} \right)^{{{tex(first)}}}")]
        case "gamma":
            stages = fraction(rf"{tex(first)} \cdot {at}", end)
            return [rf"G \left( {tex(first)};\ {stages} \right)"]
        case "lognormal":
            score = fraction(rf"\ln \left( {fraction(at, start)} \right)", tex(last))
            return [rf"\Phi \left( {score} \right)"]
        case _:
            assert_never(law.family)


def _meanings(words: Wording, written: str) -> Iterator[tuple[Inline, Inline]]:
    t = words.t
    yield (
        [symbol("t_r"), ", ", symbol("t_d")],
        t("The time of recovery and the deadline, in seconds. Pr is the probability of what follows it."),
    )
    if r"G \left" in written:
        formula = symbol(r"\int_0^x u^{k-1} e^{-u} \, du \,/\, \Gamma(k)")
        text = t.rich(
            "The gamma distribution function with shape k and scale 1: {formula}. Here x is k times the time over the "
            "mean.",
            formula=formula,
        )
        yield symbol(r"G(k;\ x)"), text
    if r"\Phi" in written:
        yield symbol(r"\Phi"), t("The standard normal distribution function.")
    if r"\int" in written:
        text = t("The distribution functions of the two times, as the input data give them. The integral is numerical.")
        yield [symbol("F_r"), ", ", symbol("F_d")], text
