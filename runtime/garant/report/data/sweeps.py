"""The records of the section on loads under failures, and what a spec's questions say about them."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from garant.report.data.answers import Partial
from garant_compiler import ir
from garant_compiler.ir.model import held_in
from garant_runtime.numbers.remarks import Remark

SWEEP_INDICATORS = ("traffic.worst_utilisation", "traffic.worst_case", "traffic.failures", "traffic.upgrades")
_TIE = 1 + 1e-9


def is_above(utilisation: float, limit: float) -> bool:
    """As for `upgrades`, a link at a limit is within it."""
    return utilisation > limit * _TIE


class Sweep(NamedTuple):
    """A traffic, under every set of up to `order` failures."""

    traffic: int
    held: ir.Held
    order: int

    @classmethod
    def of(cls, measure: ir.Measure) -> "Sweep":
        return cls(measure.subject, held_in(measure), dict(measure.arguments)["order"])


def limits_in(requirement: ir.Requirement) -> Iterator[tuple[Sweep, float]]:
    """The fixed upper limits that a clause sets on a `worst_utilisation`."""
    for each in requirement.comparisons:
        lower, upper = (each.left.query, each.right.query)[:: 1 if each.operator[0] == "<" else -1]
        if each.operator[0] not in "<>" or not (isinstance(lower, ir.Measure) and isinstance(upper, ir.Constant)):
            continue
        if lower.indicator == "traffic.worst_utilisation" and 0 < float(upper.value) < float("inf"):
            yield Sweep.of(lower), float(upper.value)


class Limit(NamedTuple):
    """A limit on utilisation, and where it comes from. `capacity` is the 100 % that stands where none is stated."""

    share: float
    origin: Literal["clause", "upgrades", "carried", "capacity"]
    name: str = ""  # of the clause, or of the `carried` service


class WorstLoad(NamedTuple):
    """The worst case of a link, in the direction in which that is higher."""

    link: int
    source: str
    target: str
    utilisation: float
    load: float
    capacity: float  # that the failure leaves; 0 if the link is down in every state
    failure: tuple[str, ...]
    without_failure: float  # the utilisation in the same direction


class WorstLoads(NamedTuple):
    order: int  # up to which every set has been visited
    links: tuple[WorstLoad, ...]  # the worst first
    intact: tuple[float, ...]  # by link: its utilisation with no failure, in whichever direction that is higher
    remarks: tuple[Remark, ...]  # on the demand that is left out

    def above(self, limit: float) -> list[WorstLoad]:
        return [each for each in self.links if is_above(each.utilisation, limit)]


class FailureCounts(NamedTuple):
    """How many sets of failures there are, how many load a link above the limit, and how many cut off some demand."""

    sets: int
    overloading: int
    disconnecting: int


class Upgrades(NamedTuple):
    """What to build for one limit and step."""

    limit: Limit
    step: float | None
    additions: Partial[tuple[tuple[int, float], ...]]  # each link that needs more, and how much


class SweepStudy(NamedTuple):
    """All that is shown of one sweep. If its loads are refused or cut short, nothing more is asked."""

    sweep: Sweep
    is_asked: bool  # else it is an IGP traffic that the spec does not sweep
    limit: Limit  # the lowest
    loads: Partial[WorstLoads]
    upgrades: tuple[Upgrades, ...] = ()
    counts: FailureCounts | None = None  # found only where the sets are few

    @property
    def complete_loads(self) -> WorstLoads | None:
        return None if self.loads.refused else self.loads.found


class SweepStudies(NamedTuple):
    listed: tuple[SweepStudy, ...]
    left_out: int
