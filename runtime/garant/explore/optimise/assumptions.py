"""The assumptions that let `optimise` rule out choices without computing them.

Each is learnt from the trials, and dropped as soon as one contradicts it. There are three sorts:

- A criterion's margin may be a *sum* with one term for each variable.
- A variable's values may have an *order* for a criterion, whatever the other variables are. The order is measured
  and may be partial, so neither the order of the list nor "more is better" is taken on trust.
- A value may be *barred*: the spec is invalid with it.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from garant.explore.optimise.grid import Choices, Flags
from garant.explore.optimise.trials import Trials
from garant_runtime.numbers.arrays import Floats

_NOISE = 1e-10
_TRIES_TO_BAR = 3


class Sum(NamedTuple):
    """A criterion's margin as its best value, `base`, plus a term for each variable. `noise` bounds its rounding."""

    base: float
    terms: list[Floats]  # by variable and value; none is above zero
    noise: float

    def of(self, choices: Choices) -> Floats:
        """The margin of each choice. For a row with only the first few variables, the most that it can become."""
        total = np.full(len(choices), self.base)
        for terms, values in zip(self.terms, choices.T, strict=False):
            total += terms[values]
        return total


def _noise(margin: Floats, criteria: Choices) -> Floats:
    """The differences between margins that may be only rounding."""
    # The margin of a requirement is relative to its limit, and so is its rounding error.
    return _NOISE * np.abs(margin) + _NOISE * (criteria > 0)


