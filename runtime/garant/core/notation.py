"""Writes numbers for people to read. Rounding never hides a failure, or claims digits that bounds do not support."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from garant.core.results import Comparison, Result, in_unit, parts_of
from garant_compiler.ir import shapes
from garant_compiler.ir.comparing import sign_of_difference
from garant_compiler.ir.shapes import Numeric, Shape
from garant_dsl import units
from garant_dsl.units import Unit
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.outcomes import Outcome

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_UNROUNDED = Context(prec=5000)  # enough digits for exact arithmetic on any float
_PLAIN_EXPONENTS = range(-4, 9)  # of the numbers that read well without a power of ten

# The units that read well, the largest first, each with the least value that it is used for.
_READABLE_UNITS = {
    units.TIME: [("year", 10), ("h", 1), ("min", 1), ("s", 1), ("ms", 1), ("us", 1), ("ns", 0)],
    units.RATE: [("per s", 1), ("per h", 1), ("per year", 0)],
    units.RATE.times(units.LENGTH, -1): [("per km per year", 1), ("per 1000 km per year", 0)],
    units.TIME.times(units.LENGTH, -1): [("h/km", 1), ("min/km", 1), ("s/km", 1), ("ms/km", 1), ("us/km", 0)],
    units.TIME.times(units.LENGTH): [("km·year", 1), ("km·h", 0)],
    units.LENGTH: [("km", 1), ("m", 0)],
    units.SIZE: [("GB", 1), ("MB", 1), ("kB", 10), ("B", 1), ("bit", 0)],
    units.BIT_RATE: [("Tbit/s", 1), ("Gbit/s", 1), ("Mbit/s", 1), ("kbit/s", 1), ("bit/s", 0)],
}
_DOWNTIME_UNITS = [("day/year", 4), ("h/year", 2), ("min/year", 1), ("s/year", 0.1), ("ms/year", 0)]


def readable_unit(number: float, shape: Numeric) -> Unit:
    """The unit to show a number in: the one that the spec asks for, or else one that suits its size."""
    if shape.shown:
        return shape.shown
    if shape.flavour == "probability":
        return units.unit("%" if number >= 0.5 else "")
    if shape.packet and shape.dimension == units.PACKET_RATE and abs(number) >= 1e4 * 3600:
        in_bits = readable_unit(number * float(shape.packet), Numeric(units.BIT_RATE))
        return in_bits._replace(scale=in_bits.scale / Fraction(shape.packet))
    choices = _DOWNTIME_UNITS if shape.flavour == "downtime" else _READABLE_UNITS.get(shape.dimension)
    if not choices or not 0 < abs(number) < 1e300:
        return shapes.standard_unit(shape)
    return next(units.unit(text) for text, least in choices if abs(number) >= least * float(units.unit(text).scale))


def common_unit(estimates: Sequence[Estimate], shape: Numeric) -> Unit:
    """One unit for all these numbers: that of the middle one, unless another leaves fewer very small or large.

    Probabilities are in percent if all are above a half.
    """
    if shape.flavour == "probability" and any(map(is_nearly_certain, estimates)):
        return units.ONE  # it is written as `1 - 1e-14`, which is no percentage
    sizes = sorted(abs(each.value) for each in estimates if 0 < abs(each.value) < 1e300) or [0]
    if shape.flavour == "probability":
        return readable_unit(sizes[0], shape)

    def misfits(unit: Unit) -> int:
        scale = float(unit.scale)
        return sum(not 1e-3 * scale <= size < 1e7 * scale for size in sizes)

    tried = [sizes[(len(sizes) - 1) // 2], *sizes[:: len(sizes) // 8 + 1], sizes[-1]]
    return min(dict.fromkeys(readable_unit(size, shape) for size in tried), key=misfits)


class _Shown(NamedTuple):
    """A quantity as text, and the interval that a reader would take from that text, in its unit."""

    text: str
    low: Decimal
    high: Decimal


@dataclass(frozen=True)
class Notation:
    """A way of writing numbers and units. The default is plain text that can be pasted back into a spec.

    `digits` counts significant digits. With `typeset`, it writes `1.5 × 10⁻⁷`, true minus signs and no-break spaces.
    """

    digits: int = 4
    point: str = "."
    thousands: str = ""
    typeset: bool = False
    word: Callable[[str, str], str] = lambda text, number: text  # translates a word, or a unit after a number
    text: Callable[[str], str] = str  # translates the words of Garant's own in a text, such as an item's path
    powers: bool | None = None  # whether all numbers get a power of ten, or none; by default their size decides

    def suited_to(self, numbers: Iterable[float | Decimal], insist: bool = False) -> "Notation":
        """The notation that writes all these numbers with a power of ten, or all without.

        If they lie so far apart that neither reads well, each keeps its own, unless `insist` is set.
        """
        exponents = [each.adjusted() for each in map(Decimal, numbers) if each and each.is_finite()]
        if self.powers is not None or len({each in _PLAIN_EXPONENTS for each in exponents}) < 2:
            return self
        if min(exponents) >= -7 and max(exponents) < 12:
            return replace(self, powers=False)
        return replace(self, powers=True) if insist or max(exponents) < -1 or min(exponents) > 3 else self

    def between(self, ends: Sequence[Decimal]) -> str:
        """One number, or two as `low … high` in one notation."""
        return " … ".join(map((self.suited_to(ends, insist=True) if len(ends) > 1 else self).decimal, ends))

    def decimal(self, number: Decimal, plain: bool = False) -> str:
        """All digits of a number. One that is very small or large gets a power of ten, unless `plain` is set."""
        if number.is_infinite():
            return ("−∞" if number < 0 else "∞") if self.typeset else ("-inf" if number < 0 else "inf")
        number = number.normalize(_UNROUNDED) if number else Decimal(0)
        exponent = number.adjusted()
        if exponent and not plain and (exponent not in _PLAIN_EXPONENTS if self.powers is None else self.powers):
            mantissa = self.decimal(number.scaleb(-exponent, _UNROUNDED))
            if not self.typeset:
                return f"{mantissa}e{exponent}"
            return f"{mantissa}\u00a0×\u00a010{str(exponent).translate(_SUPERSCRIPTS)}"
        text = f"{number:,f}" if exponent >= 4 else f"{number:f}"
        return text.translate({ord(","): self.thousands, ord("."): self.point, ord("-"): "−" if self.typeset else "-"})

    def number(self, number: float, digits: int | None = None) -> str:
        """A rounded number with no unit. An integer keeps all its digits, unless it is huge."""
        if isinstance(number, int) and abs(number) < 10 ** (15 if self.typeset else 40):
            return self.decimal(Decimal(number), plain=True)
        return self.decimal(_rounded(number, digits or self.digits))

    def with_unit(self, text: str, unit: Unit) -> str:
        if not unit.text:
            return text
        return text + ("\u00a0" if self.typeset else " ") + self.unit_name(unit, text.rpartition(" … ")[2])

    def unit_name(self, unit: Unit, number: str = "1") -> str:
        """A unit's name as it reads after this number."""
        return unit.text and self.word("per " + unit.text[1:] if unit.text.startswith("/") else unit.text, number)

    def quantity(self, estimate: Estimate, shape: Numeric, digits: int | None = None, unit: Unit | None = None) -> str:
        """A value with its unit. Bounds that differ within the digits shown are written `low … high`."""
        if estimate.value != estimate.value:
            return self.word("undefined", "")
        return self._shown(estimate, shape, digits or self.digits, unit or readable_unit(estimate.value, shape)).text

    def span(self, low: float, high: float, unit: Unit, digits: int | None = None) -> str:
        """From one exact number to another, in one unit and with enough digits to tell them apart."""
        for count in range(digits or self.digits, 18):
            ends = list(dict.fromkeys(_rounded(in_unit(each, unit.scale), count) for each in (low, high)))
            if len(ends) > 1 or not sign_of_difference(low, high):
                break
        return self.with_unit(self.between(ends), unit)

    def percent_range(self, low: float, high: float) -> str:
        """The bounds of a share in percent, rounded outwards to two digits."""
        ends = _rounded(100 * low, 2, ROUND_FLOOR), _rounded(100 * high, 2, ROUND_CEILING)
        return self.with_unit(self.between(ends), units.unit("%"))

    def _shown(self, estimate: Estimate, shape: Numeric, digits: int, unit: Unit) -> _Shown:
        """Rounds a value to nearest, or its bounds outwards. A probability near 1 is rounded by its complement."""
        complement = _complement_near_one(estimate) if shape.flavour == "probability" else None
        basis, one = complement or estimate, Decimal(unit.scale.denominator) / unit.scale.numerator
        if basis.low == basis.high and isinstance(estimate.value, int) and unit.scale == 1:
            count = Decimal(estimate.value)
            return _Shown(self.with_unit(self.number(estimate.value), unit), count, count)
        if complement and is_nearly_certain(estimate):
            rest = replace(self, powers=None)._shown(complement, shapes.NUMBER, digits, units.ONE)
            low, high = (_UNROUNDED.multiply(one, _UNROUNDED.subtract(1, each)) for each in (rest.high, rest.low))
            # Brackets, or `1 - 1e-14 … 2e-14` would read as a range that starts near 1.
            lacking = rest.text if low == high else f"({rest.text})"
            return _Shown(f"1 {'−' if self.typeset else '-'} {lacking}", low, high)
        ends = [(basis.value, ROUND_HALF_EVEN)]
        if basis.low != basis.high:
            width = (basis.high - basis.low) / max(abs(basis.low), abs(basis.high))
            supported = 1 + math.ceil(-math.log10(width)) if 0 < width < 0.1 else 2
            if supported <= digits + 1:
                ends, digits = (
                    [(basis.low, ROUND_FLOOR), (basis.high, ROUND_CEILING)],
                    max(supported, digits - self.digits + 2),
                )
        if complement:
            shown = [
                _UNROUNDED.subtract(one, _rounded(in_unit(x, unit.scale), max(digits - 1, 2), how))
                for x, how in ends[::-1]
            ]
        else:
            shown = [_rounded(in_unit(x, unit.scale), digits, how) for x, how in ends]
        return _Shown(self.with_unit(self.between(shown), unit), shown[0], shown[-1])

    def outcome(self, outcome: Outcome, shape: Shape) -> str:
        """Any outcome on one line: a number, a truth, a text, a list or a record."""
        if isinstance(outcome, str):
            return self.text(outcome)
        if isinstance(outcome, Estimate):
            if isinstance(shape, Numeric):
                return self.quantity(outcome, shape)
            return self.word("true" if outcome.low else "undecided" if outcome.high else "false", "")
        parts = self._parts(parts_of(outcome, shape), alike=isinstance(outcome, list))
        joint = ", " if self.point == "." else "; "
        if isinstance(shape, shapes.Record):
            return joint.join(
                f"{self.word(name, '')}: {part}" for (name, _), part in zip(shape.fields, parts, strict=True)
            )
        if any(isinstance(each, dict) for each in outcome):
            parts = [f"({part})" for part in parts]
        return f"[{joint.join(parts)}]"

    def _parts(self, parts: Sequence[tuple[Outcome, Shape]], alike: bool) -> list[str]:
        """With `alike`, they are in one unit and notation if all are numbers of one shape."""
        numbers, shape = [each for each, _ in parts if isinstance(each, Estimate)], parts[0][1] if parts else None
        if not (alike and isinstance(shape, Numeric) and len(numbers) == len(parts)) or any(
            other != shape for _, other in parts
        ):
            return [self.outcome(*each) for each in parts]
        unit = common_unit(numbers, shape)
        suited = self.suited_to(in_unit(end, unit.scale) for each in numbers for end in (each.low, each.high))
        return [suited.quantity(each, shape, unit=unit) for each in numbers]

    def result(self, result: Result) -> str:
        return self.outcome(result.outcome, result.shape)

    def sides(self, comparison: Comparison, unit: Unit | None = None) -> tuple[str, str]:
        """Both sides in one unit, with enough digits for a reader to reach the same verdict.

        A time under a hundredth of both its limit and that unit gets a unit of its own, unless `unit` is given.
        """
        left, right = self._sides(comparison, unit)
        (value, limit), shape = _estimates(comparison), comparison.left.shape
        assert isinstance(shape, Numeric)
        is_time = shape.dimension == units.TIME and not unit and not comparison.left.is_constant
        least = min(limit.low, float(self.unit_of_sides(comparison).scale))
        if is_time and value.low >= 0 and 0 < 100 * value.high < least:
            return self.quantity(value, shape, unit=readable_unit(value.high, shape)), right.text
        return left.text, right.text

    def only_nearly_equal(self, comparison: Comparison) -> bool:
        """Whether the sides count as equal, though the numbers shown differ."""
        if _order(comparison) != (0, 0):
            return False
        left, right = self._sides(comparison)
        return (left.low, left.high) != (right.high, right.low)

    def _sides(self, comparison: Comparison, given: Unit | None = None) -> tuple[_Shown, _Shown]:
        """Adds digits until the texts stand in the same order as the values."""
        shape, unit, order = comparison.left.shape, given or self.unit_of_sides(comparison), _order(comparison)
        assert isinstance(shape, Numeric)

        def with_digits(digits: int) -> tuple[_Shown, _Shown]:
            # A limit is shown as it was written, and the computed side must not round onto it or past it.
            left, right = (
                self._shown(side, shape, max(digits, 13) if _was_typed(side, unit) else digits, unit)
                for side in _estimates(comparison)
            )
            return left, right

        for left, right in map(with_digits, range(self.digits, 18)):
            if (left.low.compare(right.high), left.high.compare(right.low)) == tuple(map(Decimal, order)):
                return left, right
        return with_digits(self.digits)

    def unit_of_sides(self, comparison: Comparison) -> Unit:
        """The unit for both sides: the one that the limit was written in, or else one that suits the limit."""
        limit = comparison.left if comparison.left.is_constant else comparison.right
        assert isinstance(limit.outcome, Estimate) and isinstance(limit.shape, Numeric)
        # A limit that is named, or read from a file, has no form of its own to keep.
        if comparison.unit or (limit.shape.flavour == "probability" and limit.expression[:1].isdigit()):
            return comparison.unit or units.ONE
        return readable_unit(limit.outcome.value, limit.shape)

    def margin(self, comparison: Comparison) -> str:
        """The margin with its sign, in the unit of the sides. It is empty for a comparison that has none."""
        if comparison.margin is None:
            return ""
        room = comparison.margin.outcome
        assert isinstance(room, Estimate)
        text = self.quantity(room, shapes.NUMBER, 3, self.unit_of_sides(comparison))
        return "+" + text if room.low > 0 else text


