"""Steady-state indicators of anything that is up or down."""

from dataclasses import replace
from typing import NamedTuple

from garant_compiler import ir
from garant_runtime import estimates
from garant_runtime.budget import Refusal
from garant_runtime.engine import Engine
from garant_runtime.estimates import Estimate, bounded, exact
from garant_runtime.voting import Triple

TINY = 1e-290  # below this, underflow may have cost digits


class Steady(NamedTuple):
    availability: Estimate
    unavailability: Estimate
    frequency: Estimate


def require_steady(kind: ir.Kind) -> None:
    if kind.unavailability is None:
        raise Refusal(
            "`{kind}` is never repaired, so it has no steady state",
            "add `mttr` or `repair_rate` to `{kind}`",
            kind=kind.name,
        )


def require_rates(kind: ir.Kind) -> None:
    if kind.failure_rate is None and kind.availability != 0:
        raise Refusal(
            "`{kind}` has only a probability, which does not say how often it fails",
            "add `mtbf` or `mttr` to `{kind}`",
            kind=kind.name,
        )


def item_triple(kind: ir.Kind) -> Triple:
    up = kind.availability or 0.0
    return up, kind.unavailability or 0.0, (kind.failure_rate or 0.0) * up


class SteadyState:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._known: dict[bool, dict[int, Triple]] = {False: {}, True: {}}

    def solve(self, gate: int, rates: bool) -> Steady:
        """Without `rates` the frequency is not computed, so items need only a probability."""
        return self.of_wire(self._engine.lowering.wire(gate), rates)

    def of_wire(self, root: int, rates: bool = False) -> Steady:
        engine = self._engine
        items = engine.items(root)
        for item in items.values():
            require_steady(item.kind)
            if rates:
                require_rates(item.kind)

        def leaf(wire: int) -> Triple:
            up, down, frequency = item_triple(items[wire].kind)
            return up, down, frequency if rates else 0.0

        known = self._known[rates or root in self._known[True]]
        triple, method = engine.solve(root, leaf, known), engine.method(root)
        suspect = min(triple if rates else triple[:2]) < TINY and engine.constant(root) is None
        up, down, frequency = (
            replace(bounded(0.0, TINY, method), value=value) if suspect and value < TINY else exact(value, method)
            for value in triple
        )
        return Steady(estimates.probability(up, down), estimates.probability(down, up), frequency)

    def mtbf(self, gate: int) -> Estimate:
        up, _, frequency = self.solve(gate, rates=True)
        return estimates.divide(up, frequency) if up.high else up

    def mttr(self, gate: int) -> Estimate:
        _, down, frequency = self.solve(gate, rates=True)
        return estimates.divide(down, frequency) if down.high else down
