"""The samples of one plan, in looks of growing size. The first looks are a pilot, which only learns how to force."""

import math
from typing import NamedTuple

import numpy as np

from garant_runtime.numbers.arrays import Floats, Words
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.bundle import Resources
from garant_runtime.solvers.sampling.sampler import Interval
from garant_runtime.solvers.simulation.blind_spots import BlindSpots, Seen
from garant_runtime.solvers.simulation.chunks import Chunk, Drawn, draw_chunks
from garant_runtime.solvers.simulation.intervals import LOOKS, Moments, bounded_interval, normal_interval
from garant_runtime.solvers.simulation.kernel.episodes import (
    COUNTS,
    EPISODES,
    FORCED_STEPS,
    IS_CUT_OFF,
    SAMPLES,
    STEPS,
    SUM,
    SUM_OF_SQUARES,
    Forcing,
)
from garant_runtime.solvers.simulation.kernel.outcomes import AVERAGES, MORE_FIGURES, PLAIN, TIME_DOWN, WEIGHTED, Plan
from garant_runtime.solvers.simulation.plant import Tables
from garant_runtime.solvers.simulation.tuning import retuned
from garant_runtime.solvers.simulation.verdicts import Verdicts

# Work is counted in the kernel's steps times `Tables.size`. A core does very roughly 3e8 of that in a second.
_SMALLEST_CHUNK, _LARGEST_CHUNK, MOST_FOR_A_SAMPLE = 2**18, 2**23, 2**29
_WORTH_SENDING = 2**21  # to a cluster
_FIRST_LOOKS = 5
_GROWTH = 0.5  # of the work so far, that a look adds
_FEWEST_PILOTS, _MOST_PILOTS = 2, 16
_PILOT_EVIDENCE = 20  # effective samples
_FORCING_MUST_GAIN = 1.5  # plain samples are the safer ones


def too_many_events() -> OutOfReach:
    return OutOfReach(
        "one simulated history of it has too many events",
        "the time that it covers is very long beside the time between its events; ask about its parts one by one",
    )


class _Totals(NamedTuple):
    """Those of several chunks."""

    sums: Floats
    counts: Words

    def plus(self, other: "_Totals | Drawn") -> "_Totals":
        return _Totals(self.sums + other.sums, self.counts + other.counts)

    def moments(self, row: int, figure: int) -> Moments:
        total, squares = (float(self.sums[power, row, figure]) for power in (SUM, SUM_OF_SQUARES))
        return Moments(int(self.counts[SAMPLES]), total, squares)


