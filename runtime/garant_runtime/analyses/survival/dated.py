"""The first failure of a few independent items with constant rates, some of them tested or planned.

Between two dates of the calendar their up states make a Markov chain. On a date, tests move it and work may end it.
Every figure is a sum of positive terms, so small chances keep their digits.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from garant_compiler.ir.timing import Timing
from garant_runtime.analyses.quadrature import beyond_range
from garant_runtime.circuit.calendar import as_fraction, common_period
from garant_runtime.circuit.laws import overheads
from garant_runtime.circuit.modules import down_to_items
from garant_runtime.circuit.parts import UP
from garant_runtime.circuit.statuses import OPEN
from garant_runtime.numbers import up_down
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import Estimate, bounded, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.markov.chain import Chain, first_passage, mean_between
from garant_runtime.solvers.search.state_test import StateTest

_MOST_STATES, _MOST_DATES, _MOST_ITEMS = 300, 4000, 200
_MOST_WORK = 4e9  # multiplications, for the matrices of one period
_PRODUCTS_FOR_A_STRETCH = 30
_MOST_JUDGED = 2**22  # states of items

_Items = frozenset[int]  # by their positions


class _State(NamedTuple):
    """The items that have failed."""

    hidden: _Items = frozenset()
    found: _Items = frozenset()


class _Stretch(NamedTuple):
    """The time from one date to the next."""

    length: Fraction
    working: _Items  # the planned work that is under way
    tested: _Items  # at its end
    then_working: _Items


class _Passage(NamedTuple):
    """What a length of time does to each state. The last state is the system's failure."""

    chances: Floats  # of each state at its end
    time_up: Floats  # the mean time in it before the failure

    def then(self, other: "_Passage") -> "_Passage":
        with np.errstate(under="ignore"):
            chances = self.chances @ other.chances
            chances[chances < 1e-290] = 0
            return _Passage(chances / chances.sum(axis=1, keepdims=True), self.time_up + self.chances @ other.time_up)


def _passage(rates: Floats, t: float) -> _Passage:
    """A short step from its series, and then doublings."""
    size, leaving = len(rates), rates.sum(axis=1)
    fastest = float(leaving.max())
    halvings = max(math.ceil(math.log2(fastest) + math.log2(t)), size.bit_length()) + 4 if fastest and t else 0
    step = math.ldexp(t, -halvings)
    with np.errstate(under="ignore"):
        jumps = np.diag(np.append(fastest - leaving, fastest) * step)  # its last column adds up the time
        jumps[:size, :size] += rates * step
        jumps[: size - 1, size] = step
        series = np.eye(size + 1)
        for order in range(11, 0, -1):
            series = np.eye(size + 1) + jumps @ series / order
        series *= math.exp(-fastest * step)
    found = _Passage(series[:size, :size], series[:size, size])
    for _ in range(halvings):
        found = found.then(found)
    return found


