"""Guaranteed bounds on a group whose chain does not fit: from its states with few failures, or with no order."""

from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import TINY, Estimate, in_order
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.markov.few_failures import FewFailures, Totals, Truncated
from garant_runtime.solvers.markov.unordered import Unordered, WholeCycle

Bounds = tuple[UpDown[float], UpDown[float]]
_ROUNDING = 1e-10
_WAVE = 10


def _ratios(low: Totals, high: Totals) -> Bounds:
    """In the steady state, each figure is the ratio of two totals of a cycle."""
    least = UpDown(low.up / (low.up + high.down), low.down / (low.down + high.up), low.failures / (high.up + high.down))
    most = UpDown(high.up / (high.up + low.down), high.down / (high.down + low.up), high.failures / (low.up + low.down))
    return least, most


def _at_time(chain: Truncated, t: float) -> Bounds:
    """The chance of anything that a cycle holds is, at any time, at most its total in a cycle."""
    reached, cycle = min(t, chain.over_time.horizon), chain.cycle
    found = chain.over_time.at(reached)
    assert found is not None
    up, down, left = found.tolist()
    if reached == t:
        # Of those that have left the chain, some are still away, and the others have started afresh.
        doubt = min(left, cycle.down_outside + left * cycle.high.down) if cycle else left
        return UpDown(max(up, 1 - down - doubt), down, 0.0), UpDown(min(up + left, 1 - down), down + doubt, 0.0)
    at_start = max(2 - cycle.high.up - cycle.high.down, 0) if cycle else 0  # at least, at the time t − reached
    least, most = at_start * down, min(cycle.high.down, 1) if cycle else 1
    return UpDown(max(at_start * up, 1 - most), least, 0.0), UpDown(1 - least, most, 0.0)


def _from_whole_cycles(cycle: WholeCycle, t: float | None) -> Bounds:
    """At t, it is down only in a cycle that began before, and cycles begin at a constant rate at the start."""
    if t is None:
        return _ratios(cycle.low, cycle.high)
    at_start = max(2 - cycle.high.up - cycle.high.down, 0)  # at least, at any time
    least, most = at_start * max(cycle.low.down - cycle.delay / t, 0) if t else 0, min(cycle.high.down, 1)
    return UpDown(1 - most, least, 0.0), UpDown(1 - least, most, 0.0)


class ChainBounds:
    """The bounds at the time t, or with None in the steady state. Several times may share the states."""

    ends_soon = False

    def __init__(self, states: FewFailures, unordered: Unordered, t: float | None) -> None:
        self._states, self._t = states, t
        self._unordered = unordered if states.resting else None  # until it has been used
        self._low, self._high = [0.0, 0.0, 0.0], [1.0, 1.0, states.most_failures if t is None else 0.0]
        self._solved: Truncated | None = None

    def improve(self) -> bool:
        # Each wave is many times the last. So once the next would cost about as much, all states are tried.
        is_due = self._unordered and _WAVE * self._states.transitions > self._unordered.transitions
        if self._solved and is_due and self._use_unordered():
            return True
        if not self._states.transitions or self._solved is self._states.truncated():
            self._states.grow()
        if (chain := self._states.truncated()) is self._solved:
            return self._use_unordered()
        if self._t is not None:
            self._narrow(_at_time(chain, self._t))
        elif chain.cycle:
            self._narrow(_ratios(chain.cycle.low, chain.cycle.high))
        self._solved = chain
        return True

    def _use_unordered(self) -> bool:
        cycle = self._unordered.cycle if self._unordered else None
        self._unordered = None
        if cycle:
            self._narrow(_from_whole_cycles(cycle, self._t))
        return cycle is not None

    def _narrow(self, found: Bounds) -> None:
        low = [max(old, new * (1 - _ROUNDING) * (new > TINY)) for old, new in zip(self._low, found[0], strict=True)]
        high = [min(old, new * (1 + _ROUNDING) + TINY) for old, new in zip(self._high, found[1], strict=True)]
        pairs = list(map(in_order, low, high))
        self._low, self._high = [lower for lower, _ in pairs], [upper for _, upper in pairs]

    def bounds(self) -> UpDown[Estimate]:
        return up_down.with_refiners(up_down.between(self._low, self._high, Method.MARKOV_CHAIN), [self])