class Run:
    """One seed gives the same looks, however their chunks are shared out.

    `aim` is a chance that is of interest: the forcing is tuned to the figure that is nearest to it. With none, it is
    tuned to them all.
    """

    ends_soon = False

    def __init__(
        self,
        tables: Tables,
        plan: Plan,
        verdicts: Verdicts,
        resources: Resources,
        forcing: Forcing,
        blind_spots: BlindSpots,
        aim: float = 0.0,
    ) -> None:
        self._tables, self.plan, self._verdicts, self._resources, self._aim = tables, plan, verdicts, resources, aim
        self._forcing, self._blind_spots = forcing, blind_spots
        self._shortages_seen: Words = np.zeros(len(tables.plant.stocks), np.int64)
        self._none = _Totals(np.zeros((2, 2, len(plan.edges) + MORE_FIGURES)), np.zeros(COUNTS, np.int64))
        self._all = self._counted = self._none  # with the pilot, and after it
        self._is_pilot = self._forcing.is_on
        self._looks = self._chunks = self.simulated_work = 0
        self._drawn: list[Drawn] = []  # of a look that the clock has stopped
        self._intervals: dict[tuple[int, float], Interval] = {}

    def begin(self) -> "Run":
        """Takes the first few looks, which are short, so that there is something to give."""
        while self._looks < (1 if self._tables.judged else _FIRST_LOOKS) and self.simulated_work < _LARGEST_CHUNK:
            with self._resources.budget.grace():
                self.improve()
        return self

    def improve(self) -> bool:
        if self._looks == LOOKS:
            return False
        work = max(int(self.simulated_work * (1 if self._is_pilot else _GROWTH)), _SMALLEST_CHUNK)
        size = min(max(work // 4, _SMALLEST_CHUNK), _LARGEST_CHUNK)
        drawn = self._draw(self._forcing, -(-work // size), size)
        look = self._none
        for each in drawn:
            look, self._shortages_seen = look.plus(each), self._shortages_seen + each.shortages
        self._all, self._intervals = self._all.plus(look), {}
        self._counted = look if self._is_pilot else self._counted.plus(look)
        self._looks, self._chunks = self._looks + 1, self._chunks + len(drawn)
        self.simulated_work += max(work, int(look.counts[STEPS]) * self._tables.size // 2)
        if self._forcing.is_on:
            self._retune(look, sum((each.credit for each in drawn), np.zeros_like(self._forcing.credit)))
        return True

    def _draw(self, forcing: Forcing, count: int, work: int) -> list[Drawn]:
        """The next chunks. One that has guessed a verdict is drawn again, once that is known."""
        resources, size = self._resources, self._tables.size
        at_once = 64 if resources.workers.cluster else 2 * resources.workers.jobs
        while len(self._drawn) < count:
            resources.budget.check_time()
            resources.progress.step(f"{self._all.counts[SAMPLES]:,} histories")
            done: dict[int, Drawn] = {}
            numbers = range(len(self._drawn), min(count, len(self._drawn) + at_once))
            while waiting := [number for number in numbers if number not in done]:
                common = self._tables.plant, self.plan, forcing, self._verdicts.table
                seeds = [(resources.seed, self._chunks + number) for number in waiting]
                chunks = [Chunk(*common, seed, work // size + 1, MOST_FOR_A_SAMPLE // size) for seed in seeds]
                results = draw_chunks(chunks, resources, is_worth_sending=work >= _WORTH_SENDING)
                for number, drawn in zip(waiting, results, strict=True):
                    if len(drawn.asked):
                        self._verdicts.judge(drawn)
                    elif drawn.counts[IS_CUT_OFF]:
                        raise too_many_events()
                    else:
                        done[number] = drawn
            self._drawn += map(done.__getitem__, numbers)
        found, self._drawn = self._drawn, []
        return found

    def _aimed_at(self) -> list[int]:
        figures = range(len(self.plan.edges))
        if not self._aim:
            return list(figures)
        means = self._counted.sums[SUM, WEIGHTED] / (self._counted.counts[SAMPLES] * self.plan.windows)
        return [min(figures, key=lambda at: abs(math.log((means[at] + 1e-300) / self._aim)))]

    def _retune(self, look: _Totals, credit: Floats) -> None:
        counted, aimed = self._counted, self._aimed_at()
        episodes = max(int(counted.counts[EPISODES]), 1)
        means = counted.sums[SUM, WEIGHTED, : len(self.plan.edges)] / episodes
        least = self._aim * int(counted.counts[SAMPLES]) * self.plan.windows / episodes
        evidence = min(look.moments(WEIGHTED, figure).effective for figure in aimed)
        self._forcing = retuned(self._forcing, self.plan, means, least, credit, evidence)
        knows_enough = evidence >= min(_PILOT_EVIDENCE, max(0.8 * look.counts[SAMPLES], 2))
        if self._is_pilot and self._looks >= _FEWEST_PILOTS and (knows_enough or self._looks >= _MOST_PILOTS):
            self._is_pilot = False
            self._forcing = self._forcing._replace(is_on=self._forcing_pays(look, aimed))
        if not self._forcing.is_on:
            self._counted = _Totals(self._all.sums[:, [PLAIN, PLAIN]], self._all.counts)

    def _forcing_pays(self, look: _Totals, aimed: list[int]) -> bool:
        """Whether it gives less variance for the same work. The main paths show what plain samples would give."""
        if self.plan.measure == AVERAGES:
            return True  # among many brief outages, plain samples would overlook a few long ones
        plain = [self._all.moments(PLAIN, figure) for figure in aimed]
        if min(each.effective for each in plain) < min(_PILOT_EVIDENCE, 0.8 * self._all.counts[SAMPLES]):
            return True
        if max(each.mean for each in plain) > self.plan.windows / 2:
            return False  # its complement is the rare side
        forced = max(look.moments(WEIGHTED, figure).relative_variance for figure in aimed) * look.counts[STEPS]
        main_steps = look.counts[STEPS] - look.counts[FORCED_STEPS]
        return bool(forced * _FORCING_MUST_GAIN < max(each.relative_variance for each in plain) * main_steps)

    def moments(self, figure: int) -> Moments:
        """Of the samples that count for a figure. Those after the edges come from the main paths."""
        is_weighted = figure < len(self.plan.edges)
        return self._counted.moments(WEIGHTED, figure) if is_weighted else self._all.moments(PLAIN, figure)

    def _overlooked(self, figure: int) -> float:
        """The most that outages add to a figure, of the sorts that the samples so far may not have met."""
        counts = self._counted.counts
        seen = Seen(int(counts[SAMPLES]), counts[EPISODES] if self._forcing.is_on else math.inf, self._shortages_seen)
        return self._blind_spots.most_added(seen, is_time=self.plan.measure == AVERAGES and figure == TIME_DOWN)

    def interval(self, figure: int, most: float = 1.0) -> Interval:
        """The mean of a figure in a window, where it is never above `most`."""
        if (figure, most) not in self._intervals:
            is_weighted, windows = figure < len(self.plan.edges), self.plan.windows
            plain, moments = self._all.moments(PLAIN, figure), self.moments(figure)
            sure = bounded_interval(plain, most * windows)
            found = None if self._is_pilot and is_weighted else normal_interval(moments)
            if found is None or found.high < sure.low or found.low > sure.high:
                found = normal_interval(plain) or sure._replace(mean=min(max(moments.mean, sure.low), sure.high))
            if is_weighted:
                found = found._replace(
                    high=max(min(found.high + windows * self._overlooked(figure), sure.high), found.mean)
                )
            self._intervals[figure, most] = Interval(*(float(min(each / windows, most)) for each in found))
        return self._intervals[figure, most]
