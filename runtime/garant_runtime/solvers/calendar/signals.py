"""The figures of an item or a structure as periodic functions of the date.

Events, at which a figure may jump, are whole numbers of *ticks*, so that those that coincide do so exactly. An instant
is such an event with the hours since it, and no other event of the signal lies between the two.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from garant_compiler.ir.timing import Timing
from garant_runtime.circuit.calendar import as_fraction
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.calendar.changes import unchanged
from garant_runtime.solvers.calendar.rules import Rule
from garant_runtime.solvers.calendar.tested import cycle_of
from garant_runtime.solvers.calendar.work import Work

Ticks = NDArray[np.object_]  # Python's integers, since a tick can be very short

_FIGURES_AT_ONCE = 2**20
_STEPS_FOR_A_CYCLE, _STEPS_FOR_AN_EVENT = 60, 100


@dataclass(frozen=True)
class Setting:
    """What the signals of one question share."""

    ticks_per_hour: int
    work: Work
    with_frequency: bool  # if not, every frequency is left at 0
    # Where a repair can bring the system down, every frequency is the mean of the flows down and up. Over a period
    # the two are equal.
    both_ways: bool

    def ticks(self, hours: float | Fraction) -> int:
        ticks = (hours if isinstance(hours, Fraction) else as_fraction(hours)) * self.ticks_per_hour
        assert ticks.denominator == 1
        return ticks.numerator

    def hours(self, ticks: Ticks) -> Floats:
        return np.asarray(ticks / self.ticks_per_hour, np.float64)


@lru_cache(maxsize=4096)
def times_of(timing: Timing) -> tuple[Fraction, ...]:
    """The period of a tested or planned item, and the other times that its events are made of."""
    schedule = timing.work or timing.tests
    assert schedule
    fixed_repair = timing.repair.mean if timing.repair and timing.repair.family == "fixed" else 0.0
    return tuple(map(as_fraction, (schedule.every, schedule.offset, timing.planned, fixed_repair)))


class Signal(ABC):
    period: int  # in ticks; 0 for a constant
    is_stepwise = True  # it is constant between its events
    doubt = 0.0  # the absolute error of a chance of being up that is too small to keep its digits

    @property
    @abstractmethod
    def events(self) -> list[int]:
        """Those within one period."""

    @property
    def cuts(self) -> Floats:
        """Hours within one period, between which it changes smoothly and gently."""
        return np.zeros(0)

    @abstractmethod
    def at(self, events: Ticks, since: Floats) -> Floats:
        """A, U and the failure frequency, each in the shape of `since`, which has a row for each event."""

    @abstractmethod
    def change(self, events: Ticks) -> Floats:
        """The four chances of a change, by event."""


class Constant(Signal):
    """Something that does not follow the calendar."""

    period = 0

    def __init__(self, figures: UpDown[float]) -> None:
        self._figures = figures

    @property
    def events(self) -> list[int]:
        return []

    def at(self, events: Ticks, since: Floats) -> Floats:
        return np.broadcast_to(np.array(self._figures)[:, None, None], (3, *since.shape))

    def change(self, events: Ticks) -> Floats:
        return unchanged(np.full(len(events), self._figures.up), np.full(len(events), self._figures.down))


class PlannedWork(Signal):
    def __init__(self, timing: Timing, setting: Setting) -> None:
        assert timing.work
        self.period, self._start, self._length = map(setting.ticks, (*timing.work, timing.planned))

    @property
    def events(self) -> list[int]:
        return [self._start % self.period, (self._start + self._length) % self.period]

    def _is_up(self, ticks: Ticks) -> NDArray[np.bool_]:
        return np.asarray((ticks - self._start) % self.period >= self._length, bool)

    def at(self, events: Ticks, since: Floats) -> Floats:
        up = self._is_up(events)[:, None]
        return np.broadcast_to(np.array([up, ~up, up & ~up], np.float64), (3, *since.shape))

    def change(self, events: Ticks) -> Floats:
        return np.eye(4)[:, 2 * self._is_up(events - 1) + self._is_up(events)]


class TestedItem(Signal):
    is_stepwise = False

    def __init__(self, timing: Timing, setting: Setting) -> None:
        assert timing.tests and timing.life
        self._setting, self._rate = setting, 1 / timing.life.mean
        self._cycle = cycle_of(self._rate, timing.hidden, float(as_fraction(timing.tests.every)), timing.repair)
        self.period, self._test = map(setting.ticks, timing.tests)
        self._jump = (self._test + setting.ticks(self._cycle.jump_at)) % self.period
        self.doubt = self._cycle.doubt

    @property
    def events(self) -> list[int]:
        return [self._test % self.period, self._jump]

    @property
    def cuts(self) -> Floats:
        test, every = self._setting.hours(np.array([self._test % self.period, self.period], object))
        return np.asarray((test + self._cycle.cuts) % every)

    def _phases(self, events: Ticks) -> Floats:
        return self._setting.hours((events - self._test) % self.period)

    def at(self, events: Ticks, since: Floats) -> Floats:
        self._setting.work.spend(_STEPS_FOR_A_CYCLE * since.size)
        up, down = self._cycle.chances(phases := self._phases(events)[:, None] + since)
        flow = self._rate * self._setting.with_frequency * up
        return np.array([up, down, (flow + self._cycle.repair_flow(phases)) / 2 if self._setting.both_ways else flow])

    def change(self, events: Ticks) -> Floats:
        up, down = self._cycle.chances(self._phases(events))
        jumps, (was_up, rises) = np.asarray(events % self.period == self._jump, bool), self._cycle.jump
        return np.array([down, rises * jumps, 0 * up, np.where(jumps, was_up, up)])


class Combined(Signal):
    """A module over the signals of its inputs. Like items may be one signal, listed several times."""

    def __init__(self, rule: Rule, inputs: Sequence[Signal], setting: Setting) -> None:
        self._rule, self._inputs, self._setting = rule, inputs, setting
        self._varying = [each for each in dict.fromkeys(inputs) if each.period]
        self.period = math.lcm(*(each.period for each in self._varying)) if self._varying else 0
        self.is_stepwise = all(each.is_stepwise for each in self._varying)
        self.doubt = sum(each.doubt for each in inputs)

    @cached_property
    def _events(self) -> list[int]:
        schedules = {(each.period, event) for each in self._varying for event in each.events}
        self._setting.work.check_panels(count := sum(self.period // period for period, _ in schedules))
        self._setting.work.spend(_STEPS_FOR_AN_EVENT * count)
        return sorted({tick for period, event in schedules for tick in range(event, self.period, period)})

    @property
    def events(self) -> list[int]:
        return self._events

    @property
    def cuts(self) -> Floats:
        by_period: dict[int, Floats] = {}
        for each in self._varying:
            by_period[each.period] = np.union1d(by_period.get(each.period, []), each.cuts)
        self._setting.work.check_panels(sum(self.period // period * len(cuts) for period, cuts in by_period.items()))
        repeated = (
            np.add.outer(np.arange(self.period // period) * (period / self._setting.ticks_per_hour), cuts).ravel()
            for period, cuts in by_period.items()
            if len(cuts)
        )
        return np.concatenate([np.zeros(0), *repeated])

    def _slices(self, rows: int, columns: int) -> list[slice]:
        at_once = max(_FIGURES_AT_ONCE // (4 * len(self._inputs) * columns), 1)
        return [slice(first, first + at_once) for first in range(0, rows, at_once)]

    def at(self, events: Ticks, since: Floats) -> Floats:
        found, shape = [], since.shape
        since = since[:, :1] if self.is_stepwise else since
        for rows in (slices := self._slices(*since.shape)):
            left = self._setting.work.left
            known = {each: each.at(events[rows], since[rows]).reshape(3, -1) for each in dict.fromkeys(self._inputs)}
            figures = self._rule.figures(np.array([known[each] for each in self._inputs]), self._setting.work)
            found.append(figures.reshape(len(figures), -1, since.shape[1]))
            if not rows.start:  # the first slice shows what the rest will take
                self._setting.work.check((left - self._setting.work.left) * (len(slices) - 2))
        return np.broadcast_to(np.concatenate(found, axis=1), (len(found[0]), *shape))

    def change(self, events: Ticks) -> Floats:
        found = np.empty((4, len(events)))
        for rows in self._slices(len(events), 1):
            known = {each: each.change(events[rows]) for each in dict.fromkeys(self._inputs)}
            found[:, rows] = self._rule.change(np.array([known[each] for each in self._inputs]), self._setting.work)
        return found
