"""First failure of a large monotone system of independent, repaired items, with guaranteed bounds.

All up is such a system's best state. So a chain of its most probable states, which starts afresh whenever it leaves
them, outlives it. And since it is reversible, it outlives an exponential time with the mean MTBF (Keilson, 1974).
"""

import math

import numpy as np

from garant_runtime.budget import OutOfReach
from garant_runtime.circuit import UP
from garant_runtime.dynamics.chain import MARKOV, Chain, excursion, uniformised
from garant_runtime.dynamics.rates import rates_of
from garant_runtime.engine import Engine
from garant_runtime.estimates import Estimate, bounded, exact
from garant_runtime.jit import Floats
from garant_runtime.modules import Module
from garant_runtime.ranges import Range
from garant_runtime.search.best_first import BestFirst
from garant_runtime.steady import SteadyState

_MOST_STATES = 3e6
_MOST_WORK = 5e8  # matrix entries visited for one time


def _ends(chances: Floats) -> tuple[float, float, float]:
    return float(chances[:-2].sum()), float(chances[-2]), float(chances[-1])


class Truncated:
    ends_soon = False

    def __init__(self, engine: Engine, steady: SteadyState, root: int) -> None:
        self._engine, self._steady, self._root = engine, steady, root
        rates = rates_of(engine, root, repair=True)
        module = Module(
            root, [wire for wire in engine.circuit.below(root) if wire not in rates and wire > UP], list(rates)
        )
        # The odds only rank the states, and must leave all up as the root.
        odds = [min(lam / mu, 0.9) for lam, mu in rates.values()]
        self._search = BestFirst(engine, [module], [(1 / (1 + each), each / (1 + each), 0.0) for each in odds])
        self._failure, self._repair = np.array([rates[wire] for wire in self._search.wires]).T
        self._search.prunes = self._search.ends_soon  # a visited down state is a failure seen, and not a restart
        self._known: dict[float | None, tuple[float, float, float, float]] = {}
        while self._search.tree.size < (1e5 if self._search.ends_soon else 3000) and self._search.improve():
            pass
        self._chain = self._build()

    def _build(self) -> Chain:
        tree = self._search.tree
        larger, smaller, variable = tree.neighbours()
        up = tree.statuses[: tree.size, 0] == UP
        down = tree.statuses[: tree.size, 0] == 0
        number, count = np.cumsum(up) - 1, int(up.sum())
        both, fatal = up[larger] & up[smaller], down[larger] & up[smaller]
        exits = np.zeros((count, 2))
        exits[:, 0] = np.bincount(number[smaller[fatal]], self._failure[variable[fatal]], count)
        # Failures that lead to no visited state: those of every item that is neither down already nor seen to fail.
        seen = np.bincount(larger, self._failure[variable], tree.size)
        seen += np.bincount(smaller[both | fatal], self._failure[variable[both | fatal]], tree.size)
        unseen = np.maximum(self._failure.sum() - seen[up], 0)
        unseen[unseen < 1e-13 * self._failure.sum()] *= self._failure.min() < 1e-12 * self._failure.sum()
        exits[:, 0 if self._search.is_exact else 1] += unseen
        a, b = number[smaller[both]], number[larger[both]]
        rates = np.append(self._failure[variable[both]], self._repair[variable[both]])
        return Chain(np.append(a, b), np.append(b, a), rates, exits)

    def improve(self) -> bool:
        target = 4 * self._search.tree.size
        if self._search.finished or target > _MOST_STATES:
            return False
        while self._search.tree.size < target and self._search.improve():
            pass
        self._chain, asked, self._known = self._build(), self._known, dict(self._known)
        for t in asked:
            self._known[t] = self._solve(t)
        return True

    def _worst_rate(self) -> Estimate:
        """1/MTBF. Its upper bound is certain only if it was not sampled."""
        try:
            up, _, frequency = self._steady.of_wire(self._root, rates=True)
        except OutOfReach:
            return exact(math.inf)
        rate = frequency.high / up.low if up.low and frequency.certainty != "sampled" else math.inf
        return Estimate(rate, rate, rate, sources=frequency.sources)

    def _solve(self, t: float | None) -> tuple[float, float, float, float]:
        """For a mean, its bounds. For a time, those of being up and then of being down."""
        chain, budget = self._chain, self._engine.budget
        if t is None:
            time, down, unexplored = excursion(chain, budget)
            return time / (down + unexplored), time / down if down else math.inf, 0, 0
        steps = float(chain.leaving.max()) * t
        parts = math.ceil(steps / min(max(_MOST_WORK / (len(chain.rates) + 4 * chain.size), 2000), 50_000))
        if parts <= 1:
            going, down, unexplored = _ends(uniformised(chain, t, budget))
            if not unexplored:
                return going, going, down, down
        else:
            going, down, unexplored = 0.0, 1.0, 0.0
        # A used system is no better than a new one, so it survives t no more often than it survives each part afresh.
        survives, fails, _ = _ends(uniformised(chain.restarting(), t / max(parts, 1), budget))
        log_survives = max(parts, 1) * (math.log1p(-fails) if fails < 0.5 else math.log(max(survives, 1e-300)))
        return going, math.exp(log_survives), -math.expm1(log_survives), min(down + unexplored, 1.0)

    def _bounds(self, t: float | None) -> tuple[float, float, float, float]:
        if t not in self._known:
            self._known[t] = self._solve(t)
        return self._known[t]

    def mean(self) -> Estimate:
        (low, high, _, _), rate = self._bounds(None), self._worst_rate()
        if high - low <= 1e-12 * low:
            return exact(low, MARKOV)
        found = bounded(min(max(low, 1 / rate.value if rate.value else math.inf), high), high, MARKOV)
        return Estimate(found.value, found.low, found.high, "bounded", found.methods, sources=rate.sources | {self})

    def survival(self, t: float) -> Range:
        up_low, up_high, down_low, down_high = map(float, self._bounds(t))
        if down_low == down_high:
            return Range.between((up_low, down_low, 0), (up_high, down_high, 0), MARKOV)
        rate = self._worst_rate()
        up_low = min(max(up_low, math.exp(-rate.value * t)), up_high)
        down_high = max(min(down_high, -math.expm1(-rate.value * t)), down_low)
        return Range.between((up_low, down_low, 0), (up_high, down_high, 0), MARKOV)._replace(
            sources=rate.sources | {self}
        )
