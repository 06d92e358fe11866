"""The records of the sections that any spec may have."""

from dataclasses import dataclass

from garant.report.data.answers import Answer, Estimates, Partial
from garant_compiler import ir
from garant_dsl.diagnostics import Diagnostic
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.session import Cause


@dataclass(frozen=True)
class ShownFigure:
    """A `show` line and its value. `name` tells it from the other lines with the same label."""

    figure: ir.Figure
    name: str
    answer: Answer


@dataclass(frozen=True)
class SteadyState:
    """The usual indicators of one service or structure."""

    name: str
    answers: tuple[Answer, ...]  # availability, unavailability, downtime, MTBF and MTTR


@dataclass(frozen=True)
class ElementGroup:
    """Nodes or links that have the same equipment, and the figures of one of them."""

    names: tuple[str, ...]
    kind: str
    unavailability: Answer
    mtbf: Answer


@dataclass(frozen=True)
class ElementGroups:
    listed: tuple[ElementGroup, ...]
    left_out: int


@dataclass(frozen=True)
class TopologyFigures:
    """The figures of a topology's elements. What a variant inherits is left to its parent."""

    topology: ir.Topology
    inherits: bool
    nodes: ElementGroups
    links: ElementGroups
    risk_unavailabilities: tuple[Answer, ...]


@dataclass(frozen=True)
class Importance:
    """One item's importance measures."""

    item: str
    criticality: float
    birnbaum: Estimate
    achievement_worth: Estimate
    reduction_worth: Estimate


@dataclass(frozen=True)
class WeakPoints:
    """What brings one service down. The fields are in the order in which they are found."""

    causes: tuple[Cause, ...]  # never empty, and the heaviest first
    single_points: tuple[str, ...] | None = None
    tolerance: float | None = None  # found only if there is no single point of failure
    importance: tuple[Importance, ...] | None = None  # found only where it is cheap
    criticalities: tuple[tuple[str, float], ...] = ()  # by item, for the map: more of them, and none always down


@dataclass(frozen=True)
class ServiceWeakPoints:
    gate: int
    name: str
    points: Partial[WeakPoints]


@dataclass(frozen=True)
class ReliabilityCurve:
    name: str
    with_repair: bool
    times: tuple[float, ...]
    reliabilities: Estimates


@dataclass(frozen=True)
class ComparedService:
    """One question, such as `between(A, B)`, asked of each design. None stands where a design lacks its nodes."""

    expression: str
    downtimes: tuple[Answer | None, ...]
    mtbfs: tuple[Answer | None, ...]


@dataclass(frozen=True)
class ComparedDesigns:
    """A topology, followed by as many of its variants as fit in one table."""

    topologies: tuple[ir.Topology, ...]
    costs: tuple[Answer | None, ...] | None  # None if the spec states no cost
    services: tuple[ComparedService, ...]


@dataclass(frozen=True)
class Invocation:
    """How the report was asked for, so that a reader can ask for it again."""

    spec_name: str
    output_suffix: str
    template_name: str | None
    settings: tuple[tuple[str, str], ...]
    seed: int
    seconds: float | None  # of the budget, or None for the default
    memory: int | None  # likewise, in bytes
    compiler_warnings: tuple[Diagnostic, ...]
