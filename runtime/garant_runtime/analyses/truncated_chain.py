"""First failure of a large monotone system of independent, repaired items, with guaranteed bounds.

Such a system lives longer if some of its failures are called off. So a chain of its most probable states, which ignores
any failure that would leave them, outlives it. And since it is reversible, it outlives an exponential time whose
mean is its MTBF (Keilson, 1974).
"""

import math
from contextlib import suppress

import numpy as np

from garant_runtime.analyses.importance import effects
from garant_runtime.analyses.steady_state import SteadyState
from garant_runtime.circuit.laws import markov_rates
from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.numbers.estimates import TINY, Estimate, bounded, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import Range
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.markov.chain import Chain, excursion, mean_between, uniformised
from garant_runtime.solvers.search.best_first import BestFirst

_MOST_STATES = 3e6
_MOST_WORK = 5e8  # matrix entries visited for one time
_NEGLIGIBLE = 0.002  # the share of the downtime whose items may be left out
_FEW_ITEMS = 24

Bounds = tuple[float, float, float, float]  # on a mean; or on being up, and then on being down


class Truncated:
    ends_soon = False

    def __init__(self, engine: Engine, steady: SteadyState, root: int) -> None:
        self._engine, self._steady, self._root = engine, steady, root
        rates = markov_rates(engine, root, repair=True)
        module = Module(
            root, [wire for wire in engine.circuit.below(root) if wire not in rates and wire > UP], list(rates)
        )
        self._spared = self._negligible(list(rates)) if len(rates) > _FEW_ITEMS else set()
        rates |= {wire: (0.0, rates[wire][1]) for wire in self._spared}
        # The odds only rank the states, and must leave all up as the root.
        odds = [min(lam / mu, 0.9) for lam, mu in rates.values()]
        self._search = BestFirst(engine, [module], [(1 / (1 + each), each / (1 + each), 0.0) for each in odds])
        self._search.prunes = self._search.ends_soon  # otherwise the failures into unvisited down states would be lost
        self._failure, self._repair = np.array([rates[wire] for wire in self._search.wires]).T
        self._chains = [self._build(1e5 if self._search.ends_soon else 3000)]
        self._known: dict[float | None, tuple[int, Bounds]] = {}  # by time, with the chain that gave them
        self._asked: set[float | None] = set()

    def _negligible(self, leaves: list[int]) -> set[int]:
        with suppress(OutOfReach):
            planner = self._steady.planner_for(self._root, rates=False)
            if (found := planner.solve(self._root)).certainty == "exact":
                shares = {
                    wire: each.birnbaum * each.unavailability
                    for wire, each in effects(self._engine, planner, self._root).items()
                }
                ranked = sorted((wire for wire in leaves if wire in shares), key=shares.__getitem__)
                return set(
                    ranked[
                        : np.searchsorted(np.cumsum([shares[wire] for wire in ranked]), _NEGLIGIBLE * found.value[1])
                    ]
                )
        return set()

    def _build(self, size: float) -> Chain:
        tree = self._search.tree
        while tree.size < size and self._search.improve():
            pass
        larger, smaller, variable = tree.neighbours()
        up, down = (tree.statuses[: tree.size, 0] == status for status in (UP, DOWN))
        number, count = np.cumsum(up) - 1, int(up.sum())
        both, fatal = up[larger] & up[smaller], down[larger] & up[smaller]
        exits = np.zeros((count, 2))
        exits[:, 0] = np.bincount(number[smaller[fatal]], self._failure[variable[fatal]], count)
        # Failures that lead to no visited state: those of every item that is neither down already nor seen to fail.
        # Rates of unlike size are subtracted apart, or rounding would lose the small ones.
        bands = np.log10(np.maximum(self._failure, TINY)) // 4
        for band in np.unique(bands[self._failure > 0]):
            failure = self._failure * (bands == band)
            seen = np.bincount(larger, failure[variable], tree.size)
            seen += np.bincount(smaller[both | fatal], failure[variable[both | fatal]], tree.size)
            unseen = failure.sum() - seen[up]
            exits[:, 0 if self._search.is_exact else 1] += unseen * (unseen > failure[failure > 0].min() / 2)
        a, b = number[smaller[both]], number[larger[both]]
        self._engine.budget.kept += 48 * len(a)
        rates = np.append(self._failure[variable[both]], self._repair[variable[both]])
        return Chain(np.append(a, b), np.append(b, a), rates, exits)

    def improve(self) -> bool:
        """Moves each figure that has been asked for since the last call on to a larger chain."""
        moved, asked, self._asked = False, self._asked, set()
        for t in asked:
            level = self._known[t][0] + 1
            if level == len(self._chains) and not self._search.finished and 3 * self._search.tree.size <= _MOST_STATES:
                self._chains.append(self._build(3 * self._search.tree.size))
            if level < len(self._chains):
                self._known[t], moved = (level, self._solve(self._chains[level], t)), True
        return moved

    def _worst_rate(self) -> Estimate:
        """1/MTBF. Its upper bound is certain only if it was not sampled."""
        try:
            up, _, frequency = self._steady.of_wire(self._root, rates=True)
        except OutOfReach:
            return exact(math.inf)
        rate = frequency.high / up.low if up.low and frequency.certainty != "sampled" else math.inf
        return Estimate(rate, rate, rate, refiners=frequency.refiners)

    def _solve(self, chain: Chain, t: float | None) -> Bounds:
        budget, whole = self._engine.budget, not self._spared and not chain.exits[:, 1].any()
        hopeful = chain._replace(exits=chain.exits * [1, 0])
        if t is None:
            time, down, unfinished = excursion(hopeful, budget)
            if whole and not chain.exits.any():
                return math.inf, math.inf, 0, 0
            return mean_between(time, down + unfinished)[0] if whole else 0, mean_between(time, down)[1], 0, 0
        # A used system is no better than a new one, so it survives t no more often than it survives each part afresh.
        steps = min(max(_MOST_WORK / (len(chain.rates) + 4 * chain.size), 2000), 50_000)
        parts = max(math.ceil(float(chain.leaving.max()) * t / steps), 1)
        chances = uniformised(hopeful, t / parts, budget)
        survives, fails = float(chances[:-2].sum()), float(chances[-2])
        if whole and parts == 1:
            return survives, survives, fails, fails
        log_survives = parts * (math.log1p(-fails) if fails < 0.5 else math.log(max(survives, 1e-300)))
        # Over a time too short to settle, it is down no more often than it has failed or left the chain.
        worst = 1.0
        if parts == 1 and not self._spared and chain.leaving.max() * t < 1000:
            worst = min(float(uniformised(chain, t, budget)[-2:].sum()), 1.0)
        return 1 - worst, math.exp(log_survives), -math.expm1(log_survives), worst

    def _bounds(self, t: float | None) -> Bounds:
        if t not in self._known:
            self._known[t] = 0, self._solve(self._chains[0], t)
        self._asked.add(t)
        return self._known[t][1]

    def mean(self) -> Estimate:
        (low, high, _, _), rate = self._bounds(None), self._worst_rate()
        if math.isclose(low, high, rel_tol=1e-12):
            return exact(low, Method.MARKOV_CHAIN)
        found = bounded(max(low, mean_between(1, rate.value)[0]), high, Method.MARKOV_CHAIN)
        return Estimate(found.value, found.low, found.high, "bounded", found.methods, refiners=rate.refiners | {self})

    def survival(self, t: float) -> Range:
        up_low, up_high, down_low, down_high = self._bounds(t)
        if (up_low, down_low) == (up_high, down_high):
            return Range.between((up_low, down_low, 0), (up_high, down_high, 0), Method.MARKOV_CHAIN)
        rate = self._worst_rate()
        up_low = max(up_low, math.exp(-rate.value * t) if t else 1.0)
        down_high = min(down_high, -math.expm1(-rate.value * t) if t else 0.0)
        return Range.between((up_low, down_low, 0), (up_high, down_high, 0), Method.MARKOV_CHAIN)._replace(
            refiners=rate.refiners | {self}
        )
