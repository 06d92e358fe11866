"""Rounds a result's bounds outwards, but never onto or past a limit that they are clear of."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from garant.core.results import in_unit
from garant.report.collect.structures.terms import DIGITS, complement, rounded
from garant_dsl.units import ONE, Unit
from garant_runtime.numbers.estimates import Estimate, smaller_side

_MOST_DIGITS = 17


def bounds_of(value: Estimate, digits: int, unit: Unit = ONE) -> tuple[Decimal, Decimal]:
    """A chance near 1 is rounded by what it lacks. An exact value is rounded to nearest."""
    basis = smaller_side(value) if unit.scale == 1 else value
    low, high = (Decimal(repr(float(in_unit(each, unit.scale)))) for each in (basis.low, basis.high))
    if low == high:
        low = high = rounded(low, digits)
    else:
        low, high = Context(digits, ROUND_FLOOR).plus(low), Context(digits, ROUND_CEILING).plus(high)
    return (low, high) if basis is value else (complement(high), complement(low))


def digits_for(value: Estimate, limits: Sequence[Estimate], unit: Unit = ONE) -> int:
    """Those that the width of the bounds supports, or more if a limit is that near."""
    basis = smaller_side(value) if unit.scale == 1 else value
    width = (basis.high - basis.low) / abs(basis.high) if basis.high else 0
    least = min(1 + math.ceil(-math.log10(width)), DIGITS) if 0 < width < 0.1 else 2 if width >= 0.1 else DIGITS
    marks = [bounds_of(each, _MOST_DIGITS - 2, unit)[0] for each in limits]

    def sides(digits: int) -> list[Decimal]:
        return [end.compare(mark) for end in bounds_of(value, digits, unit) for mark in marks]

    return next(each for each in range(least, _MOST_DIGITS + 1) if sides(each) == sides(_MOST_DIGITS))