def _was_typed(side: Estimate, unit: Unit) -> bool:
    """Whether a side is a constant with few digits, unlike a mean of a table's cells or of an unknown."""
    numbers = (in_unit(each.value, unit.scale) for each in (side, side.complement) if each)
    return not side.methods and any(_rounded(each, 12) == _rounded(each, 14) for each in numbers)


def _estimates(comparison: Comparison) -> tuple[Estimate, Estimate]:
    left, right = comparison.left.outcome, comparison.right.outcome
    assert isinstance(left, Estimate) and isinstance(right, Estimate)
    return left, right


def _order(comparison: Comparison) -> tuple[int, int]:
    """The signs of the least and the greatest that left − right can be. A verdict rests on nothing else."""
    left, right = _estimates(comparison)
    return sign_of_difference(left.low, right.high), sign_of_difference(left.high, right.low)


def is_nearly_certain(chance: Estimate) -> bool:
    """Whether a probability has too many nines to write out."""
    complement = _complement_near_one(chance)
    return complement is not None and 0 < complement.high < 1e-12


def _complement_near_one(chance: Estimate) -> Estimate | None:
    """1 − p for a probability above a half, else None. Rounding this instead of p keeps p from reaching 100 %."""
    if not chance.low > 0.5:
        return None
    if chance.complement or not chance.low < 1 >= chance.high:
        return chance.complement
    value, low, high = (float(1 - Decimal(repr(float(each)))) for each in (chance.value, chance.high, chance.low))
    return Estimate(value, low, high)


def _rounded(number: float, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    """A number rounded to so many significant digits."""
    exact = Decimal(number if isinstance(number, int) else repr(float(number)))
    if not exact.is_finite():
        return exact
    # Whole digits are kept up to a million: 199235 h reads better than 199200 h.
    whole = exact.adjusted() + 1 if rounding == ROUND_HALF_EVEN and exact.adjusted() < 6 else 0
    return Context(prec=max(digits, whole), rounding=rounding).plus(exact)
