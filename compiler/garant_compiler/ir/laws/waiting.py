"""How long a hidden failure waits for its test, on average, long after the start.

A hidden failure is found at a test, so each such test starts the item's story afresh: a repair, an up time, perhaps a
revealed failure with another repair and another up time, and so on, until a failure is hidden. The wait is what is then
left of the test interval. Times here are in test intervals, so the wait is a sawtooth of period 1.

With z(ω) the transform of one repair and one up time, the story's is hz/(1 − (1 − h)z), for the hidden share h. The
sawtooth's Fourier series then gives the mean. Its part hz converges slowly, and is integrated over time instead.
"""

import math
from functools import cache, lru_cache

import numpy as np

from garant_compiler.ir.laws.base import Declined
from garant_compiler.ir.laws.durations import Complex, Floats, landmarks, split_at, transform, transform_cost
from garant_compiler.ir.timing import RandomTime

_WANTED, _ALLOWED = 1e-12, 1e-9  # the rest of the series, as a share of the mean down time
_MOST_TERMS = 2**25  # complex exponentials
_MOST_AT_ONCE = 2**14
_MOST_INTERVALS = 2**15  # a repair that is spread over more ends evenly within one, to 1e-10 of its mean
_NEGLIGIBLE = 1e-17


def _from_a_test(rate: float) -> float:
    """The mean wait of the first failure of an item that comes up at a test."""
    if rate < 0.05:
        return 0.5 + rate / 12 - rate**3 / 720 + rate**5 / 30240 - rate**7 / 1209600
    return -1 / math.expm1(-rate) - 1 / rate


def _from_phase(rate: float, left: float) -> float:
    """The same, for an item that comes up when `left` is left of an interval."""
    return _from_a_test(rate) + left - math.expm1(-rate * left) / math.expm1(-rate)


def _slope(rate: float, left: Floats) -> Floats:
    """How fast that wait grows as the item comes up later."""
    with np.errstate(under="ignore"):
        return rate * np.exp(-rate * left) / -math.expm1(-rate) - 1


@cache
def _gauss() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(12)


@lru_cache(maxsize=64)
def _harmonics(repair: RandomTime, first: int, last: int) -> tuple[Floats, Complex]:
    """Some frequencies of the series, and the repair's transform there. The draws of a failure rate share them."""
    frequencies = np.arange(first, last + 1, dtype=np.float64) * math.tau
    return frequencies, transform(repair, 1j * frequencies)[0]


def _after_one_repair(rate: float, repair: RandomTime) -> float:
    """The mean wait of the first failure after a repair that starts at a test. It integrates by parts."""
    if repair.family == "fixed":
        return _from_phase(rate, -repair.parameters[0] % 1)
    marks = landmarks(repair)
    if marks[0] > 2.0**50:
        return 0.5  # the wait is lost beside such a repair
    first = math.floor(marks[0])
    last = math.ceil(min(marks[-1], first + _MOST_INTERVALS))
    # The slope is steep just before each test, and a repair time may be singular at 0.
    steep = 4 * 2.0 ** np.arange(5) / rate
    tests = np.arange(first, last + 1.0)
    cuts = np.concatenate([tests, np.subtract.outer(tests, steep[steep < 1]).ravel(), 2.0 ** -np.arange(56), marks])
    cuts = np.unique(cuts[(cuts >= first) & (cuts <= last)])
    nodes, weights = _gauss()
    starts, widths = cuts[:-1, None], np.diff(cuts)[:, None]
    into = widths * (nodes + 1) / 2
    lasting = split_at(repair, starts + into)[0]
    area = float((_slope(rate, np.floor(starts) + 1 - starts - into) * lasting * widths @ weights).sum()) / 2
    return _from_a_test(rate) + area + float(split_at(repair, last)[0]) * (0.5 - _from_a_test(rate))


def _after_revealed_failures(rate: float, hidden: float, revealed: float, repair: RandomTime) -> float:
    """The part of the series that the stories with a revealed failure add."""
    cost = transform_cost(repair)
    scale, total, count = 0.5 + repair.mean / hidden, 0.0, 0
    while True:
        first, count = count + 1, count + min(max(count, 128), _MOST_AT_ONCE)
        frequencies, of_repair = _harmonics(repair, first, count)
        z = of_repair * rate / (rate + 1j * frequencies)
        with np.errstate(under="ignore"):
            again = hidden * revealed * z**2 / (hidden + revealed * (1 - z))
            total -= 2 * float((again.imag / frequencies).sum())
        # From here on |z| falls at least as the transform of an up time does, so the terms sum to less than this.
        size = float(np.abs(z).max()) + _NEGLIGIBLE
        ahead = 1 + 2 * math.log1p(rate / frequencies[0])
        rest = hidden * revealed * size**2 / (hidden + revealed * max(1 - size, 0)) * ahead / (2 * np.pi)
        if rest <= _WANTED * scale or (count * cost > _MOST_TERMS and rest <= _ALLOWED * scale):
            return total
        if count * cost > _MOST_TERMS:
            raise Declined(
                "`{kind}` fails so many times between two tests that its steady state cannot be summed",
                "check the units of its failure rate and `test_every`",
            )


def _with_no_memory(rate: float, hidden: float, revealed: float, mending: float) -> float | None:
    """With an exponential repair, the story is the sum of two exponential times. None if their rates nearly agree."""
    gap = math.hypot(rate - mending, 2 * math.sqrt(revealed * rate) * math.sqrt(mending))
    quick = (rate + mending + gap) / 2
    slow = hidden * rate * (mending / quick)
    return (quick * _from_a_test(slow) - slow * _from_a_test(quick)) / gap if gap > 0.01 * quick else None


@lru_cache(maxsize=1024)
def mean_wait(rate: float, hidden: float, revealed: float, repair: RandomTime | None) -> float:
    """`rate`, `repair` and the result are in test intervals. With no `repair`, the test restores the item."""
    if repair is None:
        return _from_a_test(rate)
    if (
        repair.family == "exponential"
        and (wait := _with_no_memory(rate, hidden, revealed, 1 / repair.mean)) is not None
    ):
        return wait
    wait = hidden * _after_one_repair(rate, repair) + revealed / 2
    return wait + _after_revealed_failures(rate, hidden, revealed, repair) if revealed else wait
