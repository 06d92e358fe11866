"""Proved bounds on the mean time until a group is at rest: every item is up, and no spare is on order.

Each is a function of the state that falls, on average, by at least 1 an hour until then (Foster's criterion).
"""

import math

import numpy as np

from garant_runtime.numbers.arrays import Floats, Words
from garant_runtime.solvers.markov.layout import Layout, Rates

_MOST_TASKS = 100_000


class Recovery:
    """Every item must be repaired. A *task* is an item that is down, or an order that has not arrived."""

    def __init__(self, layout: Layout, rates: Rates) -> None:
        self._layout = layout
        self._failure, self._repair = np.array([rates[leaf] for leaf in layout.leaves]).T
        self._work = np.zeros(layout.size)  # by slot: the mean time that each of its tasks takes
        self._work[: len(layout.leaves)] = 1 / self._repair
        for stock in layout.stocks.values():
            self._work[stock.slot] = 1 / stock.arrival_rate
        self._added = 1 / self._repair + [1 / stock.arrival_rate if stock else 0 for stock in layout.stock_of]
        self._by_count = self._times_by_count()

    def _times_by_count(self) -> Floats | None:
        """By the count of tasks, from a chain in which they come as fast as they can, and go as slowly."""
        layout, items = self._layout, len(self._failure)
        spares, step = sum(stock.spares for stock in layout.stocks.values()), 2 if layout.stocks else 1
        if (most := step * items + spares) > _MOST_TASKS:
            return None
        fastest = np.append(0, np.cumsum(np.sort(self._failure)[::-1])).tolist()  # by the count of items that are up
        repair, crews = float(self._repair.min()), min((team.crews for team in layout.teams.values()), default=items)
        arrival = min((stock.arrival_rate for stock in layout.stocks.values()), default=math.inf)
        falls = [0.0] * (most + 3)  # the time from n tasks to n − 1
        for tasks in range(most, 0, -1):
            # No more items wait for a spare than there are orders. So at worst, half of the tasks are orders.
            ending = min(min(tasks, crews) * repair, max(tasks / 2, 1) * arrival)
            coming = fastest[items - math.ceil(max(tasks - spares, 0) / step)]
            falls[tasks] = (1 + (coming and coming * sum(falls[tasks + 1 : tasks + 1 + step]))) / ending
        with np.errstate(over="ignore"):
            return np.cumsum(falls)

    def _tasks_by_slot(self, states: Words) -> Words:
        items = len(self._failure)
        return np.hstack((states[:, :items] != 0, states[:, items:] * (self._work[items:] > 0)))

    def tasks(self, states: Words) -> Words:
        """The count in each state, which is a row."""
        return np.asarray(self._tasks_by_slot(states).sum(axis=1))

    def after_a_failure(self, states: Words) -> Floats:
        """The time from each of these states with one more item down."""
        found = np.full(len(states), math.inf)
        # The work at hand shrinks by at least an hour each hour, and new work comes at the rate `load`.
        if (load := float(self._failure @ self._added)) < 1:
            found = (self._tasks_by_slot(states) @ self._work + self._added.max()) / (1 - load)
        if self._by_count is not None:
            found = np.minimum(found, self._by_count[self.tasks(states) + (2 if self._layout.stocks else 1)])
        return found

    @property
    def longest(self) -> float:
        """The time from any state."""
        worst = np.ones((1, self._layout.size), np.int64)
        for stock in self._layout.stocks.values():
            worst[0, stock.slot] = stock.spares + len(stock.items)
        return float(self.after_a_failure(worst)[0])
