"""The time to a system's first outage, which may be far longer than any history that can be simulated.

A system whose items are all restored forgets its start. From then on it survives each period with the same chance, so
one such period tells the rest.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from garant_runtime.numbers.estimates import Refiner
from garant_runtime.solvers.sampling.sampler import Interval
from garant_runtime.solvers.simulation.experiments import Experiments
from garant_runtime.solvers.simulation.kernel.outcomes import LATE_LIFE, LIFE, REACHES_COUNT, REACHES_END
from garant_runtime.solvers.simulation.quantiles import Quantile
from garant_runtime.solvers.simulation.run import Run

_FEW_EVENTS = 1000  # a time with no more is simulated to its end
_FAR = 4  # times the end of the settled period; a later time is found from that period
_FAR_IN_PERIODS = 500  # of the calendar, within one of which a life is then known
_GROWTH = 32  # of a horizon that has not reached the level


class Sampled(NamedTuple):
    interval: Interval
    refiners: list[Refiner]


def _ratio(above: Interval, below: Interval) -> Interval:
    pairs = zip(above, (below.mean, below.high, below.low), strict=True)
    return Interval(*(a / b if b else math.inf if a else 0.0 for a, b in pairs))


def _hazard(chance: float) -> float:
    """The cumulative hazard that gives this chance of failing."""
    return -math.log1p(-chance) if chance < 1 else math.inf


class Lifetime:
    def __init__(self, experiments: Experiments) -> None:
        self._experiments, self._scales = experiments, experiments.scales
        self._lives: dict[float, _Life] = {}

    @cached_property
    def _settled(self) -> tuple[float, float] | None:
        """The start and the length of a period after it has settled. None if no sample could get there."""
        if (start := self._scales.settling) == math.inf:
            return None
        length = self._scales.whole_periods(self._scales.window_after(start))
        return (start, length) if self._experiments.can_reach(start + length) else None

    def _late_run(self) -> Run:
        assert self._settled
        return self._experiments.fails_between(self._settled[0], sum(self._settled))

    def _late_hazard(self) -> Interval:
        """The cumulative hazard of one settled period."""
        run = self._late_run()
        return Interval(*map(_hazard, _ratio(run.interval(0), run.interval(1 + REACHES_COUNT))))

    @cached_property
    def _is_extended(self) -> bool:
        """Whether it often outlives the settled period. If not, whole lives are short enough to simulate."""
        return self._settled is not None and self._late_run().interval(1 + REACHES_END).mean > 0.3

    def failure_by(self, t: float) -> Sampled:
        is_near = t * self._scales.event_rate <= _FEW_EVENTS
        if is_near or not self._settled or t <= _FAR * sum(self._settled) or not self._is_extended:
            run = self._experiments.fails_by([t])
            return Sampled(run.interval(0), [run])
        start, length = self._settled
        periods, rest = divmod(t - start, length) if self._scales.period else ((t - start) / length, 0.0)
        early = self._experiments.fails_by([start + rest])
        pairs = zip(early.interval(0), self._late_hazard(), strict=True)
        found = Interval(*(-math.expm1(-_hazard(chance) - periods * hazard) for chance, hazard in pairs))
        # The start's share of the interval is soon too small to be worth more samples.
        matters = early.interval(0).high - early.interval(0).low > 0.2 * (found.high - found.low)
        return Sampled(found, [self._late_run(), *[early] * matters])

    def mean(self) -> Sampled:
        if not (self._settled and self._is_extended):
            run = self._experiments.whole_lives()
            if run.interval(1 + REACHES_END).mean:
                return Sampled(Interval(math.inf, math.inf, math.inf), [])
            return Sampled(run.interval(1 + LIFE, math.inf), [run])
        run, (start, length) = self._late_run(), self._settled
        life, late = run.interval(1 + LIFE, start + length), run.interval(1 + LATE_LIFE, length)
        parts = zip(life, run.interval(1 + REACHES_END), _ratio(late, run.interval(0)), strict=True)
        return Sampled(Interval(*(seen + (alive * rest if alive else 0.0) for seen, alive, rest in parts)), [run])

    def life(self, failed: float) -> Sampled:
        """The time by which it has failed with this chance."""
        if failed not in self._lives:
            self._lives[failed] = _Life(self, self._experiments, failed)
        return Sampled(self._lives[failed].found, [self._lives[failed]])

    @property
    def farthest(self) -> float:
        """The time beyond which a life is found from the settled period."""
        if not (self._settled and self._is_extended):
            return math.inf
        return max(_FAR * sum(self._settled), _FAR_IN_PERIODS * self._scales.period)

    def far_life(self, failed: float) -> Sampled:
        """`life`, if that is after it has settled."""
        assert self._settled
        (start, length), period = self._settled, self._scales.period
        early = self._experiments.fails_by([start])
        chance = early.interval(0)
        left = Interval(*(max(_hazard(failed) - _hazard(each), 0.0) for each in (chance.mean, chance.high, chance.low)))
        mean, low, high = (start + length * each for each in _ratio(left, self._late_hazard()))
        found = Interval(mean, low - period if left.low else 0.0, high + period)
        matters = left.high - left.low > 0.2 * left.high * (1 - low / high)
        return Sampled(found, [self._late_run(), *[early] * matters])


class _Life:
    """Looks for the level within a horizon, which grows until it holds the level or is far enough to extend."""

    ends_soon = False

    def __init__(self, lifetime: Lifetime, experiments: Experiments, failed: float) -> None:
        self._lifetime, self._experiments, self._failed = lifetime, experiments, failed
        self._is_far, self._least = False, 0.0
        self._look_within(4 / experiments.scales.failure_rate)

    def _look_within(self, horizon: float) -> None:
        self._quantile = Quantile(self._run_at, self._failed, rises=True, high=horizon, is_capped=False)
        self._horizon = horizon

    def _run_at(self, times: Sequence[float]) -> Run:
        return self._experiments.fails_by(times, aim=self._failed)

    @property
    def found(self) -> Interval:
        found = self._lifetime.far_life(self._failed).interval if self._is_far else self._quantile.found
        low = min(max(found.low, self._least), found.high)
        return Interval(max(found.mean, low), low, found.high)

    def improve(self) -> bool:
        if self._is_far:
            return any([each.improve() for each in self._lifetime.far_life(self._failed).refiners])  # noqa: C419
        top = self._quantile.chance_at_the_top
        if self._quantile.found.high < math.inf or _hazard(top.mean) > 1.5 * _hazard(self._failed) or top.mean == 1:
            return self._quantile.improve()
        self._least = self.found.low
        if self._horizon >= self._lifetime.farthest:
            self._is_far = True
        elif self._horizon > 1e100:
            return False
        else:
            self._look_within(min(self._horizon * _GROWTH, self._lifetime.farthest))
        return True
