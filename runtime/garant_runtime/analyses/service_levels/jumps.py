"""A chain as two clocks: one runs while the system is up, and the other while it is down.

Each clock makes the chain jump at a constant rate, if only to the state that it is in (uniformisation). So where the
chain is after i jumps while up and j jumps while down does not depend on any time.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from garant_runtime.analyses.service_levels.long_run import LongRun
from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.circuit.statuses import Statuses
from garant_runtime.numbers.arrays import Floats
from garant_runtime.resources.budget import Budget

_DENSE = 64  # states
_BLOCK = 48  # rows of a matrix
_LOST, _OVER = -2, -1  # the last columns of a `_Series`
_ORDER, _SHORT = 8, 4  # of the Taylor series, and the halvings that bring a step down to 1/16 of a jump
_UNDERFLOW = 1e-305


class Counts(NamedTuple):
    """The chances of where the chain is after i jumps while up (rows), with j jumps while down before the next."""

    kept: Floats  # in an up state, by j
    lost: Floats  # outside the chain, which it left after j jumps while down
    over: Floats  # past the last j that is counted


# Where the chain ends up, by the jumps while down, by where it started, and by up state, `_LOST` and `_OVER`.
_Series = Floats


class Jumps:
    """The states are numbered afresh: those that are up, then one for the outside, then those that are down."""

    def __init__(self, chain: LongRun, statuses: Statuses, budget: Budget) -> None:
        self._budget = budget
        is_up, is_down = statuses == UP, statuses == DOWN
        self.ups, downs = int(is_up.sum()), int(is_down.sum())
        self.size = self.ups + 1 + downs
        number = np.full(chain.size + 1, self.ups)  # a state that could not be judged counts as outside
        number[:-1][is_up], number[:-1][is_down] = np.arange(self.ups), np.arange(self.ups + 1, self.size)
        self._start = np.bincount(number, np.append(chain.shares, chain.missing), self.size).astype(np.float64)
        judged = (is_up | is_down)[chain.sources]
        sources, targets, rates = number[chain.sources[judged]], number[chain.targets[judged]], chain.rates[judged]
        leaving = np.bincount(sources, rates, self.size)
        self.up_rate = float(leaving[: self.ups].max(initial=0))
        self.down_rate = float(leaving[self.ups :].max())
        pace = np.where(np.arange(self.size) <= self.ups, self.up_rate or 1, self.down_rate or 1)
        states = np.arange(self.size)
        self._chances = np.append(rates / pace[sources], 1 - leaving / pace)
        self._places = np.append(targets, states), np.append(sources, states)

    @cached_property
    def _matrix(self) -> Any:
        """The chances of one jump, by target and source."""
        if self.size <= _DENSE:
            matrix = np.zeros((self.size, self.size))
            np.add.at(matrix, self._places, self._chances)
            return matrix
        from scipy import sparse

        return sparse.csr_array((self._chances, self._places), shape=(self.size, self.size))

    def stepping_work(self, up_jumps: int, down_jumps: int) -> float:
        """Roughly the nanoseconds that `counts` takes, once it has started."""
        width = min(up_jumps, down_jumps) + 2
        return (up_jumps + down_jumps) * (12_000 + width * (0.6 * len(self._chances) + 3 * self.size + 20))

    def squaring_work(self, time: float, down_jumps: int) -> float:
        """Roughly the nanoseconds that `counts` takes to skip so much up time."""
        terms, ups = down_jumps + 1, self.ups
        one_product = terms * (300 * ups + 30 * ups**2) + terms**2 / 2 * ups**2 * (ups + 2) * 0.1 + 30_000
        return (_ORDER + self._halvings(time)) * one_product + terms * ups * (len(self._chances) + self.size)

    def _halvings(self, time: float) -> int:
        """So many that even a path through all the states is unlikely to have `_ORDER` jumps in one step."""
        return max(math.ceil(math.log2(self.up_rate * time + 1)), self.size.bit_length()) + _SHORT

    def counts(self, skipped: float, up_jumps: int, down_jumps: int) -> Counts:
        """From the steady state, with the jumps while up counted only after an up time of `skipped`."""
        with np.errstate(under="ignore"):
            if not skipped:
                return self._step(self._start[None], 0.0, up_jumps, down_jumps)
            self._budget.check_memory(8 * (down_jumps + 1) * self.ups * 8 * (self.ups + 2) + 24 * self.ups * self.size)
            start = _then(self._until_up(self._start[:, None], down_jumps), self._over(skipped, down_jumps))[:, 0]
            over = float(start[:, _OVER].sum())
            if not up_jumps:
                return Counts(start[None, :, :_LOST].sum(axis=2), start[None, :, _LOST], np.array([over]))
            return self._step(start[:, :_OVER], over, up_jumps, down_jumps)

    def _step(self, start: Floats, over_already: float, up_jumps: int, down_jumps: int) -> Counts:
        """One jump at a time, for all i and j with one sum at once. `start` has a row for each of the first j."""
        self._budget.check_memory(16 * (up_jumps + 1) * (down_jumps + 1))
        kept, lost = np.zeros((2, up_jumps + 1, down_jumps + 1))
        over, ones, outside = np.zeros(up_jumps + 1), np.ones(self.ups), self.ups
        every_j, matrix = np.arange(down_jumps + 1), self._matrix
        chances, first = np.zeros((self.size, 1)), 0  # it has a column for each j from `first` on
        for total in range(up_jumps + down_jumps + 1):
            if not total % 64:
                self._budget.check_time()
                chances[chances < _UNDERFLOW] = 0
            if total < len(start):
                chances[: start.shape[1], -1] += start[total]
            j = every_j[first : first + chances.shape[1]]
            kept[i := total - j, j], lost[i, j] = ones @ chances[:outside], chances[outside]
            is_full, drops = int(total >= down_jumps), int(total >= up_jumps)
            if is_full:
                over[total - down_jumps] = chances[outside + 1 :, -1].sum()
            moving = np.zeros((self.size, len(j) + 1 - is_full))
            moving[: outside + 1, : len(j)] = chances[: outside + 1]
            moving[outside + 1 :, 1:] = chances[outside + 1 :, : len(j) - is_full]
            chances, first = matrix @ moving[:, drops:], first + drops
        return Counts(kept, lost, over_already + np.cumsum(over))

    def _until_up(self, chances: Floats, down_jumps: int) -> _Series:
        """Follows each column of chances by state until the system is up."""
        series = np.zeros((down_jumps + 1, chances.shape[1], self.ups + 2))
        chances = chances.copy()
        for j in range(down_jumps + 1):
            self._budget.check_time()
            if j:
                chances = self._matrix @ chances
            series[j, :, :_OVER], chances[: self.ups + 1] = chances[: self.ups + 1].T, 0
        series[0, :, _OVER] = chances.sum(axis=0)
        return series

    def _over(self, time: float, down_jumps: int) -> _Series:
        """From each up state, over so much up time, by scaling and squaring. No term is ever subtracted."""
        halvings = self._halvings(time)
        mean = math.ldexp(self.up_rate * time, -halvings)
        jump = self._until_up(self._matrix @ np.eye(self.size, self.ups), down_jumps)
        stay = np.eye(self.ups, self.ups + 2)
        series = jump * (mean / _ORDER)
        series[0] += stay
        for order in range(_ORDER - 1, 0, -1):
            self._budget.check_time()
            series = _then(series, jump) * (mean / order)
            series[0] += stay
        for done in range(halvings + 1):
            self._budget.check_time()
            series[series < _UNDERFLOW] = 0
            series /= series.sum(axis=(0, 2), keepdims=True)  # or each squaring would double the rounding errors
            series = _then(series, series) if done < halvings else series
        return series


def _then(first: _Series, second: _Series) -> _Series:
    """One passage after the other: their jumps while down add up."""
    terms, starts, ups = len(first), first.shape[1], second.shape[1]
    # Terms are taken a block at a time, so that even a chain of a few states makes products of sizeable matrices.
    block = min(max(_BLOCK // ups, 1), terms)
    blocks = -(-terms // block)
    left, right = np.zeros((blocks * block, starts, ups)), np.zeros(((blocks + 1) * block, ups, ups + 2))
    left[:terms], right[block : block + terms] = first[:, :, :_LOST], second
    rows = left.reshape(blocks, block, starts, ups).transpose(0, 2, 1, 3).reshape(blocks * starts, block * ups)
    sums, lags = np.zeros((blocks * starts, block * (ups + 2))), block + np.arange(block) - np.arange(block)[:, None]
    for shift in range(blocks):
        if (part := right[shift * block : (shift + 2) * block]).any():
            band = part[lags].transpose(0, 2, 1, 3).reshape(block * ups, -1)
            sums[shift * starts :] += rows[: (blocks - shift) * starts] @ band
    found = sums.reshape(blocks, starts, block, -1).transpose(0, 2, 1, 3).reshape(-1, starts, ups + 2)[:terms]
    found[:, :, _LOST:] += first[:, :, _LOST:]
    too_many = np.cumsum(second[:0:-1].sum(axis=2), axis=0)  # for the first's j = 1, 2, …
    found[0, :, _OVER] += np.einsum("jsu,ju->s", left[1:terms], too_many)
    return found
