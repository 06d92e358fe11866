"""Confidence intervals for the mean of independent samples. All that a run ever gives hold together, at 99 %."""

import math
from statistics import NormalDist
from typing import NamedTuple

from garant_runtime.solvers.sampling.sampler import Interval

LOOKS = 40
_RISK = 0.01 / LOOKS / 2  # for one side of one look
Z = NormalDist().inv_cdf(1 - _RISK)
_FEWEST_EFFECTIVE = 150  # with fewer, a few samples carry the mean, and their variance cannot be trusted


class Moments(NamedTuple):
    """Of samples that are never negative."""

    samples: int
    total: float
    squares: float

    @property
    def mean(self) -> float:
        return self.total / self.samples if self.samples else 0.0

    @property
    def effective(self) -> float:
        """How many samples carry the mean."""
        return self.total**2 / self.squares if self.squares else 0.0

    @property
    def relative_variance(self) -> float:
        """Of one sample."""
        return max(self.samples / self.effective - 1, 0.0) if self.effective else math.inf


def normal_interval(moments: Moments) -> Interval | None:
    """By the central limit theorem. None while the sample is too thin for it."""
    if moments.effective < _FEWEST_EFFECTIVE:
        return None
    # The second term allows for skew, and for outcomes too rare to have been seen.
    error = Z * math.sqrt(moments.relative_variance / moments.samples) + 0.7 * Z**2 / moments.effective
    return Interval(moments.mean, moments.mean * (1 - error), moments.mean * (1 + error))


def bounded_interval(moments: Moments, most: float) -> Interval:
    """By Chernoff's bound, which holds for any samples from 0 to `most`, however few of them are above 0."""
    if not moments.samples or most == math.inf:
        return Interval(moments.mean, 0.0, most)
    mean, allowed = min(moments.mean / most, 1.0), -math.log(_RISK) / moments.samples

    def is_too_far(other: float) -> bool:
        above = mean * math.log(mean / other) if mean else 0.0
        return above + ((1 - mean) * (math.log1p(-mean) - math.log1p(-other)) if mean < 1 else 0.0) > allowed

    def towards(outside: float) -> float:
        inside = mean
        for _ in range(60):
            if (middle := (inside + outside) / 2) in (inside, outside):
                break
            inside, outside = (inside, middle) if is_too_far(middle) else (middle, outside)
        return outside

    return Interval(mean * most, towards(0.0) * most, towards(1.0) * most)
