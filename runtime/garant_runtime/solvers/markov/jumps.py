"""A large sparse chain over time, by uniformisation. It never subtracts, so small chances keep their digits."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import TINY
from garant_runtime.numbers.poisson import poisson
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.budget import Budget
from garant_runtime.solvers.markov.chain import Chain, stationary, uniform_jumps

_FEW_JUMPS = 1000
_SETTLED = 2e-10


def _enough(mean: float) -> float:
    """The chance of more jumps than this is too small for a float."""
    return mean + 38 * math.sqrt(mean) + 260


class Jumps:
    """The chances of being in some sets of states. All times share the jumps, which take at most `most_work`.

    `sets` has a row for each set, and a column for each state and then each of the chain's two ends.
    """

    def __init__(self, chain: Chain, sets: Floats, most_work: float, budget: Budget) -> None:
        self._chain, self._sets, self._budget = chain, sets.astype(np.float64), budget
        self._moving = np.append(chain.leaving > 0, (False, False))
        self._matrix: Any
        self._matrix, self._rate = uniform_jumps(chain) if self._moving.any() else (None, 0.0)
        self._most = max(most_work / (len(chain.rates) + 4 * chain.size + 10_000), 2 * _enough(0))
        self._vector = np.eye(1, chain.size + 2)[0]
        self._by_jumps = [self._sets @ self._vector]
        self._has_settled = not self._rate
        self._may_have_limit = bool(self._moving[:-2].all() and not chain.exits.any())
        self._limit: Floats | None = None

    @property
    def horizon(self) -> float:
        """A time that is never too long."""
        mean = (math.sqrt(self._most - 261 + 19**2) - 19) ** 2
        return mean / self._rate if self._rate else math.inf

    def at(self, t: float) -> Floats | None:
        """The chance of each set. None if t is too long, and the chain has not settled before."""
        mean = self._rate and self._rate * t
        while not self._has_settled and len(self._by_jumps) < _enough(mean):
            if len(self._by_jumps) > self._most:
                return None
            self._jump(mean)
        known = np.array(self._by_jumps)
        if mean > 4 * len(known) + 4000:
            return np.asarray(known[-1])
        weights = poisson(mean, math.ceil(_enough(mean))).exactly
        return np.asarray(weights[: len(known)] @ known[: len(weights)] + weights[len(known) :].sum() * known[-1])

    def _jump(self, mean: float) -> None:
        self._budget.check_time()
        if self._may_have_limit and min(len(self._by_jumps), mean) > _FEW_JUMPS:
            with suppress(OutOfReach):
                self._limit = stationary(self._chain, self._budget)
            self._budget.check_time()
            self._may_have_limit = False
        self._vector = self._matrix @ self._vector
        self._by_jumps.append(self._sets @ self._vector)
        if len(self._by_jumps) % 16 == 0:
            self._vector[self._vector < 1e-305] = 0  # arithmetic below that is slow
            self._has_settled = self._is_settled()

    def _is_settled(self) -> bool:
        """Once every state is within some ratio of its steady share, it stays so: a jump only averages such ratios."""
        if self._limit is None:
            return bool(self._vector[self._moving].sum() < TINY * 1e-10)
        return bool((abs(self._vector[:-2] - self._limit) <= _SETTLED * self._limit + TINY).all())
