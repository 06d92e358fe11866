"""How many of some members are down in the steady state, where several of them follow the calendar."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import TINY, Estimate, bounded, exact, probability
from garant_runtime.numbers.methods import Method
from garant_runtime.solvers.calendar.calendars import Calendars
from garant_runtime.solvers.calendar.trees import Tree


def _at_dates(up: Floats, down: Floats) -> Floats:
    """The chance of each count, and then a 1 for each count that can occur, however small its chance."""
    chances, counts = np.zeros((len(up) + 1, up.shape[1])), np.arange(len(up) + 1)[:, None]
    chances[0] = 1
    for seen, (works, fails) in enumerate(zip(up, down, strict=True), 1):
        one_more = chances[:seen] * fails
        chances[:seen] *= works
        chances[1 : seen + 1] += one_more
    return np.vstack((chances, ((up == 0).sum(axis=0) <= counts) & (counts <= (down > 0).sum(axis=0))))


class DownCounts:
    """The members share nothing but the calendar."""

    def __init__(self, calendars: Calendars, members: Sequence[Tree]) -> None:
        self._chances, self._possible = calendars.average(members, _at_dates, len(members) ** 2).reshape(2, -1)

    def _sum(self, which: NDArray[np.bool_]) -> Estimate:
        if (chance := float(self._chances[which].sum())) < TINY and self._possible[which].any():
            return bounded(0.0, TINY, Method.CALENDAR)
        return exact(min(chance, 1.0), Method.CALENDAR)

    def within(self, least: int, most: int) -> Estimate:
        """The chance that the count is in this range, with its complement."""
        counts = np.arange(len(self._chances))
        which = (least <= counts) & (counts <= most)
        return probability(self._sum(which), self._sum(~which))

    def each(self) -> list[Estimate]:
        """The chances that 0, 1, … are down."""
        return [self.within(count, count) for count in range(len(self._chances))]
