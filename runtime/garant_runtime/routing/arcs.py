"""Turns a traffic and its topology into the arrays that the routing kernels read, and checks that the data suffice.

An arc is one direction of a link: link l is the arcs 2l and 2l + 1. A traffic's level is the largest multiple of its
demand matrix that the network carries.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from garant_compiler import ir
from garant_runtime.numbers.arrays import Floats, Ints
from garant_runtime.numbers.refusals import Refusal

_BAND = 1e4  # the most that a commodity's largest demand exceeds its smallest by, as a ratio
_MOST_BANDS = 1000


class Bundles(NamedTuple):
    """The `lag`s that decide their links' capacities. Their members are numbered through all of them."""

    link: Ints  # by bundle
    full: Floats  # by bundle: its link's capacity with everything up
    offsets: Ints  # by bundle, into the members
    capacity: Floats  # by member


class Arcs(NamedTuple):
    """A network and its demands. Amounts are in units of the total demand, and times in units of its reciprocal.

    A commodity is those demands of one source that are of like size. They are routed as one flow.
    """

    tail: Ints  # by arc: the node that it leaves
    head: Ints  # by arc: the node that it enters
    offsets: Ints  # by node, into `leaving`
    leaving: Ints  # each node's outgoing arcs; the reverse of each, `arc ^ 1`, enters the node
    transit: Ints  # by node: whether other nodes' traffic may pass through it
    capacity: Floats  # by arc, in the state that `set_state` was last given
    bundles: Bundles
    latency: Floats  # by arc, with the processing time
    demand: Floats  # by source and target
    sources: Ints  # by commodity
    sent: Floats  # by commodity and target
    limit: float  # of the mean delay; infinite if there is none


def _kind_to_size(model: ir.Model, link: ir.Link) -> str:
    """What should state a link's capacity. On a `lag` it would stay the same as members fail, so it is a member's."""
    lags = [
        at for at in model.below(link.own) if isinstance(gate := model.gate(at), ir.Threshold) and gate.form == "lag"
    ]
    kinds = [gate.kind for at in model.below(*lags[-1:]) if isinstance(gate := model.gate(at), ir.Item)]
    return kinds[-1].name if kinds else link.kind or "its kind"


def require_capacities(model: ir.Model, traffic: ir.Traffic, for_utilisation: bool = False) -> None:
    """Refuses a traffic that lacks something that its level depends on, or else only its links' utilisation."""
    topology = model.topologies[traffic.topology]
    for link, capacity in zip(topology.links, traffic.capacities, strict=True):
        if capacity == "not stated":
            raise Refusal(
                "the link `{link}` has no capacity",
                "add `capacity` to `{kind}`; `unlimited` fits only a link that can never be full",
                link=link.name,
                kind=_kind_to_size(model, link),
            )
        if capacity == "needs packet size":
            require_packets(traffic, always=True)
    if traffic.max_mean_delay and not for_utilisation:
        require_packets(traffic)
        require_latencies(traffic, topology)


def require_latencies(traffic: ir.Traffic, topology: ir.Topology) -> None:
    """Refuses a traffic with a link whose latency is not one number."""
    if "rerouted" in traffic.latencies:
        raise Refusal(
            "the link `{link}` rides on a service that reroutes, so it has no one latency",
            "state that of its longest route, as in `series(…, latency: 8 ms)`",
            link=topology.links[traffic.latencies.index("rerouted")].name,
        )


def require_packets(traffic: ir.Traffic, always: bool = False) -> None:
    """Refuses a traffic whose amounts are not in packets or, with `always`, any traffic."""
    if always or not traffic.in_packets:
        raise Refusal(
            "`{traffic}` has no packet size to convert bits to packets",
            "add `packet: 1500 B` to `{traffic}`, with your own mean size",
            traffic=traffic.name,
        )


def demand_matrix(traffic: ir.Traffic, nodes: int) -> Floats:
    """The amounts by source and target."""
    matrix = traffic.others * (1 - np.eye(nodes))
    for source, target, amount in traffic.demands:
        matrix[source, target] = amount
    return matrix


def _commodities(demands: Floats) -> tuple[Ints, Floats]:
    """Groups the demands into commodities, and returns the source of each and what it sends to each node.

    A source's demands share one flow only if they are of like size, or rounding would lose the small ones.
    """
    sources, targets = np.nonzero(demands)
    bands = (np.log(demands.max(axis=1)[sources]) - np.log(demands[sources, targets])) // np.log(_BAND)
    keys, rows = np.unique(sources * _MOST_BANDS + bands.astype(np.int64), return_inverse=True)
    sent = np.zeros((len(keys), len(demands)))
    sent[rows, targets] = demands[sources, targets]
    return (keys // _MOST_BANDS).astype(np.int32), sent


def arcs_of(traffic: ir.Traffic, topology: ir.Topology, demands: Floats) -> Arcs:
    """The arrays of a traffic with this demand matrix.

    Unknown capacities count as unlimited and unknown latencies as 0, so check them first where they matter.
    """
    total = demands.sum()
    ends = np.array([link.ends for link in topology.links], np.int32).reshape(-1, 2)
    tail, head = ends.ravel(), ends[:, ::-1].ravel()
    offsets = np.append(0, np.cumsum(np.bincount(tail, minlength=len(demands)))).astype(np.int32)
    capacities = [np.inf if isinstance(each, str) else each for each in traffic.capacities]
    latencies = [0.0 if isinstance(each, str) else each for each in traffic.latencies]
    return Arcs(
        tail,
        head,
        offsets,
        np.argsort(tail, kind="stable").astype(np.int32),
        np.array([node.transit for node in topology.nodes], np.int32),
        np.repeat(np.array(capacities, np.float64) / total, 2),
        Bundles(
            np.array([each.link for each in traffic.bundles], np.int32),
            np.array([capacities[each.link] for each in traffic.bundles], np.float64) / total,
            np.cumsum([0, *(len(each.members) for each in traffic.bundles)], dtype=np.int32),
            np.array([capacity for each in traffic.bundles for capacity in each.capacities], np.float64) / total,
        ),
        np.repeat((np.array(latencies, np.float64) + traffic.processing) * total, 2),
        demands / total,
        *_commodities(demands / total),
        float((traffic.max_mean_delay or np.inf) * total),
    )


def own_copy(arcs: Arcs) -> Arcs:
    """The same arrays, but with capacities that `set_state` can change for one thread or network alone."""
    return arcs._replace(capacity=arcs.capacity.copy())


def with_only(arcs: Arcs, kept: NDArray[np.bool_]) -> Arcs | None:
    """The same network with only these demands, by source and target, in units of their total. None if that is 0."""
    if not (share := float((demand := arcs.demand * kept).sum())):
        return None
    sources, sent = _commodities(demand / share)
    return arcs._replace(
        capacity=arcs.capacity / share,
        bundles=arcs.bundles._replace(full=arcs.bundles.full / share, capacity=arcs.bundles.capacity / share),
        latency=arcs.latency * share,
        demand=demand / share,
        sources=sources,
        sent=sent,
        limit=arcs.limit * share,
    )
