"""Guesses which choices are worth computing. A wrong guess costs time, and nothing is ruled out by one."""

import numpy as np

from garant.explore.assumptions import Assumptions
from garant.explore.trials import COST, Choices, Floats, Trials

_MOST_IN_PAIRS = 24  # variables
_FITTED = 2000  # trials


class _Fit:
    """A quadratic in each variable's own effect, as a network's downtime nearly is in that of its links."""

    def __init__(self, trials: Trials, criterion: int) -> None:
        lines = [trials.fullest_lines(at)[-8:] for at in range(len(trials.sizes))]
        self._effects = []
        for at, some in enumerate(lines):
            effects = np.array([trials.effects(rows, at, criterion) for rows in some])
            effects = np.nan_to_num(effects / (1e-300 - np.fmin.reduce(effects, axis=1, keepdims=True)), nan=-1)
            self._effects.append(next((each for each in effects[::-1] if each.any()), effects[0]))
        self._pairs = np.triu_indices(len(lines) if len(lines) <= _MOST_IN_PAIRS else 0, 1)
        rows = np.flatnonzero(np.isfinite(trials.high[:, criterion]))
        rows = rows[:: 1 + len(rows) // _FITTED]
        room = trials.high[rows, criterion]
        weights = (
            1 / (0.1 + np.abs(room)) if criterion != COST else 1 / (np.abs(room) + np.abs(room).sum() / 1e6 + 1e-100)
        )
        features = self._features(trials.choices[rows]) * weights[:, None]
        sizes = np.linalg.norm(features, axis=0) + 1e-150
        features /= sizes
        normal = features.T @ features + 1e-9 * np.eye(len(sizes))
        self._weights = np.linalg.solve(normal, features.T @ (room * weights)) / sizes

    def _features(self, choices: Choices) -> Floats:
        own = np.column_stack([each[values] for each, values in zip(self._effects, choices.T, strict=True)])
        return np.column_stack([np.ones(len(own)), own, own[:, self._pairs[0]] * own[:, self._pairs[1]]])

    def __call__(self, choices: Choices) -> Floats:
        room: Floats = self._features(choices) @ self._weights
        return room


class Guide:
    def __init__(self, trials: Trials, assumptions: Assumptions, random: np.random.Generator) -> None:
        self._trials, self._assumptions, self._random = trials, assumptions, random
        self._fits: dict[int, _Fit] = {}
        self._fitted = 0

    def room(self, choices: Choices, criterion: int) -> Floats:
        if criterion in self._assumptions.sums:
            return np.nan_to_num(self._assumptions.sums[criterion].of(choices), nan=-1e100)
        if len(self._trials.choices) > self._fitted + max(15, self._fitted // 8):
            self._fits, self._fitted = {}, len(self._trials.choices)
        if criterion not in self._fits:
            self._fits[criterion] = _Fit(self._trials, criterion)
        return self._fits[criterion](choices)

    def outlook(self, choices: Choices) -> tuple[Floats, Floats, Choices]:
        """The cost, how far the requirements are missed, and the criterion that is missed most."""
        cost = -self.room(choices, COST)
        criteria = np.flatnonzero(self._trials.failed[:, 1:].any(axis=0)) + 1
        missed = np.maximum(
            [np.zeros(len(choices)), *(-self.room(choices, criterion) for criterion in criteria.tolist())], 0
        )
        return cost, missed.sum(axis=0), np.array([COST, *criteria])[missed.argmax(axis=0)]

    def proposals(self, count: int) -> Choices:
        """Choices that promise to pass for less, bred from the best trials."""
        trials, random = self._trials, self._random
        herd = trials.choices[-512:] if trials.best is None else np.vstack([trials.choices[-512:], trials.best])
        values = [np.flatnonzero(each) for each in self._assumptions.allowed]
        for _ in range(2 * len(values)):
            young = herd[random.integers(len(herd), size=512)]
            changed = random.random(young.shape) < 2 / (len(values) + 1)
            young = np.where(changed, np.column_stack([random.choice(each, len(young)) for each in values]), young)
            herd = np.unique(np.vstack([herd, young]), axis=0)
            cost, missed, _ = self.outlook(herd)
            kept = np.lexsort((cost, missed))[:48]
            herd, cost = herd[kept], cost[kept]
        new = [at for at, row in enumerate(herd.tolist()) if tuple(row) not in trials.points]
        return herd[[at for at in new if cost[at] < trials.to_beat][:count]]

    def lifted(self, choices: Choices, criterion: int, reach: Floats, block: Choices) -> Choices:
        """Better choices that should still fail the criterion, and so rule out more of the block.

        `reach` is how much of the way to passing each may go.
        """
        orders = [each[criterion] for each in self._assumptions.no_better]
        edge = -self._trials.to_beat if criterion == COST else 0.0
        reached = self.room(choices, criterion)
        ceiling = edge + (1 - reach) * (reached - edge)
        # For each value, the logarithm of how many of the block it covers.
        cover = [np.log(1 + order[values].sum(axis=0)) for order, values in zip(orders, block.T, strict=True)]
        lifted, active = choices.copy(), np.arange(len(choices))
        for _ in range(4 * len(orders)):
            moves, gains = [], []
            for at, order in enumerate(orders):
                now = lifted[active, at]
                rows, values = np.nonzero(order[now] & order[choices[active, at]] & ~order.T[now])
                moves.append(np.column_stack([active[rows], np.full(len(rows), at), values]))
                gains.append(cover[at][values] - cover[at][now[rows]])
            rows, places, values = np.vstack(moves).T
            moved = lifted[rows]
            moved[np.arange(len(rows)), places] = values
            room = self.room(moved, criterion)
            ranked = np.lexsort(((room - reached[rows]) / np.maximum(np.concatenate(gains), 1e-6), rows))
            ranked = ranked[room[ranked] < ceiling[rows[ranked]]]
            active, first = np.unique(rows[ranked], return_index=True)
            if not len(active):
                break
            lifted[active], reached[active] = moved[ranked[first]], room[ranked[first]]
        return lifted
