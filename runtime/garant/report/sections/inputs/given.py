"""Writes input figures with enough digits for a reader to compute with them."""

import math
from collections.abc import Iterable, Sequence
from typing import assert_never

from garant.core.notation import common_unit
from garant.report.document import Inline, code
from garant.report.languages.language import Language
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl.units import Unit
from garant_runtime.numbers.estimates import exact

ALL_DIGITS = 15
_MOST_TYPED, _COMPUTED = 12, 7  # digits


def unit_for(numbers: Iterable[float | None], shape: shapes.Numeric) -> Unit:
    return common_unit([exact(each) for each in numbers if each is not None], shape)


def shortened(number: float, unit: Unit) -> float:
    """A figure that someone could have typed in this unit keeps all its digits. One near 1 keeps its nines too."""
    if not math.isfinite(shown := number / float(unit.scale)):
        return number
    typed = f"{shown:.{_MOST_TYPED - 1}e}"
    if not math.isclose(float(typed), shown, rel_tol=2e-15):
        nines = math.floor(-math.log10(1 - shown)) if 0.9 < shown < 1 else 0
        typed = f"{shown:.{_COMPUTED - 1 + nines}e}"
    return float(typed) * float(unit.scale)


def column(
    words: Wording, numbers: Sequence[float | None], shape: shapes.Numeric = shapes.NUMBER, unit: Unit | None = None
) -> list[str]:
    """Figures in base units, all written in one unit. A dash stands for None."""
    unit = unit or unit_for(numbers, shape)
    distinct = list(dict.fromkeys(numbers))
    kept = [None if each is None else shortened(each, unit) for each in distinct]
    texts = dict(zip(distinct, words.amounts(kept, shape, ALL_DIGITS - 1, unit), strict=True))
    return [texts[each] for each in numbers]


def bare(words: Wording, numbers: Sequence[float | None], unit: Unit) -> list[str]:
    """The same without their unit, for a table that states it once."""
    return column(words, numbers, shapes.NUMBER, unit._replace(text=""))


def one(words: Wording, number: float, shape: shapes.Numeric = shapes.NUMBER) -> str:
    return column(words, [number], shape)[0]


def random_time(words: Wording, law: ir.Distribution) -> str:
    """A distribution in words, with each parameter named."""
    t, first, last = words.t, law.parameters[0], law.parameters[-1]

    def time(hours: float) -> str:
        return one(words, hours, shapes.TIME)

    match law.family:
        case "fixed":
            return t("exactly {time}", time=time(first))
        case "exponential":
            return t("exponential, with mean {mean}", mean=time(first))
        case "uniform":
            low, high = column(words, [first, last], shapes.TIME)
            return t("uniform, from {low} to {high}", low=low, high=high)
        case "gamma":
            return t("gamma, with shape {shape} and mean {mean}", shape=one(words, first), mean=time(last))
        case "weibull":
            return t("Weibull, with shape {shape} and scale {scale}", shape=one(words, first), scale=time(last))
        case "lognormal":
            return t("lognormal, with median {median} and σ = {sigma}", median=time(first), sigma=one(words, last))
        case _:
            assert_never(law.family)


def meanings_of_families(t: Language, families: Iterable[str]) -> list[tuple[Inline, Inline]]:
    """Each of these distributions as a spec writes it, with what its parameters mean."""
    meanings = {
        "exponential": (
            "mean",
            t("A random time with this mean. The chance that it exceeds t is exp(−t/mean), whatever has passed."),
        ),
        "uniform": ("low, high", t("A random time that is equally likely to be anything between the two.")),
        "gamma": (
            "shape, mean",
            t(
                "A random time with a shape and a mean. The shape k is its number of equal exponential stages, so its "
                "standard deviation is the mean over √k."
            ),
        ),
        "weibull": (
            "shape, scale",
            t(
                "A random time with a shape k and a scale s. The chance that it exceeds t is exp(−(t/s)ᵏ), so 63 % of "
                "such times are under s. Its mean is s·Γ(1 + 1/k), with Euler's gamma function. For a lifetime, a "
                "shape above 1 means wear."
            ),
        ),
        "lognormal": (
            "median, sigma",
            t(
                "A random time whose logarithm is normal. Half of such times are under the median, and σ (sigma) is "
                "the standard deviation of the logarithm. Its mean is the median times exp(σ²/2)."
            ),
        ),
    }
    used = set(families)
    return [(code(f"{name}({form})"), meaning) for name, (form, meaning) in meanings.items() if name in used]


def name_of(words: Wording, unit: Unit) -> str:
    """A unit as a heading or a caption states it."""
    return words.notation.word(unit.text, "")
