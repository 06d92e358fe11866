"""A cause of a failed clause, and how closely its share must be known for it to be shown."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.importance.measures import ratio
from garant_runtime.clauses.scales import Weight
from garant_runtime.numbers.estimates import Estimate, Refiner
from garant_runtime.numbers.refusals import Refusal

Mechanism = Literal["planned work", "switchover", "failed switch", "uncovered failure", "spares", "crews"]

_WANTED, _SHOWN, _PLAIN = 0.15, 0.35, 0.02  # widths of a share's bounds, over their upper end
_NEGLIGIBLE = 0.02


class Cause(NamedTuple):
    """A minimal cut set, and its share of the system's downtime, of its failures, or of a risk.

    With `through` it is a mechanism, and its share is what would go without it. `items` then says where it acts, if
    that is in few places.
    """

    items: tuple[str, ...]
    share: float  # NaN if it is not known. Causes overlap, so shares need not sum to 1
    of: Weight
    through: Mechanism | None = None
    approximate: bool = False


class Share(NamedTuple):
    """`value` is NaN if the bounds are too wide for it to be shown."""

    value: float
    low: float
    high: float
    approximate: bool = False

    @property
    def is_known(self) -> bool:
        return not math.isnan(self.value)

    @property
    def is_negligible(self) -> bool:
        return self.value <= 0 if self.is_known else self.high < _NEGLIGIBLE


UNKNOWN = Share(math.nan, 0.0, 1.0)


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
        return Share(math.nan, low, high)
    return Share(value, low, high, found.certainty == "sampled" or high - low > _PLAIN * high)


def narrowed_share(analysis: Analysis, current: Callable[[], Estimate], time: float, least: float = 0.0) -> Share:
    """Narrows a share for that fraction of the time left, or until it is seen to be under `least`."""

    def goal(number: Estimate, refiner: Refiner) -> bool:
        high = min(number.high, 1.0)
        return high >= max(least, _NEGLIGIBLE) and high - max(number.low, 0.0) > _WANTED * high

    try:
        with analysis.budget.share(time):
            found = analysis.refinement.narrow(current(), current, goal)
    except Refusal:
        return UNKNOWN
    assert isinstance(found, Estimate)
    return share_from(found)
