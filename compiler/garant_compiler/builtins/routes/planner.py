"""Numbers a topology's nodes and links for `pathfinding`, and keeps what all routes over that topology need."""

import math
from typing import NamedTuple

from garant_compiler.builtins.routes.exposure import Exposures, things_by_gate
from garant_compiler.builtins.routes.latencies import Latencies, warn_of_node_latencies
from garant_compiler.evaluate.context import Context
from garant_compiler.evaluate.topologies import Element, Link, Topology
from garant_compiler.importers.plain_cells import plain_cells
from garant_compiler.pathfinding.disjoint import best_pair
from garant_compiler.pathfinding.network import Network, Path
from garant_compiler.pathfinding.pairs import Circuit, Things
from garant_dsl.source import Span, name_key

Steps = list[Element]  # the nodes and links of a route, in order


class FoundPair(NamedTuple):
    """Two routes, and the names of the things that they share."""

    working: Steps
    protection: Steps
    shared: tuple[str, ...]
    not_apart: tuple[str, ...]  # those of them that `apart` asked to keep apart


class RoutePlanner:
    """Finds routes over one finished topology. Its numbering rests on names and figures, and not on their order."""

    def __init__(self, context: Context, topology: Topology) -> None:
        self._workspace, self._topology = context.workspace, topology
        self._latencies = Latencies()
        self._has_checked_nodes = False
        things = things_by_gate(context)
        self._names = {gate: thing.name for gate, thing in things.items()}
        self._exposure = Exposures(context, things).of
        self._number = {key: at for at, key in enumerate(sorted(topology.nodes))}
        self._nodes = [topology.nodes[key] for key in self._number]
        self.links_down = [link for link in topology.links.values() if self._exposure(link.gate).is_always_down]
        self.nodes_down = [node for node in self._nodes if self._exposure(node.gate).is_always_down]
        down = set(self.links_down)
        self._links = [
            link
            for _, twins in sorted(topology.between.items(), key=lambda entry: sorted(entry[0]))
            for link in (sorted(twins, key=self._rank_among_twins) if len(twins) > 1 else twins)
            if link not in down
        ]
        self._networks: dict[str, Network] = {}
        self._things: dict[str, Things] = {}
        self._pairs: dict[tuple[int, int, str, str], FoundPair | None] = {}

    @staticmethod
    def of(context: Context, topology: Topology) -> "RoutePlanner":
        if not isinstance(topology.route_planner, RoutePlanner):
            topology.route_planner = RoutePlanner(context, topology)
        return topology.route_planner

    def _rank_among_twins(self, link: Link) -> tuple[object, ...]:
        """Orders parallel links. The `#2` of one with no name tells only its place, so what it is decides instead."""
        if link.named:
            return 0, name_key(link.label)
        under = sorted(self._names[thing] for thing in self._exposure(link.gate).things - {link.own})
        cells = sorted(map(repr, plain_cells(link.row.sheet, link.row.record).items())) if link.row else []
        return 1, link.inner.label if link.inner else "", link.metric or 1, self._latencies.of(link), under, cells

    def latency(self, links: list[Link], span: Span) -> float:
        self._require_latencies(links, "`.latency`", span)
        return math.fsum(map(self._latencies.of, links))

    def stated_latencies(self, links: list[Link]) -> tuple[float, ...]:
        """That of each link, or none at all where `latency` is an error."""
        return tuple(map(self._latencies.of, links)) if all(map(self._latencies.has_one, links)) else ()

    def _require_latencies(self, links: list[Link], what: str, span: Span) -> None:
        self._latencies.require(links, what, span)
        if not self._has_checked_nodes:
            self._has_checked_nodes = True
            warn_of_node_latencies(self._workspace, self._topology, what, span)

    def _network(self, by: str, span: Span) -> Network:
        if by not in self._networks:
            if by == "latency":
                self._require_latencies(self._links, "`by: latency`", span)
            latencies = [self._latencies.of(link) for link in self._links]
            lengths = [(link.metric or 1.0) if by == "metric" else 1.0 for link in self._links]
            self._networks[by] = Network(
                [node.transit and node not in self.nodes_down for node in self._nodes],
                [(self._number[link.ends[0]], self._number[link.ends[1]]) for link in self._links],
                latencies if by == "latency" else lengths,
                latencies,
            )
        return self._networks[by]

    def _things_of(self, element: Element, apart: str) -> frozenset[int]:
        """The things that a route has for having this node or link. The element is one even if it cannot fail."""
        assert element.own is not None
        if apart == "risks":
            return self._exposure(element.gate).things | {element.own}
        return frozenset([element.own] if apart == "nodes" or isinstance(element, Link) else [])

    def _circuit(self, source: int, target: int, apart: str, network: Network) -> Circuit:
        if apart not in self._things:
            of_node = [self._things_of(node, apart) for node in self._nodes]
            ends = zip(self._links, network.ends, strict=True)
            self._things[apart] = Things(
                [self._things_of(link, apart) | of_node[a] | of_node[b] for link, (a, b) in ends]
            )
        exempt = self._things_of(self._nodes[source], apart) | self._things_of(self._nodes[target], apart)
        return Circuit(network, source, target, self._things[apart], exempt)

    def _steps(self, path: Path) -> Steps:
        steps: Steps = [self._nodes[path.nodes[0]]]
        for link, node in zip(path.links, path.nodes[1:], strict=True):
            steps += self._links[link], self._nodes[node]
        return steps

    def shortest(self, a: Element, b: Element, by: str, span: Span) -> Steps | None:
        """The shortest route from a to b, if there is any."""
        source, target = sorted(self._number[name_key(end.label)] for end in (a, b))
        path = self._network(by, span).shortest(source, target)
        return _starting_at(a, self._steps(path)) if path else None

    def disjoint(self, a: Element, b: Element, apart: str, by: str, span: Span) -> FoundPair | None:
        """The best pair of routes from a to b, if there is any route. Raises `pathfinding.program.Unproved`."""
        source, target = sorted(self._number[name_key(end.label)] for end in (a, b))
        if (key := (source, target, apart, by)) not in self._pairs:
            asked, strictest = (
                self._circuit(source, target, each, self._network(by, span)) for each in (apart, "risks")
            )
            pair = best_pair(asked)
            self._pairs[key] = pair and FoundPair(
                self._steps(pair.working),
                self._steps(pair.protection),
                self._named(strictest.shared(pair)),
                self._named(asked.shared(pair)),
            )
        if (found := self._pairs[key]) is None:
            return None
        return found._replace(working=_starting_at(a, found.working), protection=_starting_at(a, found.protection))

    def _named(self, things: set[int]) -> tuple[str, ...]:
        """Those of this topology go without its name."""
        return tuple(sorted(self._names[thing].removeprefix(f"{self._topology.name}/") for thing in things))


def _starting_at(node: Element, steps: Steps) -> Steps:
    return steps if steps[0] is node else steps[::-1]
