"""The mean of a result over the unknowns, by importance sampling.

A mean may be carried by rare, large draws, which a plain sample has not yet seen when it looks settled. So most draws
are moved to where the result is large, some are spread three times as wide, and each is weighted to undo that.
"""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.numbers.remarks import Remark
from garant_runtime.uncertainty.drawer import with_evidence_of
from garant_runtime.uncertainty.looks import Interval, Looks
from garant_runtime.uncertainty.sample import PILOT_WIDTH, Sample
from garant_runtime.uncertainty.scores import Stream, is_resolved, normal_scores

# The shares of the draws that are plain, moved, and moved with one unknown spread wide.
_PLAIN, _MOVED, _WIDE = 0.15, 0.65, 0.2
_WIDTH = 3.0
_FEWEST_EFFECTIVE = 20  # with fewer, a few draws carry the variance, and it cannot be trusted
_NEGLIGIBLE = 1e-4
_FEW_UNKNOWNS = 6  # with more, a few of the pilot's draws have nearly all of its weight
_DRAWS_FOR_KINKS = 2**12, 2**15  # alone and in batches: so many come first, so that a rare branch has been taken
_UNSETTLED = Remark("the mean has not settled yet: rare draws may carry it")


class Expected(Looks):
    """`limits` are the least and the most that a draw can be."""

    fewest_draws = 128  # fewer have no variance to trust
    uses_a_stand_in = False

    def __init__(self, sample: Sample, limits: tuple[float, float]) -> None:
        super().__init__(sample)
        self._limits, self._is_settled = limits, False
        self._terms: list[Floats] = []  # of the sums, for the lower and the upper bounds of the draws
        self._unresolved, self._is_infinite = 0.0, False  # the size of the rounded terms; whether another is infinite
        self._shift, self._base = np.zeros((len(sample.names), 1)), 0.0

    def _aim(self) -> None:
        """Finds from the pilot where the result is large, and a base that is taken off before the weighting."""
        scores, (values, *_) = self.sample.pilot
        if not np.isfinite(values).all():
            return
        logarithms = (scores**2).sum(axis=0) * (PILOT_WIDTH**-2 - 1) / 2
        chances = np.exp(logarithms - logarithms.max())  # of the pilot's draws, up to a factor
        if (values > 0).all() and len(values) > 3 * len(scores):
            # For the exponential of a linear form, its slopes are the shift that leaves no variance.
            design = np.vstack((np.ones(len(values)), scores)).T
            self._shift = np.clip(np.linalg.lstsq(design, np.log(values), rcond=None)[0][1:, None], -6, 6)
        elif len(scores) <= _FEW_UNKNOWNS and (sizes := chances * np.abs(values)).any():
            self._shift = (scores @ sizes / sizes.sum())[:, None]
        weights = self._weights(scores)
        # The base that leaves the least variance: the regression of the weighted value on the weight.
        mass = chances * (weights - 1)
        if mass.sum() > 1e-3 * chances.sum():
            self._base = float(np.clip(mass @ values / mass.sum(), values.min(), values.max()))

    def _scores(self, first: int, end: int) -> Floats:
        from scipy.special import ndtr

        scores = self.sample.scores(Stream.TILTED, first, end)
        part, which = ndtr(
            normal_scores(self.sample.drawer.resources.seed, Stream.MIXTURE, ["part", "unknown"], first, end)
        )
        wide = np.flatnonzero(part >= _PLAIN + _MOVED)
        scores[np.minimum(which[wide] * len(scores), len(scores) - 1).astype(int), wide] *= _WIDTH
        return np.asarray(scores + self._shift * (part >= _PLAIN))

    def _weights(self, scores: Floats) -> Floats:
        """The density of each draw among the unknowns, over its density as it was drawn."""
        moved = scores - self._shift
        with np.errstate(over="ignore", under="ignore"):
            to_moved = ((scores**2 - moved**2) / 2).sum(axis=0)
            to_wide = np.exp(to_moved + moved**2 * (1 - _WIDTH**-2) / 2).mean(axis=0) / _WIDTH
            return np.asarray(1 / (_PLAIN + _MOVED * np.exp(to_moved) + _WIDE * to_wide))

    def look(self, count: int) -> Interval:
        if not self.count:
            self._aim()
        for first in range(sum(each.shape[1] for each in self._terms), count, 2**15):
            end = min(first + 2**15, count)
            drawn = self.sample.others(self._scores, first, end)
            self.sample.evidence = with_evidence_of(self.sample.evidence, drawn.evidence)
            values = np.stack((drawn.low[0], drawn.high[0]))
            scores = self._scores(first, end)
            with np.errstate(all="ignore"):
                terms = np.where(np.isinf(values), values, self._weights(scores) * (values - self._base))
            self._terms.append(terms)
            resolved = is_resolved(self.sample.drawer.dependence.unknowns, scores)
            self._unresolved += float(np.abs(terms[0, ~resolved]).sum())
            self._is_infinite |= bool(np.isinf(terms[0, resolved]).any())
        lower, upper = (self._mean(terms) for terms in np.hstack(self._terms)[:, :count])
        if not self._can_trust(lower, count):
            lower, upper = lower._replace(low=-math.inf), upper._replace(high=math.inf)
        self._is_settled |= lower.low > -math.inf and (upper.high < math.inf or upper.value == math.inf)
        least, most = self._limits
        value = lower.value if math.isinf(upper.value) else (lower.value + upper.value) / 2
        low, high = (min(max(each, least), most) for each in (lower.low, upper.high))
        return Interval(min(max(value, low), high), low, high)

    def _can_trust(self, found: Interval, count: int) -> bool:
        """Not if a branch may be still untaken, or if draws that are so far out as to be rounded have a say."""
        drawer = self.sample.drawer
        if drawer.dependence.has_kinks and (
            count < _DRAWS_FOR_KINKS[drawer.is_batched] or found.low == found.high < math.inf
        ):
            return False
        if self._unresolved == math.inf:
            return self._is_infinite
        return self._unresolved / count <= _NEGLIGIBLE * max(abs(found.value), found.high - found.low)

    def _mean(self, terms: Floats) -> Interval:
        """The normal interval, widened for skew. It has no bounds while a few draws carry the variance."""
        with np.errstate(all="ignore"):
            mean = float(terms.mean())
            if not math.isfinite(mean):
                return Interval(mean, mean, mean) if mean == mean else Interval(0.0, -math.inf, math.inf)
            value, largest = self._base + mean, float(np.abs(terms - mean).max())
            if not largest:
                return Interval(value, value, value)
            scaled = (terms - mean) / largest
            squares = scaled * scaled
            second, third, fourth = (
                float(squares.sum()),
                float((squares * scaled).sum()),
                float((squares * squares).sum()),
            )
        if second**2 / fourth < _FEWEST_EFFECTIVE:
            return Interval(value, -math.inf, math.inf)
        z = -NormalDist().inv_cdf(self.risk)
        error = largest * math.sqrt(second) / len(terms) * (z + abs(third) / second**1.5 * (2 * z**2 + 1) / 3)
        return Interval(value, value - error, value + error)

    def as_estimate(self) -> Estimate:
        found = self.of_the_value(self.interval)
        if self._is_settled:
            return found
        if self.count >= self.most_draws and not np.ptp(np.hstack(self._terms)):
            raise Refusal(
                "all draws gave one value, but a branch that none of them took may carry its mean",
                "ask for the `chance` of that branch",
            )
        if self.count >= self.most_draws:
            raise Refusal(
                "its mean does not settle: a few extreme draws carry it, and it may be infinite",
                "ask for a `percentile`, or for the mean of a rate in place of a time",
            )
        return replace(found, remarks=found.remarks | {_UNSETTLED})
