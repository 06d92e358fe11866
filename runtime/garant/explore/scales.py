"""The values of one `let` that `margin` tries. They are short decimals in the unit that it was typed in."""

import math
from decimal import ROUND_HALF_EVEN
from fractions import Fraction
from typing import NamedTuple

from garant.explore.variables import readable, written
from garant_dsl.units import Unit

_DECADES, _IN_A_DECADE = 6, 4
_EVEN_STEPS = 40
_EVERY_WHOLE = 200


class Scale(NamedTuple):
    """The values that may be tried: whole numbers if `whole`, and else decimals with `digits` digits."""

    unit: Unit
    whole: bool
    one: Fraction | None  # 100 %, if it may be a probability: digits then count from there too
    digits: int

    def text(self, value: Fraction) -> str:
        """The text that compiles to exactly this value."""
        return written(value, self.unit)

    def shown(self, value: Fraction, rounding: str = ROUND_HALF_EVEN) -> str:
        """The value for people. Only the value as written, and the ends of a given range, can need rounding."""
        return readable(value, self.unit, rounding, self.digits + 3)

    def _step(self, value: Fraction) -> Fraction:
        """The distance between neighbouring values near this one."""
        if self.whole:
            return Fraction(1)
        size = min(abs(value), self.one - value) if self.one and value < self.one else abs(value)
        return Fraction(10) ** (math.floor(math.log10(size or 1)) + 1 - self.digits)

    def rounded(self, value: Fraction) -> Fraction:
        return round(value / self._step(value)) * self._step(value)

    def between(self, low: Fraction, high: Fraction) -> Fraction | None:
        """A value to try between two others, or None if the digits allow none.

        Next to 0 or 1 it takes long steps and stops at a tiny distance, since halving would never end.
        """
        near = [end for end in (Fraction(0), self.one) if end is not None and low <= end <= high]
        if not self.whole and near and high - low < Fraction(1, 10**15 if near[0] else 10**30) * (near[0] or 1):
            return None
        middle = (low + high) / 2
        if not self.whole and (low in near or high in near):
            middle = low + (high - low) / 1000 if low in near else high - (high - low) / 1000
        return middle if low < (middle := self.rounded(middle)) < high else None

    def usual_range(self, value: Fraction) -> tuple[Fraction, Fraction]:
        """The range that is searched without `--from` and `--to`."""
        if self.whole:
            reach = max(4 * abs(value), Fraction(32))
            return -reach if value < 0 else Fraction(0), reach
        reach = self.rounded(max(abs(value) or Fraction(1), self.one or 0) * 10**_DECADES)
        return -reach if value < 0 else Fraction(0), reach

    def grid(self, value: Fraction, low: Fraction, high: Fraction) -> list[Fraction]:
        """The first values to try. The nearest to `value` come first, so that a short budget at least covers those."""
        if self.whole and high - low <= _EVERY_WHOLE:
            found = {Fraction(each) for each in range(math.ceil(low), math.floor(high) + 1)}
        else:
            top = max(abs(low), abs(high))
            bottom = min(abs(value) or top, top, self.one or top) / 10**_DECADES
            ends = [round(_IN_A_DECADE * math.log10(each)) for each in (bottom, top)]
            sizes = [Fraction(f"{10 ** (power / _IN_A_DECADE):.2g}") for power in range(ends[0], ends[1] + 1)]
            found = {Fraction(0), *sizes, *(-each for each in sizes)}
            if self.one:
                found |= {self.one, *(self.one * (1 - Fraction(k, 10**n)) for n in range(1, 13) for k in (1, 3))}
            if high < 1000 * low or self.whole:
                found |= {low + (high - low) * step / _EVEN_STEPS for step in range(_EVEN_STEPS)}
            found = {*map(self.rounded, found), low, high}
        inside = sorted(each for each in found | {value} if low <= each <= high)
        start = sum(each < value for each in inside)
        return [each for _, each in sorted(enumerate(inside), key=lambda pair: abs(pair[0] - start))]
