"""The chance of a condition that turns only once as its one unknown rises. It is that of the unknown's score there."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import Certainty, Estimate, probability
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.uncertainty.drawer import Drawer, with_evidence_of
from garant_runtime.uncertainty.scores import FARTHEST

_ROUNDING = 1e-12
_POINTS_IN_A_BATCH, _STEPS_ALONE = 63, 6  # either narrows the search 64 times


def _under(score: float) -> float:
    return math.erfc(-score / math.sqrt(2)) / 2


class TurningPoint:
    """A refiner that encloses that score. Scores are taken with the sign that makes the condition hold below it."""

    ends_soon = True

    def __init__(self, drawer: Drawer, slope: int) -> None:
        self._drawer, self._sign = drawer, -slope
        self._holds, self._fails = -math.inf, math.inf  # the nearest scores at which it is decided
        self._open: list[float] = []  # the scores between them at which its bounds leave it undecided
        self._evidence = with_evidence_of(drawer.at_means[0])
        self.improve()
        with suppress(OutOfReach):  # an exact search is short, and a verdict would stop it at its first bounds
            while self._evidence.certainty == "exact" and self.improve():
                pass

    def _gaps(self) -> list[tuple[float, float]]:
        """The stretches that are still worth searching."""
        first, last = max(self._holds, -FARTHEST), min(self._fails, FARTHEST)
        if not self._open:
            return [(first, last)] if last - first > _ROUNDING else []
        least, most = min(self._open), max(self._open)
        return [(a, b) for a, b in ((first, least), (most, last)) if b - a > max((most - least) / 20, _ROUNDING)]

    def improve(self) -> bool:
        if not self._gaps():
            return False
        is_batched = self._drawer.is_batched
        for _ in range(1 if is_batched else _STEPS_ALONE):
            for first, last in self._gaps():
                ends = [each for each in (first, last) if abs(each) == FARTHEST and last - first < 1]
                self._try(np.append(np.linspace(first, last, _POINTS_IN_A_BATCH + 2 if is_batched else 3)[1:-1], ends))
        return True

    def _try(self, scores: Floats) -> None:
        drawn = self._drawer.draw(self._sign * scores[None, :])
        self._evidence = with_evidence_of(self._evidence, drawn.evidence)
        self._holds = float(scores[drawn.low[0] == 1].max(initial=self._holds))
        self._fails = float(scores[drawn.high[0] == 0].min(initial=self._fails))
        undecided = scores[drawn.low[0] < drawn.high[0]].tolist()
        self._open = [each for each in (*self._open, *undecided) if self._holds < each < self._fails]

    def estimate(self) -> Estimate:
        first, last = sorted((self._holds, self._fails))
        if last - first <= _ROUNDING:
            first = last = (first + last) / 2
        certainty: Certainty = (
            "sampled" if self._evidence.certainty == "sampled" else "exact" if first == last else "bounded"
        )
        methods, refiners = (
            self._evidence.methods | {Method.NUMERICAL_SEARCH},
            frozenset([self] if self._gaps() else []),
        )

        def between(low: float, high: float) -> Estimate:
            found = Estimate((low + high) / 2, low, high, certainty, methods, refiners=refiners)
            return replace(found, remarks=self._evidence.remarks)

        return probability(between(_under(first), _under(last)), between(_under(-last), _under(-first)))
