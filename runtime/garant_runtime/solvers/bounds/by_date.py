"""Bounds on a mean over the calendar, where one module has traffic or is too wide for a diagram."""

from collections.abc import Iterator
from contextlib import suppress

from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import Net
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate, in_order, is_loose
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.bounds.narrower_networks import narrowed
from garant_runtime.solvers.protocol import Problem
from garant_runtime.solvers.search.best_first import BestFirst
from garant_runtime.solvers.search.enclosing import enclosing_diagram

_SEARCH_WORK = 4e4  # states times inputs, for each second of the budget. Most of that is left to the simulator
_NARROW_STATES = 2e7
_FEW_TERMINALS, _WIDEST = 12, 30
_CLOSE_ENOUGH = 1e-3  # beyond this, the time is left to the simulator, which alone narrows the frequency
_QUADRATURE = 1e-8  # the relative error that an exact mean may have

_Step = tuple[UpDown[float], UpDown[float], Method]  # the figures of a better structure and of a worse one


class BoundsByDate:
    """A better and a worse structure stand in for the module at every date. That narrows only A and U.

    Raises OutOfReach if the rest of what lies under the root has no exact figures.
    """

    ends_soon = False

    def __init__(self, problem: Problem, root: int, searched: Module) -> None:
        self._problem, self._engine, self._root, self._module = problem, problem.engine, root, searched
        self._inputs = list(map(problem.solve_exactly, searched.inputs))  # their means only order the search
        self._low, self._high = [0.0, 0.0, 0.0], [1.0, 1.0, self._all_changes()]
        self._methods = {Method.CALENDAR}
        self._search = BestFirst(self._engine.states, [searched], self._inputs)
        self._tighten(*self._from_search())
        self._steps = self._all_steps()

    def _all_changes(self) -> float:
        """How often any input of the module, or of one above it, goes down or up. No failure comes without that."""
        above, flow = {self._module.wire}, sum(each.frequency for each in self._inputs)
        for module in self._engine.structure.modules(self._root):
            if not above.isdisjoint(module.inputs):
                flow += sum(self._problem.solve_exactly(wire).frequency for wire in module.inputs if wire not in above)
                above.add(module.wire)
        return 2 * flow

    def _tighten(self, best: UpDown[float], worst: UpDown[float], method: Method) -> None:
        for at, (low, high) in enumerate([(worst.up, best.up), (best.down, worst.down)]):
            low, high = max(self._low[at], low * (1 - _QUADRATURE)), min(self._high[at], high * (1 + _QUADRATURE))
            if (low, high) != (self._low[at], self._high[at]):
                self._methods.add(method)
            self._low[at], self._high[at] = in_order(low, high)

    def _from_search(self) -> _Step:
        problem, calendars = self._problem, self._engine.calendars
        best, worst = (
            calendars.with_stand_in(self._root, problem.solve_exactly, problem.held, self._module.wire, diagram)
            for diagram in (enclosing_diagram(self._search, optimistic) for optimistic in (True, False))
        )
        return best, worst, Method.STATE_SEARCH

    def _from_narrower_networks(self) -> Iterator[_Step]:
        module, engine, before = self._module, self._engine, None
        if module.wire != self._root or module.has_traffic or module.has_latency_limit or not module.is_monotone:
            return
        if any(isinstance(part, Net) and len(part.terminals) > _FEW_TERMINALS for part in module.parts):
            return
        for radius in range(1, _WIDEST):
            if (wires := [narrowed(engine.circuit, module, radius, each) for each in (True, False)]) == before:
                return
            with engine.diagrams.cache.limited_to(_NARROW_STATES):
                best, worst = map(self._problem.solve_exactly, before := wires)
            yield best, worst, Method.NARROWER_NETWORKS

    def _all_steps(self) -> Iterator[_Step]:
        with suppress(OutOfReach):
            yield from self._from_narrower_networks()
        search, most = self._search, _SEARCH_WORK * min(max(self._engine.budget.seconds, 60), 3600)
        while not search.finished and (size := search.tree.size) * len(self._inputs) < most:
            while search.tree.size < 2 * size and search.improve():
                pass
            yield self._from_search()

    def improve(self) -> bool:
        up, down, _ = self.bounds()
        if not (is_loose(up, _CLOSE_ENOUGH) or is_loose(down, _CLOSE_ENOUGH)):
            return False
        if step := next(self._steps, None):
            self._tighten(*step)
        return step is not None

    def bounds(self) -> UpDown[Estimate]:
        value = [(low + high) / 2 for low, high in zip(self._low, self._high, strict=True)]
        methods = frozenset(self._methods)
        return up_down.within_bounds(value, self._low, self._high, "bounded", methods, frozenset([self]))
