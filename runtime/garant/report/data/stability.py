"""The records of the section on functional stability."""

from typing import NamedTuple

from garant.report.data.answers import Partial
from garant_compiler import ir
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import Estimate


class PairMatrices(NamedTuple):
    """The unavailability and the availability of each pair of nodes, as read-only matrices."""

    down: Floats
    up: Floats


class WeightClass(NamedTuple):
    """The ordered pairs of nodes whose demand earns them one weight."""

    weight: float
    pairs: int
    summed_availability: float


class StabilitySteps(NamedTuple):
    """Demands are per second."""

    pairs: int  # ordered
    total_demand: float
    mean_demand: float
    classes: tuple[WeightClass, ...]  # of large, middling and small demands
    total_weight: float
    delivered_demand: float
    stability: Estimate
    relative_stability: Estimate
    delivered_share: Estimate


class NewLink(NamedTuple):
    link: str
    gain: Estimate
    availability: Estimate


class NewLinks(NamedTuple):
    """What one more link would give, over all pairs of nodes that are not yet linked."""

    candidates: int
    total_gain: float
    sensitivity: Estimate
    best: tuple[NewLink, ...]
    kind: str  # the name of what the new link is made of


class FunctionalStability(NamedTuple):
    pairs: tuple[tuple[int, ir.Held, Partial[PairMatrices]], ...]  # by topology, and what a `given` holds
    traffics: tuple[tuple[int, ir.Held, Partial[StabilitySteps]], ...]  # by traffic, likewise
    new_links: tuple[tuple[int, Partial[NewLinks]], ...]  # by the gate of a service
    left_out: int = 0  # further traffics under a `given`
