"""The indicators of a traffic."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.indicators import stability
from garant_runtime.indicators.registry import indicator
from garant_runtime.numbers import arithmetic
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import Estimate, bounded, exact, in_order
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Outcome, Ranking
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.numbers.remarks import Remark
from garant_runtime.routing.arcs import require_latencies, require_packets
from garant_runtime.routing.certified import CertifiedRouting
from garant_runtime.routing.intact import EXACT_GAP, IntactNetwork
from garant_runtime.routing.paths import NO_NODE, scratch_for, shortest_paths


def certified(value: float, low: float, high: float, solved: CertifiedRouting) -> Estimate:
    """An estimate from a routing's certified bounds. It is exact if they meet.

    `value` is what the best routing found achieves, which is far closer to the optimum than the other bound.
    """
    low, high = in_order(low, high)
    if low == high or (solved.method == Method.OPTIMAL_ROUTING and high - low <= 2 * EXACT_GAP * low):
        return exact(value, solved.method)
    refiners = frozenset([solved.refiner] if solved.refiner else [])
    return replace(bounded(low, high, solved.method), value=value if math.isfinite(value) else low, refiners=refiners)


class Traffic:
    """A traffic matrix on its topology, with everything up."""

    def __init__(self, analysis: Analysis, position: int) -> None:
        self._analysis, self.traffic = analysis, analysis.model.traffics[position]
        self.topology = analysis.model.topologies[self.traffic.topology]
        count, listed = len(self.topology.nodes), [amount for _, _, amount in self.traffic.demands]
        self._total = math.fsum([*listed, self.traffic.others * (count * (count - 1) - len(listed))])
        self._position = position

    @property
    def demands(self) -> Floats:
        return self._analysis.engine.states.demands(self._position)

    @property
    def _pairs(self) -> Floats:
        return self._analysis.pairs(self.traffic.topology).chances

    @indicator("traffic.total")
    def total(self) -> Outcome:
        return exact(self._total, Method.CLOSED_FORM)

    @indicator("traffic.stability")
    def stability(self) -> Outcome:
        _, availabilities = self._pairs
        return exact(float((stability.weights(self.demands) * availabilities).sum()), Method.DIAGRAM)

    @indicator("traffic.relative_stability")
    def relative_stability(self) -> Outcome:
        return stability.weighted_availability(self._pairs, stability.weights(self.demands))

    @indicator("traffic.delivered")
    def delivered(self) -> Outcome:
        return stability.weighted_availability(self._pairs, self.demands)

    @property
    def _hop_network(self) -> IntactNetwork:
        """The same as `network`, but links need have no capacity. It is for what needs only hop counts."""
        return self._analysis.engine.states.network(self._position, needs_capacities=False)

    @cached_property
    def network(self) -> IntactNetwork:
        return self._analysis.engine.states.network(self._position)

    def arc_name(self, arc: int) -> tuple[str, str, str]:
        """Its link, and the nodes that it runs from and to."""
        link = self.topology.links[arc >> 1]
        return (
            link.name,
            self.topology.nodes[link.ends[arc & 1]].name,
            self.topology.nodes[link.ends[1 - (arc & 1)]].name,
        )

    def _without_path(self) -> Remark:
        """A remark that names one demand with no path."""
        arcs = self._hop_network.arcs
        work = scratch_for(arcs)
        work.alive[:] = self._hop_network.alive
        for source in arcs.sources:
            shortest_paths(arcs, work, source, NO_NODE)
            if len(lost := np.flatnonzero((arcs.demand[source] > 0) & np.isinf(work.distance))):
                break
        ends = (("source", self.topology.nodes[source].name), ("target", self.topology.nodes[lost[0]].name))
        return Remark("the demand from {source} to {target} has no path", ends)

    def _limiting(self, solved: CertifiedRouting) -> str:
        """The names of the links that are the bottleneck."""
        shares = np.where(np.isfinite(self._hop_network.arcs.capacity), solved.prices, 0) * solved.load
        ranked = np.argsort(-shares.round(12), kind="stable")
        names = list(dict.fromkeys(self.arc_name(arc)[0] for arc in ranked if shares[arc] > 0.2 * shares.max()))
        return ", ".join(names[:6] + ["…"] * (len(names) > 6))

    def overload(self) -> Remark | None:
        """Why the intact network does not carry the traffic, if it does not."""
        if not self.network.connected:
            return self._without_path()
        solved = self.network.level
        if solved.high >= 1 - 1e-9:
            return None
        if not solved.high:
            return Remark("the mean delay is over its limit even with no load")
        return Remark(
            "the network carries {level} of this traffic; the bottleneck is {links}",
            (("level", f"{100 * solved.low:.4g} %"), ("links", self._limiting(solved))),
        )

    def _explained(self, estimate: Estimate, why: Remark | None) -> Estimate:
        return replace(estimate, remarks=frozenset([why])) if why else estimate

    @indicator("traffic.mean_hops")
    def mean_hops(self) -> Outcome:
        network = self._hop_network
        return self._explained(
            exact(network.hops, Method.CLOSED_FORM), None if network.connected else self._without_path()
        )

    @indicator("traffic.level")
    def level(self) -> Estimate:
        if not self.network.connected:
            return self._explained(exact(0.0, Method.CLOSED_FORM), self.overload())
        solved = self.network.level
        return self._explained(certified(solved.low, solved.low, solved.high, solved), self.overload())

    @indicator("traffic.level_bound")
    def level_bound(self) -> Estimate:
        return exact(self.network.level_bound, Method.CLOSED_FORM)

    @indicator("traffic.throughput")
    def throughput(self) -> Outcome:
        return arithmetic.multiply(self.level(), exact(self._total))

    @indicator("traffic.throughput_bound")
    def throughput_bound(self) -> Outcome:
        return arithmetic.multiply(self.level_bound(), exact(self._total))

    @property
    def _routing_of_the_matrix(self) -> CertifiedRouting:
        return self.network.delay(1.0)

    def _require_delays(self) -> None:
        require_packets(self.traffic)
        require_latencies(self.traffic, self.topology)

    def delay_at(self, level: float, solved: CertifiedRouting | None = None) -> Estimate:
        """The mean delay with a multiple of the matrix."""
        self._require_delays()
        solved = solved or self.network.delay(level, 1e-4)
        return certified(solved.high / self._total, solved.low / self._total, solved.high / self._total, solved)

    @indicator("traffic.delay")
    def delay(self) -> Outcome:
        network = self.network
        self._require_delays()
        if not network.connected:
            return self._explained(exact(math.inf, Method.CLOSED_FORM), self._without_path())
        solved = self._routing_of_the_matrix
        why = Remark("the traffic does not fit; the bottleneck is {links}", (("links", self._limiting(solved)),))
        return self._explained(self.delay_at(1, solved), why if solved.low == math.inf else None)

    def delay_bound_at(self, level: float) -> Estimate:
        network = self.network
        self._require_delays()
        return exact(network.delay_bound(level) / self._total, Method.CLOSED_FORM)

    @indicator("traffic.delay_bound")
    def delay_bound(self) -> Outcome:
        return self.delay_bound_at(1.0)

    @property
    def _utilisations(self) -> list[Estimate]:
        """Flow over capacity, by arc."""
        arcs = self.network.arcs
        if not self.network.connected:
            raise Refusal("some demand has no path, so no routing carries the traffic", "add the missing links")
        if not self.network.is_ecmp and (self.traffic.processing or any(self.traffic.latencies)):
            self._require_delays()
        solved = self._routing_of_the_matrix
        used = solved.load / arcs.capacity
        error_bound = np.zeros(len(used))
        if solved.low == math.inf and not self.network.is_ecmp:
            # It does not fit, and this is the routing that comes closest, as far as its level is known.
            fits = self.network.capacity_level
            error_bound = used * (1 - fits.low / fits.high)
        elif solved.method == Method.OPTIMAL_ROUTING:
            # T is strongly convex in each utilisation, so a small gap in T pins it down.
            gap = solved.high - solved.low if solved.high < math.inf else math.inf
            error_bound = np.minimum(np.sqrt(gap * (1 - np.maximum(used - math.sqrt(gap), 0)) ** 3), 1) * np.isfinite(
                arcs.capacity
            )
        error_bound *= self.network.alive
        return [
            certified(x, max(x - d, 0), x + d, solved) for x, d in zip(used.tolist(), error_bound.tolist(), strict=True)
        ]

    @indicator("traffic.max_utilisation")
    def max_utilisation(self) -> Outcome:
        return arithmetic.extreme(max, self._utilisations)

    @indicator("traffic.utilisation")
    def utilisation(self) -> Outcome:
        ranked = sorted(enumerate(self._utilisations), key=lambda each: -round(each[1].value, 9))
        rows: list[Outcome] = [
            {**dict(zip(("link", "from", "to"), self.arc_name(arc), strict=True)), "utilisation": used}
            for arc, used in ranked
        ]
        return Ranking(rows, [used for _, used in ranked])
