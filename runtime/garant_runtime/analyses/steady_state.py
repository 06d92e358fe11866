"""Steady-state indicators of anything that is up or down."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from garant_compiler import ir
from garant_compiler.ir.laws import Declined
from garant_runtime.circuit.laws import require_steady_state
from garant_runtime.circuit.parts import Leaf
from garant_runtime.numbers import arithmetic, estimates
from garant_runtime.numbers.estimates import TINY, Estimate
from garant_runtime.numbers.refusals import too_large
from garant_runtime.numbers.up_down import Range
from garant_runtime.planner import Planner
from garant_runtime.solvers.closed_form import Triple
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.search.state_test import starts_up


class Steady(NamedTuple):
    availability: Estimate
    unavailability: Estimate
    frequency: Estimate


def item_triple(kind: ir.Kind, rates: bool = True) -> Triple:
    up, down = kind.law.steady_state()
    try:
        return up, down, kind.law.failure_frequency() if rates else 0.0
    except Declined:
        return up, down, 0.0


def atom_triple(engine: Engine, wire: int, rates: bool) -> Triple:
    if isinstance(engine.circuit.parts[wire], Leaf):
        return item_triple(engine.item(wire).kind, rates)
    up, down, frequency = engine.groups.steady(wire)
    return up, down, frequency if rates else 0.0


def _may_underflow(engine: Engine, root: int) -> bool:
    """False if it is always up or always down. If no failure can mend it, its first state tells the latter."""
    if engine.is_monotone(root) and not starts_up(engine, root):
        return False
    return engine.constant(root) is None


def with_honest_zeros(engine: Engine, root: int, found: Range, parts: int) -> Steady:
    """A number that underflowed is bounded, and not an exact zero."""
    numbers = [found.estimate(part) for part in range(3)]
    if min(found.high[:parts]) < TINY and _may_underflow(engine, root):
        numbers = [
            replace(each, low=0.0, high=TINY, certainty="bounded") if each.high < TINY else each for each in numbers
        ]
    return _paired(*numbers)


def plain_estimates(found: Range) -> Steady:
    return _paired(*map(found.estimate, range(3)))


def _paired(up: Estimate, down: Estimate, frequency: Estimate) -> Steady:
    return Steady(estimates.probability(up, down), estimates.probability(down, up), frequency)


class SteadyState:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.planners = {rates: Planner(engine, self._leaf_with(rates)) for rates in (False, True)}

    def _leaf_with(self, rates: bool) -> Callable[[int], Triple]:
        return partial(atom_triple, self._engine, rates=rates)

    def solve(self, gate: int, rates: bool) -> Steady:
        """Without `rates` the frequency is not computed, so items need only a probability."""
        return self.of_wire(self._engine.lowering.wire(gate), rates)

    def planner_for(self, root: int, rates: bool) -> Planner:
        kinds = {id(item.kind): item.kind for item in self._engine.items(root).values()}.values()
        for kind in kinds:
            require_steady_state(kind, rates)
        # Where states are searched, one search serves the frequency too.
        return self.planners[rates or any(map(self._engine.has_traffic, self._engine.plan(root)))]

    def of_wire(self, root: int, rates: bool = False) -> Steady:
        return with_honest_zeros(self._engine, root, self.planner_for(root, rates).solve(root), 3 if rates else 2)

    def exactly(self, root: int) -> tuple[float, float]:
        """A and U, for a figure that has no way to carry bounds."""
        up, down, _ = self.of_wire(root)
        if max(up.high - up.low, down.high - down.low) > TINY:
            raise too_large()
        return up.value, down.value

    def mtbf(self, gate: int) -> Estimate:
        up, _, frequency = self.solve(gate, rates=True)
        return mean_time(up, frequency)

    def mttr(self, gate: int) -> Estimate:
        _, down, frequency = self.solve(gate, rates=True)
        return mean_time(down, frequency)


def mean_time(share: Estimate, frequency: Estimate) -> Estimate:
    return arithmetic.divide(share, frequency) if share.high else replace(share, complement=None)
