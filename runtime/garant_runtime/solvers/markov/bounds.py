"""Guaranteed bounds on a group whose chain does not fit, from its states with few failures."""

from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import TINY, Estimate, in_order
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.markov.few_failures import FewFailures, Truncated

Bounds = tuple[UpDown[float], UpDown[float]]
_ROUNDING = 1e-10


def _in_steady_state(chain: Truncated) -> Bounds | None:
    """Each figure is the ratio of two totals of a cycle."""
    if chain.cycle is None:
        return None
    low, high, _ = chain.cycle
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


class ChainBounds:
    """The bounds at the time t, or with None in the steady state. Several times may share the states."""

    ends_soon = False

    def __init__(self, states: FewFailures, t: float | None) -> None:
        self._states, self._t = states, t
        self._low, self._high = [0.0, 0.0, 0.0], [1.0, 1.0, states.most_failures if t is None else 0.0]
        self._solved: Truncated | None = None

    def improve(self) -> bool:
        if self._states.is_new or self._solved is self._states.truncated():
            self._states.grow()
        if (chain := self._states.truncated()) is self._solved:
            return False
        if found := _in_steady_state(chain) if self._t is None else _at_time(chain, self._t):
            low = [max(old, new * (1 - _ROUNDING) * (new > TINY)) for old, new in zip(self._low, found[0], strict=True)]
            high = [min(old, new * (1 + _ROUNDING) + TINY) for old, new in zip(self._high, found[1], strict=True)]
            pairs = list(map(in_order, low, high))
            self._low, self._high = [lower for lower, _ in pairs], [upper for _, upper in pairs]
        self._solved = chain
        return True

    def bounds(self) -> UpDown[Estimate]:
        return up_down.with_refiners(up_down.between(self._low, self._high, Method.MARKOV_CHAIN), [self])
