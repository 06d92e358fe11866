"""The records of the section on traffic."""

from typing import Literal, NamedTuple

from garant.core.results import Result
from garant.report.data.answers import Answer, Estimates, Partial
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


class DropProfile(NamedTuple):
    """The MTBF, or without rates the unavailability, against the drop in throughput that is permitted."""

    gate: int  # the `carried` whose `given` and `survivors` it keeps
    drops: tuple[float, ...]
    is_mtbf: bool
    points: Estimates


class TrafficStudy(NamedTuple):
    """All that is shown of one traffic. If its figures are refused, nothing more is asked."""

    traffic: int
    figures: Partial[tuple[TrafficFigure, ...]]
    delay: Partial[DelayAgainstLoad] = Partial()
    busiest_links: Partial[tuple[LinkLoad, ...]] = Partial()
    outages: Partial[Outages] = Partial()
    drop_profile: Partial[DropProfile] = Partial()
