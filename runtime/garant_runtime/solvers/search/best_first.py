"""Visits a module's states, most probable first. What is not visited goes into guaranteed bounds."""

from collections.abc import Sequence
from math import comb

import numpy as np

from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import DOWN, Carried
from garant_runtime.circuit.statuses import OPEN
from garant_runtime.diagrams.diagram import Diagram
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.resources.jit import Floats
from garant_runtime.solvers.search.state_test import StateJudge, StateTest
from garant_runtime.solvers.search.tree import NEXT, StateTree

_FEW_STATES = 1.5e6
_ROUNDING, _FREQUENCY_ERROR = 1e-14, 1e-11  # of a long sum, and what an exact frequency may have


class BestFirst:
    """Several modules over the same inputs share one pass over the states."""

    def __init__(self, states: StateJudge, modules: Sequence[Module], inputs: Sequence[UpDown[float]]) -> None:
        self._model, self._budget, self._progress = states.structure.model, states.budget, states.resources.progress
        up, down, frequency = self._inputs = np.array(inputs, np.float64).reshape(-1, 3).T
        likelier, rarer = np.maximum(up, down), np.minimum(up, down)
        self.order = np.argsort(-rarer / likelier, kind="stable").astype(np.int32)
        self.wires = [modules[0].inputs[at] for at in self.order]
        self._usually_up = (up >= down)[self.order]
        self._rates = np.divide(frequency, rarer, out=np.zeros(len(up)), where=rarer > 0)[self.order]
        self._scale = float(likelier.prod())
        self._tests = [StateTest(states, module.body, self.wires) for module in modules]
        # Every flip must be a failure. An input that is certain never flips.
        self.monotone = bool(((up >= down) | (rarer == 0)).all()) and modules[0].is_monotone
        self.prunes = self.monotone  # the supersets of a down state are not visited
        self.active = list(range(len(modules)))  # the tests that new states are put to
        self.tree = StateTree((rarer / likelier)[self.order], len(modules), self._budget)
        self._judged, self._least, self._next_weight, self._stride = 0, 1.0, 1.0, 256
        self._bounds: dict[int, UpDown[Estimate]] = {}
        self.finished = False
        self.ends_soon = self._states_at_most(modules[0]) <= _FEW_STATES
        self._judge()

    def _states_at_most(self, module: Module) -> float:
        """A network with more links down than it has independent cycles is cut, which usually ends a branch."""
        count = deepest = len(self.wires)
        for part in module.parts:
            if isinstance(part, Carried) and self.monotone and len(module.body) == 1:
                topology = self._model.topologies[self._model.traffics[part.traffic].topology]
                deepest = max(len(topology.links) - len(topology.nodes), 0) + 2
        return sum(comb(count, k) for k in range(min(deepest, count, 40) + 1))

    def _judge(self) -> None:
        tree = self.tree
        while self._judged < tree.size:
            end = min(tree.size, self._judged + max(1, min(2**23 // (self._tests[0].width + 1), 2**14)))
            nodes = np.arange(self._judged, end, dtype=np.int32)
            settled = {test: tree.has_down_subset(nodes, test) & self.monotone for test in self.active}
            needed = ~np.all(list(settled.values()), axis=0)
            states = tree.flipped(nodes[needed]) != self._usually_up[:, None]
            for test, down in settled.items():
                if needed.any():
                    tree.statuses[nodes[needed], test] = self._tests[test](states)
                tree.statuses[nodes[down], test] = DOWN
            self._judged = end
            self._bounds.clear()
            if self._judged < tree.size:
                self._budget.check_time()

    def _grow(self, least: float, most: int) -> bool:
        """Visits states down to this weight, a generation at a time. True once none is left."""
        tree, target = self.tree, self.tree.size + most
        while tree.size < target:
            self._judge()
            before = tree.size
            expandable = (tree.statuses[:before, self.active] != DOWN).any(axis=1) | (not self.prunes)
            tree.grow(least, target - before, expandable)
            if tree.size == before:
                following = tree.links[:before, NEXT]
                waiting = expandable & (following < len(tree.odds))
                self._next_weight = float(
                    (tree.weights[:before][waiting] * tree.odds[following[waiting]]).max(initial=0)
                )
                self.finished = not self._next_weight
                return True
        self._judge()
        return False

    def improve(self) -> bool:
        """Visits about half as many states again."""
        if self.finished:
            return False
        target = self.tree.size + max(self._stride, self.tree.size // 2)
        while not self.finished and self.tree.size < target:
            if self._grow(self._least, target - self.tree.size):
                self._least = self._next_weight / 3
        self._progress.step(f"{self.tree.size:,} states")
        return True

    def visit_to_order(self, order: int) -> None:
        """With equal odds for all: every state with up to that many failures."""
        while not self._grow(self.tree.odds[:1].prod() ** order * 0.99, max(self._stride, self.tree.size)):
            self._progress.step(f"{self.tree.size:,} states")

    def diagram(self) -> Diagram:
        return self.tree.diagram(self.order, self._usually_up, self.monotone)

    @property
    def is_exact(self) -> bool:
        return self.finished and not (self.tree.statuses[: self.tree.size, 0] == OPEN).any()

    def bounds(self, test: int = 0) -> UpDown[Estimate]:
        if test not in self._bounds:
            self._bounds[test] = self._from_totals(self.tree.totals(test, self._rates, self.monotone) * self._scale)
        return up_down.with_refiners(self._bounds[test], [] if self.finished else [self])

    def _frequency_by_diagram(self) -> float:
        return self.diagram().solve(UpDown(*self._inputs), self._budget).frequency

    def _from_totals(self, totals: Floats) -> UpDown[Estimate]:
        (down, down_back, down_on), (up, up_back, up_on), (doubt, doubt_back, doubt_on) = totals[:3].tolist()
        failing, subtracted = float(self.tree.odds @ self._rates), 0.0
        if not self.monotone:
            low, high = totals[3, 0], totals[3, 0] + totals[3, 1]
        elif down_back <= up_on or doubt:
            # In a monotone structure, all flows within the down states cancel but those that leave them.
            low, high = down_back - down_on - doubt_on, down_back - down_on + doubt_back
            subtracted = down_back + down * failing
        else:
            low = high = up_on - up_back
            subtracted = up_back + up * failing
        if (error := _ROUNDING * subtracted) > _FREQUENCY_ERROR * high:
            # Fast items flip far more often than the system fails, and the difference has lost its digits.
            low, high = (
                (self._frequency_by_diagram(),) * 2
                if self.is_exact and len(self._tests) == 1
                else (low - error, high + error)
            )
        elif low < high:
            low, high = low - error, high + error
        if self.monotone and self.tree.statuses[0, 0] == DOWN and len(self._tests) == 1:
            up, down, low, high = 0.0, 1.0, 0.0, 0.0
        lows = (min(up, 1.0), min(down, 1.0), max(float(low), 0.0))
        highs = (min(up + doubt, 1.0), min(down + doubt, 1.0), max(float(high), 0.0))
        return up_down.between(lows, highs, Method.STATE_SEARCH)
