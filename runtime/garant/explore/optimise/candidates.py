"""Lists the choices that the assumptions do not rule out, a block at a time."""

from collections.abc import Iterator

import numpy as np

from garant.explore.optimise.assumptions import Assumptions, Sum
from garant.explore.optimise.grid import Choices, Flags, Grid
from garant.explore.optimise.trials import COST, Trials
from garant_runtime.numbers.arrays import Floats

_BLOCK = 4096  # choices
_FEW = 16  # with fewer new choices in a sample, the rest are listed in full
_MOST_BOUNDS = 4096


def _packed(flags: Flags) -> Choices:
    """Each row of flags as the bits of 64-bit words."""
    padded = np.pad(flags, ((0, 0), (0, -flags.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1)).view(np.intp)


def _cost_bounds(margin: Sum, cost: Sum, allowed: list[Flags]) -> list[tuple[Floats, Floats]]:
    """Lower bounds on what the variables from each position on add to the cost.

    Each is a pair of arrays: losses of margin in rising order, and the least extra cost within each loss.
    """
    found = [(np.zeros(1), np.zeros(1))]
    for ours, theirs, ok in reversed(list(zip(margin.terms, cost.terms, allowed, strict=True))):
        loss, extra = (found[0][0] - ours[ok, None]).ravel(), (found[0][1] - theirs[ok, None]).ravel()
        order = np.lexsort((extra, loss))
        loss, extra = loss[order], np.minimum.accumulate(extra[order])
        kept = np.flatnonzero(np.diff(extra, prepend=np.inf) < 0)
        # Thinning gives each group the best of its members, so the bound stays a bound.
        starts = np.arange(0, len(kept), 1 + len(kept) // _MOST_BOUNDS)
        found.insert(0, (loss[kept][starts], np.minimum.reduceat(extra[kept], starts)))
    return found


def _count_margins(grid: Grid) -> Iterator[Sum]:
    """For each list, how far a choice is above the least count and below the greatest."""
    for places, counts in grid.quotas:
        for base, own in ((len(places) - counts[0], [-1.0, 0.0]), (counts[-1], [0.0, -1.0])):
            terms = [np.array(own) if at in places else np.zeros(size) for at, size in enumerate(grid.sizes)]
            yield Sum(float(base), terms, 0.0)


class Candidates:
    """The allowed choices that might still pass for less than the best.

    A choice is ruled out by the sums, or by a *cut*. A cut is a trial that fails a criterion, and it covers every
    choice that is no better for that criterion in any variable.
    """

    def __init__(self, trials: Trials, assumptions: Assumptions) -> None:
        self._trials, self._assumptions = trials, assumptions
        sums = self._sums = dict(assumptions.sums)
        limits: list[tuple[int | None, Sum]] = [each for each in sums.items() if each[0] != COST]
        limits += [(None, each) for each in _count_margins(trials.grid)]
        self._limits = [
            (criterion, margin, _cost_bounds(margin, sums[COST], assumptions.allowed) if COST in sums else None)
            for criterion, margin in limits
        ]
        self.refresh()

    def refresh(self) -> None:
        """Rebuilds the cuts from the trials so far. Each value gets one bit for each cut that covers it."""
        trials, assumptions = self._trials, self._assumptions
        cutting = assumptions.ordered.copy()
        cutting[COST] &= COST not in self._sums
        rows, criteria = np.nonzero(trials.failed & cutting)
        covers = [order[criteria, :, trials.choices[rows, at]].T for at, order in enumerate(assumptions.no_better)]
        self._covers = list(map(_packed, covers))
        free = [each[ok].all(axis=0) for each, ok in zip(covers, assumptions.allowed, strict=True)]
        self._free_from = _packed(np.logical_and.accumulate([np.ones(len(rows), bool), *free[::-1]])[::-1])

    def remaining(self, choices: Choices) -> Choices:
        """The choices that are not ruled out. A row with only the first few variables stands for all its endings."""
        choices = choices[self._within_sums(choices)]
        kept = np.ones(len(choices), bool)
        step = max(16, 2**17 // (1 + self._free_from.shape[1]))
        for start in range(0, len(choices), step):
            part = choices[start : start + step]
            bits = np.tile(self._free_from[choices.shape[1]], (len(part), 1))
            for covers, values in zip(self._covers, part.T, strict=False):
                bits &= covers[values]
            kept[start : start + step] = ~bits.any(axis=1)
        return choices[kept]

    def _within_sums(self, choices: Choices) -> Flags:
        """For each choice, whether the counts and sums allow it to pass for less than the best."""
        trials = self._trials
        kept: Flags = trials.grid.excess(choices) == 0
        cost = -self._sums[COST].of(choices) if COST in self._sums else np.full(len(choices), -np.inf)
        for criterion, found, cost_bounds in self._limits:
            leeway = 0 if criterion is None else trials.leeway[criterion]
            margin = found.of(choices) + 1e-8 * (1 + abs(found.base)) + 10 * found.noise + leeway
            kept &= margin >= 0
            if cost_bounds:
                loss, extra = cost_bounds[choices.shape[1]]
                kept &= cost + extra[np.searchsorted(loss, margin, "right") - 1] < trials.to_beat
        return kept & (cost < trials.to_beat)

    def _extended(self, starts: Choices) -> Choices:
        """These partial choices with each value of the next variable, less those that are ruled out."""
        values = np.flatnonzero(self._assumptions.allowed[starts.shape[1]])
        return self.remaining(np.column_stack([starts.repeat(len(values), axis=0), np.tile(values, len(starts))]))

    def samples(self, random: np.random.Generator) -> Iterator[Choices]:
        """Random blocks of candidates, while there are many. Their cuts overlap far less than those of neighbours."""
        while True:
            starts: Choices = np.zeros((1, 0), np.intp)
            for size in self._trials.sizes:
                starts = self._extended(random.permutation(starts)[: 4 * _BLOCK // size])
            starts = random.permutation(starts)[:_BLOCK]
            if sum(tuple(row) not in self._trials.points for row in starts.tolist()) < _FEW:
                return
            yield starts

    def blocks(self) -> Iterator[Choices]:
        """All candidates, in blocks. A block may be empty, so that the caller can watch the clock."""
        sizes = self._trials.sizes
        stack: list[Choices] = [np.zeros((1, 0), np.intp)]
        none = held = np.zeros((0, len(sizes)), np.intp)
        while stack:
            starts = stack.pop()
            if len(starts) > (most := max(1, _BLOCK // sizes[starts.shape[1]])):
                stack.append(starts[most:])
                starts = starts[:most]
            grown = self._extended(starts)
            if grown.shape[1] == len(sizes):
                held = np.concatenate([held, grown])
            elif len(grown):
                stack.append(grown)
            if len(held) >= _BLOCK or not stack:
                yield held
                held = none
            else:
                yield none
