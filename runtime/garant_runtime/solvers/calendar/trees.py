"""A structure as a tree of modules, and the signal of such a tree with as short a period as can be.

Two inputs with the periods P and Q are independent once the date is known modulo gcd(P, Q), by the Chinese remainder
theorem. So each is first folded to that period, and the common period of the two is never walked through.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import combinations

from garant_compiler.ir.timing import Timing
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.calendar.averaging import Folded, Table
from garant_runtime.solvers.calendar.rules import AtLeast, Rule
from garant_runtime.solvers.calendar.signals import (
    Combined,
    Constant,
    PlannedWork,
    Setting,
    Signal,
    TestedItem,
    times_of,
)
from garant_runtime.solvers.calendar.work import too_many_events

_DEEPEST = 150
_MOST_PERIODS = 100  # in one series or parallel, for which the best order of joining them is sought


@dataclass(frozen=True, eq=False)
class Branch:
    rule: Rule
    inputs: tuple["Tree", ...]
    period: Fraction
    depth: int


# An item that follows the calendar is its timing. Anything else is its figures, or the wire that will have them.
Tree = Branch | Timing | UpDown[float] | int


def _period(tree: Tree) -> Fraction:
    if isinstance(tree, Timing):
        return times_of(tree)[0]
    return tree.period if isinstance(tree, Branch) else Fraction(0)


def _gcd(a: Fraction, b: Fraction) -> Fraction:
    return Fraction(math.gcd(a.numerator, b.numerator), math.lcm(a.denominator, b.denominator))


def _lcm(a: Fraction, b: Fraction) -> Fraction:
    """A period of 0 stands for none."""
    return a * b / _gcd(a, b) if a and b else a or b


def _branch(rule: Rule, inputs: Sequence[Tree]) -> Branch:
    depth = 1 + max((each.depth for each in inputs if isinstance(each, Branch)), default=0)
    if depth > _DEEPEST:
        raise too_many_events()
    return Branch(rule, tuple(inputs), reduce(_lcm, set(map(_period, inputs)), Fraction(0)), depth)


def branch(rule: Rule, inputs: Sequence[Tree]) -> Tree:
    """In a series or a parallel, members with related periods are joined first, so that they can be folded together."""
    if not (isinstance(rule, AtLeast) and rule.need in (1, len(inputs))):
        return _branch(rule, inputs)
    is_series = rule.need > 1

    def joined(members: Sequence[Tree]) -> Tree:
        return _branch(AtLeast(len(members) if is_series else 1), members) if len(members) > 1 else members[0]

    by_period = defaultdict(list)
    for each in inputs:
        by_period[_period(each)].append(each)
    constants = [joined(by_period.pop(Fraction(0)))] if 0 in by_period else []
    groups = list(map(joined, by_period.values()))
    while 2 < len(groups) <= _MOST_PERIODS:
        periods = list(map(_period, groups))
        a, b = max(combinations(range(len(groups)), 2), key=lambda pair: _gcd(periods[pair[0]], periods[pair[1]]))
        groups[a] = joined([groups[a], groups.pop(b)])
    return joined([*constants, *groups])


def leaves(tree: Tree) -> Iterator[Tree]:
    stack = [tree]
    while stack:
        if isinstance(each := stack.pop(), Branch):
            stack += each.inputs
        else:
            yield each


def with_leaves(tree: Tree, new: Callable[[Tree], Tree]) -> Tree:
    """The same tree with another leaf in place of each."""
    if isinstance(tree, Branch):
        return _branch(tree.rule, [with_leaves(each, new) for each in tree.inputs])
    return new(tree)


def ticks_per_hour(trees: Sequence[Tree]) -> int:
    timings = {each for tree in trees for each in leaves(tree) if isinstance(each, Timing)}
    return math.lcm(*(time.denominator for each in timings for time in times_of(each)))


class Signals:
    """Makes the signals of trees. `constants` has the figures of what does not follow the calendar, by wire."""

    def __init__(self, setting: Setting, constants: Mapping[int, UpDown[float]]) -> None:
        self._setting, self._constants = setting, constants
        self._made: dict[tuple[Tree, Fraction], Signal] = {}
        self.is_settled, self.doubt = True, 0.0  # of the means that have been taken so far
        self.error = 0.0  # the sum of their relative errors

    def whole(self, tree: Tree) -> Signal:
        """With its full period."""
        return self.modulo(tree, _period(tree))

    def mean(self, tree: Tree) -> UpDown[float]:
        return self._mean_of(self._unfolded(tree, Fraction(0)))

    def modulo(self, tree: Tree, known: Fraction) -> Signal:
        """For one who knows the date only modulo `known`, or with 0, not at all."""
        period = _gcd(_period(tree), known) if known and _period(tree) else Fraction(0)
        if (tree, period) not in self._made:
            signal = self._unfolded(tree, period)
            if not period and not isinstance(signal, Constant):
                signal = Constant(self._mean_of(signal))
            elif signal.period != (ticks := self._setting.ticks(period)):
                signal = Folded(signal, ticks, self._setting)
            self._made[tree, period] = signal
        return self._made[tree, period]

    def together(self, trees: Sequence[Tree], known: Fraction = Fraction(0)) -> list[Signal]:
        """Signals that are independent at each instant of their own common period."""
        so_far = Fraction(0)
        for period in filter(None, map(_period, trees)):
            known, so_far = _lcm(known, _gcd(period, so_far)) if so_far else known, _lcm(so_far, period)
        return [self.modulo(each, known) for each in trees]

    def _unfolded(self, tree: Tree, known: Fraction) -> Signal:
        if isinstance(tree, int | UpDown):
            figures = self._constants[tree] if isinstance(tree, int) else tree
            return Constant(figures if self._setting.with_frequency else figures._replace(frequency=0.0))
        if isinstance(tree, Timing):
            return (PlannedWork if tree.work else TestedItem)(tree, self._setting)
        return Combined(tree.rule, self.together(tree.inputs, known), self._setting)

    def _mean_of(self, signal: Signal) -> UpDown[float]:
        found = (table := Table(signal, self._setting)).mean()
        self.is_settled &= table.is_settled
        self.doubt += signal.doubt
        self.error += max((error / size for error, size in zip(table.error(), found, strict=True) if size), default=0)
        return found
