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
EXPLAINED = 0.5  # by the causes on one scale, or the next is tried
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
        self.most_left_out = 0.0  # the largest share that a mechanism, or what was refused, may have
        self.most_unweighed = 0.0  # and likewise a cut set that is not among the causes
        self._of = of

    def cause(
        self,
        items: tuple[str, ...],
        share: Share,
        through: Mechanism | None = None,
        holdups: tuple[SpentHoldup, ...] = (),
    ) -> Cause:
        return Cause(items, share.value, self._of, through, share.approximate, share.low, share.high, holdups)

    def add(
        self,
        items: tuple[str, ...],
        share: Share,
        through: Mechanism | None = None,
        holdups: tuple[SpentHoldup, ...] = (),
    ) -> None:
        self.is_cut_short |= share.is_cut_short
        self.causes.append(self.cause(items, share, through, holdups))

    def leave_out(self, share: Share) -> None:
        """Notes something that may be a cause, but is not shown to be one."""
        self.is_cut_short |= share.is_cut_short
        self.most_left_out = max(self.most_left_out, share.high)

    def is_largest(self, cause: Cause) -> bool:
        """Whether its bounds leave room for no larger share. A mechanism is no rival of the places where it acts."""
        others = (each for each in self.causes if each is not cause)
        rivals = [
            each.high for each in others if each.items != cause.items or bool(each.through) == bool(cause.through)
        ]
        return cause.is_weighed and cause.low * (1 + _TIE) >= max([self.most_left_out, self.most_unweighed, *rivals])


def explained(causes: list[Cause]) -> float:
    known = [each for each in causes if each.is_weighed]
    return max([math.fsum(each.share for each in known if not each.through), *(each.share for each in known)])


def in_order(causes: list[Cause]) -> list[int]:
    """The positions of those worth naming, the heaviest first. The cut sets come by their rough figures.

    One whose share is not known is kept only where the others leave much unexplained. It comes last, unless the rough
    figures put it first and the others explain less than half.
    """
    order = sorted(range(len(causes)), key=lambda at: bool(causes[at].through))  # in a tie, a cut set comes first
    known = sorted((at for at in order if causes[at].is_weighed), key=lambda at: -float(f"{causes[at].share:.9g}"))
    known = [at for at in known if causes[at].share >= LEAST_OF_THE_FIRST * causes[known[0]].share]
    so_far = explained([causes[at] for at in known])
    unknown = [at for at in order if not causes[at].is_weighed and (causes[at].through or so_far < 0.9)]
    leading = int(bool(unknown) and unknown[0] == order[0] and so_far < EXPLAINED)
    return unknown[:leading] + known + unknown[leading:]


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
