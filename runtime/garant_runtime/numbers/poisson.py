"""Poisson's distribution, with both tails keeping their digits."""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from garant_runtime.numbers.arrays import Floats

_MOST_SEARCHED = 1e12  # for a larger mean, rounding would spoil the search


class Poisson(NamedTuple):
    """The chances of k events, by k."""

    exactly: Floats
    fewer: Floats
    at_least: Floats


def poisson(mean: float, count: int) -> Poisson:
    """For k = 0…count − 1."""
    reach = 40 * math.sqrt(mean) + 200  # further from the mean, a chance is too small for a float
    if count < mean - reach:
        return Poisson(np.zeros(count), np.zeros(count), np.ones(count))
    mode, weights = int(mean), np.zeros(max(count, int(mean + reach)))
    with np.errstate(under="ignore"):
        weights[mode] = 1
        weights[mode + 1 :] = np.cumprod(mean / np.arange(mode + 1, len(weights)))
        weights[:mode] = np.cumprod(np.arange(mode, 0, -1) / mean)[::-1]
        weights /= weights.sum()
    fewer, at_least = np.append(0, np.cumsum(weights[: count - 1])), np.cumsum(weights[::-1])[::-1]
    return Poisson(weights[:count], fewer, at_least[:count])


def most_events(mean: float, risk: float) -> int:
    """A number of events that is exceeded with at most the chance `risk`, by Chernoff's bound."""
    if not mean:
        return 0
    exponent, first = -math.log(risk), int(mean) + 1
    counts = range(first, first + int(math.sqrt(2 * exponent * mean) + exponent) + 1)
    if mean > _MOST_SEARCHED:
        return counts.stop
    return first - 1 + bisect_left(counts, exponent, key=lambda k: k * (math.log(k) - math.log(mean) - 1) + mean)
