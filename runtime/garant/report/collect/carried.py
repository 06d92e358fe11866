"""Splits the unavailability of a `carried` service by its two reasons."""

from dataclasses import replace

from garant_runtime.numbers import arithmetic
from garant_runtime.numbers.estimates import Estimate, exact


def from_overload(down: Estimate, disconnected: Estimate) -> Estimate:
    """What is left of the unavailability without the part in which some demand has no path."""
    rest = arithmetic.extreme(max, [arithmetic.subtract(down, disconnected), exact(0.0)])
    is_only_rounding = rest.high < 1e-12 * down.high
    return replace(rest, value=0.0, low=0.0, high=0.0) if is_only_rounding else rest
