"""The down time that a period stays within with a given chance."""

from dataclasses import replace
from functools import cache, partial

from garant_runtime.analyses.service_levels.narrowing import FIRST_WORK, Narrowing
from garant_runtime.analyses.service_levels.roots import crossing, log_odds
from garant_runtime.analyses.service_levels.switchovers import Tail
from garant_runtime.analyses.service_levels.table import MEETING
from garant_runtime.numbers.estimates import Estimate, bounded, exact
from garant_runtime.numbers.methods import Method

_TOLERANCE = 1e-13  # of the search


class Percentile:
    """It lies between the down times at which the kindest and the harshest bounds reach the chance `within`.

    Each table covers a range from the lower bound up. The ranges move up, starting with `first`, until one holds it.
    """

    def __init__(
        self, tables: Narrowing, over: float, within: float, beyond: float, first: tuple[float, float]
    ) -> None:
        self._tables, self._within, self._beyond = tables, within, beyond
        self._low, self._high, self._most = first[0], over, min(first[1], over)
        self.ends_soon = tables.ends_soon
        self._read(tables.first(self._low, self._most))
        while self._is_above_range and tables.work < FIRST_WORK and self.improve():
            pass

    @property
    def _is_exact(self) -> bool:
        return self._high - self._low <= MEETING * self._high

    @property
    def _is_above_range(self) -> bool:
        return self._low >= self._most

    def bounds(self) -> Estimate:
        if self._is_exact:
            return exact(self._high, Method.MARKOV_CHAIN)
        return replace(bounded(self._low, self._high, Method.MARKOV_CHAIN), refiners=frozenset([self]))

    def _read(self, tail: Tail) -> None:
        wanted, at, least, most = log_odds(self._within, self._beyond), cache(tail), self._low, self._most

        def surplus(is_kind: bool, allowed: float) -> float:
            found = at(allowed)
            if self._within < self._beyond:
                return log_odds(chance := found.within_high if is_kind else found.within_low, 1 - chance) - wanted
            return log_odds(1 - (chance := found.beyond_low if is_kind else found.beyond_high), chance) - wanted

        def enough(is_kind: bool) -> tuple[float, float]:
            if surplus(is_kind, least) >= 0:
                return least, least
            if surplus(is_kind, most) < 0:
                return most, self._high
            return crossing(partial(surplus, is_kind), least, most, _TOLERANCE)

        self._low, self._high = enough(True)[0], enough(False)[1]

    def improve(self) -> bool:
        take = self._tables.again if self._is_above_range else self._tables.better
        furthest = min(max(2 * self._low, self._most * (1 if self._high <= self._most else 1.5)), self._high)
        for share in () if self._is_exact else (1, 1 / 3, 1 / 10):
            most = furthest if share == 1 else self._low + share * (furthest - self._low)
            if tail := take(self._low, most):
                self._most, self.ends_soon = most, self._tables.ends_soon
                self._read(tail)
                return True
        return False
