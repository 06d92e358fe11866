"""Guesses which choices are worth computing. A wrong guess costs time, and nothing is ruled out by one."""

import numpy as np

from garant.explore.optimise.assumptions import Assumptions
from garant.explore.optimise.grid import Choices
from garant.explore.optimise.trials import COST, Trials
from garant_runtime.numbers.arrays import Floats

_MOST_IN_PAIRS = 24  # variables
_MOST_FITTED = 2000  # trials


class _Fit:
    """A least-squares model of a criterion's margin.

    It has a term for each variable's own effect, and one for each product of two effects. A network's downtime is
    nearly such a function of the downtimes of its links.
    """

    def __init__(self, trials: Trials, criterion: int) -> None:
        lines = [trials.fullest_lines(at)[-8:] for at in range(len(trials.sizes))]
        self._effects = []
        for at, some in enumerate(lines):
            effects = np.array([trials.effects(rows, at, criterion) for rows in some])
            effects = np.nan_to_num(effects / (1e-300 - np.fmin.reduce(effects, axis=1, keepdims=True)), nan=-1)
            self._effects.append(next((each for each in effects[::-1] if each.any()), effects[0]))
        self._pairs = np.triu_indices(len(lines) if len(lines) <= _MOST_IN_PAIRS else 0, 1)
        rows = np.flatnonzero(np.isfinite(trials.high[:, criterion]))
        rows = rows[:: 1 + len(rows) // _MOST_FITTED]
        margin = trials.high[rows, criterion]
        weights = (
            1 / (0.1 + np.abs(margin))
            if criterion != COST
            else 1 / (np.abs(margin) + np.abs(margin).sum() / 1e6 + 1e-100)
        )
        features = self._features(trials.choices[rows]) * weights[:, None]
        sizes = np.linalg.norm(features, axis=0) + 1e-150
        features /= sizes
        normal = features.T @ features + 1e-9 * np.eye(len(sizes))
        self._weights = np.linalg.solve(normal, features.T @ (margin * weights)) / sizes

    def _features(self, choices: Choices) -> Floats:
        own = np.column_stack([each[values] for each, values in zip(self._effects, choices.T, strict=True)])
        return np.column_stack([np.ones(len(own)), own, own[:, self._pairs[0]] * own[:, self._pairs[1]]])

    def __call__(self, choices: Choices) -> Floats:
        margin: Floats = self._features(choices) @ self._weights
        return margin


class Guide:
    """Predicts the margins of choices that have not been computed, and proposes some from that."""

    def __init__(self, trials: Trials, assumptions: Assumptions, random: np.random.Generator) -> None:
        self._trials, self._assumptions, self._random = trials, assumptions, random
        self._fits: dict[int, _Fit] = {}
        self._fitted = 0

    def margin(self, choices: Choices, criterion: int) -> Floats:
        """The predicted margin of each choice: from the sum if the criterion is one, and else from a fit."""
        if criterion in self._assumptions.sums:
            return np.nan_to_num(self._assumptions.sums[criterion].of(choices), nan=-1e100)
        if len(self._trials.choices) > self._fitted + max(15, self._fitted // 8):
            self._fits, self._fitted = {}, len(self._trials.choices)
        if criterion not in self._fits:
            self._fits[criterion] = _Fit(self._trials, criterion)
        return self._fits[criterion](choices)

    def predict(self, choices: Choices) -> tuple[Floats, Floats, Choices]:
        """For each choice: its cost, how far it misses the requirements, and the criterion that it misses most."""
        cost = -self.margin(choices, COST)
        criteria = np.flatnonzero(self._trials.failed[:, 1:].any(axis=0)) + 1
        missed = np.maximum(
            [np.zeros(len(choices)), *(-self.margin(choices, criterion) for criterion in criteria.tolist())], 0
        )
        return cost, missed.sum(axis=0), np.array([COST, *criteria])[missed.argmax(axis=0)]

    def proposals(self, count: int) -> Choices:
        """New choices that are predicted to pass for less, found by mutating the best trials at random."""
        trials, random = self._trials, self._random
        population = trials.choices[-512:] if trials.best is None else np.vstack([trials.choices[-512:], trials.best])
        values = [np.flatnonzero(each) for each in self._assumptions.allowed]
        for _ in range(2 * len(values)):
            offspring = population[random.integers(len(population), size=512)]
            changed = random.random(offspring.shape) < 2 / (len(values) + 1)
            offspring = np.where(
                changed, np.column_stack([random.choice(each, len(offspring)) for each in values]), offspring
            )
            population = np.unique(np.vstack([population, offspring]), axis=0)
            cost, missed, _ = self.predict(population)
            kept = np.lexsort((cost, missed, trials.grid.excess(population)))[:48]
            population, cost = population[kept], cost[kept]
        rows = enumerate(map(tuple, population.tolist()))
        new = [at for at, row in rows if row not in trials.points and trials.grid.allows(row)]
        return population[[at for at in new if cost[at] < trials.to_beat][:count]]

    def raised(self, choices: Choices, criterion: int, reach: Floats, block: Choices) -> Choices:
        """For each choice, a better one that should still fail the criterion, and so rules out more of the block.

        `reach` is how much of the way to passing each may go.
        """
        orders = [each[criterion] for each in self._assumptions.no_better]
        edge = -self._trials.to_beat if criterion == COST else 0.0
        reached = self.margin(choices, criterion)
        ceiling = edge + (1 - reach) * (reached - edge)
        # For each value, the logarithm of how many of the block it covers.
        cover = [np.log(1 + order[values].sum(axis=0)) for order, values in zip(orders, block.T, strict=True)]
        raised, active = choices.copy(), np.arange(len(choices))
        for _ in range(4 * len(orders)):
            moves, gains = [], []
            for at, order in enumerate(orders):
                now = raised[active, at]
                rows, values = np.nonzero(order[now] & order[choices[active, at]] & ~order.T[now])
                moves.append(np.column_stack([active[rows], np.full(len(rows), at), values]))
                gains.append(cover[at][values] - cover[at][now[rows]])
            rows, variables, values = np.vstack(moves).T
            moved = raised[rows]
            moved[np.arange(len(rows)), variables] = values
            margin = self.margin(moved, criterion)
            ranked = np.lexsort(((margin - reached[rows]) / np.maximum(np.concatenate(gains), 1e-6), rows))
            ranked = ranked[margin[ranked] < ceiling[rows[ranked]]]
            active, first = np.unique(rows[ranked], return_index=True)
            if not len(active):
                break
            raised[active], reached[active] = moved[ranked[first]], margin[ranked[first]]
        return raised
