"""Arrays of exact fractions, so that a batch of failure data is rounded just as the compiler rounds one."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from garant_runtime.numbers.arrays import Floats


class Ratios:
    """Numerators and denominators as Python integers. They are not reduced, which is what makes Fraction slow.

    As with Fraction, an operation with floats gives floats.
    """

    __array_ufunc__ = None  # an array on the left hands the operation over

    def __init__(self, above: Any, below: Any) -> None:
        self.above, self.below = above, below

    def __add__(self, other: "Ratios | Floats") -> "Ratios | Floats":
        if not isinstance(other, Ratios):
            return as_floats(self) + other
        return Ratios(self.above * other.below + other.above * self.below, self.below * other.below)

    def __mul__(self, other: "Ratios | Floats") -> "Ratios | Floats":
        if not isinstance(other, Ratios):
            return as_floats(self) * other
        return Ratios(self.above * other.above, self.below * other.below)

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, whole: int) -> "Ratios":
        return Ratios(whole * self.below - self.above, self.below)

    def __truediv__(self, other: "Ratios | Floats") -> "Ratios | Floats":
        return self * Ratios(other.below, other.above) if isinstance(other, Ratios) else as_floats(self) / other

    def __rtruediv__(self, other: int | Floats) -> "Ratios | Floats":
        return Ratios(other * self.below, self.above) if isinstance(other, int) else other / as_floats(self)


def column(numbers: Sequence[Fraction | float]) -> Ratios | Floats:
    """Numbers as one array, which is exact if they all are."""
    exact = [each for each in numbers if isinstance(each, Fraction)]
    if len(exact) < len(numbers):
        return np.array(numbers, np.float64)
    return Ratios(
        np.array([each.numerator for each in exact], object), np.array([each.denominator for each in exact], object)
    )


def as_floats(numbers: Ratios | Floats) -> Floats:
    """Python rounds a quotient of integers correctly, however long they are."""
    return np.array(numbers.above / numbers.below, np.float64) if isinstance(numbers, Ratios) else numbers
