"""First failure of a large monotone system of independent, repaired items, with guaranteed bounds.

Such a system lives longer if some of its failures are called off. So a chain of its most probable states, which ignores
any failure that would leave them, outlives it. And since it is reversible, it outlives an exponential time whose
mean is its MTBF (Keilson, 1974).
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from garant_runtime.analyses.importance.effects import effects
from garant_runtime.analyses.steady_state import SteadyState
from garant_runtime.circuit.laws import markov_rates
from garant_runtime.circuit.modules import down_to_items
from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import TINY, Estimate, bounded, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.markov.chain import (
    FAILED,
    UNEXPLORED,
    Chain,
    Survival,
    excursion,
    mean_between,
    uniformised,
)
from garant_runtime.solvers.search.best_first import BestFirst

_MOST_STATES = 3e6
_MOST_WORK = 5e8  # matrix entries visited for one time
_NEGLIGIBLE = 0.002  # the share of the downtime whose items may be left out
_FEW_ITEMS = 24


class TruncatedChain:
    """The chain of the most probable states, which grows each time that it is asked to improve."""

    ends_soon = False
    starts_large = False  # whether a new time goes straight to the largest chain, as in a search over time

    def __init__(self, engine: Engine, steady: SteadyState, root: int) -> None:
        self._engine, self._steady, self._root = engine, steady, root
        rates = markov_rates(engine.structure, root, repair=True)
        module = down_to_items(engine.circuit, root)
        self._left_out = self._negligible(list(rates)) if len(rates) > _FEW_ITEMS else set()
        rates |= {wire: (0.0, rates[wire][1]) for wire in self._left_out}
        # The odds only rank the states, and must leave all up as the root.
        odds = [min(lam / mu, 0.9) for lam, mu in rates.values()]
        self._search = BestFirst(
            engine.states, [module], [UpDown(1 / (1 + each), each / (1 + each), 0.0) for each in odds]
        )
        self._search.prunes = self._search.ends_soon  # otherwise the failures into unvisited down states would be lost
        self._failure, self._repair = np.array([rates[wire] for wire in self._search.wires]).T
        self._chains = [self._build(1e5 if self._search.ends_soon else 3000)]
        self._means: dict[int, Estimate] = {}  # by chain
        self._curves: dict[int, Survival] = {}  # by chain
        self._survivals: dict[tuple[int, float], UpDown[Estimate]] = {}  # by chain and time
        self._chain_for: dict[float | None, int] = {}  # by time, or None for the mean: the largest chain solved
        self._asked: set[float | None] = set()

    def _negligible(self, leaves: list[int]) -> set[int]:
        """The items that together cause next to none of the downtime. The chain takes them as never failing."""
        with suppress(OutOfReach):
            planner = self._steady.planner_for(self._root)
            if up_down.is_exact(found := planner.solve(self._root)):
                shares = {
                    wire: each.birnbaum * each.unavailability
                    for wire, each in effects(self._engine, planner, self._root).items()
                }
                ranked = sorted((wire for wire in leaves if wire in shares), key=shares.__getitem__)
                return set(
                    ranked[
                        : np.searchsorted(np.cumsum([shares[wire] for wire in ranked]), _NEGLIGIBLE * found.down.value)
                    ]
                )
        return set()

    def _build(self, size: float) -> Chain:
        """The chain of the up states among about that many of the most probable states."""
        tree = self._search.tree
        while tree.size < size and self._search.improve():
            pass
        larger, smaller, variable = tree.neighbours()
        up, down = (tree.statuses[: tree.size, 0] == status for status in (UP, DOWN))
        number, count = np.cumsum(up) - 1, int(up.sum())
        both, fatal = up[larger] & up[smaller], down[larger] & up[smaller]
        exits = np.zeros((count, 2))
        exits[:, FAILED] = np.bincount(number[smaller[fatal]], self._failure[variable[fatal]], count)
        # Failures that lead to no visited state: those of every item that is neither down already nor seen to fail.
        # Rates of unlike size are subtracted apart, or rounding would lose the small ones.
        bands = np.log10(np.maximum(self._failure, TINY)) // 4
        for band in np.unique(bands[self._failure > 0]):
            failure = self._failure * (bands == band)
            seen = np.bincount(larger, failure[variable], tree.size)
            seen += np.bincount(smaller[both | fatal], failure[variable[both | fatal]], tree.size)
            unseen = failure.sum() - seen[up]
            exits[:, FAILED if self._search.is_exact else UNEXPLORED] += unseen * (
                unseen > failure[failure > 0].min() / 2
            )
        a, b = number[smaller[both]], number[larger[both]]
        self._engine.budget.kept += 48 * len(a)
        rates = np.append(self._failure[variable[both]], self._repair[variable[both]])
        return Chain(np.append(a, b), np.append(b, a), rates, exits)

    def improve(self) -> bool:
        """Moves each figure that has been asked for since the last call on to a larger chain."""
        moved, asked, self._asked = False, self._asked, set()
        for t in asked:
            level = self._chain_for[t] + 1
            if level == len(self._chains) and not self._search.finished and 3 * self._search.tree.size <= _MOST_STATES:
                self._chains.append(self._build(3 * self._search.tree.size))
            if level < len(self._chains):
                self._solve(level, t)
                moved = True
        return moved

    def _worst_rate(self) -> Estimate:
        """An upper bound on 1/MTBF. It is infinite if there is none for certain, as when the frequency was sampled."""
        try:
            up, _, frequency = self._steady.of_wire(self._root, with_frequency=True)
        except OutOfReach:
            return exact(math.inf)
        rate = frequency.high / up.low if up.low and frequency.certainty != "sampled" else math.inf
        return Estimate(rate, rate, rate, refiners=frequency.refiners)

    def _solve(self, level: int, t: float | None) -> None:
        if t is None:
            self._means[level] = self._mean_by(self._chains[level])
        else:
            self._survivals[level, t] = self._survival_by(level, t)
        self._chain_for[t] = level

    def _is_whole(self, chain: Chain) -> bool:
        return not self._left_out and not chain.exits[:, UNEXPLORED].any()

    def _mean_by(self, chain: Chain) -> Estimate:
        time, down, unfinished = excursion(_without_escapes(chain), self._engine.budget)
        if self._is_whole(chain) and not chain.exits.any():
            return exact(math.inf, Method.MARKOV_CHAIN)
        low = mean_between(time, down + unfinished)[0] if self._is_whole(chain) else 0
        return bounded(low, mean_between(time, down)[1], Method.MARKOV_CHAIN)

    def _survival_by(self, level: int, t: float) -> UpDown[Estimate]:
        chain, budget = self._chains[level], self._engine.budget
        if level not in self._curves:
            self._curves[level] = Survival(_without_escapes(chain))
        # A used system is no better than a new one, so it survives t no more often than it survives each part afresh.
        steps = min(max(_MOST_WORK / (len(chain.rates) + 4 * chain.size), 2000), 50_000)
        parts = max(math.ceil(float(chain.leaving.max()) * t / steps), 1)
        survives, fails = self._curves[level].at(t / parts, budget)
        if self._is_whole(chain) and parts == 1:
            return up_down.exactly(UpDown(survives, fails, 0.0), frozenset([Method.MARKOV_CHAIN]))
        log_survives = parts * (math.log1p(-fails) if fails < 0.5 else math.log(max(survives, 1e-300)))
        # Over a time too short to settle, it is down no more often than it has failed or left the chain.
        worst = 1.0
        if parts == 1 and not self._left_out and chain.leaving.max() * t < 1000:
            worst = min(float(uniformised(chain, t, budget)[-2:].sum()), 1.0)
        lows, highs = (1 - worst, -math.expm1(log_survives), 0), (math.exp(log_survives), worst, 0)
        return up_down.between(lows, highs, Method.MARKOV_CHAIN)

    def _level(self, t: float | None) -> int:
        """The chain that gives the best bounds so far for a time, or with None for the mean."""
        if t not in self._chain_for:
            self._solve(len(self._chains) - 1 if self.starts_large else 0, t)
        self._asked.add(t)
        return self._chain_for[t]

    def mean(self) -> Estimate:
        by_chain, rate = self._means[self._level(None)], self._worst_rate()
        if math.isclose(by_chain.low, by_chain.high, rel_tol=1e-12):
            return exact(by_chain.low, Method.MARKOV_CHAIN)
        found = bounded(max(by_chain.low, mean_between(1, rate.value)[0]), by_chain.high, Method.MARKOV_CHAIN)
        return replace(found, certainty="bounded", refiners=rate.refiners | {self})

    def survival(self, t: float) -> UpDown[Estimate]:
        up, down, _ = by_chain = self._survivals[self._level(t), t]
        if up_down.is_exact(by_chain):
            return by_chain
        rate = self._worst_rate()
        up_low = max(up.low, math.exp(-rate.value * t) if t else 1.0)
        down_high = min(down.high, -math.expm1(-rate.value * t) if t else 0.0)
        found = up_down.between((up_low, down.low, 0), (up.high, down_high, 0), Method.MARKOV_CHAIN)
        return up_down.with_refiners(found, rate.refiners | {self})


def _without_escapes(chain: Chain) -> Chain:
    """The chain in which no failure leads to a state that was not visited. It outlives the true system."""
    return chain._replace(exits=chain.exits * [1, 0])
