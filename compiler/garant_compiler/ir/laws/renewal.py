"""The law of an item whose lifetime or repair time has any distribution, and that each repair makes new."""

import math
from fractions import Fraction

from garant_compiler.ir.base import Positive, Unchecked
from garant_compiler.ir.laws.base import Declined, FailureLaw, ages, shares_of_time
from garant_compiler.ir.laws.durations import first_life, life_span, quantile, support
from garant_compiler.ir.laws.from_new import renewing_at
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

    def _cycle(self) -> tuple[float, float, float]:
        """The mean up time, down time and number of failures from new to new."""
        if self.repair_time is None:
            raise ages()
        up, failing = life_span(self.lifetime, self.replace_every or math.inf)
        return up, failing * self.repair_time.mean, failing

    def steady_state(self) -> tuple[float, float]:
        return shares_of_time(*self._cycle()[:2])

    def failure_frequency(self) -> float:
        up, down, failures = self._cycle()
        return failures / (up + down)

    def state_at(self, t: float, overhead: float, repair: bool) -> tuple[float, float]:
        life, mending, replace_every = self.timing(overhead, repair)[:3]
        assert life
        if (state := self.certain_state(t, overhead, repair)) is not None:
            return float(state), float(not state)
        if mending and t > support(life)[0] + support(mending)[0]:
            return renewing_at(life, mending, replace_every, t)
        up, down = first_life(life, replace_every, t)
        return float(up), float(down)

    def certain_state(self, t: float, overhead: float, repair: bool) -> bool | None:
        life, mending = self.timing(overhead, repair)[:2]
        assert life
        if life.family == "fixed" and mending and mending.family == "fixed":
            cycle = life.mean + mending.mean
            return whole_periods(t, cycle, life.mean)[0] < whole_periods(t, cycle)[0]
        soonest, latest = support(life)
        if self.replace_every:
            latest = math.inf
        if t >= latest and (not mending or t < soonest + support(mending)[0]):
            return False
        return True if t <= soonest and t < latest else None

    def constant_failure_rate(self) -> float:
        return 1 / self.lifetime.mean if self.lifetime.family == "exponential" else super().constant_failure_rate()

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
