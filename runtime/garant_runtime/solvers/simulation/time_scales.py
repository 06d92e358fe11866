"""How long a system's outages last, and how long it takes to forget its start. These lay out the samples in time."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

from garant_compiler.ir.timing import Timing
from garant_runtime.circuit.parts import UP, Pool, Standby
from garant_runtime.circuit.uses import uses
from garant_runtime.solvers.simulation.plant import calendar_ticks, tables_of
from garant_runtime.solvers.simulation.system import (
    Crew,
    System,
    ages,
    failure_rate,
    is_restored,
    mean_down_time,
    reach,
    time_between_renewals,
    variance,
)

_RELAXATIONS = 8  # what is left of the start after so many is e⁻⁸, and less in the average over a window
_SELDOM_DOWN = 3e-4  # an item's share of the time, which is also the error of starting with it up
_LEAST_SPREAD, _MOST_SPREAD = 0.2, 10  # a life's standard deviation over its mean; beyond these, few ages are at risk
_EPISODES = 30  # in a window, so that the cost of a start is shared


class Usage(NamedTuple):
    """Rough figures of a group's member, taken alone."""

    down: float  # its share of the time
    cycle: float  # from one of its failures to the next


class _Memory(NamedTuple):
    """The times in which a wire forgets, while it runs."""

    choices: float  # which members are in use
    ages: float  # that its items were all new


def _inverse(rate: float) -> float:
    return 1 / rate if rate else math.inf


def _forgets_age(timing: Timing) -> float:
    """Lives that are all alike stay in step for many cycles, and so do items that are replaced before they fail."""
    if timing.life is None or not ages(timing):
        return 0.0
    cycle = time_between_renewals(timing) + mean_down_time(timing)
    spread = (variance(timing.life) + (variance(timing.repair) if timing.repair else 0)) / cycle**2
    tail = min(reach(timing.life), timing.replace_every) / 28  # after the relaxations, about 1e-4 is left of it
    return max(_inverse(failure_rate(timing)), tail, cycle * max(1, spread, 0.05 * _inverse(spread)))


