"""The time at which a simulated chance reaches a level. It is bracketed on a grid, which is then drawn closer."""

from collections.abc import Callable, Sequence

import numpy as np

from garant_runtime.solvers.sampling.sampler import Interval
from garant_runtime.solvers.simulation.run import Run

_EDGES = 48
_WIDEST = 1e-8  # the first grid's least time above 0, as a share of its greatest
_FEW_CELLS = 6  # a bracket of no more cells gets a grid of its own
_FINE = 1e-4  # no bracket that is this narrow, relatively, does


class Quantile:
    """The least time from `low` to `high` at which a chance is at least the level if it `rises`, or else at most.

    `run_at` simulates that chance at some rising times. `is_capped` says that the time is known to be no more than
    `high`; if it is not, the upper bound stays infinite until the samples show one.
    """

    ends_soon = False

    def __init__(
        self, run_at: Callable[[Sequence[float]], Run], level: float, rises: bool, high: float, is_capped: bool
    ) -> None:
        self._run_at, self._level, self._rises = run_at, level, rises
        self.found = Interval(high, 0.0, high if is_capped else np.inf)
        self._lay_grid(0.0, high)

    def _lay_grid(self, low: float, high: float) -> None:
        times = np.geomspace(low or high * _WIDEST, high, _EDGES).tolist()
        times = times if low else [0.0, *times]
        self._times, self.run = times, self._run_at(times)
        self._read()

    def _is_reached(self, chance: float) -> bool:
        return chance >= self._level if self._rises else chance <= self._level

    def _read(self) -> None:
        chances = {time: self.run.interval(at) for at, time in enumerate(self._times)}
        _, low, high = self.found
        ends = {time: {self._is_reached(each.low), self._is_reached(each.high)} for time, each in chances.items()}
        high = min([high, *(time for time in ends if ends[time] == {True} and time >= low)])
        low = max([low, *(time for time in ends if ends[time] == {False} and time < high)])
        value = min((time for time, each in chances.items() if self._is_reached(each.mean)), default=self._times[-1])
        self.found = Interval(min(max(value, low), high), low, high)

    @property
    def simulated_work(self) -> int:
        return self.run.simulated_work

    @property
    def chance_at_the_top(self) -> Interval:
        return self.run.interval(len(self._times) - 1)

    def improve(self) -> bool:
        _, low, high = self.found
        cells = sum(low <= time < high for time in self._times)
        if low == high:
            return False
        if cells <= _FEW_CELLS and _FINE * high < high - low < np.inf and high > 1e-12:
            self._lay_grid(low, high)
            return True
        is_better = self.run.improve()
        self._read()
        return is_better
