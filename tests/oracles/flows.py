"""Traffic figures by a general convex solver, and by networkx."""

from itertools import combinations
from math import inf

import cvxpy as cp
import networkx as nx
import numpy as np

# The solver's default gap is absolute, and too coarse for the few packets that a light load keeps under way.
FINE = {"solver": "CLARABEL", "tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-11}


class Flows:
    """`links` are (a, b, capacity, latency), in packets a second and seconds. `demands` maps pairs to amounts."""

    def __init__(self, nodes, links, demands, endpoints=()):
        self.nodes, self.demands, self.endpoints = nodes, demands, set(endpoints)
        self.arcs = [(a, b, c, t) for x, y, c, t in links for a, b in ((x, y), (y, x))]
        self.total = sum(demands.values())
        self.capacity = np.array([arc[2] for arc in self.arcs], float)
        self.latency = np.array([arc[3] for arc in self.arcs], float)

    def _towards(self, target):
        graph = nx.MultiDiGraph()
        graph.add_nodes_from(range(self.nodes))
        graph.add_edges_from(
            (a, b, at) for at, (a, b, _, _) in enumerate(self.arcs) if b == target or b not in self.endpoints
        )
        return graph, dict(nx.single_target_shortest_path_length(graph, target))

    def mean_hops(self):
        hops = {target: self._towards(target)[1] for target in {b for _, b in self.demands}}
        return sum(amount * hops[b].get(a, inf) for (a, b), amount in self.demands.items()) / self.total

    def _routed(self, level):
        """Arc loads as shares of the total demand, and the constraints that make them a routing."""
        sources = sorted({a for a, _ in self.demands})
        flows = cp.Variable((len(sources), len(self.arcs)), nonneg=True)
        incidence, supply = np.zeros((len(self.arcs), self.nodes)), np.zeros((len(sources), self.nodes))
        for at, (a, b, _, _) in enumerate(self.arcs):
            incidence[at, [a, b]] = 1, -1
        for (a, b), amount in self.demands.items():
            supply[sources.index(a), [a, b]] += amount / self.total, -amount / self.total
        barred = np.array([[arc[0] in self.endpoints and arc[0] != source for arc in self.arcs] for source in sources])
        return cp.sum(flows, axis=0), [
            flows @ incidence == level * supply,
            *([flows[barred] == 0] if barred.any() else []),
        ]

    def _in_network(self, load):
        """The mean number of packets under way."""
        used = cp.multiply(load, self.total / self.capacity)
        return cp.sum(cp.inv_pos(1 - used) - 1) + self.total * self.latency @ load

    def level(self, limit=None, settings=FINE):
        if self.mean_hops() == inf:
            return 0.0
        level = cp.Variable(nonneg=True)
        load, constraints = self._routed(level)
        fits = self._in_network(load) <= limit * self.total * level if limit else load <= self.capacity / self.total
        cp.Problem(cp.Maximize(level), [*constraints, fits]).solve(**settings)
        return float(level.value)

    def delay_and_peak(self):
        load, constraints = self._routed(1)
        value = cp.Problem(cp.Minimize(self._in_network(load)), constraints).solve(**FINE)
        return value / self.total, max(load.value * self.total / self.capacity)

    def delay_bound(self, level=1):
        load, hops = cp.Variable(len(self.arcs), nonneg=True), self.mean_hops()
        queueing = cp.sum(cp.inv_pos(1 - cp.multiply(load, self.total / self.capacity)) - 1)
        least = cp.Problem(cp.Minimize(queueing), [cp.sum(load) == hops * level]).solve(**FINE)
        return least / (self.total * level) + hops * self.latency.min()

    def ecmp_loads(self):
        loads = np.zeros(len(self.arcs))

        def send(graph, hops, node, amount):
            ways = [(b, at) for _, b, at in graph.out_edges(node, keys=True) if hops.get(b) == hops[node] - 1]
            for following, at in ways:
                loads[at] += amount / len(ways)
                send(graph, hops, following, amount / len(ways))

        for (a, b), amount in self.demands.items():
            send(*self._towards(b), a, amount)
        return loads


class RandomTraffic:
    def __init__(self, random, most_nodes=7, extra=6):
        self.nodes = random.randint(3, most_nodes)
        self.endpoints = {self.nodes - 1} if random.random() < 0.3 else set()
        ends = [(random.randrange(node), node) for node in range(1, self.nodes)]
        ends += random.choices(list(combinations(range(self.nodes), 2)), k=random.randint(1, extra))
        slow = random.random() < 0.5
        self.links = [(a, b, random.choice([40, 100, 100, 400]), slow * random.randint(0, 9) / 1000) for a, b in ends]
        pairs = [(a, b) for a in range(self.nodes) for b in range(self.nodes) if a != b]
        self.demands = {pair: random.randint(1, 12) for pair in random.sample(pairs, random.randint(1, len(pairs)))}
        self.rates = [(random.randint(1, 20) / 100, random.randint(5, 20) / 10) for _ in range(len(ends) + 2)]
        self.failing_node = random.randrange(self.nodes)

    def flows(self, state=None):
        """A state has a truth for each link, for the failing node, and for a duct that holds the last two links."""
        state = state or (True,) * len(self.rates)
        live = [
            link
            for at, link in enumerate(self.links)
            if state[at]
            and (state[-2] or self.failing_node not in link[:2])
            and (state[-1] or at < len(self.links) - 2)
        ]
        return Flows(self.nodes, live, self.demands, self.endpoints)

    def text(self, properties=""):
        units = [f"unit({lam}, {mu})" for lam, mu in self.rates]
        lines = [
            "component unit(l, r) { failure_rate: l * 1 per h, repair_rate: r * 1 per h }",
            "channel pipe(c, t) { capacity: c * 1 packet/s, latency: t * 1 s }",
            "topology net {",
            *(
                f"{'endpoint' if n in self.endpoints else 'node'} n{n}" + f" : {units[-2]}" * (n == self.failing_node)
                for n in range(self.nodes)
            ),
            *(
                f"link k{at} = n{a} -- n{b} : series({units[at]}, pipe({c}, {t}))"
                for at, (a, b, c, t) in enumerate(self.links)
            ),
            f"risk duct : {units[-1]} {{ k{len(self.links) - 1}, k{len(self.links) - 2} }}",
            f"}}\ntraffic t on net {{ {properties}",
            *(f"demand n{a} -> n{b} : {amount} packet/s" for (a, b), amount in self.demands.items()),
            "}",
        ]
        return "\n".join(lines)

    def __repr__(self):
        return self.text()
