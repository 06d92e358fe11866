"""Draws of the unknowns, as normal scores.

The score z stands for the value that an unknown stays under with the probability Φ(z). So one sampler serves every
distribution, and a higher score is always a higher value.
"""

import hashlib
from collections.abc import Sequence
from enum import IntEnum
from typing import assert_never

import numpy as np
from numpy.typing import NDArray

from garant_compiler import ir
from garant_runtime.numbers.arrays import Floats

FARTHEST = 8.0  # the scores beyond it have a chance of 6e-16
_BLOCK = 1024
_LEAST = 1e-200  # so that no draw underflows to a zero that it does not have


class Stream(IntEnum):
    """Draws for different purposes come from streams that are independent of each other."""

    SAMPLE, PILOT, STAND_IN, THRESHOLDS, TILTED, MIXTURE = range(6)


def normal_scores(seed: int, stream: Stream, names: Sequence[str], first: int, end: int) -> Floats:
    """The draws from `first` up to `end`, with a row for each name.

    A name's draws depend on nothing else, so they are the same in every question, and on every machine.
    """
    size = _BLOCK * (32 if stream is Stream.STAND_IN else 1)
    blocks, rows = range(first // size, -(-end // size)), np.empty((len(names), end - first))
    for row, name in zip(rows, names, strict=True):
        own = int.from_bytes(hashlib.blake2b(name.encode(), digest_size=8).digest())
        drawn = [np.random.default_rng([seed, stream, own, block]).standard_normal(size) for block in blocks]
        row[:] = np.concatenate(drawn)[first % size :][: end - first]
    return rows


def values_at(unknown: ir.Unknown, scores: Floats) -> Floats:
    """The unknown's values at these scores. They stay inside its range, however far out a score is."""
    from scipy import special

    first, last = unknown.parameters[0], unknown.parameters[-1]
    found: Floats
    with np.errstate(all="ignore"):
        match unknown.family:
            case "lognormal":
                found = first * np.exp(last * scores)
            case "uniform":
                found = first + (last - first) * special.ndtr(scores)
                found = np.clip(found, np.nextafter(first, last), np.nextafter(last, first))
            case "exponential":
                found = -last * special.log_ndtr(-scores)
            case "weibull":
                found = last * (-special.log_ndtr(-scores)) ** (1 / first)
            case "gamma":
                tails, above = special.ndtr(-np.abs(scores)), scores > 0
                found = np.empty_like(scores)
                found[above] = special.gammainccinv(first, tails[above])
                found[~above] = special.gammaincinv(first, tails[~above])
                found *= last / first
            case _:
                assert_never(unknown.family)
    return np.maximum(found, _LEAST)


def is_resolved(unknowns: Sequence[ir.Unknown], scores: Floats) -> NDArray[np.bool_]:
    """For each draw, whether rounding has left its values their digits. The ends of a range lose them first."""
    farthest = np.array([[7.0 if each.family == "uniform" else 14.0] for each in unknowns])
    return np.asarray((np.abs(scores) <= farthest).all(axis=0))
