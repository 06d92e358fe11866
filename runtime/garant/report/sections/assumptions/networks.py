"""What a spec assumes of its networks and their traffic."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import assert_never

from garant.report.data.report import ReportData
from garant.report.document import Inline
from garant.report.languages.language import Language
from garant_compiler import ir


class OfNetworks(Enum):
    """They are listed in this order."""

    STEADY_TRAFFIC = auto()
    OPTIMAL_ROUTING = auto()
    IGP_ROUTING = auto()
    ECMP_ROUTING = auto()
    LAG_CAPACITY = auto()
    UTILISATION_LIMIT = auto()
    SURVIVORS = auto()
    FAILURE_SWEEP = auto()
    UPGRADES = auto()
    INSTANT_REROUTING = auto()
    LATENCY_LIMIT = auto()
    FIXED_PATHS = auto()
    SHARED_RISKS = auto()


def sentences(data: ReportData, t: Language) -> list[Inline]:
    made = set(_made(data))
    return [_text(t, each) for each in OfNetworks if each in made]


def _made(data: ReportData) -> Iterator[OfNetworks]:
    for gate in map(data.model.gate, data.scope.gates):
        if isinstance(gate, ir.Threshold) and gate.form == "path":
            yield OfNetworks.FIXED_PATHS
        elif isinstance(gate, ir.Connectivity):
            yield OfNetworks.INSTANT_REROUTING if gate.max_latency is None else OfNetworks.LATENCY_LIMIT
        elif isinstance(gate, ir.Carried):
            if gate.limit is not None:
                yield OfNetworks.UTILISATION_LIMIT
            if gate.survivors:
                yield OfNetworks.SURVIVORS
    for at in data.scope.traffics:  # the report studies even one that nothing asks about
        yield from _of_traffic(data.model.traffics[at])
    sweeps = data.sweeps.listed  # the report adds some that the spec does not ask for
    if sweeps:
        yield OfNetworks.FAILURE_SWEEP
    if any(each.upgrades for each in sweeps) or any(each.indicator == "traffic.upgrades" for each in data.scope.asked):
        yield OfNetworks.UPGRADES
    if any(data.model.topologies[at].risks for at in data.scope.topologies):
        yield OfNetworks.SHARED_RISKS


def _of_traffic(traffic: ir.Traffic) -> Iterator[OfNetworks]:
    yield OfNetworks.STEADY_TRAFFIC
    if traffic.routing != "optimal":
        yield OfNetworks.IGP_ROUTING if traffic.routing == "igp" else OfNetworks.ECMP_ROUTING
    elif "not stated" not in traffic.capacities:  # without capacities, nothing is routed
        yield OfNetworks.OPTIMAL_ROUTING
    if traffic.bundles:
        yield OfNetworks.LAG_CAPACITY


def _text(t: Language, assumption: OfNetworks) -> str:
    match assumption:
        case OfNetworks.STEADY_TRAFFIC:
            return t(
                "Traffic is steady. Where delay is computed, each direction of a link is an M/M/1 queue: packets "
                "arrive at random, their sizes are exponential, and they are sent one by one and never dropped."
            )
        case OfNetworks.OPTIMAL_ROUTING:
            return t(
                "Under optimal routing, demands are split over any routes in the way that is best for the whole "
                "traffic, anew and at once after each failure. Real routing can only do worse."
            )
        case OfNetworks.IGP_ROUTING:
            return t(
                "Under IGP routing, traffic takes the routes of least total metric, whatever their load, and each node "
                "splits it exactly evenly. New routes apply at once: the time to converge is not counted."
            )
        case OfNetworks.ECMP_ROUTING:
            return t(
                "Under ECMP routing, traffic takes the fewest hops, whatever their load and metrics, and each node "
                "splits it exactly evenly. New routes apply at once: the time to converge is not counted."
            )
        case OfNetworks.LAG_CAPACITY:
            return t(
                "A bundle that stands on a link alone or in series has the capacity of its members that are up, unless "
                "the spec fixes it. The load is spread over them perfectly, and a failed member changes no metric."
            )
        case OfNetworks.UTILISATION_LIMIT:
            return t(
                "Under a limit on utilisation, a traffic counts as carried only while it would still fit if its "
                "demands were divided by that limit. With no delay limit, that is while no link is loaded above it."
            )
        case OfNetworks.SURVIVORS:
            return t(
                "Where only surviving nodes count, the demands to and from a node that is down are left out. So the "
                "loss of a site's own traffic is no outage."
            )
        case OfNetworks.FAILURE_SWEEP:
            return t(
                "A failure sweep takes every set of up to the stated number of items that can fail, however "
                "improbable, and no larger set. Demands with no path are left out, so a low utilisation does not show "
                "that all traffic arrives."
            )
        case OfNetworks.UPGRADES:
            return t("Capacity that an upgrade adds is up whenever its link is, and changes no route.")
        case OfNetworks.INSTANT_REROUTING:
            return t("Rerouting is instant: a connection is up while any path exists, whatever its capacity and delay.")
        case OfNetworks.LATENCY_LIMIT:
            return t(
                "A connection with a latency limit is up only while some route within that limit is, whatever its "
                "capacity, and moves to it at once. A route's latency is the sum of its links': nodes and queues add "
                "none."
            )
        case OfNetworks.FIXED_PATHS:
            return t("A fixed path is never rerouted.")
        case OfNetworks.SHARED_RISKS:
            return t("A shared risk takes down all that it covers, until it is repaired.")
        case _:
            assert_never(assumption)
