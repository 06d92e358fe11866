"""A network with a length for each link, its shortest routes, and the order in which routes of one length stand."""

import heapq
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

TOLERANCE = 1e-9  # lengths and latencies that are relatively this near are equal

Arcs = Mapping[int, Sequence[tuple[int, int]]]  # for each node, the next nodes, each with the link that leads there


def is_within(figure: float, limit: float) -> bool:
    return figure <= limit * (1 + TOLERANCE)


class Path(NamedTuple):
    """A route that visits no node twice."""

    length: float
    latency: float
    nodes: tuple[int, ...]
    links: tuple[int, ...]

    def precedes(self, other: "Path") -> bool:
        """Whether it is the better: by length, then latency, then hops, then the numbers of its nodes and links."""
        for own, others in ((self.length, other.length), (self.latency, other.latency)):
            if not math.isclose(own, others, rel_tol=TOLERANCE):
                return own < others
        return (len(self.links), self.nodes, self.links) < (len(other.links), other.nodes, other.links)

    def reversed(self) -> "Path":
        return self._replace(nodes=self.nodes[::-1], links=self.links[::-1])


class Network:
    """Nodes and links, numbered from 0. The lower number wins the last tie, so the caller numbers them by name.

    A route passes only through nodes that are `transit`. Lengths and latencies may be 0.
    """

    def __init__(
        self,
        transit: Sequence[bool],
        ends: Sequence[tuple[int, int]],
        lengths: Sequence[float],
        latencies: Sequence[float],
    ) -> None:
        import networkx

        self.transit, self.ends, self.lengths, self.latencies = transit, ends, lengths, latencies
        self.arcs: dict[int, list[tuple[int, int]]] = {node: [] for node in range(len(transit))}
        self._graph = networkx.Graph()
        self._graph.add_nodes_from(self.arcs)
        for link in sorted(range(len(ends)), key=lengths.__getitem__):
            a, b = ends[link]
            self.arcs[a].append((b, link))
            self.arcs[b].append((a, link))
            self._graph.add_edge(a, b)
            self._graph[a][b].setdefault("links", []).append(link)  # the shortest first
        self._distances: dict[int, dict[int, float]] = {}

    def path(self, source: int, links: Sequence[int]) -> Path:
        """The route that follows these links from a node."""
        nodes = [source]
        for link in links:
            nodes.append(sum(self.ends[link]) - nodes[-1])
        length, latency = (math.fsum(each[link] for link in links) for each in (self.lengths, self.latencies))
        return Path(length, latency, tuple(nodes), tuple(links))

    def usable_arcs(self, source: int, target: int) -> list[tuple[int, int, int]]:
        """Each step that a route between these nodes might take: from a node, to a node, along a link."""
        return [
            (node, head, link)
            for node, arcs in self.arcs.items()
            if node == source or (self.transit[node] and node != target)
            for head, link in arcs
            if head == target or (self.transit[head] and head != source)
        ]

    def distances(self, target: int) -> dict[int, float]:
        """The length of the shortest route to a node, from each node that has one."""
        if target not in self._distances:
            self._distances[target] = self._search(target, (), None)
        return self._distances[target]

    def _search(self, target: int, closed: Collection[int], cutoff: float | None) -> dict[int, float]:
        import networkx

        transit, lengths = self.transit, self.lengths

        def length(node: int, _: int, edge: dict[str, Any]) -> float | None:
            if transit[node] or node == target:
                twins: list[int] = edge["links"]
                for link in twins:
                    if link not in closed:
                        return lengths[link]
            return None

        found: dict[int, float] = networkx.single_source_dijkstra_path_length(self._graph, target, cutoff, length)
        return found

    def shortest(self, source: int, target: int, closed: Collection[int] = (), limit: float = math.inf) -> Path | None:
        """The route that precedes all others which avoid the `closed` links. None if none is within the limit."""
        left = self._search(target, closed, limit * (1 + TOLERANCE)) if closed else self.distances(target)
        if source not in left or not is_within(left[source], limit):
            return None
        best = self._best(source, target, closed, left, TOLERANCE)
        if not is_within(best.length, left[source]):  # several steps have each used up the tolerance
            best = self._best(source, target, closed, left, TOLERANCE / len(self.transit))
        return best

    def _best(self, source: int, target: int, closed: Collection[int], left: dict[int, float], slack: float) -> Path:
        """Narrows the arcs down to those of the shortest routes, then the fastest, then those of the fewest hops."""

        def narrowed(arcs: Arcs, weights: Sequence[float], left: dict[int, float]) -> Arcs:
            kept: dict[int, list[tuple[int, int]]] = {target: []}
            waiting = [source]
            while waiting:
                if (node := waiting.pop()) not in kept:
                    kept[node] = [
                        (head, link)
                        for head, link in arcs[node]
                        if link not in closed
                        and (self.transit[head] or head == target)
                        and left.get(head, math.inf) + weights[link] <= left[node] + slack * left[source]
                    ]
                    waiting += (head for head, _ in kept[node])
            return kept

        arcs = narrowed(self.arcs, self.lengths, left)
        for weights in (self.latencies, [1.0] * len(self.ends)):
            if any(len(choices) > 1 for choices in arcs.values()):
                arcs = narrowed(arcs, weights, _distances_along(arcs, weights, target))
        node, links = source, []
        while node != target:
            node, link = min(arcs[node])
            links.append(link)
        return self.path(source, links)

    def by_length(self, source: int, target: int, most_steps: int) -> Iterator[Path | None]:
        """Yields every route, the shortest first. If that takes more than `most_steps`, it ends with None.

        networkx's `shortest_simple_paths` takes no parallel links, and searches the network several times a route.
        """
        left = self.distances(target)
        started: list[tuple[float, tuple[int, ...], tuple[int, ...], float]] = [(left[source], (source,), (), 0.0)]
        for _ in range(most_steps):
            if not started:
                return
            _, nodes, links, length = heapq.heappop(started)
            if nodes[-1] == target:
                yield self.path(source, links)
                continue
            for head, link in self.arcs[nodes[-1]]:
                if head in left and head not in nodes and (self.transit[head] or head == target):
                    longer = length + self.lengths[link]
                    heapq.heappush(started, (longer + left[head], (*nodes, head), (*links, link), longer))
        yield None


def _distances_along(arcs: Arcs, weights: Sequence[float], target: int) -> dict[int, float]:
    import networkx

    backwards = networkx.MultiDiGraph()
    backwards.add_weighted_edges_from((head, node, weights[link]) for node in arcs for head, link in arcs[node])
    found: dict[int, float] = networkx.single_source_dijkstra_path_length(backwards, target)
    return found
