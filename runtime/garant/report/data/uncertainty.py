"""The records of the section on uncertainty."""

from typing import Literal, NamedTuple

from garant.report.data.answers import Estimates, Partial
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.remarks import Remark

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)  # the percentiles that show a spread
Side = Literal["above", "below"]


class UnknownFigures(NamedTuple):
    """An unknown, with its 5th and 95th percentiles."""

    unknown: ir.Unknown
    is_used: bool
    percentiles: Partial[tuple[float, float]]


class Driver(NamedTuple):
    """An unknown by name, and its share of a spread."""

    name: str
    share: float


class ResultSpread(NamedTuple):
    """How a result is spread. The fields are in the order in which they are found.

    A probability near 1 is shown by what it lacks of 1, as `shown_as` says. All the numbers are then on that side.
    """

    shown_as: Literal["itself", "downtime", "complement"]
    shape: shapes.Numeric
    at_means: Estimate
    limit: Estimate | None
    fails: Side | None  # of the limit; None if the clause does not say
    percentiles: Estimates | None = None  # at LEVELS
    remarks: tuple[Remark, ...] = ()
    drivers: tuple[Driver, ...] | None = None  # the largest first

    @property
    def clearance(self) -> float:
        """How far the limit is from the median, where 1 is as far as the 5th or the 95th percentile."""
        if not (self.limit and self.percentiles):
            return float("inf")
        low, _, median, _, high = (each.value for each in self.percentiles)
        gap, reach = abs(self.limit.value - median), high - median if self.limit.value > median else median - low
        return gap / reach if 0 < reach < 1e300 else float("inf")


class MainResult(NamedTuple):
    """A compared number that rests on unknowns. `clauses` are the positions of those that compare it."""

    label: str
    clauses: tuple[int, ...]
    spread: Partial[ResultSpread]


class Uncertainty(NamedTuple):
    """It is empty if the spec has no unknowns."""

    unknowns: tuple[UnknownFigures, ...] = ()
    results: tuple[MainResult, ...] = ()  # the worst first
    is_selection: bool = False  # there are more results than these
    clause_count: int = 0  # of the clauses that rest on unknowns
