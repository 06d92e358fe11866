"""The result of every routing method: one figure with certified bounds, and the routing behind it."""

from typing import NamedTuple

from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import Refiner
from garant_runtime.numbers.methods import Method


class CertifiedRouting(NamedTuple):
    """A routing, with guaranteed bounds on the figure that was asked for: the level, or the mean delay."""

    low: float
    high: float
    method: Method
    load: Floats  # by arc: its flow when the matrix is sent once
    prices: Floats  # by arc; the bottlenecks are those with a high price
    refiner: Refiner | None = None  # can narrow the bounds
