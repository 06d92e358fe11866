"""The records of the section on traffic."""

from typing import Literal, NamedTuple

from garant.core.results import Result
from garant.report.data.answers import Answer, Estimates, Partial
from garant_compiler import ir
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.session import Explanation

TrafficIndicator = Literal["total", "mean_hops", "delay", "throughput", "level"]


class TrafficFigure(NamedTuple):
    indicator: TrafficIndicator
    result: Result
    bound: Answer | None  # None if the indicator has no analytic bound


class DelayAgainstLoad(NamedTuple):
    levels: tuple[float, ...]  # multiples of the offered traffic
    computed: Estimates
    bound: Estimates


class LinkLoad(NamedTuple):
    """The utilisation of a link in its busier direction."""

    link: str
    source: str
    target: str
    utilisation: Estimate


class Outage(NamedTuple):
    """The unavailability of one `carried` service, split by its reason."""

    gate: int
    name: str
    unavailability: Estimate
    from_disconnection: Estimate
    from_overload: Estimate


class Outages(NamedTuple):
    services: tuple[Outage, ...]
    explanation: Explanation | None = None  # of the first service
    left_out: int = 0  # further services


class DropProfile(NamedTuple):
    """The MTBF, or without rates the unavailability, against the drop in throughput that is permitted."""

    gate: int  # the `carried` whose `given` and `survivors` it keeps
    drops: tuple[float, ...]
    is_mtbf: bool
    points: Estimates


class Routing(NamedTuple):
    """The flows of one routing. An arc is one direction of a link: link l is the arcs 2l and 2l + 1."""

    level: float  # the multiple of the demands that it is shown to carry
    flows: tuple[float, ...]  # by arc, when the demands are sent once
    is_proved: bool  # no other routing is better, or the routing is fixed


class TrafficSteps(NamedTuple):
    """What a traffic's indicators are worked out from. Amounts are per hour, and what was not found is None."""

    asked: frozenset[str]  # the names of the indicators that the spec asks for
    by_hops: tuple[float, ...]  # the demand with no path, and then that of the pairs 1, 2, … hops apart
    capacities: tuple[float, ...]  # by link; 0 for one that is down
    offered: Routing | None = None
    has_delay: bool = False  # the data suffice for it
    fullest: Routing | None = None  # at the highest level
    level_bound: float | None = None


class TrafficStudy(NamedTuple):
    """All that is shown of one traffic. If its figures are refused, nothing more is asked."""

    traffic: int
    figures: Partial[tuple[TrafficFigure, ...]]
    delay: Partial[DelayAgainstLoad] = Partial()
    busiest_links: Partial[tuple[LinkLoad, ...]] = Partial()
    outages: Partial[Outages] = Partial()
    drop_profile: Partial[DropProfile] = Partial()
    steps: tuple[tuple[ir.Held, Partial[TrafficSteps]], ...] = ()  # by what a `given` holds
    conditions_left_out: int = 0  # further `given`s
