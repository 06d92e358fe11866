"""A system's likeliest cut sets, found at random. They only guide the forcing, so one that is missed costs no bias.

Items fail in a random order that favours the weak ones. The last item needed to bring the system down is in the cut. It
is kept down, and the search goes on among those before it. Small cuts come up often, as in Karger's contraction.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from garant_runtime.circuit.modules import down_to_items
from garant_runtime.circuit.parts import UP
from garant_runtime.numbers.arrays import Floats, Words
from garant_runtime.solvers.search.state_test import StateJudge, StateTest, Truths
from garant_runtime.solvers.simulation.kernel.failures import Cuts
from garant_runtime.solvers.simulation.system import System, is_restored, mean_down_time

_ROUNDS = 8
_NEWS = 0.005  # a round that adds a smaller share to the cuts' total chance is the last
_LARGEST = 8  # items in a cut
_SLIGHT = 1e-7  # of that total; a cut that is less likely is not worth the kernel's time
_MOST_CELLS = 2**23  # of the states that are tested at once


def _chances(system: System, items: Sequence[int]) -> Floats:
    """Roughly how likely each item is to be down. Those that are never restored are only compared with each other."""
    fastest = max((system.rates[wire] for wire in items if not is_restored(system.timings[wire])), default=0.0)
    timings = map(system.timings.__getitem__, items)
    times = [mean_down_time(each) if is_restored(each) else 0.1 / (fastest or 1) for each in timings]
    return np.clip([system.rates[wire] * time for wire, time in zip(items, times, strict=True)], 1e-30, 0.5)


def _cuts_of(is_down: Callable[[Truths], Truths], places: Words) -> set[tuple[int, ...]]:
    """One cut for each column of `places`, which has each item's place in an order of failures."""
    count, found = len(places), set()
    places = places[:, is_down(np.ones((count, 1), bool)).repeat(places.shape[1])]
    kept, high = np.zeros(places.shape, bool), np.full(places.shape[1], count)
    for _ in range(_LARGEST):
        low = np.zeros_like(high)  # it is up with the first `low` down, and down with the first `high`
        while (high - low > 1).any():
            middle = (low + high) // 2
            falls = is_down(kept | (places < middle)) & (middle > low)
            low, high = np.where(falls, low, middle), np.where(falls, middle, high)
        high -= 1
        kept |= places == high
        done = is_down(kept) if len(high) else np.zeros(0, bool)
        found |= {tuple(np.flatnonzero(each).tolist()) for each in kept.T[done]}
        going = ~done & (high > 0)
        places, kept, high = places[:, going], kept[:, going], high[going]
    return found


def likely_cuts(judge: StateJudge, system: System, is_slow_to_test: bool) -> Cuts:
    """A group counts as its plain structure."""
    items = system.items
    chances = _chances(system, items)
    test = StateTest(judge, down_to_items(system.circuit, system.root).body, items)
    tries = 32 if is_slow_to_test else min(max(4 * len(items), 64), _MOST_CELLS // test.width + 1)
    weights: dict[tuple[int, ...], float] = {}
    random = np.random.default_rng(0)
    # A large group has too many like cuts to list, and heading for any others would starve it.
    are_useless = len(items) == 1 or 2 * len(system.long_queues) > len(items)
    for _ in range(0 if are_useless else 1 if is_slow_to_test else _ROUNDS):
        judge.budget.check_limit()
        keys = random.exponential(size=(len(items), tries)) / np.log(chances)[:, None]
        before = sum(weights.values())
        for cut in sorted(_cuts_of(lambda down: test(~down) != UP, keys.argsort(axis=0).argsort(axis=0))):
            weights[cut] = math.prod(chances[list(cut)].tolist())
        if before >= (1 - _NEWS) * sum(weights.values()):
            break
    least = _SLIGHT * sum(weights.values())
    cuts = sorted((each for each in weights if weights[each] >= least), key=lambda each: -weights[each])
    cuts = cuts[: 2 * len(items) + 16]
    ends = np.cumsum([0, *map(len, cuts)], dtype=np.int64)
    return Cuts(ends, np.array([item for cut in cuts for item in cut], np.int64), chances)
