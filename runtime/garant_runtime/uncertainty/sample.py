"""A growing sample of one question's values. All the statistics of that question read the same draws."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.uncertainty.drawer import Drawer, Drawn, with_evidence_of
from garant_runtime.uncertainty.scores import Stream, normal_scores
from garant_runtime.uncertainty.sharing import SharedDrawer
from garant_runtime.uncertainty.stand_in import StandIn, fit_stand_in

PILOT_WIDTH = 1.5  # times the usual scores, so that the stand-in is fitted in the tails too
_PILOT_IN_BATCHES, _PILOT_ALONE = 512, 192
_CHEAP_STEPS = 10**7
_LEAST_FOR_A_STAND_IN = 256  # draws; with fewer, its pilot would cost more than it saves


class Sample:
    def __init__(self, drawer: Drawer) -> None:
        self.drawer, self.budget = drawer, drawer.resources.budget
        self.names = [each.name for each in drawer.dependence.unknowns]
        self.evidence: Estimate = with_evidence_of(drawer.at_means[0])
        self._shared = SharedDrawer(drawer)
        self._low: list[Floats] = []
        self._high: list[Floats] = []
        self._count = 0

    @property
    def first_size(self) -> int:
        """The draws that are made before any result is given, if there is time: as many as are cheap."""
        if not self.drawer.is_batched:
            return 256 if self.drawer.at_means[0].certainty == "exact" else 16
        return next((size for size in (2048, 1024, 512, 256) if size * self.drawer.batches.steps <= _CHEAP_STEPS), 128)

    def scores(self, stream: Stream, first: int, end: int) -> Floats:
        return normal_scores(self.drawer.resources.seed, stream, self.names, first, end)

    def first(self, count: int) -> tuple[Floats, Floats]:
        """The lower and the upper bounds of the first so many draws. It makes those that are missing."""
        for drawn in self._shared.draws(partial(self.scores, Stream.SAMPLE), self._count, count):
            self._low.append(drawn.low[0].copy())
            self._high.append(self._low[-1] if drawn.high is drawn.low else drawn.high[0].copy())
            self._count += drawn.low.shape[1]
            self.evidence = with_evidence_of(self.evidence, drawn.evidence)
            self.budget.kept += 2 * drawn.low[0].nbytes
        return np.concatenate(self._low)[:count], np.concatenate(self._high)[:count]

    def others(self, scores: Callable[[int, int], Floats], first: int, end: int) -> Drawn:
        """Draws at other scores, which are not kept."""
        parts = list(self._shared.draws(scores, first, end))
        low, high = np.hstack([each.low for each in parts]), np.hstack([each.high for each in parts])
        return Drawn(low, high, with_evidence_of(*(each.evidence for each in parts)))

    @cached_property
    def pilot(self) -> tuple[Floats, Floats]:
        """Scores spread wider than the sample's, and the values of each query there. No interval counts them."""
        scores = PILOT_WIDTH * self.scores(
            Stream.PILOT, 0, min(2 * self.first_size, _PILOT_IN_BATCHES if self.drawer.is_batched else _PILOT_ALONE)
        )
        drawn = self.others(lambda first, end: scores[:, first:end], 0, scores.shape[1])
        return scores, drawn.low / 2 + drawn.high / 2

    @cached_property
    def _stand_in(self) -> StandIn | None:
        return fit_stand_in(self.drawer, *self.pilot)

    def stand_in(self, count: int) -> StandIn | None:
        """The stand-in for a look at so many draws, if there is one."""
        return self._stand_in if count >= _LEAST_FOR_A_STAND_IN else None
