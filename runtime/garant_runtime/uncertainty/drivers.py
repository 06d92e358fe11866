"""Which unknowns a result's spread comes from, and so which of them are worth measuring."""

from typing import NamedTuple

import numpy as np

from garant_compiler import ir
from garant_runtime.numbers.arrays import Floats
from garant_runtime.uncertainty.sample import Sample
from garant_runtime.uncertainty.scores import Stream

_DRAWS_FOR_EACH_TERM = 20


class Driver(NamedTuple):
    """An unknown, and the share of the spread that would go if it were known, to within a few points in 100."""

    unknown: ir.Unknown
    share: float


def drivers(sample: Sample) -> list[Driver]:
    """The largest first. They are first-order Sobol indices, of the result's normal scores so that no outlier leads.

    What the unknowns cause only together is in no share, so the shares may sum to less than 1.
    """
    from scipy.special import ndtri

    unknowns = sample.drawer.dependence.unknowns
    if len(unknowns) == 1:
        return [Driver(unknowns[0], 1.0)]
    count = sample.first_size
    while count < _DRAWS_FOR_EACH_TERM * 3 * len(unknowns):
        count *= 2
    low, high = sample.first(count)
    _, which, ties = np.unique(
        np.where(np.isinf(high), low, low / 2 + high / 2), return_inverse=True, return_counts=True
    )
    if len(ties) == 1:
        return []
    result = ndtri(((np.cumsum(ties) - ties / 2) / count)[which])
    # One fit for all of them leaves far less noise than a fit for each. Hermite's polynomials have a variance of 1.
    scores = sample.scores(Stream.SAMPLE, 0, count)
    terms: Floats = np.stack((scores, (scores**2 - 1) / np.sqrt(2), (scores**3 - 3 * scores) / np.sqrt(6)))
    design = np.vstack((np.ones(count), *terms)).T
    weights = np.linalg.lstsq(design, result, rcond=None)[0]
    own = (weights[1:].reshape(3, -1) ** 2).sum(axis=0)
    shares = own / (own.sum() + np.var(result - design @ weights))
    return sorted(map(Driver, unknowns, shares.tolist()), key=lambda each: -each.share)
