"""A module's A, U and failure frequency with bounds, and how those pass through an exactly solved module."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

from garant_runtime.numbers.estimates import Certainty, Estimate, Refiner, derived, in_order
from garant_runtime.numbers.methods import Method
from garant_runtime.solvers.closed_form import Triple

_MOST_CORNERS = 6


class Range(NamedTuple):
    value: Triple
    low: Triple
    high: Triple
    certainty: Certainty
    methods: frozenset[Method]
    refiners: frozenset[Refiner] = frozenset()

    @staticmethod
    def between(low: Triple, high: Triple, method: Method) -> "Range":
        pairs = list(map(in_order, low, high))
        low, high = ((pairs[0][end], pairs[1][end], pairs[2][end]) for end in (0, 1))
        up, down, frequency = ((a + b) / 2 for a, b in pairs)
        return Range((up, down, frequency), low, high, "exact" if low == high else "bounded", frozenset([method]))

    def estimate(self, part: int) -> Estimate:
        low, high = in_order(self.low[part], self.high[part])
        certainty = "exact" if low == high and self.certainty == "bounded" else self.certainty
        return Estimate(
            min(max(self.value[part], low), high), low, high, certainty, self.methods, refiners=self.refiners
        )


def through(solve: Callable[[list[Triple]], Triple], inputs: Sequence[Triple | Range], monotone: bool) -> Range:
    """A and U are linear in each input's probability, and ν rises with each input's ν, so corners bound them."""
    ranges = {at: each for at, each in enumerate(inputs) if isinstance(each, Range)}

    def at_corner(worse: Sequence[bool], busier: bool) -> Triple:
        chosen = {
            at: (
                (each.low if bad else each.high)[0],
                (each.high if bad else each.low)[1],
                (each.high if busier else each.low)[2],
            )
            for (at, each), bad in zip(ranges.items(), worse, strict=True)
        }
        return solve([chosen[at] if isinstance(each, Range) else each for at, each in enumerate(inputs)])

    few = len(ranges) <= _MOST_CORNERS
    corners = product((False, True), repeat=len(ranges)) if few else [(bad,) * len(ranges) for bad in (False, True)]
    columns = list(zip(*(at_corner(worse, busier) for worse in corners for busier in (False, True)), strict=True))
    low, high = [min(column) for column in columns], [max(column) for column in columns]
    if not few:
        # No Birnbaum measure moves by more than twice what the probabilities do.
        doubt = 2 * sum(each.high[1] - each.low[1] for each in ranges.values())
        slack = doubt * sum((each.high if isinstance(each, Range) else each)[2] for each in inputs)
        low[2], high[2] = max(low[2] - slack, 0.0), high[2] + slack
        if not monotone:
            low[:2], high[:2] = (
                [max(each - doubt, 0.0) for each in low[:2]],
                [min(each + doubt, 1.0) for each in high[:2]],
            )
    summary = derived(0, 0, 1, *(each.estimate(1) for each in ranges.values()))
    value = solve([each.value if isinstance(each, Range) else each for each in inputs])
    certainty: Certainty = "sampled" if summary.certainty == "sampled" else "bounded"
    return Range(
        value, (low[0], low[1], low[2]), (high[0], high[1], high[2]), certainty, summary.methods, summary.refiners
    )
