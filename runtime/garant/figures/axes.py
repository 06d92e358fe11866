"""The axes of charts, which choose their own scale and ticks."""

import math

from garant.core.notation import Notation


class Axis:
    """The scale and ticks for some values.

    It is logarithmic where they are positive, span about two decades, and are not evenly spaced. That of a `tail`, in
    which small values matter most, is so from one decade on, and puts 0 at its lower end.
    """

    def __init__(self, values: list[float], is_tail: bool = False) -> None:
        values = sorted({float(value) for value in values if value > 0 or not is_tail}) or [0.0]
        low, high = values[0], values[-1]
        is_uneven = len(values) < 4 or values[len(values) // 2] < 0.3 * high
        self.is_log = low > 0 and (high / low >= 10 if is_tail else high / low >= 90 and is_uneven)
        if is_tail and not self.is_log:
            low, high = 0.0, high or 1.0
        if self.is_log:
            first, last = math.floor(math.log10(low) + 1e-9), math.ceil(math.log10(high) - 1e-9)
            step = math.ceil((last - first) / 7)
            # A tail is of probabilities, so it is counted from its top, which must not pass 100 %.
            powers = range(last, first - step, -step)[::-1] if is_tail else range(first, last + step, step)
            self.ticks = [10.0**power for power in powers if power < 308]
            return
        if high - low <= 1e-12 * abs(high):
            low, high = low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10
        decade = 10.0 ** math.floor(math.log10((high - low) / 7))
        gap = next(each * decade for each in (1, 2, 5, 10) if (high - low) / (each * decade) <= 7.5)
        gap = max(gap, 1) if all(value == int(value) for value in values) else gap
        self.ticks = [count * gap for count in range(math.floor(low / gap + 1e-9), math.ceil(high / gap - 1e-9) + 1)]

    def position(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        scale = (lambda each: math.log10(max(each, 1e-320))) if self.is_log else float
        low, high = scale(self.ticks[0]), scale(self.ticks[-1])
        return min(max((scale(value) - low) / ((high - low) or 1), 0), 1)

    def labels(self, notation: Notation) -> list[str]:
        """The texts of the ticks, with the fewest digits that show each exactly."""
        notation = notation if self.is_log else notation.suited_to(self.ticks)
        for digits in range(3, 16):
            texts = [notation.number(float(f"{tick:.15g}"), digits) for tick in self.ticks]
            if all(float(f"{tick:.{digits}g}") == float(f"{tick:.15g}") for tick in self.ticks):
                break
        return [text.removeprefix("1\u00a0×\u00a0") for text in texts]
