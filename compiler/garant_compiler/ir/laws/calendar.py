"""The laws that follow the calendar: hidden failures with proof tests, and planned work."""

import math
from fractions import Fraction

from garant_compiler.ir.base import NonNegative, Positive, Probability, Unchecked
from garant_compiler.ir.laws.base import Declined, FailureLaw, shares_of_time
from garant_compiler.ir.laws.durations import exponential
from garant_compiler.ir.laws.from_new import tested_at
from garant_compiler.ir.laws.simple import NeverFails
from garant_compiler.ir.laws.waiting import mean_wait
from garant_compiler.ir.timing import RandomTime, Schedule, Timing, whole_periods


class ProofTested(FailureLaw):
    """A constant failure rate, of which the share `hidden` is found only at the next test. Repair starts then."""

    failure_rate: Positive
    hidden: Probability
    revealed: Probability  # the other share, with its own digits
    test_every: Positive
    test_offset: NonNegative
    repair_time: Unchecked[RandomTime | None]  # None if the test itself restores the item

    @property
    def can_fail(self) -> bool:
        return True

    @property
    def is_repaired(self) -> bool:
        return True

    @property
    def follows_calendar(self) -> bool:
        return True

    @property
    def mean_down_time(self) -> float:
        """From a failure to the end of its repair, in the steady state."""
        every, repair = self.test_every, self.repair_time
        wait = mean_wait(self.failure_rate * every, self.hidden, self.revealed, repair and repair.times(1 / every))
        return self.hidden * wait * every + (repair.mean if repair else 0.0)

    def steady_state(self) -> tuple[float, float]:
        return shares_of_time(1 / self.failure_rate, self.mean_down_time)

    def failure_frequency(self) -> float:
        return self.failure_rate * self.steady_state()[0]

    def state_at(self, t: float, overhead: float, repair: bool) -> tuple[float, float]:
        if repair and self.repair_time and t:
            return tested_at(self.timing(overhead, repair), t)
        if repair and (last := whole_periods(t, self.test_every, self.test_offset))[0] >= 0:
            t = last[1]
        hazard = self.failure_rate * overhead * t
        return math.exp(-hazard), -math.expm1(-hazard)

    def certain_state(self, t: float, overhead: float, repair: bool) -> bool | None:
        restored = repair and not self.repair_time and not self.state_at(t, overhead, repair)[1]
        return True if restored and not whole_periods(t, self.test_every, self.test_offset)[1] else None

    def constant_failure_rate(self) -> float:
        return self.failure_rate

    def markov_rates(self) -> tuple[float, float]:
        raise Declined(
            "`{kind}` is tested at set times, and this method needs constant rates of failure and repair",
            "ask for `availability`, `failure_frequency` or `reliability(t)`, which take tests into account",
        )

    def timing(self, overhead: float, repair: bool) -> Timing:
        life = exponential(self.failure_rate * overhead)
        if not repair:
            return Timing(life)
        mending = self.repair_time and self.repair_time.times(overhead)
        tests = Schedule(self.test_every, self.test_offset)
        return Timing(life, mending, tests=tests, hidden=self.hidden, revealed=self.revealed)

    def time_scale(self, count: int) -> float:
        return 1 / self.failure_rate

    def share(self, fraction: Fraction | float) -> FailureLaw:
        rate = self.failure_rate * float(fraction)
        return self.model_copy(update={"failure_rate": rate}) if rate > 1e-300 else NeverFails()


class Planned(FailureLaw):
    """Down for `planned` from each `offset` + k·`every`. Neither a ZG overhead nor `repair: false` changes that."""

    planned: Positive
    every: Positive
    offset: NonNegative

    @property
    def can_fail(self) -> bool:
        return True

    @property
    def is_repaired(self) -> bool:
        return True

    @property
    def follows_calendar(self) -> bool:
        return True

    @property
    def is_planned(self) -> bool:
        return True

    def steady_state(self) -> tuple[float, float]:
        return shares_of_time(self.every - self.planned, self.planned)

    def failure_frequency(self) -> float:
        return 1 / self.every

    def state_at(self, t: float, overhead: float, repair: bool) -> tuple[float, float]:
        started = whole_periods(t, self.every, self.offset)[0]
        ended = whole_periods(t, self.every, self.offset + self.planned)[0]
        return (0.0, 1.0) if started > max(ended, -1) else (1.0, 0.0)

    def certain_state(self, t: float, overhead: float, repair: bool) -> bool | None:
        return self.state_at(t, overhead, repair)[0] == 1

    def markov_rates(self) -> tuple[float, float]:
        raise Declined(
            "`{kind}` is planned work, and this method needs constant rates of failure and repair",
            "leave planned work out with `unplanned`",
        )

    def timing(self, overhead: float, repair: bool) -> Timing:
        return Timing(None, work=Schedule(self.every, self.offset), planned=self.planned)

    def time_scale(self, count: int) -> float:
        return self.offset or self.planned

    def share(self, fraction: Fraction | float) -> FailureLaw:
        raise Declined(
            "`{kind}` is planned work, which has no failures for a `common_cause` to share",
            "leave it out: its copies are down together anyway",
        )
