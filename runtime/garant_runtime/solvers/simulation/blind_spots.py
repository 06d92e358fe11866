"""What a young sample has likely not met. A commoner outage would hide that, so the interval must allow for it."""

import math
from typing import NamedTuple

import numpy as np

from garant_runtime.numbers.arrays import Floats, Words
from garant_runtime.solvers.simulation.kernel.outcomes import Plan
from garant_runtime.solvers.simulation.system import System, mean_down_time

_SHORTAGES = 500  # of a stock, from which a sample knows what they cost
_MEETINGS = 200  # the same for the outages of an item that is not forced
_EPISODES_OF_A_QUEUE = 50_000  # from which a sample knows what a long queue of failures costs, if repairs vary


class Seen(NamedTuple):
    samples: int
    episodes: float  # that were forced; infinite if plain samples are used
    shortages: Words  # by stock


class _Spot(NamedTuple):
    often: float  # about how many times it comes in a window
    lasts: float  # at most
    samples: float = 0.0  # it is known after so many,
    episodes: float = 0.0  # and so many


class BlindSpots:
    def __init__(self, system: System, plan: Plan) -> None:
        self._longest = float(plan.leads[0])
        self._shortages = _shortages(system, plan)
        self._spots = [spot for wire in system.items[len(system.forced) :] for spot in _spots_of(system, plan, wire)]
        repairs = (system.timings[wire].repair for wire in system.long_queues)
        self._has_queue = any(each and each.family != "fixed" for each in repairs)

    def most_added(self, seen: Seen, is_time: bool) -> float:
        """The most that they add to the outages in a window, or to its time down."""
        if self._has_queue and seen.episodes < _EPISODES_OF_A_QUEUE:
            return math.inf
        spots = [each for each in self._spots if seen.samples < each.samples or seen.episodes < each.episodes]
        spots.append(_Spot(float(self._shortages[seen.shortages < _SHORTAGES].sum()), self._longest))
        return sum(each.often * (each.lasts if is_time else 1) for each in spots)


def _shortages(system: System, plan: Plan) -> Floats:
    """By stock: about how often it runs out in a window, or so shortly before one that this still matters."""
    if not system.stocks:
        return np.zeros(0)
    from scipy.special import gammainc

    elapsed = math.inf if plan.is_in_service else plan.opens + plan.length
    found = []
    for stock in system.stocks_in_order:
        rate = sum(map(system.rates.__getitem__, stock.items))
        is_empty = gammainc(stock.spares, rate * min(stock.resupply, elapsed)) if stock.spares else 1.0
        found.append(is_empty * rate * min(plan.length + stock.resupply, elapsed))
    return np.array(found)


def _spots_of(system: System, plan: Plan, wire: int) -> list[_Spot]:
    """Of an item that is not forced, such as planned work: its own outages, and forced failures that overlap them."""
    lasts, rate = mean_down_time(system.timings[wire]) + system.longest_delay, system.rates[wire]
    if not (lasts and rate):
        return []
    every = 1 / rate
    often = (plan.length + lasts) / every
    found = [_Spot(often, lasts, samples=_MEETINGS / often / plan.windows)] if plan.is_in_service else []
    downs = {each: time for each in system.forced if (time := mean_down_time(system.timings[each]))}
    if overlaps := sum(system.rates[each] * (time + lasts) for each, time in downs.items()):
        episodes = _MEETINGS * every / (min(downs.values()) + lasts)
        found.append(_Spot(overlaps * (often + (not plan.is_in_service)), lasts, episodes=episodes))
    return found
