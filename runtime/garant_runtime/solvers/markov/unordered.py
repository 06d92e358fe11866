"""Bounds from all states of a group with crews, where a state leaves out the order of a long queue.

A dozen unlike items with one crew have 1.3e9 states, but only some 40,000 without that order. The bounds hold whichever
item a crew takes next. They are close while repair is much faster than failure, since the choice then matters little.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from garant_runtime.resources.budget import Budget
from garant_runtime.solvers.markov.counting import least_transitions
from garant_runtime.solvers.markov.exploring import most_transitions
from garant_runtime.solvers.markov.few_failures import Totals
from garant_runtime.solvers.markov.layers import Layers
from garant_runtime.solvers.markov.machine import Machine


class WholeCycle(NamedTuple):
    low: Totals
    high: Totals
    delay: float  # at most: the hours down, each weighted by how long after the cycle's first failure it comes


class Unordered:
    """The start must be a state that the group always comes back to."""

    def __init__(self, machine: Machine, budget: Budget) -> None:
        unordered = machine.unordered()
        self.transitions = least_transitions(unordered)  # a guess
        fits = machine.layout.has_long_queues and self.transitions <= most_transitions(unordered)
        self._layers = Layers(unordered, False, budget) if fits else None

    @cached_property
    def cycle(self) -> WholeCycle | None:
        """None if the states do not fit, or the cycle is too long for a proof."""
        while self._layers and self._layers.can_grow:
            self._layers.grow()
        found = self._totals(self._layers) if self._layers and self._layers.is_complete else None
        self._layers = None
        return found

    @staticmethod
    def _totals(layers: Layers) -> WholeCycle | None:
        cycles = layers.cycles()
        hourly, most = (cycles.up, ~cycles.up, cycles.failing), []
        for each in hourly:
            most.append(cycles.most(each))
            if math.isinf(most[-1][0]):
                return None
        low = Totals(*(cycles.rate * cycles.least(each) for each in hourly))
        high = Totals(*(cycles.rate * float(each[0]) for each in most))
        # What starts down is down at the start too, where no cycle's age can be given.
        delay = cycles.most(np.where(cycles.away, most[1], 0))[0] if cycles.up[0] else math.inf
        return WholeCycle(low, high, cycles.rate * float(delay))
