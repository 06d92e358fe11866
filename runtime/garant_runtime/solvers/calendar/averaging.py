"""Averages a signal over its period, or over all the dates that lie a whole number of some shorter period apart."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.calendar import panels
from garant_runtime.solvers.calendar.changes import FALLS, RISES, unchanged
from garant_runtime.solvers.calendar.signals import Setting, Signal, Ticks
from garant_runtime.solvers.calendar.work import does_not_settle

_MOST_HALVINGS = 60
_CLOSEST_CUTS = 1e-13  # of the period
_PAIRS_AT_ONCE = 2**15
_STEPS_FOR_A_PAIR, _STEPS_FOR_A_SUM = 30, 600  # a pair is an instant with a panel
_STEPS_FOR_A_DATE = 60


class Table:
    """A signal at the Gauss nodes of panels that cover its period. They are halved until a polynomial follows it.

    A panel lies within one `segment`, between two events, and runs from `low` to `high` hours after the first.
    """

    def __init__(self, signal: Signal, setting: Setting) -> None:
        self.signal, self.setting = signal, setting
        self.events: Ticks = np.array(sorted({0, *signal.events}), object)
        self.lengths: Ticks = np.diff(np.append(self.events, np.array([signal.period or 1], object)))
        self.hours = (signal.period or 1) / setting.ticks_per_hour
        self.order = 1 if signal.is_stepwise else panels.ORDER
        self.segment, self.low, self.high = self._first_panels()
        self.values = signal.at(self.events[self.segment], self.nodes)  # by figure, panel and node
        self.is_settled = signal.is_stepwise or self._refine()

    @property
    def nodes(self) -> Floats:
        """By panel, in hours after its event."""
        return panels.nodes_in(self.low, self.high, self.order)

    @property
    def weights(self) -> Floats:
        """Of the nodes. They add up to 1."""
        return np.outer((self.high - self.low) / self.hours, panels.gauss_rule(self.order).weights)

    def _first_panels(self) -> tuple[NDArray[np.intp], Floats, Floats]:
        starts, lengths, least = self.setting.hours(self.events), self.setting.hours(self.lengths), _CLOSEST_CUTS
        cuts = np.unique(self.signal.cuts)
        cuts = cuts[np.diff(cuts, prepend=0) > least * self.hours]
        within = np.searchsorted(starts, cuts, side="right") - 1
        since = cuts - starts[within]
        apart = np.minimum(since, lengths[within] - since) > least * self.hours
        segment, low = np.append(np.arange(len(starts)), within[apart]), np.append(0 * starts, since[apart])
        self.setting.work.check_panels(len(low))
        order = np.lexsort((low, segment))
        segment, low = segment[order], low[order]
        return segment, low, np.where(np.diff(segment, append=-1) == 0, np.roll(low, -1), lengths[segment])

    def _refine(self) -> bool:
        """False if the work ran out first."""
        for _ in range(_MOST_HALVINGS):
            if not (loose := panels.unsettled(self.values, self.high - self.low)).any():
                return True
            middle = (self.low + self.high)[loose] / 2
            segment = np.tile(self.segment[loose], 2)
            low, high = np.append(self.low[loose], middle), np.append(middle, self.high[loose])
            try:
                self.setting.work.check_panels(len(self.low) + len(middle))
                values = self.signal.at(self.events[segment], panels.nodes_in(low, high))
            except OutOfReach:
                return False
            self.segment = np.append(self.segment[~loose], segment)
            self.low, self.high = np.append(self.low[~loose], low), np.append(self.high[~loose], high)
            self.values = np.concatenate((self.values[:, ~loose], values), axis=1)
        return False

    @cached_property
    def changes(self) -> Floats:
        return self.signal.change(self.events)

    def means(self) -> Floats:
        """Of each figure, over the period."""
        return np.asarray((self.values * self.weights).sum(axis=(1, 2)))

    def mean(self) -> UpDown[float]:
        """Over the period. The frequency counts the failures at the events too."""
        up, down, frequency = self.means().tolist()
        if self.setting.with_frequency:
            counted = self.changes[[FALLS, RISES] if self.setting.both_ways else [FALLS]]
            frequency += float(counted.sum()) / len(counted) / self.hours
        return UpDown(min(up, 1.0), min(down, 1.0), frequency)

    def outline(self, points: int) -> tuple[Floats, Floats]:
        """Hours in order, and U at them: both ends of each panel, and about that many points between."""
        order = np.lexsort((self.low, self.segment))
        low, widths = self.low[order], (self.high - self.low)[order]
        counts = 2 + (0 if self.signal.is_stepwise else 1) * np.ceil(points * widths / self.hours).astype(int)
        panel, shares = np.repeat(np.arange(len(order)), counts), np.concatenate([np.linspace(0, 1, n) for n in counts])
        terms = self.values[1, order] @ panels.gauss_rule(self.order).to_terms
        hours = (self.setting.hours(self.events)[self.segment[order]] + low)[panel] + widths[panel] * shares
        return np.maximum.accumulate(hours), np.clip(panels.series_at(terms[panel], shares), 0, 1)

    def error(self) -> UpDown[float]:
        """How far the polynomials are from the signal, on average. The error of the mean is less."""
        if self.signal.is_stepwise:
            return UpDown(0.0, 0.0, 0.0)
        return UpDown(*(panels.last_terms(self.values) @ (self.high - self.low) / self.hours).tolist())


class Folded(Signal):
    """A signal as it is seen by one who knows the date only modulo `period`, which divides the signal's own.

    That is its mean over equally spaced dates. If they are few, each is looked up. Otherwise they are summed panel by
    panel, since the sum of a polynomial takes a few terms however many the dates are.
    """

    def __init__(self, signal: Signal, period: int, setting: Setting) -> None:
        self._table = table = Table(signal, setting)
        self._setting, self.period, self._count = setting, period, signal.period // period
        self.is_stepwise, self.doubt = signal.is_stepwise, signal.doubt
        if not table.is_settled:
            raise does_not_settle()
        self._terms = table.values @ panels.gauss_rule(table.order).to_terms
        self._step = period / setting.ticks_per_hour
        self._is_last = table.high == setting.hours(table.lengths)[table.segment]

    @property
    def events(self) -> list[int]:
        return sorted(set((self._table.events % self.period).tolist()))

    @property
    def cuts(self) -> Floats:
        table = self._table
        starts = self._setting.hours(table.events % self.period)[table.segment]
        return np.asarray((starts + table.low)[table.low > 0] % self._step)

    def at(self, events: Ticks, since: Floats) -> Floats:
        found = self._means(events, since[:, :1] if self.is_stepwise else since, with_events=True)
        return np.broadcast_to(found, (3, *since.shape))

    def change(self, events: Ticks) -> Floats:
        up, down, _ = self._means(events, np.zeros((len(events), 1)), with_events=False)[..., 0]
        meets = np.asarray((self._table.events[:, None] - events) % self.period == 0, bool)
        return np.asarray(unchanged(up, down) + self._table.changes @ meets / float(self._count))

    def _means(self, events: Ticks, since: Floats, with_events: bool) -> Floats:
        """Without `with_events`, the dates that fall on the signal's events add nothing."""
        table, count, work = self._table, self._count, self._setting.work
        by_date = _STEPS_FOR_A_DATE * count * (since.size + 3 * len(since))
        by_panel = _STEPS_FOR_A_PAIR * len(since) * len(table.events) + 3 * since.size * len(table.low)
        by_panel += _STEPS_FOR_A_SUM * since.size * min(len(table.low), count)
        work.spend(min(by_date, by_panel))
        add_up, terms = (self._sums_by_date, count) if by_date < by_panel else (self._sums_by_panel, len(table.low))
        at_once, sums = max(_PAIRS_AT_ONCE // (since.shape[1] * terms), 1), []
        for first in range(0, len(events), at_once):
            work.budget.check_time()
            sums.append(add_up(events[first : first + at_once], since[first : first + at_once], with_events))
        return np.asarray(np.maximum(np.concatenate(sums, axis=1), 0) / float(count))

    @cached_property
    def _panels_in_order(self) -> tuple[NDArray[np.complex128], NDArray[np.intp]]:
        """Their segments and starts as complex numbers, which sort by both, and their positions in the table."""
        starts = self._table.segment + 1j * self._table.low
        order = np.argsort(starts)
        return starts[order], order

    def _sums_by_date(self, events: Ticks, since: Floats, with_events: bool) -> Floats:
        table, (starts, order) = self._table, self._panels_in_order
        dates = (events % self.period)[:, None] + np.arange(self._count).astype(object) * self.period
        segment = np.searchsorted(table.events, dates, side="right") - 1
        hours = self._setting.hours(dates - table.events[segment])[:, None] + since[..., None]
        panel = order[np.searchsorted(starts, segment[:, None] + 1j * hours, side="right") - 1]
        low = table.low[panel]
        values = panels.series_at(self._terms[:, panel], np.clip((hours - low) / (table.high[panel] - low), 0, 1))
        return np.asarray((values if with_events else values * (hours > 0)).sum(axis=-1))

    def _sums_by_panel(self, events: Ticks, since: Floats, with_events: bool) -> Floats:
        table, step = self._table, self._step
        # In each segment the dates are `first` + k·`step` hours after its event, for k below `dates`.
        ahead = (events[:, None] - table.events) % self.period
        dates = np.asarray(-((ahead - table.lengths) // self.period), np.float64)[:, None, table.segment]
        first = self._setting.hours(ahead)[:, None, table.segment] + since[..., None]
        begin = np.where(table.low > 0, np.ceil((table.low - first) / step), (first == 0) & (not with_events))
        end = np.where(self._is_last, dates, np.ceil((table.high - first) / step))
        begin, end = np.clip(begin, 0, dates), np.clip(end, 0, dates)
        row, column, panel = at = np.nonzero(end > begin)
        nodes, weights = panels.rules_for_sums((end - begin)[at], (table.order + 1) // 2)
        hours = (first[at] + begin[at] * step - table.low[panel])[:, None] + nodes * step
        shares = np.clip(hours / (table.high - table.low)[panel, None], 0, 1)
        sums = (panels.series_at(self._terms[:, panel, None], shares) * weights).sum(axis=-1)
        instants = row * since.shape[1] + column
        return np.array([np.bincount(instants, each, since.size) for each in sums], np.float64).reshape(3, *since.shape)
