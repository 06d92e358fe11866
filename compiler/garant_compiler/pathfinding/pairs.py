"""A pair of routes, and the question that a pair answers."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from garant_compiler.pathfinding.network import TOLERANCE, Network, Path

Allowances = Sequence[frozenset[int]]  # sets of things, all of one size; a pair may share any one of these sets
NO_SHARING: Allowances = (frozenset(),)


class Pair(NamedTuple):
    """Two routes between the same nodes. The working one precedes the other."""

    working: Path
    protection: Path

    @staticmethod
    def of(one: Path, other: Path) -> "Pair":
        return Pair(other, one) if other.precedes(one) else Pair(one, other)

    @property
    def total(self) -> float:
        return self.working.length + self.protection.length

    def precedes(self, other: "Pair") -> bool:
        """Whether it is the better: by total length, then by its working route, then by its protection."""
        if not math.isclose(self.total, other.total, rel_tol=TOLERANCE):
            return self.total < other.total
        if self.working != other.working:
            return self.working.precedes(other.working)
        return self.protection.precedes(other.protection)


class Things:
    """What two routes should not share. Each thing is a number, and a route has it if one of its links does.

    So a node, and whatever is in it, is a thing of all its links.
    """

    def __init__(self, of_link: Sequence[Collection[int]]) -> None:
        self.of_link = of_link
        links_of: dict[int, set[int]] = {}
        for link, things in enumerate(of_link):
            for thing in things:
                links_of.setdefault(thing, set()).add(link)
        self.links_of: Mapping[int, frozenset[int]] = {thing: frozenset(links) for thing, links in links_of.items()}


class Circuit(NamedTuple):
    """Two nodes that need a pair of routes. The things that are `exempt` may be shared."""

    network: Network
    source: int
    target: int
    things: Things
    exempt: frozenset[int]

    def things_on(self, links: Iterable[int]) -> set[int]:
        return {thing for link in links for thing in self.things.of_link[link]} - self.exempt

    def shared(self, pair: Pair) -> set[int]:
        return self.things_on(pair.working.links) & self.things_on(pair.protection.links)

    def allowing(self, things: Iterable[int]) -> "Circuit":
        return self._replace(exempt=self.exempt.union(things))

    def partner(self, route: Path, allowances: Allowances = NO_SHARING, limit: float = math.inf) -> Path | None:
        """The best route that shares no more with this one than one of the allowances."""
        things, best = self.things_on(route.links), None
        useful = {allowed & things for allowed in allowances}
        for allowed in (each for each in useful if not any(each < other for other in useful)):
            closed = frozenset().union(*(self.things.links_of[thing] for thing in things - allowed))
            found = self.network.shortest(self.source, self.target, closed, limit)
            if found and (best is None or found.precedes(best)):
                best = found
        return best

    def route_along(self, arcs: Iterable[tuple[int, int, int]]) -> Path | None:
        """The shortest route that takes only these steps, each from a node, to a node, along a link."""
        import networkx

        graph = networkx.DiGraph()
        graph.add_nodes_from((self.source, self.target))
        for tail, head, link in sorted(arcs, key=lambda arc: (self.network.lengths[arc[2]], arc), reverse=True):
            graph.add_edge(tail, head, link=link, weight=self.network.lengths[link])
        try:
            nodes = networkx.dijkstra_path(graph, self.source, self.target)
        except networkx.NetworkXNoPath:
            return None
        return self.network.path(self.source, [graph.edges[step]["link"] for step in networkx.utils.pairwise(nodes)])
