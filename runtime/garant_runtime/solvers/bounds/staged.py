"""Bounds for a monotone module whose diagram does not fit, from three methods in turn."""

from collections.abc import Sequence

import numpy as np

from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import Net
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate, in_order
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.bounds.narrower_networks import frequency_bounds, narrowed
from garant_runtime.solvers.protocol import Problem
from garant_runtime.solvers.sampling.sampler import Sampler
from garant_runtime.solvers.sampling.wiring import wiring_of
from garant_runtime.solvers.search.best_first import BestFirst

_SEARCH_WORK = 1e8  # states times inputs
_NARROW_STATES = 2e7
_FEW_TERMINALS = 12


class StagedBounds:
    """Each call of `improve` takes the next step: narrower networks, then the likeliest states, then sampling."""

    ends_soon = False

    def __init__(self, problem: Problem, module: Module, inputs: Sequence[UpDown[float]]) -> None:
        self._engine, self._problem, self._module, self._inputs = problem.engine, problem, module, inputs
        self._low, self._high = [0.0, 0.0, 0.0], [1.0, 1.0, sum(rate for _, _, rate in self._inputs)]
        self._methods: set[Method] = set()
        nets = [part for part in module.parts if isinstance(part, Net)]
        self._radius = 1 if all(len(net.terminals) <= _FEW_TERMINALS for net in nets) else None
        self._narrow = [up_down.certain(True), up_down.certain(False)]  # of the better network, and the worse
        self._search: BestFirst | None = None
        self._is_full = False
        self._sampler: Sampler | None = None

    def _tighten(self, low: Sequence[float], high: Sequence[float], method: Method) -> None:
        if low[1] > self._low[1] or high[1] < self._high[1]:
            self._methods.add(method)
        pairs = list(map(in_order, map(max, self._low, low), map(min, self._high, high)))
        self._low, self._high = [pair[0] for pair in pairs], [pair[1] for pair in pairs]

    def _from_narrower_networks(self, radius: int) -> bool:
        engine, before = self._engine, list(self._narrow)
        for side, hopeful in enumerate((True, False)):
            try:
                with engine.diagrams.cache.limited_to(_NARROW_STATES):
                    self._narrow[side] = self._problem.solve_exactly(
                        narrowed(engine.circuit, self._module, radius, hopeful)
                    )
            except OutOfReach:
                engine.budget.check_time()
        best, worst = self._narrow
        rates = frequency_bounds(best, worst, self._inputs)
        self._tighten((worst[0], best[1], rates[0]), (best[0], worst[1], rates[1]), Method.NARROWER_NETWORKS)
        return self._narrow != before and radius < 30

    def _search_further(self, search: BestFirst) -> bool:
        if self._is_full or search.tree.size * len(self._inputs) >= _SEARCH_WORK:
            return False
        try:
            if not search.improve():
                return False
        except OutOfReach:
            self._engine.budget.check_time()
            self._is_full = True  # sampling needs no more memory
        found = search.bounds()
        self._tighten([each.low for each in found], [each.high for each in found], Method.STATE_SEARCH)
        return True

    def improve(self) -> bool:
        if self._radius:
            self._radius = self._radius + 1 if self._from_narrower_networks(self._radius) else None
            return True
        self._search = search = self._search or BestFirst(self._engine.states, [self._module], self._inputs)
        if self._search_further(search):
            return True
        if search.is_exact:
            return False
        if self._sampler is None:
            up, down, rate = np.array(self._inputs).T
            with np.errstate(divide="ignore"):
                rates = np.clip(np.where(down < 0.5, -np.log(down), -np.log1p(-np.minimum(up, 1))), 1e-9, 750)
            mending = np.divide(rate, down, out=np.zeros(len(up)), where=down > 0)
            self._sampler = Sampler(
                wiring_of(self._engine.circuit, self._module), rates, mending, self._engine.resources
            )
        return self._sampler.look_again()

    def bounds(self) -> UpDown[Estimate]:
        low, high = list(self._low), list(self._high)
        value = [(a + b) / 2 for a, b in zip(low, high, strict=True)]
        sampled = False
        for part in (1, 2) if self._sampler else ():
            assert self._sampler
            # A sample that contradicts guaranteed bounds has missed something, and is not used.
            if (found := self._sampler.interval(part - 1)) and found[1] < high[part] and found[2] > low[part]:
                sampled |= found[1] > low[part] or found[2] < high[part]
                low[part], high[part] = max(low[part], found[1]), min(high[part], found[2])
                value[part] = min(max(found[0], low[part]), high[part])
        if sampled:
            low[0], high[0], value[0] = max(low[0], 1 - high[1]), min(high[0], 1 - low[1]), 1 - value[1]
        methods = frozenset([Method.SAMPLING] if sampled else self._methods or [Method.NARROWER_NETWORKS])
        return up_down.within_bounds(value, low, high, "sampled" if sampled else "bounded", methods, frozenset([self]))
