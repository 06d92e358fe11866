"""The one calendar that tests and planned work follow, in exact fractions of an hour."""

import math
from collections.abc import Iterable
from fractions import Fraction


def as_fraction(hours: float) -> Fraction:
    """The simplest fraction that a time was rounded from, so that `1 year / 7` fits seven times into a year."""
    for digits in range(16):
        if math.isclose(simple := Fraction(hours).limit_denominator(10**digits), hours, rel_tol=2e-15):
            return simple
    return Fraction(hours)


def common_period(periods: Iterable[float]) -> Fraction:
    """The least time that is a whole number of each of one or more periods."""
    exact = list(map(as_fraction, periods))
    return Fraction(math.lcm(*(each.numerator for each in exact)), math.gcd(*(each.denominator for each in exact)))
