"""Where a rising function first reaches zero. It may have steps and flats."""

import math
from collections.abc import Callable

_STEEP = 1e3  # beyond this, a value says only on which side it lies


def log_odds(this: float, other: float) -> float:
    """Of a chance and its complement, each with its own digits. Most distributions are nearly straight in it."""
    return -math.inf if this <= 0 else math.inf if other <= 0 else math.log(this) - math.log(other)


def crossing(
    rising: Callable[[float], float], low: float, high: float, tolerance: float, in_logs: bool = False
) -> tuple[float, float]:
    """Narrows an interval with rising(low) < 0 <= rising(high) to a relative tolerance, by Chandrupatla's method.

    `in_logs` suits a function that is nearly straight in the logarithm of its argument.
    """

    def value(x: float) -> float:
        return min(max(rising(x), -_STEEP), _STEEP)

    def distance(start: float, end: float) -> float:
        return math.log(end) - math.log(start) if in_logs else end - start

    # `a` is the latest point, `b` the last on the other side of the crossing, and `c` the one that was dropped.
    a, at_a, b, at_b = low, value(low), high, value(high)
    share = at_a / (at_a - at_b) if max(-at_a, at_b) < _STEEP else 0.5
    for _ in range(2000):
        if abs(b - a) <= tolerance * max(a, b):
            break
        least = min(tolerance / 2 * (1 if in_logs else max(a, b)) / abs(distance(a, b)), 0.5)
        step = min(max(share, least), 1 - least) * distance(a, b)
        x = math.exp(math.log(a) + step) if in_logs else a + step
        if ((at_x := value(x)) < 0) == (at_a < 0):
            c, at_c = a, at_a
        else:
            c, at_c, b, at_b = b, at_b, a, at_a
        a, at_a, share = x, at_x, 0.5
        along, rise = distance(b, a) / distance(b, c), (at_a - at_b) / (at_c - at_b)
        if rise**2 < along and (1 - rise) ** 2 < 1 - along:  # a parabola through the three points is monotone
            share = at_a / (at_b - at_a) * at_c / (at_b - at_c)
            share += distance(a, c) / distance(a, b) * at_a / (at_c - at_a) * at_b / (at_c - at_b)
    return min(a, b), max(a, b)
