"""Guaranteed bounds on the first failure of one item with a constant failure rate λ, under a hold-up of d.

It fails d after the start S of the first repair D that is longer than d. Let θ solve θ + λ·E[exp(θD) − 1; D ≤ d] =
λ·P(D > d). Until S, exp(θ·(s + the repair that is left)) keeps its mean, so P(S > s) is between exp(−θ(s + d)) and
exp(−θs).
"""

import math
from typing import NamedTuple

from garant_compiler.ir.laws.durations import mean_up_to, split_at, support
from garant_compiler.ir.timing import Timing
from garant_runtime.circuit.parts import Holdup, Leaf
from garant_runtime.circuit.structure import Structure
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import TINY, Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown


def _between_hazards(least: float, most: float) -> UpDown[Estimate]:
    low, high = (math.exp(-most), -math.expm1(-least), 0), (math.exp(-least), -math.expm1(-most), 0)
    return up_down.between(low, high, Method.CLOSED_FORM)


class AtRate(NamedTuple):
    """The model of something with a constant failure rate."""

    rate: float

    def at_doublings(self, t: float, count: int) -> list[UpDown[Estimate]]:
        return [_between_hazards(hazard := self.rate * t * 2.0**at, hazard) for at in range(count)]


class UnderHoldup(NamedTuple):
    root: int
    time: float  # d
    slow: float  # θ is between these two
    fast: float
    of_long_repairs: float  # their rate while the item is up

    def _at(self, t: float) -> UpDown[Estimate]:
        late = max(t - self.time, 0)
        return _between_hazards(
            self.slow * late, max(min(self.fast * t, self.of_long_repairs * late), self.slow * late)
        )

    def at_doublings(self, t: float, count: int) -> list[UpDown[Estimate]]:
        return [self._at(t * 2.0**at) for at in range(count)]


def _item_and_time(structure: Structure, root: int, repair: bool) -> tuple[Timing, float] | None:
    """Of a `holdup` of one item whose repair starts as it fails."""
    parts = structure.circuit.parts
    if not (isinstance(part := parts[root], Holdup) and isinstance(parts[part.member], Leaf)):
        return None
    timing = structure.item(part.member).kind.law.timing(1.0, repair)
    return (timing, part.time) if timing.repair and not timing.tests else None


def outlasts_every_repair(structure: Structure, root: int, repair: bool) -> bool:
    timing, time = _item_and_time(structure, root, repair) or (Timing(None), 0.0)
    return timing.repair is not None and time >= support(timing.repair)[1]


def under_holdup(structure: Structure, root: int, repair: bool) -> UnderHoldup | None:
    """None for any other sort of wire."""
    timing, time = _item_and_time(structure, root, repair) or (Timing(None), 0.0)
    if not (timing.repair and timing.life and timing.life.family == "exponential"):
        return None
    rate, (long, short) = 1 / timing.life.mean, map(float, split_at(timing.repair, time))
    bridged = max(float(mean_up_to(timing.repair, time)) - time * long, 0) if short else 0.0  # E[D; D ≤ d]
    fast = rate * long / (1 + rate * bridged)
    if not (fast > TINY and TINY < fast * time < 100):
        return None
    slow = rate * long / (1 + rate * bridged * math.expm1(fast * time) / (fast * time))
    return UnderHoldup(root, time, slow, fast, rate * long)
