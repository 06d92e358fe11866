"""The hop counts and flows behind a traffic's indicators, from which a reader can work those out again."""

import numpy as np

from garant_compiler import ir
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.indicators.traffic import Traffic
from garant_runtime.routing.paths import level_of

_SOURCES_AT_ONCE = 200


class TrafficWorkings:
    """Amounts are per hour. An arc is one direction of a link: link l is the arcs 2l and 2l + 1."""

    def __init__(self, analysis: Analysis, position: int, held: ir.Held) -> None:
        self._budget = analysis.budget
        self._subject = analysis.subject(Traffic, position, held=held)
        self._network = analysis.engine.states.network(position, held, needs_capacities=False)

    def demand_by_hops(self) -> list[float]:
        """The summed demand of the pairs that are 1, 2, … hops apart, after that of the pairs with no path."""
        from scipy.sparse import csgraph, csr_array

        arcs, demands, count = self._network.arcs, self._subject.demands, len(self._subject.demands)
        tail, head = arcs.tail[self._network.alive > 0], arcs.head[self._network.alive > 0]
        forwards = arcs.transit[tail] > 0
        # Each node has a copy that only sends, so that no route passes through an endpoint.
        ends = np.append(tail[forwards], tail + count), np.append(head[forwards], head)
        graph = csr_array((np.ones(len(ends[0])), tuple(each.astype(np.int32) for each in ends)), (2 * count,) * 2)
        senders, sums = np.flatnonzero(demands.any(axis=1)), np.zeros(count + 1)
        for first in range(0, len(senders), _SOURCES_AT_ONCE):
            self._budget.check_time()
            some = senders[first : first + _SOURCES_AT_ONCE]
            hops = csgraph.dijkstra(graph, unweighted=True, indices=some + count)[:, :count]
            sums += np.bincount(np.nan_to_num(hops, posinf=0).astype(int).ravel(), demands[some].ravel(), count + 1)
        return list(map(float, np.trim_zeros(sums, "b")))

    def offered_flows(self) -> list[float]:
        """By arc, under the routing that gives the delay and the utilisations. Demands with no path are left out."""
        subject, network = self._subject, self._subject.routed_network
        if network is None:
            return [0.0] * len(self._network.alive)
        kept = subject.offered if network is subject.network else subject.demands[~subject.network.stranded].sum()
        return list(map(float, network.delay(1.0).load * kept))

    def level_and_flows(self) -> tuple[float, list[float]]:
        """The level that the best routing found achieves, and its flows by arc when the matrix is sent once."""
        network = self._subject.network
        solved = network.level
        level = solved.low if network.router else level_of(network.arcs, solved.load)
        return float(level), list(map(float, solved.load * self._subject.offered))