def _calendar(timings: Sequence[Timing]) -> tuple[list[_Stretch], list[_Stretch]] | None:
    """The stretches until every schedule has begun, and those that then repeat. None if they are too many."""
    schedules = {at: schedule for at, each in enumerate(timings) if (schedule := each.tests or each.work)}
    period = common_period(each.every for each in schedules.values())
    begun = max(as_fraction(each.offset) for each in schedules.values()) or period
    end = begun + period
    if sum(end / as_fraction(each.every) for each in set(schedules.values())) > _MOST_DATES:
        return None
    tests: dict[Fraction, set[int]] = defaultdict(set)
    changes: dict[Fraction, set[int]] = defaultdict(set)
    for at, schedule in schedules.items():
        (every, offset), planned = map(as_fraction, schedule), as_fraction(timings[at].planned)
        for date in (offset + count * every for count in range((end - offset) // every + 1)):
            (changes if planned else tests)[date].add(at)
            if planned:
                changes[date + planned].add(at)
    dates = sorted(each for each in {Fraction(0), begun, end, *tests, *changes} if each <= end)
    stretches, working = [], frozenset(changes[dates[0]])
    for start, date in pairwise(dates):
        stretches.append(_Stretch(date - start, working, frozenset(tests[date]), working := working ^ changes[date]))
    return stretches[: dates.index(begun)], stretches[dates.index(begun) :]


def _has_constant_rates(timing: Timing) -> bool:
    return all(each is None or each.family == "exponential" for each in (timing.life, timing.repair))


class ByCalendar:
    """Exact, if it `fits`."""

    def __init__(self, engine: Engine, root: int, repair: bool) -> None:
        self._engine, self.root = engine, root
        self._states: dict[_State, int] = {}  # those that are up at some time, with their positions
        self._is_up: dict[_Items, list[bool]] = {}  # by the work that is under way, and by state
        self._can_fail_during: set[_Items] = set()
        self._passages: dict[_Stretch, _Passage] = {}
        self._squares: list[_Passage] = []  # of 1, 2, 4, … periods
        self.fits = self._prepare(repair)

    def _prepare(self, repair: bool) -> bool:
        structure = self._engine.structure
        self._items = structure.items(self.root)
        if structure.has_group(self.root) or len(self._items) > _MOST_ITEMS:
            return False
        factors = overheads(structure, self.root, repair)
        self._timings = [item.kind.law.timing(factors[wire], repair) for wire, item in self._items.items()]
        if not (all(map(_has_constant_rates, self._timings)) and any(x.tests or x.work for x in self._timings)):
            return False
        if (calendar := _calendar(self._timings)) is None:
            return False
        self._opening, self._period = calendar
        stretches = self._opening + self._period
        products = len(self._period) + _PRODUCTS_FOR_A_STRETCH * len(set(stretches))
        return self._explore(stretches, min(_MOST_STATES, (_MOST_WORK / products) ** (1 / 3)))

    def _moves(self, state: _State) -> list[tuple[_State, float]]:
        """Each failure and each end of a repair, with its rate."""
        (hidden, found), moves = state, []
        for at, timing in enumerate(self._timings):
            if at in found and timing.repair:
                moves.append((_State(hidden, found - {at}), 1 / timing.repair.mean))
            elif timing.life and at not in found and at not in hidden:
                moves.append((_State(hidden | {at}, found), timing.hidden / timing.life.mean))
                moves.append((_State(hidden, found | {at}), timing.revealed / timing.life.mean))
        return [move for move in moves if move[1]]

    def _after_tests(self, state: _State, tested: _Items) -> _State:
        return _State(
            state.hidden - tested, state.found | {at for at in state.hidden & tested if self._timings[at].repair}
        )

    def _explore(self, stretches: list[_Stretch], most: float) -> bool:
        """Finds the states that can be reached with no failure. False if they are too many, or cannot be judged."""
        works, tests = list({each.working: None for each in stretches}), {each.tested for each in stretches}
        test = StateTest(self._engine.states, down_to_items(self._engine.circuit, self.root).body, list(self._items))
        self._is_up = {working: [] for working in works}
        seen, fresh = {_State()}, [_State()]
        while fresh:
            self._engine.budget.check_time()
            if len(self._items) * len(works) * len(seen) > _MOST_JUDGED:
                return False
            are_up = np.ones((len(self._items), len(works), len(fresh)), bool)
            for at, working in enumerate(works):
                are_up[list(working), at, :] = False
            for at, state in enumerate(fresh):
                are_up[[*state.hidden, *state.found], :, at] = False
            statuses = test(are_up.reshape(len(self._items), -1)).reshape(len(works), -1)
            kept = np.flatnonzero((statuses == UP).any(axis=0))
            if (statuses == OPEN).any() or len(self._states) + len(kept) > most:
                return False
            for working, row in zip(works, statuses == UP, strict=True):
                self._is_up[working] += row[kept].tolist()
                self._can_fail_during |= set() if row.all() else {working}
            following = []
            for state in (fresh[at] for at in kept):
                self._states[state] = len(self._states)
                following += [each for each, _ in self._moves(state)] + [self._after_tests(state, x) for x in tests]
            fresh = [each for each in dict.fromkeys(following) if each not in seen]
            seen.update(fresh)
        return True

    def _place(self, state: _State, working: _Items) -> int:
        """Its position, or that of the system's failure."""
        at = self._states.get(state)
        return at if at is not None and self._is_up[working][at] else len(self._states)

    @cached_property
    def _rates(self) -> dict[_Items, Floats]:
        size, moves = len(self._states) + 1, list(map(self._moves, self._states))
        found = {working: np.zeros((size, size)) for working in self._is_up}
        for working, rates in found.items():
            for at, onward in enumerate(moves):
                for state, rate in onward:
                    rates[at, self._place(state, working)] += rate
        return found

    def _through(self, stretch: _Stretch) -> _Passage:
        """A stretch with the date at its end."""
        self._engine.budget.check_time()
        if stretch not in self._passages:
            size = len(self._states) + 1
            places = [
                self._place(self._after_tests(each, stretch.tested), stretch.then_working) for each in self._states
            ]
            date = _Passage(np.eye(size)[[*places, size - 1]], np.zeros(size))
            self._passages[stretch] = _passage(self._rates[stretch.working], float(stretch.length)).then(date)
        return self._passages[stretch]

    def _periods(self, doublings: int) -> _Passage:
        if not self._squares:
            self._squares.append(reduce(_Passage.then, map(self._through, self._period)))
        while len(self._squares) <= doublings:
            self._engine.budget.check_time()
            last = self._squares[-1]
            self._squares.append(last.then(last) if last.chances[:, :-1].any() else last)
        return self._squares[doublings]

    def _onward(self, so_far: _Passage, stretches: list[_Stretch], time: Fraction) -> _Passage:
        """Goes on through the stretches for at most that time."""
        for stretch in stretches:
            if time < stretch.length:
                return so_far.then(_passage(self._rates[stretch.working], float(time)))
            so_far, time = so_far.then(self._through(stretch)), time - stretch.length
        return so_far

    @cached_property
    def _lengths(self) -> tuple[Fraction, Fraction]:
        """Of the opening, and of the period."""
        opening, period = (sum((each.length for each in part), Fraction(0)) for part in (self._opening, self._period))
        return opening, period

    def _until(self, t: Fraction) -> _Passage:
        """From all up."""
        opening, period = self._lengths
        found = self._onward(_Passage(np.eye(1, len(self._states) + 1), np.zeros(1)), self._opening, t)
        if t <= opening:
            return found
        count, rest = divmod(t - opening, period)
        for doublings in range(count.bit_length()):
            if count >> doublings & 1:
                found = found.then(self._periods(doublings))
        return self._onward(found, self._period, rest)

    @cached_property
    def safe_until(self) -> float:
        """No failure is possible before this time."""
        time = Fraction(0)
        for stretch in self._opening + self._period:
            if stretch.working in self._can_fail_during:
                return float(time)
            time += stretch.length
        return math.inf

    def at_doublings(self, t: float, count: int) -> list[UpDown[Estimate]]:
        rows = (self._until(as_fraction(t) * 2**at).chances[0] for at in range(count))
        methods = frozenset([Method.MARKOV_CHAIN])
        return [up_down.exactly(UpDown(float(row[:-1].sum()), float(row[-1]), 0.0), methods) for row in rows]

    def mean(self) -> Estimate:
        """From a chain over the states in which a period starts. It stays in each for that period's mean time up."""
        if self.safe_until == math.inf:
            return exact(math.inf, Method.MARKOV_CHAIN)
        opening, period = self._until(self._lengths[0]), self._periods(0)
        reached = opening.chances[0, :-1] > 0
        while (more := period.chances[:-1, :-1][reached].any(axis=0) & ~reached).any():
            reached |= more
        kept = np.flatnonzero(reached)
        times = np.append(opening.time_up, period.time_up[kept])
        with np.errstate(under="ignore"):
            rates = np.vstack([opening.chances, period.chances[kept]]) / times[:, None]
        sources, targets = np.nonzero(rates[:, kept])
        chain = Chain(sources, targets + 1, rates[sources, kept[targets]], np.outer(rates[:, -1], [1, 0]))
        time, down, _ = first_passage(chain, self._engine.budget)
        if not math.isfinite(time + down):
            raise beyond_range()
        return bounded(*mean_between(time, down), Method.MARKOV_CHAIN)
