"""The law of an item whose lifetime or repair time has any distribution, and that each repair makes new."""

import math
from fractions import Fraction

from garant_compiler.ir.base import Positive, Unchecked
from garant_compiler.ir.laws.base import Declined, FailureLaw, ages, has_no_formula, shares_of_time
from garant_compiler.ir.laws.durations import mean_up_to, quantile, split_at
from garant_compiler.ir.laws.simple import NeverFails
from garant_compiler.ir.timing import RandomTime, Timing, whole_periods


class Renewal(FailureLaw):
    """Its steady state needs only the mean up time and the mean repair time."""

    lifetime: Unchecked[RandomTime]
    repair_time: Unchecked[RandomTime | None]  # None if it is never repaired
    replace_every: Positive | None = None  # the age at which it is made new, with no down time

    @property
    def can_fail(self) -> bool:
        return True

    @property
    def is_repaired(self) -> bool:
        return self.repair_time is not None

    def life_span(self) -> tuple[float, float]:
        """The mean time from new to a failure or a replacement, and the chance that it is a failure."""
        if self.replace_every is None:
            return self.lifetime.mean, 1.0
        failing = float(split_at(self.lifetime, self.replace_every)[1])
        return float(mean_up_to(self.lifetime, self.replace_every)), failing

    def _cycle(self) -> tuple[float, float, float]:
        """The mean up time, down time and number of failures from new to new."""
        if self.repair_time is None:
            raise ages()
        up, failing = self.life_span()
        return up, failing * self.repair_time.mean, failing

    def steady_state(self) -> tuple[float, float]:
        return shares_of_time(*self._cycle()[:2])

    def failure_frequency(self) -> float:
        up, down, failures = self._cycle()
        return failures / (up + down)

    def state_at(self, t: float, overhead: float, repair: bool) -> tuple[float, float]:
        if repair and self.repair_time and t:
            raise has_no_formula()
        renewals, age = whole_periods(t * overhead, self.replace_every) if self.replace_every else (0, t * overhead)
        if self.lifetime.family == "fixed" and math.isclose(age, self.lifetime.mean, rel_tol=1e-15):
            return 0.0, 1.0
        up, down = map(float, split_at(self.lifetime, age))
        if not renewals:
            return up, down
        lasting, failing = map(float, split_at(self.lifetime, self.replace_every))
        hazard = renewals * (-math.log1p(-failing) if failing < 0.5 else -math.log(lasting) if lasting else math.inf)
        return math.exp(-hazard) * up, -math.expm1(-hazard) + math.exp(-hazard) * down

    def markov_rates(self) -> tuple[float, float]:
        raise Declined(
            "`{kind}` has a `lifetime` or a `repair_time`, and this method needs constant rates of failure and repair",
            "`mtbf` and `mttr` give constant rates, but leave out the spread of those times",
        )

    def timing(self, overhead: float, repair: bool) -> Timing:
        mending = self.repair_time.times(overhead) if repair and self.repair_time else None
        return Timing(self.lifetime.times(1 / overhead), mending, (self.replace_every or math.inf) / overhead)

    def time_scale(self, count: int) -> float:
        return min(float(quantile(self.lifetime, math.log(1e-4 / count))), self.replace_every or math.inf)

    def share(self, fraction: Fraction | float) -> FailureLaw:
        if self.lifetime.family != "exponential":
            raise Declined(
                "`{kind}` has a `lifetime`, and no constant rate for `common_cause` to share",
                "put a `part` for the common cause in `series` with what it takes down",
            )
        if float(fraction) <= self.lifetime.mean * 1e-300:
            return NeverFails()
        return self.model_copy(update={"lifetime": self.lifetime.times(1 / float(fraction))})
