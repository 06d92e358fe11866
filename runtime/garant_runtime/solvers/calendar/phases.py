"""The instants at which to look at some tested or planned items, for the mean of anything that is linear in each."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from garant_runtime.numbers.arrays import Floats
from garant_runtime.solvers.calendar import panels
from garant_runtime.solvers.calendar.averaging import Table
from garant_runtime.solvers.calendar.rules import AtLeast
from garant_runtime.solvers.calendar.signals import Combined, Setting, Signal
from garant_runtime.solvers.calendar.work import does_not_settle

_CLOSE_ENOUGH = 1e-6  # for a polynomial through a panel's values. The error of their Gauss sum is about its square


class Phases:
    """At each phase the items are independent. There are `len(weights)` phases, and the weights add up to 1."""

    def __init__(self, signals: Sequence[Signal], setting: Setting) -> None:
        self._signals, self._setting = signals, setting
        self._table = table = Table(Combined(AtLeast(len(signals)), signals, setting), setting)
        if not table.is_settled:
            raise does_not_settle()
        self.weights: Floats = table.weights.ravel()
        self.hours = table.hours  # after which the phases repeat
        setting.work.budget.check_memory(100 * len(signals) * len(self.weights))
        known = {each: each.at(table.events[table.segment], table.nodes) for each in dict.fromkeys(signals)}
        # By item and phase. The frequency leaves out the starts of planned work, which are in `changes`.
        self.up, self.down, self.frequency = np.array([known[each].reshape(3, -1) for each in signals]).swapaxes(0, 1)

    @cached_property
    def changes(self) -> Floats:
        """By item, the four chances of a change at each of the events within `hours`."""
        return np.array([each.change(self._table.events) for each in self._signals])

    def mean(self, values: Floats) -> Floats:
        """Over the last axis, which is by phase. Raises OutOfReach if the phases do not follow the values closely."""
        if (table := self._table).order > 1:
            errors = panels.last_terms(values.reshape(*values.shape[:-1], -1, table.order)) @ table.weights.sum(axis=1)
            if (errors > _CLOSE_ENOUGH * (np.abs(values) @ self.weights) + 1e-300).any():
                raise does_not_settle()
        return np.asarray(values @ self.weights)
