"""The share of a cause, and how closely it must be known for it to be shown."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.importance.measures import ratio
from garant_runtime.clauses.explanation import PLAIN, Cause, Mechanism, SpentHoldup, Weight
from garant_runtime.numbers.estimates import Estimate, Refiner
from garant_runtime.numbers.refusals import OutOfReach, Refusal

LEAST_OF_THE_FIRST = 0.005  # a cause with less of the heaviest one's share is not named
_WANTED, _SHOWN = 0.15, 0.35  # widths of a share's bounds, over their upper end
_NEGLIGIBLE = 0.02
_TIE = 1e-6


class Share(NamedTuple):
    """`value` is NaN if the bounds are too wide for it to be shown."""

    value: float
    low: float
    high: float
    approximate: bool = False
    is_cut_short: bool = False  # it is unknown for lack of time or memory

    @property
    def is_known(self) -> bool:
        return not math.isnan(self.value)

    @property
    def is_negligible(self) -> bool:
        return self.value <= 0 if self.is_known else self.high < _NEGLIGIBLE


UNKNOWN = Share(math.nan, 0.0, 1.0)
OUT_OF_REACH = UNKNOWN._replace(is_cut_short=True)


class Findings:
    """What one scale has shown so far, so that it can be used if the time runs out."""

    def __init__(self, of: Weight) -> None:
        self.causes: list[Cause] = []
        self.is_cut_short = False
        self.most_unlisted = 0.0  # the largest share that something not among the causes may have
        self._of = of

    def add(
        self,
        items: tuple[str, ...],
        share: Share,
        through: Mechanism | None = None,
        holdups: tuple[SpentHoldup, ...] = (),
    ) -> None:
        self.is_cut_short |= share.is_cut_short
        self.causes.append(
            Cause(items, share.value, self._of, through, share.approximate, share.low, share.high, holdups)
        )

    def leave_out(self, share: Share) -> None:
        """Notes something that may be a cause, but is not shown to be one."""
        self.is_cut_short |= share.is_cut_short
        self.most_unlisted = max(self.most_unlisted, share.high)

    def is_largest(self, cause: Cause) -> bool:
        """Whether its bounds leave room for no larger share. A mechanism is no rival of the places where it acts."""
        others = (each for each in self.causes if each is not cause)
        rivals = [
            each.high for each in others if each.items != cause.items or bool(each.through) == bool(cause.through)
        ]
        return cause.is_weighed and cause.low * (1 + _TIE) >= max([self.most_unlisted, *rivals])


def share_after(refusal: Refusal) -> Share:
    return OUT_OF_REACH if isinstance(refusal, OutOfReach) else UNKNOWN


def quotient(part: Estimate, whole: Estimate) -> Estimate:
    """Only the looser of the two is narrowed further, for each step on the other would cost more than the last."""
    looser = part if part.low * whole.high <= whole.low * part.high else whole
    found = ratio(part, whole)
    return replace(found, refiners=looser.refiners) if looser.refiners and found.refiners else found


def share_from(found: Estimate) -> Share:
    if math.isnan(found.value):
        return UNKNOWN
    value, low, high = (min(max(each, 0.0), 1.0) for each in (found.value, found.low, found.high))
    if high - low > _SHOWN * high:
        return Share(math.nan, low, high, is_cut_short=True)
    return Share(value, low, high, found.certainty == "sampled" or high - low > PLAIN * high)


def narrowed_share(analysis: Analysis, current: Callable[[], Estimate], time: float, least: float = 0.0) -> Share:
    """Narrows a share for that fraction of the time left, or until it is seen to be under `least`."""

    def goal(number: Estimate, refiner: Refiner) -> bool:
        high = min(number.high, 1.0)
        return high >= max(least, _NEGLIGIBLE) and high - max(number.low, 0.0) > _WANTED * high

    try:
        with analysis.budget.share(time):
            found = analysis.refinement.narrow(current(), current, goal)
    except Refusal as refusal:
        return share_after(refusal)
    assert isinstance(found, Estimate)
    return share_from(found)
