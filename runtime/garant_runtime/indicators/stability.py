"""Functional stability (Starkova, 2015): pair availabilities, weighted by demand."""

import math

import numpy as np

from garant_compiler.ir.comparing import TOLERANCE
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import Estimate, exact_probability
from garant_runtime.numbers.methods import Method


def mean_demand(demands: Floats) -> float:
    """The mean over all ordered pairs of nodes."""
    return math.fsum(demands.ravel()) / (len(demands) * (len(demands) - 1))


def weights(demands: Floats) -> Floats:
    """Each pair's weight: 2 from the mean demand up, 1 from a tenth of it, and ½ below.

    A demand that is on a threshold, to within rounding, counts as above it.
    """
    mean = mean_demand(demands) * (1 - TOLERANCE)
    return np.where(demands >= mean, 2, np.where(demands >= mean / 10, 1, 0.5)) * (1 - np.eye(len(demands)))


def weighted_availability(pairs: Floats, by: Floats, method: Method) -> Estimate:
    """The mean availability of the pairs, with these weights. `pairs` holds the matrices of U and A."""
    down, up = (float((matrix * by).sum() / by.sum()) for matrix in pairs)
    return exact_probability(up, down, method)
