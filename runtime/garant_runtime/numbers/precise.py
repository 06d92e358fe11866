"""Arithmetic with 40 digits and any exponent, for closed forms that would overflow or cancel in floats."""

import math
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from garant_runtime.numbers.estimates import Estimate, exact, probability
from garant_runtime.numbers.methods import Method


class LazyContext:
    """An mpmath context with its own precision. Most runs need none, so mpmath is loaded on first use."""

    def __init__(self, digits: int) -> None:
        self._digits = digits

    @cached_property
    def _context(self) -> Any:
        import mpmath

        context = mpmath.mp.clone()
        context.dps = self._digits
        return context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)


mp = LazyContext(40)
Big = Any  # an mpmath number


def estimate(number: Big, method: Method = Method.CLOSED_FORM) -> Estimate:
    """An mpmath number as a result. One too large for a float becomes an integer with 17 true digits."""
    if mp.isfinite(number) and abs(number) > sys.float_info.max:
        if (zeros := int(mp.log10(abs(number))) - 16) < 20_000:
            return exact(int(number / mp.mpf(10) ** zeros) * 10**zeros, method)
        low, high = (sys.float_info.max, math.inf) if number > 0 else (-math.inf, -sys.float_info.max)
        return Estimate(float(number), low, high, "bounded", frozenset([method]))
    if 0 < number < sys.float_info.min:
        return Estimate(float(number), 0.0, sys.float_info.min, "bounded", frozenset([method]))
    return exact(float(number), method)


def chance(this: Big, other: Big | None = None, method: Method = Method.CLOSED_FORM) -> Estimate:
    """A probability as a result, with its complement `other`."""
    return probability(estimate(this, method), estimate(1 - this if other is None else other, method))


def from_pair(this: float, other: float) -> Big:
    """A probability, taken from its complement where that holds more digits."""
    return mp.mpf(this) if this <= other else 1 - mp.mpf(other)


def root_between(function: Callable[[Big], Big], low: Big, high: Big) -> Big:
    """Bisects a function that is negative towards `low` and positive towards `high`."""
    low, high = mp.mpf(low), mp.mpf(high)
    for _ in range(120):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) < 0 else (low, middle)
    return (low + high) / 2


def peak_between(function: Callable[[Big], Big], low: Big, high: Big, rounds: int = 110) -> Big:
    """Golden-section search for the maximum of a function with one peak."""
    ratio = (mp.sqrt(5) - 1) / 2
    left, right = high - ratio * (high - low), low + ratio * (high - low)
    at_left, at_right = function(left), function(right)
    for _ in range(rounds):
        if at_left < at_right:
            low, left, at_left = left, right, at_right
            at_right = function(right := low + ratio * (high - low))
        else:
            high, right, at_right = right, left, at_left
            at_left = function(left := high - ratio * (high - low))
    return (low + high) / 2


def count_distribution(members: Sequence[tuple[Big, Big]]) -> list[Big]:
    """P(k are down) for k = 0, 1, …, from each independent member's (up, down)."""
    if len(Counter(members)) == 1 and all(members[0]):
        (up, down), count = members[0], len(members)
        terms = [mp.mpf(up) ** count]
        for k in range(count):
            terms.append(terms[-1] * (count - k) / (k + 1) * down / up)
        return terms
    # Mantissas and exponents are kept apart, since the tails lie far below the smallest float.
    absent = -(2**40)
    mantissas, exponents = np.ones(1), np.zeros(1, np.int64)
    for up, down in members:
        halves = np.stack((np.append(mantissas * float(up), 0), np.append(0, mantissas * float(down))))
        scales = np.where(halves > 0, np.stack((np.append(exponents, 0), np.append(0, exponents))), absent)
        common = scales.max(axis=0)
        with np.errstate(under="ignore"):
            mantissas, shifts = np.frexp(np.ldexp(halves, np.maximum(scales - common, -2000)).sum(axis=0))
        exponents = common + shifts
    return [mp.ldexp(float(mantissa), int(exponent)) for mantissa, exponent in zip(mantissas, exponents, strict=True)]
