"""Searches for the best choice that passes every requirement.

The search computes some first choices and learns assumptions from them. It improves on the best choice, computes
further ones until the assumptions rule out all the rest, and then tries to break the assumptions. Where the
elements of a list are chosen, it first climbs to a good choice, in case the budget ends early.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

import numpy as np

from garant.explore.optimise.assumptions import Assumptions
from garant.explore.optimise.candidates import Candidates
from garant.explore.optimise.climbing import climb, ranked_places
from garant.explore.optimise.grid import Choices, Grid
from garant.explore.optimise.guide import Guide
from garant.explore.optimise.tradeoff import next_step
from garant.explore.optimise.trials import Trials, choice_of
from garant.explore.points import Point
from garant.explore.variables import Choice

ENUMERATED = 1024  # up to this many choices are all computed, so that the proof assumes nothing
_BATCH = 48  # the same for any number of workers, so that the search takes the same path
_SPOT_CHECKS = 96  # random choices that test the assumptions: this many near the best, and as many anywhere
_MOST_PRUNED = 64  # elements of lists: with more, learning the assumptions takes too much memory


class _OutOfTime(Exception):
    """The budget has ended."""


class Search:
    """One search among the choices of a grid.

    `trials` holds what was computed. `assumptions` is set once they rule out every other choice, and no trial
    contradicts them.
    """

    def __init__(
        self,
        grid: Grid,
        compute: Callable[[list[Choice]], list[Point | None]],
        has_time: Callable[[], bool],
        seed: int,
        maximise: bool = False,
    ) -> None:
        self.trials, self._grid = Trials(grid, maximise), grid
        self.assumptions: Assumptions | None = None
        self._compute, self._has_time = compute, has_time
        self._random = np.random.default_rng(seed)
        self._attempts: Counter[Choice] = Counter()

    @property
    def is_exhausted(self) -> bool:
        """Whether every choice has been computed."""
        return len(self.trials.allowed) == self._grid.total

    def run(self, exhaustive: bool) -> None:
        """Searches until the result is proved or the time is up. With `exhaustive`, it computes every choice."""
        grid = self._grid
        exhaustive = exhaustive or grid.total <= ENUMERATED
        with suppress(_OutOfTime), np.errstate(all="ignore"):
            if grid.quotas:
                climb(self.trials, self._ends(), self._try)
            rest = grid.every_choice(ranked_places(self.trials))
            # Pruning also computes choices with other counts, which is a waste if all the allowed ones will be.
            if not grid.quotas or (not exhaustive and len(grid.sizes) - grid.variables <= _MOST_PRUNED):
                self._start_and_prune(rest)
            while (exhaustive or not self.assumptions) and not self.is_exhausted:
                self._try_after_pruning(list(itertools.islice(rest, 512)))

    def _start_and_prune(self, rest: Iterator[Choice]) -> None:
        """Computes the first choices, and more until one has a cost. Then it prunes."""
        self._try_first_choices()
        while not np.isfinite(self.trials.high[:, :1]).any() and not self.is_exhausted:
            self._try(self._random_choice() for _ in range(_BATCH))
            self._try(itertools.islice(rest, _BATCH))
        if not self.is_exhausted:
            self._prune(Assumptions(self.trials))

    def _try_after_pruning(self, choices: list[Choice]) -> None:
        """Computes more choices. If time runs out here, the earlier proof stands only if the new trials bear it out."""
        known, self.assumptions, best = self.assumptions, None, self.trials.best
        state = known and known.state
        try:
            self._try(choices)
        finally:
            if known and not self.is_exhausted:
                known.update()
                if known.state == state and self.trials.best == best and not self._contradictions(known):
                    self.assumptions = known

    def _try(self, choices: Iterable[Choice]) -> None:
        """Computes those of the choices that are new. Raises _OutOfTime if the budget has ended."""
        new = [each for each in dict.fromkeys(choices) if each not in self.trials.points]
        points = self._compute(new) if new else []
        self.trials.add([(choice, point) for choice, point in zip(new, points, strict=True) if point])
        if None in points or not self._has_time():
            raise _OutOfTime

    def _random_choice(self) -> Choice:
        """A random allowed choice. Its variables have values with which the spec has been valid."""
        seen = zip(self.trials.choices.T, self._grid.sizes[: self._grid.variables], strict=False)
        drawn = [int(self._random.choice(np.unique(values) if len(values) else size)) for values, size in seen]
        return self._grid.filled(drawn, self._random)

    def _ends(self) -> list[Choice]:
        """The last, a middle and the first choice."""
        sizes = self._grid.sizes
        ends = (([size - 1 for size in sizes], -1), ([size // 2 for size in sizes], None), ([0] * len(sizes), 0))
        return [self._grid.filled(values, self._random, end) for values, end in ends]

    def _try_first_choices(self) -> None:
        """Computes the last, middle and first choice and some random ones, each with all its neighbours."""
        centres = self._ends()
        self._try(centres)
        for at in range(7):
            self._try(self._grid.neighbours(centres[at] if at < len(centres) else self._random_choice()))

    def _prune(self, assumptions: Assumptions) -> None:
        """Goes on until the assumptions rule out every choice that was not computed, and survive their test."""
        guide = Guide(self.trials, assumptions, self._random)
        while not self.is_exhausted:
            self._improve_best(assumptions, guide)
            state = assumptions.state
            if self._rule_out_rest(assumptions, guide):
                self._test_assumptions(assumptions)
                if assumptions.state == state:
                    self.assumptions = assumptions
                    return

    def _improve_best(self, assumptions: Assumptions, guide: Guide) -> None:
        """Tries the guide's proposals and the neighbours of the best choice, until two rounds bring no gain."""
        misses = 0
        while misses < 2:
            best = self.trials.best
            self._try(map(choice_of, guide.proposals(16)))
            if centre := self.trials.best:
                self._try(itertools.chain(self._grid.neighbours(centre), self._grid.near(centre)))
            assumptions.update()
            misses = misses + 1 if self.trials.best == best else 0

    def _rule_out_rest(self, assumptions: Assumptions, guide: Guide) -> bool:
        """Computes choices until all others are ruled out. False if an assumption was dropped on the way."""
        candidates, state = Candidates(self.trials, assumptions), assumptions.state
        samples = ((block, False) for block in candidates.samples(self._random))
        for block, until_empty in itertools.chain(samples, ((block, True) for block in candidates.blocks())):
            self._try(())  # only looks at the clock
            while len(block := block[[tuple(row) not in self.trials.points for row in block.tolist()]]):
                best = self.trials.best
                self._try(self._batch(block, assumptions, guide))
                assumptions.update()
                if self.trials.best != best:
                    self._improve_best(assumptions, guide)
                if assumptions.state != state:
                    return False
                candidates.refresh()
                block = candidates.remaining(block) if until_empty else block[:0]
        return True

    def _batch(self, block: Choices, assumptions: Assumptions, guide: Guide) -> list[Choice]:
        """The choices to compute next: those predicted to win, then those that should rule out many of the block."""
        cost, missed, criteria = guide.predict(block)
        hopeful = np.flatnonzero((missed == 0) & (cost < self.trials.to_beat))
        hopeful = hopeful[np.argsort(cost[hopeful], kind="stable")][:_BATCH]
        batch = list(map(choice_of, block[hopeful]))
        others = np.setdiff1d(np.arange(len(block)), hopeful)
        drawn = self._random.permutation(others)[: 4 * (_BATCH - len(batch))]
        for criterion in np.unique(criteria[drawn]).tolist():
            starts = block[drawn[criteria[drawn] == criterion]]
            attempts = np.array([self._attempts[choice_of(row)] for row in starts])
            reach = np.array([0.98, 0.6, 0])[np.minimum(attempts, 2)]
            raised = guide.raised(starts, criterion, reach, block) if assumptions.ordered[criterion] else starts
            waiting = np.ones(len(starts), bool)
            for at, start in enumerate(map(choice_of, starts)):
                if waiting[at] and len(batch) < _BATCH:
                    self._attempts[start] += 1
                    is_new = attempts[at] < 2 and choice_of(raised[at]) not in self.trials.points
                    batch.append(choice_of(raised[at]) if is_new else start)
                    orders = enumerate(assumptions.no_better)
                    covered = np.all([order[criterion][starts[:, i], raised[at, i]] for i, order in orders], axis=0)
                    waiting &= ~(covered & assumptions.ordered[criterion])
        return batch

    def _test_assumptions(self, assumptions: Assumptions) -> None:
        """Tries to break the assumptions where that would matter: around the best choice, and anywhere."""
        trials = self.trials
        centre = trials.best
        for _ in range(5):  # these trials also fill the table of cost against margin
            if centre:
                self._try(self._grid.near(centre))
                centre = next_step(trials, centre)
        drawn = np.array([self._random_choice() for _ in range(2 * _SPOT_CHECKS)])
        if trials.best:
            far = self._random.random(drawn.shape) < 0.3
            drawn[:_SPOT_CHECKS] = np.where(far, drawn, trials.best)[:_SPOT_CHECKS]
        self._try(map(choice_of, drawn))
        assumptions.update()
        for criterion, worse, better in self._contradictions(assumptions):
            # Somewhere on the way from one to the other, a single step goes against the order.
            state = assumptions.state
            self._try(choice_of(np.concatenate([better[:at], worse[at:]])) for at in range(len(worse)))
            assumptions.update()
            if assumptions.state == state:
                assumptions.has_no_order[criterion] = True
                assumptions.update()

    def _contradictions(self, assumptions: Assumptions) -> list[tuple[int, Choices, Choices]]:
        """Each criterion whose order is contradicted, with the two trials that do so."""
        criteria = [at for at in np.flatnonzero(assumptions.ordered).tolist() if at not in assumptions.sums]
        return [(criterion, *pair) for criterion in criteria if (pair := assumptions.contradiction(criterion))]
