"""The indicators of a traffic."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from garant_compiler import ir
from garant_runtime.analyses.all_pairs import AllPairs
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


def certified(value: float, low: float, high: float, solved: CertifiedRouting) -> Estimate:
    """An estimate from a routing's certified bounds. It is exact if they meet.

    `value` is what the best routing found achieves, which is far closer to the optimum than the other bound.
    """
    low, high = in_order(low, high)
    if low == high or (solved.method == Method.OPTIMAL_ROUTING and high - low <= 2 * EXACT_GAP * low):
        return exact(value, solved.method)
    refiners = frozenset([solved.refiner] if solved.refiner else [])
    return replace(bounded(low, high, solved.method), value=value if math.isfinite(value) else low, refiners=refiners)


def percent(share: float) -> str:
    return f"{100 * share:.4g} %"


def left_out(share: float) -> Remark:
    return Remark("{share} of the demand has no path, and is left out", (("share", percent(share)),))


class Traffic:
    """A traffic matrix on its topology, with everything up but what a `given` holds down."""

    def __init__(self, analysis: Analysis, position: int, held: ir.Held = ir.NOTHING_HELD) -> None:
        self._analysis, self.traffic = analysis, analysis.model.traffics[position]
        self.topology = analysis.model.topologies[self.traffic.topology]
        count, listed = len(self.topology.nodes), [amount for _, _, amount in self.traffic.demands]
        self.offered = math.fsum([*listed, self.traffic.others * (count * (count - 1) - len(listed))])
        self._position, self._held = position, held

    @property
    def demands(self) -> Floats:
        return self._analysis.engine.states.demands(self._position)

    @property
    def _pairs(self) -> AllPairs:
        return self._analysis.pairs(self.traffic.topology, self._held)

    @indicator("traffic.total")
    def total(self) -> Outcome:
        return exact(self.offered, Method.CLOSED_FORM)

    @indicator("traffic.stability")
    def stability(self) -> Outcome:
        _, availabilities = self._pairs.chances
        return exact(float((stability.weights(self.demands) * availabilities).sum()), self._pairs.method)

    @indicator("traffic.relative_stability")
    def relative_stability(self) -> Outcome:
        return stability.weighted_availability(self._pairs.chances, stability.weights(self.demands), self._pairs.method)

    @indicator("traffic.delivered")
    def delivered(self) -> Outcome:
        return stability.weighted_availability(self._pairs.chances, self.demands, self._pairs.method)

    @property
    def _hop_network(self) -> IntactNetwork:
        """The same as `network`, but links need have no capacity. It is for what needs only hop counts."""
        return self._analysis.engine.states.network(self._position, self._held, needs_capacities=False)

    @cached_property
    def network(self) -> IntactNetwork:
        return self._analysis.engine.states.network(self._position, self._held)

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
        source, target = (self.topology.nodes[at].name for at in np.argwhere(self._hop_network.stranded)[0])
        ends = (("source", source), ("target", target))
        return Remark("the demand from {source} to {target} has no path", ends)

    def _limiting(self, solved: CertifiedRouting) -> str:
        """The names of the links that are the bottleneck."""
        shares = np.where(np.isfinite(self._hop_network.arcs.capacity), solved.prices, 0) * solved.load
        ranked = np.argsort(-shares.round(12), kind="stable")
        names = list(dict.fromkeys(self.arc_name(arc)[0] for arc in ranked if shares[arc] > 0.2 * shares.max()))
        return ", ".join(names[:6] + ["…"] * (len(names) > 6))

    def overload(self, limit: float | None = None) -> Remark | None:
        """Why the intact network does not carry the traffic, or not within a limit on utilisation, if it does not."""
        if not self.network.connected:
            return self._without_path()
        solved = self.network.level
        if solved.high * (limit or 1) >= 1 - 1e-9:
            return None
        if not solved.high:
            return Remark("the mean delay is over its limit even with no load")
        if limit:
            return Remark(
                "with everything up, the load is {load} of what the network carries; the bottleneck is {links}",
                (("load", percent(1 / solved.high)), ("links", self._limiting(solved))),
            )
        return Remark(
            "the network carries {level} of this traffic; the bottleneck is {links}",
            (("level", percent(solved.low)), ("links", self._limiting(solved))),
        )

    def _explained(self, estimate: Estimate, why: Remark | None) -> Estimate:
        return replace(estimate, remarks=frozenset([why])) if why else estimate

    @indicator("traffic.mean_hops")
    def mean_hops(self) -> Outcome:
        network = self._hop_network
        return self._explained(
            exact(network.hops, Method.CLOSED_FORM), None if network.connected else self._without_path()
        )

    @indicator("traffic.lost")
    def lost(self) -> Outcome:
        share = math.fsum(self.demands[self._hop_network.stranded].tolist()) / self.offered
        return self._explained(exact(min(share, 1.0), Method.CLOSED_FORM), self._without_path() if share else None)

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
        return arithmetic.multiply(self.level(), exact(self.offered))

    @indicator("traffic.throughput_bound")
    def throughput_bound(self) -> Outcome:
        return arithmetic.multiply(self.level_bound(), exact(self.offered))

    def _require_delays(self) -> None:
        require_packets(self.traffic)
        require_latencies(self.traffic, self.topology)

    def delay_at(self, level: float, solved: CertifiedRouting | None = None) -> Estimate:
        """The mean delay with a multiple of the matrix."""
        self._require_delays()
        solved = solved or self.network.delay(level, 1e-4)
        return certified(solved.high / self.offered, solved.low / self.offered, solved.high / self.offered, solved)

    @indicator("traffic.delay")
    def delay(self) -> Outcome:
        network = self.network
        self._require_delays()
        if not network.connected:
            return self._explained(exact(math.inf, Method.CLOSED_FORM), self._without_path())
        solved = network.delay(1.0)
        why = Remark("the traffic does not fit; the bottleneck is {links}", (("links", self._limiting(solved)),))
        return self._explained(self.delay_at(1, solved), why if solved.low == math.inf else None)

    def delay_bound_at(self, level: float) -> Estimate:
        network = self.network
        self._require_delays()
        return exact(network.delay_bound(level) / self.offered, Method.CLOSED_FORM)

    @indicator("traffic.delay_bound")
    def delay_bound(self) -> Outcome:
        return self.delay_bound_at(1.0)

    @cached_property
    def routed_network(self) -> IntactNetwork | None:
        """The network with the demands that count towards utilisation. None if a `given` leaves none a path."""
        network = self.network
        if not (network.connected or any(self._held)):
            raise Refusal("some demand has no path, so no routing carries the traffic", "add the missing links")
        return network if network.connected or network.router else network.with_only(~network.stranded, network.state)

    @property
    def _utilisations(self) -> list[Estimate]:
        """Flow over capacity, by arc. Where demands are left out, each says so."""
        if network := self.routed_network:
            found = self._utilisations_of(network)
        else:
            found = [exact(0.0, Method.CLOSED_FORM)] * len(self.network.alive)
        why = None if self.network.connected else left_out(float(self.network.arcs.demand[self.network.stranded].sum()))
        return [self._explained(each, why) for each in found]

    def _utilisations_of(self, network: IntactNetwork) -> list[Estimate]:
        if not network.router and (self.traffic.processing or any(self.traffic.latencies)):
            self._require_delays()
        arcs, solved = network.arcs, network.delay(1.0)
        used = solved.load / arcs.capacity
        error_bound = np.zeros(len(used))
        if solved.low == math.inf and not network.router:
            # It does not fit, and this is the routing that comes closest, as far as its level is known.
            fits = network.capacity_level
            error_bound = used * (1 - fits.low / fits.high)
        elif solved.method == Method.OPTIMAL_ROUTING:
            # T is strongly convex in each utilisation, so a small gap in T pins it down.
            gap = solved.high - solved.low if solved.high < math.inf else math.inf
            error_bound = np.minimum(np.sqrt(gap * (1 - np.maximum(used - math.sqrt(gap), 0)) ** 3), 1) * np.isfinite(
                arcs.capacity
            )
        error_bound *= network.alive
        return [
            certified(x, max(x - d, 0), x + d, solved) for x, d in zip(used.tolist(), error_bound.tolist(), strict=True)
        ]

    @indicator("traffic.max_utilisation")
    def max_utilisation(self) -> Outcome:
        return arithmetic.extreme(max, self._utilisations or [exact(0.0, Method.CLOSED_FORM)])

    @indicator("traffic.utilisation")
    def utilisation(self) -> Outcome:
        ranked = sorted(enumerate(self._utilisations), key=lambda each: -round(each[1].value, 9))
        rows: list[Outcome] = [
            {**dict(zip(("link", "from", "to"), self.arc_name(arc), strict=True)), "utilisation": used}
            for arc, used in ranked
        ]
        return Ranking(rows, [used for _, used in ranked])
