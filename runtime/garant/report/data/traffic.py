"""The records of the section on traffic."""

from dataclasses import dataclass, field
from typing import Literal

from garant.core.results import Result
from garant.report.data.answers import Answer, Estimates, Partial
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.session import Cause

TrafficIndicator = Literal["total", "mean_hops", "delay", "throughput", "level"]


@dataclass(frozen=True)
class TrafficFigure:
    indicator: TrafficIndicator
    result: Result
    bound: Answer | None  # None if the indicator has no analytic bound


@dataclass(frozen=True)
class DelayAgainstLoad:
    levels: tuple[float, ...]  # multiples of the offered traffic
    computed: Estimates
    bound: Estimates


@dataclass(frozen=True)
class LinkLoad:
    """The utilisation of a link in its busier direction."""

    link: str
    source: str
    target: str
    utilisation: Estimate


@dataclass(frozen=True)
class Outage:
    """The unavailability of one `carried` service, split by its reason."""

    name: str
    unavailability: Estimate
    from_disconnection: Estimate
    from_overload: Estimate


@dataclass(frozen=True)
class Outages:
    services: tuple[Outage, ...]
    causes: tuple[Cause, ...] | None = None  # of the first service


@dataclass(frozen=True)
class DropProfile:
    """The MTBF, or without rates the unavailability, against the drop in throughput that is permitted."""

    drops: tuple[float, ...]
    is_mtbf: bool
    points: Estimates


@dataclass(frozen=True)
class TrafficStudy:
    """All that is shown of one traffic. If its figures are refused, nothing more is asked."""

    traffic: int
    figures: Partial[tuple[TrafficFigure, ...]]
    delay: Partial[DelayAgainstLoad] = field(default_factory=Partial)
    busiest_links: Partial[tuple[LinkLoad, ...]] = field(default_factory=Partial)
    outages: Partial[Outages] = field(default_factory=Partial)
    drop_profile: Partial[DropProfile] = field(default_factory=Partial)
