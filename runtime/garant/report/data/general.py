"""The records of the sections that any spec may have."""

from typing import NamedTuple

from garant.report.data.answers import Answer, Estimates, Partial
from garant_compiler import ir
from garant_dsl.diagnostics import Diagnostic
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.session import Explanation, Place


class ShownFigure(NamedTuple):
    """A `show` line and its value. `name` tells it from the other lines with the same label."""

    figure: ir.Figure
    name: str
    answer: Answer


class SteadyState(NamedTuple):
    """The usual indicators of one service or structure."""

    gate: int
    name: str
    answers: tuple[Answer, ...]  # availability, unavailability, downtime, MTBF and MTTR
    counts_planned_work: bool
    is_for_a_mission: bool  # it rests on a fault tree's events at the end of one, so its figures are no means


class ElementGroup(NamedTuple):
    """Nodes or links that have the same equipment, and the figures of one of them."""

    positions: tuple[int, ...]
    kind: str
    metric: float  # 1 for a node
    unavailability: Answer | None  # None if there are too many groups to ask
    mtbf: Answer | None


class SharedRisk(NamedTuple):
    """A declared risk, or a part that several links have, with the positions of what it covers."""

    name: str
    kind: str
    nodes: tuple[int, ...]
    links: tuple[int, ...]
    unavailability: Answer
    is_part: bool = False


class TopologyFigures(NamedTuple):
    """The figures of a topology's elements. What a variant inherits is left to its parent."""

    topology: ir.Topology
    position: int  # in the model
    points: Floats | None  # where its nodes are on every map; None if it is too large to draw
    parent: ir.Topology | None
    is_excerpt: bool  # a report on some of the clauses has only a part of it
    nodes: tuple[ElementGroup, ...]
    links: tuple[ElementGroup, ...]
    risks: tuple[SharedRisk, ...]


class Importance(NamedTuple):
    """The importance measures of an item, or of each of several that have the same."""

    places: tuple[Place, ...]
    criticality: Estimate
    birnbaum: Estimate
    achievement_worth: Estimate
    reduction_worth: Estimate
    fussell_vesely: Estimate  # NaN where it is undefined

    @property
    def item(self) -> str:
        return self.places[0].name


class WeakPoints(NamedTuple):
    """What brings one service down. The fields are in the order in which they are found."""

    explanation: Explanation
    single_points: tuple[Place, ...] | None = None
    has_imperfect_switching: bool = False  # one failure may then be an outage, though it is no single point
    tolerance: float | None = None  # found only if there is no single point of failure
    importance: tuple[Importance, ...] | None = None  # found only where it is cheap
    items_ranked: int = 0  # of which `importance` has the first


class ServiceWeakPoints(NamedTuple):
    gate: int
    name: str
    points: Partial[WeakPoints]


class ReliabilityCurve(NamedTuple):
    name: str
    with_repair: bool
    times: tuple[float, ...]
    reliabilities: Estimates


class ComparedService(NamedTuple):
    """One question, such as `between(A, B)`, asked of each design. None stands where a design lacks its nodes."""

    expression: str
    downtimes: tuple[Answer | None, ...]
    mtbfs: tuple[Answer | None, ...]


class ComparedDesigns(NamedTuple):
    """A topology, followed by as many of its variants as fit in one table."""

    topologies: tuple[ir.Topology, ...]
    costs: tuple[Answer | None, ...] | None  # None if the spec states no cost
    services: tuple[ComparedService, ...]


class Invocation(NamedTuple):
    """How the report was asked for, so that a reader can ask for it again."""

    spec_name: str
    output_suffix: str
    template_name: str | None
    settings: tuple[tuple[str, str], ...]
    seed: int
    seconds: float | None  # of the budget, or None for the default
    memory: int | None  # likewise, in bytes
    compiler_warnings: tuple[Diagnostic, ...]
    only: tuple[str, ...] = ()  # the patterns that chose its clauses
    without: tuple[str, ...] = ()  # the sections that are left out
    files_left_out: int = 0  # input files that the chosen clauses do not lead to
