"""Bounds on what a chain gathers in a cycle, from the moment that it leaves the start until it is back or has ended.

Some states may be *choices*: they take no time, and it is not known which of their targets comes next. The bounds hold
whatever is chosen. They come from value iteration, which only adds and multiplies. Every pass gives a lower bound.
For the upper one, each step is inflated a little. Once a pass changes the values by less than that, a true step could
only lower them, so they lie above the true totals.
"""

import math

import numpy as np

from garant_runtime.numbers.arrays import Floats, Words
from garant_runtime.numbers.estimates import TINY
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Kernel
from garant_runtime.solvers.markov.chain import UNEXPLORED, Chain
from garant_runtime.solvers.search.state_test import Truths

_MARGIN = 1e-8
_MOST_WORK = 1e8  # of one total


@Kernel
def _pass(
    first: Words, targets: Words, chances: Floats, gains: Floats, is_choice: Truths, highest: bool, values: Floats
) -> float:
    """Goes over the states backwards and then forwards. Gives the greatest share by which a value grew at last."""
    size, growth = len(gains), 0.0
    scale = 1 + _MARGIN if highest else 1 - _MARGIN
    for step in range(2 * size):
        state = size - 1 - step if step < size else step - size
        total = gains[state]
        for at in range(first[state], first[state + 1]):
            onward = values[targets[at]] if targets[at] else 0.0
            if not is_choice[state]:
                total += chances[at] * onward
            elif at == first[state] or (onward > total) == highest:
                total = onward
        total *= scale
        if step >= size and total > values[state]:
            growth = max(growth, (total - values[state]) / total)
        values[state] = total
    return growth


class Cycles:
    """The start is state 0. The two targets after the last state are the ends of a `Chain`."""

    def __init__(
        self, sources: Words, targets: Words, rates: Floats, is_choice: Truths, up: Truths, budget: Budget
    ) -> None:
        order, self.size = np.argsort(sources, kind="stable"), len(up)
        self._sources, self._targets, self._rates = sources[order], targets[order].astype(np.int64), rates[order]
        self._first = np.searchsorted(self._sources, np.arange(self.size + 1)).astype(np.int64)
        self._leaving = np.bincount(sources, rates, self.size)
        self._is_choice, self.up, self._budget = is_choice, up, budget
        self.rate = float(self._leaving[0])  # at which cycles begin, while it is at the start
        self.is_complete = not (targets == self.size + UNEXPLORED).any()

    @property
    def chain(self) -> Chain | None:
        """None if there are choices."""
        if self._is_choice.any():
            return None
        inner, exits = self._targets < self.size, np.zeros((self.size, 2))
        np.add.at(exits, (self._sources[~inner], self._targets[~inner] - self.size), self._rates[~inner])
        return Chain(self._sources[inner], self._targets[inner], self._rates[inner], exits)

    @property
    def failing(self) -> Floats:
        """Each state's rate from up to down, in a chain that reaches no end."""
        fails = self.up[self._sources] & ~self.up[self._targets]
        return np.bincount(self._sources[fails], self._rates[fails], self.size).astype(np.float64)

    @property
    def away(self) -> Truths:
        """The states other than the start."""
        return np.arange(self.size) > 0

    def least(self, hourly: Floats | Truths | float = 0.0, ends: tuple[float, float] = (0, 0)) -> float:
        """Of a cycle's mean total, if each state adds so much an hour, and each end so much once."""
        total = float(self._totals(hourly, ends, highest=False)[0][0])
        return total if TINY < total < math.inf else 0.0

    def most(self, hourly: Floats | Truths | float = 0.0, ends: tuple[float, float] = (0, 0)) -> Floats:
        """As `least`, for the rest of a cycle from each state. Infinite if the passes prove no bound."""
        if np.isfinite(hourly).all() and math.isfinite(sum(ends)) and self._leaving.all():
            values, has_settled = self._totals(hourly, ends, highest=True)
            if has_settled and np.isfinite(values).all():
                return values
        return np.full(self.size, math.inf)

    def _totals(self, hourly: Floats | Truths | float, ends: tuple[float, float], highest: bool) -> tuple[Floats, bool]:
        with np.errstate(all="ignore"):
            gains = np.where(self._leaving > 0, hourly / self._leaving, 0) + highest * TINY * 1e-6  # for underflow
            chances = self._rates / self._leaving[self._sources]
        values, work = np.append(np.zeros(self.size), ends), 2 * (len(chances) + 2 * self.size)
        for _ in range(int(_MOST_WORK / (work + 20_000)) + 2):
            self._budget.check_time()
            run = _pass.ready(self._budget, work)
            if run(self._first, self._targets, chances, gains, self._is_choice, highest, values) < _MARGIN / 2:
                return values[:-2], True
        return values[:-2], False
