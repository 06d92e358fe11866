"""A wire as a Boolean function of components: items and groups that have no memory, and run independently."""

import math
from collections import Counter
from collections.abc import Hashable
from functools import cached_property

import numpy as np

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.importance.effects import effects, is_listed_whole
from garant_runtime.analyses.service_levels.jumps import Jumps
from garant_runtime.analyses.service_levels.long_run import LongRun, likeliest, ranked
from garant_runtime.analyses.service_levels.means import quick_steady_state
from garant_runtime.analyses.service_levels.merging import merged, series_of_like_repairs
from garant_runtime.circuit.laws import constant_rates
from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import Scaled, Vote
from garant_runtime.numbers.estimates import TINY
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.planner import Planner
from garant_runtime.solvers.markov.chain import stationary
from garant_runtime.solvers.search.state_test import StateTest

_FEW_COMPONENTS = 24
_FEW_LUMPED, _MOST_LUMPED = 16, 2000  # states
_ROUNDING = 1e-10  # of an exact frequency


class Components:
    """Raises OutOfReach if the chain of some group is too large."""

    def __init__(self, analysis: Analysis, root: int) -> None:
        self._engine, self._budget, self._root = analysis.engine, analysis.budget, root
        modules, reached, body = self._engine.structure.modules(root), {root}, []
        lumped = self._worth_lumping(modules)
        self._chains: dict[int, LongRun] = {}
        self._rates: dict[int, tuple[float, float]] = {}  # of the components that are single items
        for module in reversed(modules):
            if module.wire not in reached:
                continue
            if is_listed_whole(module) or module.shares_overhead or module.wire in lumped:
                self._chains[module.wire] = self._chain_of(module)
            else:
                reached.update(module.inputs)
                body += module.body
        self._body = sorted(body)
        self.states = math.prod(chain.size for chain in self._chains.values())
        self.is_one_chain = len(self._chains) == 1

    def _worth_lumping(self, modules: list[Module]) -> set[int]:
        """The trees of votes with so many like members that their lumped chain repays exploring it."""
        trees: dict[int, tuple[Hashable, int, int]] = {}  # its form, its lumped states, and all its states
        for module in modules:
            part = module.closed_form
            if module.is_item:
                trees[module.wire] = constant_rates(self._engine.structure.item(module.wire).kind), 2, 2
            elif isinstance(part, Scaled) and part.member in trees:
                trees[module.wire] = (part.factor, trees[part.member]), *trees[part.member][1:]
            elif isinstance(part, Vote) and all(each in trees for each in part.members):
                alike = Counter(trees[each] for each in part.members)
                few = math.prod(math.comb(states + count - 1, count) for (_, states, _), count in alike.items())
                many = math.prod(states**count for (_, _, states), count in alike.items())
                if few <= _MOST_LUMPED:
                    trees[module.wire] = (part.need, frozenset(alike.items())), few, many
        return {wire for wire, (_, few, many) in trees.items() if few < many and (few <= _FEW_LUMPED or few**2 <= many)}

    def _chain_of(self, module: Module) -> LongRun:
        if module.is_item:
            self._rates[module.wire] = constant_rates(self._engine.structure.item(module.wire).kind)
            rates, both = np.array(self._rates[module.wire]), np.arange(2)
            return ranked(LongRun(rates[::-1] / rates.sum(), 0.0, both, both[::-1], rates, np.array([[True, False]])))
        chain, up = self._engine.groups.explored(module.wire, repair=True)
        return ranked(
            LongRun(stationary(chain, self._budget), 0.0, chain.sources, chain.targets, chain.rates, up[None])
        )

    @cached_property
    def _series(self) -> list[list[int]]:
        """The items that `bracket` merges. A worse series must make a worse system."""
        repairs = {wire: repair for wire, (_, repair) in self._rates.items()}
        found = series_of_like_repairs(self._engine.circuit, self._body, repairs)
        return found if found and self._engine.structure.is_monotone(self._root) else []

    def count(self, is_merged: bool) -> int:
        """How many components there are, or how many are left by merging."""
        return len(self._chains) - (sum(len(each) - 1 for each in self._series) if is_merged else 0)

    def work(self, most: int, held_up: frozenset[int], is_merged: bool) -> float:
        """Roughly the nanoseconds that `jumps` takes, or `bracket`."""
        running = min(len(self._chains) - len(held_up), self.count(is_merged))
        return (1 + is_merged) * (1e5 * running + min(most, self.states) * (200 * running + 20 * len(self._chains)))

    def jumps(self, most: int, held_up: frozenset[int]) -> Jumps:
        """The chain of at most so many states, in which some components never fail."""
        return self._jumps({wire: chain for wire, chain in self._chains.items() if wire not in held_up}, most)

    def bracket(self, most: int, held_up: frozenset[int]) -> list[Jumps]:
        """As `jumps`, but with series merged: first for a system that is no worse, then for one that is no better."""
        merging, found = held_up.union(*self._series), []
        for is_harsh in (False, True):
            chains = {wire: chain for wire, chain in self._chains.items() if wire not in merging}
            for series in self._series:
                if running := [wire for wire in series if wire not in held_up]:
                    failures, repairs = zip(*map(self._rates.__getitem__, running), strict=True)
                    chains[running[0]] = merged(failures, repairs[0], is_harsh)
            found.append(self._jumps(chains, most))
        return found

    def _jumps(self, running: dict[int, LongRun], most: int) -> Jumps:
        held_up = [wire for wire in self._chains if wire not in running]
        chain = likeliest(list(running.values()), most, self._budget)
        up = np.vstack((chain.up, np.ones((len(held_up), chain.size), bool)))
        test, found = StateTest(self._engine.states, self._body, [*running, *held_up]), []
        for first in range(0, chain.size, at_once := max(min(2**23 // (test.width + 1), 2**12), 1)):
            self._budget.check_time()
            found.append(test(up[:, first : first + at_once]))
        return Jumps(chain, np.concatenate(found), self._budget)

    @cached_property
    def _steady(self) -> tuple[Planner, UpDown[float]] | None:
        return quick_steady_state(self._engine, self._root, frozenset())

    @cached_property
    def _weights(self) -> dict[int, tuple[float, UpDown[float]]]:
        """Each component's Birnbaum measure and steady state. It is empty if none can be left out."""
        if not (self._engine.structure.is_monotone(self._root) and self._steady and self._steady[1].down):
            return {}
        found = effects(self._engine, planner := self._steady[0], self._root)
        each = {wire: (found[wire].birnbaum if wire in found else 0.0, planner.values(wire)) for wire in self._chains}
        return each if all(own.up for _, own in each.values()) else {}

    def risk_beyond(self, over: float, allowed: float) -> float:
        """An upper bound on the chance of more down time: that of any outage, or Markov's from the mean."""
        if self._steady is None:
            return 1.0
        _, down, frequency = self._steady[1]
        risk = min(down + frequency * over, down * over / allowed if allowed else 1)
        return min(risk * (1 + _ROUNDING) + TINY / 2, 1)

    def long_downtime(self, over: float) -> float:
        """A first guess at a long down time for a period: the mean, and the shortest of the stays in a state."""
        fastest = max(float(chain.rates.max(initial=0)) for chain in self._chains.values())
        return (self._steady[1].down * over if self._steady else 0) + 4 / (fastest or 1 / over)

    def negligible(self, over: float, risk: float, is_merged: bool) -> tuple[frozenset[int], float]:
        """Components that add to a period's down time with about the chance `risk`, and a bound on that chance.

        They add only while the system is down, and would be up with them held up. The share of such time and how often
        it starts both follow from the steady states of the two systems.
        """
        if self.count(is_merged) <= _FEW_COMPONENTS or not (self._weights and self._steady):
            return frozenset(), 0.0
        whole, each = self._steady[1], self._weights
        ending = whole.frequency / whole.down
        harm = {wire: b * (own.down + over * (own.frequency + own.down * ending)) for wire, (b, own) in each.items()}
        ranking = sorted(harm, key=harm.__getitem__)
        if not (held_up := frozenset(ranking[: np.searchsorted(np.cumsum([harm[wire] for wire in ranking]), risk)])):
            return frozenset(), 0.0
        if not (solved := quick_steady_state(self._engine, self._root, held_up)):
            return frozenset(), 0.0
        better = solved[1]
        share = max(whole.down - better.down, 0) + _ROUNDING * whole.down
        # It also starts when the better system recovers alone, which is as often as that fails alone.
        failing = sum(own.frequency / own.up for wire, (_, own) in each.items() if wire not in held_up)
        starts = whole.frequency * (1 + _ROUNDING) - better.frequency + 2 * share * failing
        return held_up, share + over * starts
