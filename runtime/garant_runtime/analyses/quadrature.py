"""The mean time to failure as the integral of R(t), by the trapezoid rule in ln t."""

import math
from collections.abc import Callable
from dataclasses import replace

from garant_runtime.numbers.estimates import TINY, Estimate, bounded, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.remarks import CUT_SHORT
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.resources.budget import Budget

AtDoublings = Callable[[float, int], list[UpDown[Estimate]]]  # the chances of no failure by t, 2t, 4t, …

_SETTLED = 1e-11  # the change from halving the step. The error that is left is about its square
_LONGEST = 1e280


def beyond_range() -> OutOfReach:
    return OutOfReach("the mean time is beyond all range, or infinite", "ask for `reliability(t)`")


def _area(rows: list[UpDown[Estimate]], first: float) -> float:
    """The integral of R from its values at `first` and its doublings. Before `first`, R is 1 to within rounding."""
    return math.log(2) * (first + math.fsum(math.ldexp(first, k) * row.up.value for k, row in enumerate(rows)))


def until_none_survive(at_doublings: AtDoublings, first: float) -> list[UpDown[Estimate]]:
    """R at doubling times, until it underflows: a tiny chance of a very long life can still carry the mean."""
    count, most = 48, int(math.log2(_LONGEST) - math.log2(first))
    while (rows := at_doublings(first, count))[-1].up.high > TINY:
        if count == most:
            raise beyond_range()
        count = min(count + min(count, 128), most)
    negligible = 1e-18 * _area(rows, first)
    while len(rows) > 2 and rows[-2].up.high * math.ldexp(first, len(rows)) < negligible:
        rows.pop()
    return rows


def mean_life(at_doublings: AtDoublings, first: float, budget: Budget) -> Estimate:
    """The MTTF. The step is halved until the sum settles. R must be known exactly, and be 1 up to the time `first`."""
    rows = until_none_survive(at_doublings, first)
    sums, coarser = [_area(rows, first)], math.inf
    methods = frozenset([Method.QUADRATURE]).union(*(row.up.methods for row in rows)) - {Method.CLOSED_FORM}
    while abs((mean := math.fsum(sums) / len(sums)) - coarser) > _SETTLED * mean or len(sums) < 4:
        starts = [first * 2 ** ((at + 0.5) / len(sums)) for at in range(len(sums))]
        try:
            budget.check_time()
            sums, coarser = sums + [_area(at_doublings(start, len(rows)), start) for start in starts], mean
        except OutOfReach:
            # R never rises, so each step's area lies between those at its two ends.
            step = math.log(2) / len(sums)
            found = bounded(mean * -math.expm1(-step) / step, mean * math.expm1(step) / step, Method.QUADRATURE)
            return replace(found, value=mean, methods=methods, remarks=frozenset([CUT_SHORT]))
    return replace(exact(mean), methods=methods)
