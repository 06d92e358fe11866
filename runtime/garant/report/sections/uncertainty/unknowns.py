"""The table of the unknowns, and what they assume."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import assert_never

from garant.core.notation import readable_unit
from garant.report.data.report import ReportData
from garant.report.data.uncertainty import UnknownFigures
from garant.report.document import BREAK, Block, Definitions, Inline, Paragraph, Span, Table, code, joined, symbol
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_runtime.numbers.estimates import exact

_DIGITS = range(3, 16)


def unknowns_table(data: ReportData, words: Wording) -> Iterator[Block]:
    t, unknowns = words.t, data.uncertainty.unknowns
    about = {each.name: each.about for each in data.model.subjects if each.keyword == "let"}
    rows = [_row(words, each, about.get(each.unknown.name, "")) for each in unknowns]
    yield Table([t("Unknown, as stated"), t("Mean"), t("5th to 95th percentile")], rows, "lrr")
    yield Definitions(list(_definitions(words, [each.unknown for each in unknowns])))
    for refused in dict.fromkeys(filter(None, (each.percentiles.refused for each in unknowns))):
        yield Paragraph(words.why(refused))


def _definitions(words: Wording, unknowns: Sequence[ir.Unknown]) -> Iterator[tuple[str, Inline]]:
    """The terms of the table, and the parameters of the distributions that it has."""
    t, families = words.t, {each.family for each in unknowns}
    yield t("Unknown"), t("An input figure that is known only by a distribution of its possible values.")
    yield (
        t("Percentile"),
        t(
            "The value that a figure stays under with that probability. The 50th is the median. The figure lies "
            "between the 5th and the 95th with a probability of 90 %."
        ),
    )
    if any(each.observed for each in unknowns):
        yield t("Exposure"), t("How much was observed: the time, multiplied by the number of items or by their length.")
    if "gamma" in families:
        yield (
            t("Gamma distribution"),
            t(
                "It is set by its shape k and its mean. Its rate parameter is k/mean, which for observed failures is "
                "the exposure. Its standard deviation is mean/√k, so a larger shape means less doubt."
            ),
        )
    if "lognormal" in families:
        yield (
            t("Lognormal distribution"),
            t(
                "The natural logarithm of the figure is normal, with the standard deviation σ. The figure is as "
                "likely to be some factor above its median as that factor below it."
            ),
        )
    if any(each.error_factor for each in unknowns):
        formula = symbol(r"e^{1.645 \sigma}" if words.notation.point == "." else r"e^{1{,}645 \sigma}")
        yield (
            t("Error factor"),
            t.rich("The 95th percentile divided by the median. It equals {formula}.", formula=formula),
        )
    if "weibull" in families:
        meaning = t.rich(
            "With the shape k and the scale b, the figure exceeds x with the probability {formula}. The scale is its "
            "63rd percentile, and a larger shape means less doubt.",
            formula=symbol("e^{-(x/b)^k}"),
        )
        yield t("Weibull distribution"), meaning
    if "exponential" in families:
        meaning = t.rich(
            "With the mean m, the figure exceeds x with the probability {formula}.", formula=symbol("e^{-x/m}")
        )
        yield t("Exponential distribution"), meaning
    if "uniform" in families:
        yield t("Uniform distribution"), t("All values between its two ends are equally likely.")


def _row(words: Wording, figures: UnknownFigures, about: str) -> list[Inline]:
    t, unknown, ends = words.t, figures.unknown, figures.percentiles.found or ()
    stated: list[Inline] = [
        [Span("strong", unknown.name), " = ", code(" ".join(unknown.span.text.split()))],
        *([Span("note", about)] if about else []),
    ]
    if unknown.observed:
        failures, exposure = unknown.observed
        size = words.amount(exposure, shapes.Numeric(units.PURE.times(unknown.shape.dimension, -1)))
        stated.append(t("Failures: {count}. Exposure: {exposure}.", count=failures, exposure=size))
    stated.append(_distribution(words, unknown))
    if not figures.is_used:
        stated.append(Span("note", t("No result rests on it.")))
    unit = readable_unit(unknown.mean, unknown.shape)
    mean, *percentiles = _numbers(words, unknown, [unknown.mean, *ends])
    spread = words.notation.with_unit(" … ".join(percentiles), unit) if percentiles else "—"
    return [joined(stated, BREAK), words.notation.with_unit(mean, unit), spread]


def _numbers(words: Wording, unknown: ir.Unknown, values: Sequence[float]) -> list[str]:
    """Values of an unknown, without their one unit, and with enough digits to tell them apart."""
    shape, unit = unknown.shape, readable_unit(unknown.mean, unknown.shape)._replace(text="")
    if shape.dimension == units.PURE and shape.flavour != "downtime" and max(values) < 1:
        shape = replace(shape, flavour="probability")  # so that none is rounded to 1
    notation = words.notation.suited_to((each / float(unit.scale) for each in values), insist=True)
    for digits in _DIGITS:
        texts = [notation.quantity(exact(each), shape, digits, unit) for each in values]
        if len(set(texts[-2:])) == len(texts[-2:]):
            break
    return texts


def _distribution(words: Wording, unknown: ir.Unknown) -> str:
    t, number = words.t, words.notation.number
    first, last = unknown.parameters[0], unknown.parameters[-1]

    def amounts(*values: float) -> list[str]:
        unit = readable_unit(unknown.mean, unknown.shape)
        return [words.notation.with_unit(each, unit) for each in _numbers(words, unknown, values)]

    match unknown.family:
        case "lognormal" if unknown.error_factor:
            factor = number(unknown.error_factor)
            return t(
                "Lognormal, with median {median} and error factor {factor}.", median=amounts(first)[0], factor=factor
            )
        case "lognormal":
            return t("Lognormal, with median {median} and σ = {sigma}.", median=amounts(first)[0], sigma=number(last))
        case "uniform":
            low, high = amounts(first, last)
            return t("Uniform, from {low} to {high}.", low=low, high=high)
        case "gamma":
            return t("Gamma, with shape {shape}.", shape=number(first, 9))
        case "weibull":
            return t("Weibull, with shape {shape} and scale {scale}.", shape=number(first), scale=amounts(last)[0])
        case "exponential":
            return t("Exponential.")
        case _:
            assert_never(unknown.family)


def assumptions(data: ReportData, words: Wording) -> Iterator[Inline]:
    """Only those of the unknowns that some result rests on."""
    t, used = words.t, [each.unknown for each in data.uncertainty.unknowns if each.is_used]
    if used:
        yield t(
            "An unknown has one true value, which all that use it share: in each draw they get the same one. Figures "
            "that are not declared as unknowns are taken as exact."
        )
    if len(used) > 1:
        yield t("The unknowns are independent of each other.")
    if names := [each.name for each in used if each.error_factor]:
        yield t.rich(
            "A figure with an error factor is lognormal. The stated value is its mean, and its 95th percentile is that "
            "factor times its median: {names}.",
            names=words.names(names),
        )
    if names := [each.name for each in used if each.observed]:
        yield t.rich(
            "An observed rate is constant, and the same in service as where it was observed. With Jeffreys' prior, n "
            "failures give a gamma distribution with shape n + ½ and mean (n + ½)/exposure: {names}.",
            names=words.names(names),
        )