class TimeScales:
    """`usage_of` simulates a member of a group, where the group's memory depends on it."""

    def __init__(self, system: System, usage_of: Callable[[int], Usage]) -> None:
        self._system, self._usage_of = system, cache(usage_of)
        timings = system.timings.values()
        self.all_are_restored = all(map(is_restored, timings))
        tick, ticks = calendar_ticks(system)
        self.period = float(tick * ticks)
        schedules = {each for timing in timings if (each := timing.tests or timing.work)}
        self._last_offset = max((each.offset for each in schedules), default=0.0)
        renewals = sum(1 / time_between_renewals(each) for each in timings if ages(each))
        self.failure_rate = sum(system.rates.values())
        self.event_rate = 2 * self.failure_rate + renewals + sum(1 / each.every for each in schedules)
        self._forced_rate = sum(map(system.rates.__getitem__, system.forced))

    @cached_property
    def most_failures(self) -> float:
        """A bound on its failure frequency: each comes of an item's failure or repair, at once or through a clock."""
        return 2 * self.failure_rate * (1 + sum(self._system.delay(wire) > 0 for wire in self._system.wires))

    @cached_property
    def lead(self) -> float:
        """For how long a failure that is repaired may still matter."""
        system = self._system
        longest = max(
            (each.tests.every if each.tests else each.planned) + (reach(each.repair) if each.repair else 0.0)
            for each in system.timings.values()
        )
        waits = max(map(self._wait_for, system.crews), default=0.0)
        return longest + waits + 14 * max((each.resupply for each in system.stocks), default=0) + system.longest_delay

    def _wait_for(self, crew: Crew) -> float:
        """A queue that is nearly overloaded settles slowly, but it never holds more than its own items."""
        repairs = [time for wire in crew.items if (time := self._system.timings[wire].repair)]
        load = sum(self._system.rates[wire] * time.mean for wire, time in zip(crew.items, repairs, strict=True))
        busy, longest = min(load / crew.size, 1.0), max(each.mean for each in repairs)
        depth = min(len(repairs) / crew.size, 1 + busy * _inverse((1 - math.sqrt(busy)) ** 2))
        return min(len(repairs) / crew.size * max(map(reach, repairs)), 12 * depth * longest)

    def leads(self, length: float) -> list[float]:
        """The times before a window of this length at which episodes begin. Each covers one scale of the outages."""
        times = [time for each in self._system.timings.values() if (time := mean_down_time(each))]
        shortest = max(min([self.lead, *times, *filter(None, map(self._system.delay, self._system.wires))]), length)
        found = [self.lead]
        while found[-1] > 2 * shortest and len(found) < 16:
            found.append(found[-1] / 4)
        return found

    @cached_property
    def span(self) -> float:
        """The longest episode with no failure: one that likely has a forced failure, or many other events."""
        others = max(self.event_rate - 2 * self._forced_rate, 0.0)
        return min(2 * _inverse(self._forced_rate), max(self.lead, 8 * _inverse(others)), 1e100)

    @cached_property
    def warm_up(self) -> float:
        """From a random date and random ages to the steady state."""
        timings = (each for wire, each in self._system.timings.items() if wire not in self._start_steady)
        cycles = [time_between_renewals(each) for each in timings if ages(each)]
        return max(2 * self.lead, 3 * max(cycles, default=0.0), _RELAXATIONS * self._memory.choices)

    @cached_property
    def settling(self) -> float:
        """From all new until its chance of failing is the same in each period of the calendar. It may be infinite."""
        if not self.all_are_restored:
            return math.inf
        return self._last_offset + max(2 * self.lead, _RELAXATIONS * max(self._memory))

    def window_after(self, warm_up: float) -> float:
        """How long to watch, once that time has been spent."""
        return max(warm_up, _EPISODES * self.span / 2)

    def whole_periods(self, time: float) -> float:
        return math.ceil(time / self.period) * self.period if self.period and time < math.inf else time

    @cached_property
    def new_items(self) -> set[int]:
        """Cold spares that serve until they fail. In the steady state they wait as new."""
        groups = (self._system.circuit.parts[wire] for wire in self._system.wires)
        return {
            member
            for group in groups
            if isinstance(group, Standby | Pool) and not (group.revert or group.dormancy)
            for member in group.members[_need(group) :]
            if member in self._system.timings and len(self._users[member]) == 1
        }

    @cached_property
    def _start_steady(self) -> set[int]:
        """The items that wear out, but whose ages at the start are already those of the steady state.

        Each always runs, or is a member of one cold group that does. It is seldom down, and may fail at many ages.
        """
        system, paced = self._system, set()
        for wire in system.wires:
            if isinstance(group := system.circuit.parts[wire], Standby | Pool) and group.dormancy != 1:
                are_plain = all(each in system.timings and len(self._users[each]) == 1 for each in group.members)
                if group.dormancy or not are_plain:
                    paced.update(system.circuit.below(wire))
        waits = {wire: stock.resupply for stock in system.stocks for wire in stock.items}
        return {
            wire
            for wire, timing in system.timings.items()
            if wire not in paced and timing.life and ages(timing)
            if mean_down_time(timing) + waits.get(wire, 0.0) < _SELDOM_DOWN * time_between_renewals(timing)
            if _LEAST_SPREAD < math.sqrt(variance(timing.life)) / timing.life.mean < _MOST_SPREAD
        }

    @cached_property
    def _users(self) -> dict[int, set[int]]:
        users = defaultdict(set)
        for wire in self._system.wires:
            for each in uses(self._system.circuit, wire):
                users[each].add(wire)
        return users

    @cached_property
    def _memory(self) -> _Memory:
        system, found = self._system, {UP: _Memory(0.0, 0.0)}
        for wire in system.wires:
            if wire in system.timings:
                found[wire] = _Memory(0.0, _forgets_age(system.timings[wire]))
            elif isinstance(part := system.circuit.parts[wire], Standby | Pool):
                found[wire] = self._memory_of_group(wire, part, [found[each] for each in part.members])
            else:
                inputs = [found[each] for each in (UP, *system.circuit.inputs[wire])]  # a perfect network has none
                found[wire] = _Memory(*map(max, zip(*inputs, strict=True)))
        return found[system.root]

    def _memory_of_group(self, wire: int, group: Standby | Pool, members: list[_Memory]) -> _Memory:
        """A member forgets only while it runs. One that stays in use until it fails leaves that choice behind, too."""
        choices = aging = 0.0
        is_free = group.revert or self._is_symmetric(wire, group)  # of its past choices
        for at, (member, memory) in enumerate(zip(group.members, members, strict=True)):
            if any(memory):
                slowness = 1.0 if member in self.new_items else _inverse(self._pace(group, at))
                ages_are_right = group.revert or (is_free and member in self._start_steady)
                choices = max(
                    choices, slowness * each if (each := memory.choices if ages_are_right else max(memory)) else 0
                )
                aging = max(aging, slowness * memory.ages if memory.ages else 0.0)
        if not is_free:
            cycles, need = [self._usage(each).cycle for each in group.members], _need(group)
            # The first members take turns, and that settles even if one of them never fails.
            choices = max([choices, *sorted(cycles[: need + 1])[:-1], *cycles[need + 1 :]])
        return _Memory(choices, aging)

    def _pace(self, group: Standby | Pool, at: int) -> float:
        """Roughly, and rather too low, how fast a member ages on average."""
        need = _need(group)
        if at < need + (not group.revert) or group.dormancy == 1:
            return 1.0
        downs = sorted(self._usage(each).down for each in group.members[:at])
        return max(group.dormancy, math.prod(downs[: at - need + group.revert]))

    def _usage(self, wire: int) -> Usage:
        if wire == UP:
            return Usage(0.0, math.inf)
        if (timing := self._system.timings.get(wire)) is None:
            return self._usage_of(wire)
        cycle = _inverse(failure_rate(timing)) + mean_down_time(timing)
        return Usage(mean_down_time(timing) / cycle, cycle)

    def _is_symmetric(self, wire: int, group: Standby | Pool) -> bool:
        """Whether its members are alike and share nothing, so that it makes no difference which are in use."""
        digests = set()
        for member in group.members:
            inside = {wire, *self._system.circuit.below(member)}
            if member == UP or not all(inside >= self._users[each] for each in inside - {wire}):
                return False
            digests.add(tables_of(System(self._system.structure, member, repair=True)).digest)
        return len(digests) == 1


def _need(group: Standby | Pool) -> int:
    return group.need if isinstance(group, Pool) else 1