class Assumptions:
    """The sums, orders and barred values that agree with all trials so far."""

    def __init__(self, trials: Trials) -> None:
        self._trials, self._learnt = trials, 0
        count = len(trials.clauses)
        # By variable, then [criterion, a, b]: whether values a and b were compared, a ever won, or they ever tied.
        self._compared = [np.zeros((count, size, size), bool) for size in trials.sizes]
        self._beats = [each.copy() for each in self._compared]
        self._ties = [each.copy() for each in self._compared]
        self._hides_differences: Flags = np.zeros(count, bool)
        self.no_better: list[Flags] = []  # [variable][criterion, a, b]: value a never gives more margin than b
        self.ordered: Flags = np.zeros(count, bool)  # the criteria whose orders may rule out choices
        self.has_no_order: Flags = np.zeros(count, bool)  # those whose orders were contradicted
        self.sums: dict[int, Sum] = {}
        self._not_sums: set[int] = set()
        self.allowed: list[Flags] = [np.ones(size, bool) for size in trials.sizes]  # the values that are not barred
        self.update()

    @property
    def state(self) -> Hashable:
        """A value that changes whenever a choice that was ruled out may be a candidate again."""
        counts = [int(each.sum()) for each in (*self._beats, self._hides_differences, self.ordered, *self.allowed)]
        return *counts, *self.sums

    def update(self) -> None:
        """Learns from the trials that were added since the last call."""
        trials = self._trials
        for row in range(self._learnt, len(trials.choices)):
            self._learn_orders(row)
        self._learnt = len(trials.choices)
        # Where a difference shows only at times, as under `min` or in a `tolerance`, a tie proves nothing.
        for ties, beats in zip(self._ties, self._beats, strict=True):
            self._hides_differences |= (ties & beats).any(axis=(1, 2))
        self.no_better = [
            (compared & ~beats & (beats.swapaxes(1, 2) | ~self._hides_differences[:, None, None]))
            | np.eye(size, dtype=bool)
            for compared, beats, size in zip(self._compared, self._beats, trials.sizes, strict=True)
        ]
        # A criterion that has never moved says nothing about which way it would.
        moves = np.fmax.reduce(trials.high) > np.fmin.reduce(trials.high)
        self.ordered = trials.required & moves & ~self.has_no_order
        self._bar_invalid_values()
        for criterion in range(len(moves)):
            known = self.sums.pop(criterion, None)
            if self.ordered[criterion] and criterion not in self._not_sums:
                if self._fits_all_trials(known := known or self._fit(criterion), criterion):
                    self.sums[criterion] = known
                else:
                    self._not_sums.add(criterion)

    def _learn_orders(self, row: int) -> None:
        """Compares a trial with each earlier one that differs from it in one variable."""
        trials, choice = self._trials, tuple(self._trials.choices[row].tolist())
        for at, value in enumerate(choice):
            if others := [each for each in trials.lines[at][choice[:at] + choice[at + 1 :]] if each < row]:
                values, low, high = trials.choices[others, at], trials.low[others], trials.high[others]
                noise = _noise(high, np.arange(high.shape[1]))
                both = ~np.isnan(high + trials.high[row])
                wins, loses = trials.high[row] > low + noise, high > trials.low[row] + noise
                tied = both & ~wins & ~loses
                for table, ours, theirs in (
                    (self._compared[at], both, both),
                    (self._beats[at], wins, loses),
                    (self._ties[at], tied, tied),
                ):
                    table[:, value, values] |= ours.T
                    table[:, values, value] |= theirs.T

    def _bar_invalid_values(self) -> None:
        """Bars a value that was never valid, and that has several times made a valid choice invalid."""
        trials = self._trials
        invalid = [choice for choice, point in trials.points.items() if not point.valid]
        for at, size in enumerate(trials.sizes):
            valid = np.bincount(trials.choices[:, at], minlength=size) > 0
            suspects = () if valid.all() else invalid
            blamed = [each[at] for each in suspects if each[:at] + each[at + 1 :] in trials.lines[at]]
            self.allowed[at] = valid | (np.bincount(np.array(blamed, int), minlength=size) < _TRIES_TO_BAR)

    def _fit(self, criterion: int) -> Sum:
        """The sum that a criterion would be, with each variable's terms measured along one line of trials."""
        trials, margin = self._trials, self._trials.high[:, criterion]
        terms = [
            trials.effects(max(trials.fullest_lines(at), key=lambda rows: margin[rows].max()), at, criterion)
            for at in range(len(trials.sizes))
        ]
        top = int(np.nanargmax(margin))
        base = margin[top] - Sum(0.0, terms, 0.0).of(trials.choices[[top]])[0]
        return Sum(float(base), terms, 1e-14 * float(np.nanmax(np.abs(margin))))

    def _fits_all_trials(self, found: Sum, criterion: int) -> bool:
        """Whether the sum has a term for every allowed value, and gives the margin of every trial."""
        trials, predicted = self._trials, found.of(self._trials.choices)
        allowed = _NOISE * (abs(found.base) + np.abs(predicted - found.base)) + found.noise
        fits = all((np.abs(predicted - each[:, criterion]) <= allowed).all() for each in (trials.low, trials.high))
        # Huge terms would drown the small ones, and the check with them.
        is_sharp = found.noise <= 1e-6 * (1 if criterion else np.abs(trials.high[:, criterion]).mean())
        measured = all(np.isfinite(terms[ok]).all() for terms, ok in zip(found.terms, self.allowed, strict=True))
        return bool(fits and is_sharp and measured)

    def contradiction(self, criterion: int) -> tuple[Choices, Choices] | None:
        """Two trials, if there are any, of which the first is no better in any variable yet has more margin."""
        trials = self._trials
        rows = np.argsort(trials.high[:, criterion], kind="stable")[: np.isfinite(trials.high[:, criterion]).sum()]
        choices, low, high = trials.choices[rows], trials.low[rows, criterion], trials.high[rows, criterion]
        above = [np.packbits(order[criterion][:, choices[:, at]], axis=1) for at, order in enumerate(self.no_better)]
        noise = 2 * len(above) * _noise(low, np.array(criterion))
        for start in range(0, len(rows), 1024):
            part = slice(start, start + 1024)
            bits = np.bitwise_and.reduce([each[choices[part, at]] for at, each in enumerate(above)])
            byte = (bits != 0).argmax(axis=1)
            worst = 8 * byte + np.unpackbits(bits[np.arange(len(bits)), byte, None], axis=1).argmax(axis=1)
            if len(wrong := np.flatnonzero(low[part] > high[worst] + noise[part])):
                return choices[start + wrong[0]], choices[worst[wrong[0]]]
        return None
