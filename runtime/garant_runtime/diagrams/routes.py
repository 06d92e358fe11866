"""A network with a limit on latency, as the choice among all its routes within that limit."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from garant_runtime.circuit.parts import DOWN, UP, LatencyNet
from garant_runtime.diagrams.if_then_else import Program
from garant_runtime.numbers.refusals import too_many_routes

_MOST_HOPS = 30_000  # that the listing of routes may take, dead ends included

_Way = tuple[int, int, float]  # the vertex that a link leads to, the link's wire, and its latency


class Hop(NamedTuple):
    """One link of some routes that are alike up to it."""

    number: int  # of the links before it
    link: int  # its wire
    vertex: int  # the wire of the vertex that it leads to
    is_last: bool


def list_routes(part: LatencyNet) -> list[Hop]:
    """The routes as a tree, with each hop after those that continue it. It refuses if they are too many."""
    net = part.net
    wire_of = dict(net.vertices)
    remaining = dict(zip(wire_of, part.remaining, strict=True))
    ways: defaultdict[int, list[_Way]] = defaultdict(list)
    for (a, b, wire), latency in zip(net.edges, part.latencies, strict=True):
        ways[a].append((b, wire, latency))
        ways[b].append((a, wire, latency))
    # The route so far: each vertex with the link that led to it, the latency up to it, and the ways not yet tried.
    route: list[tuple[int, int, float, Iterator[_Way]]] = [(part.source, UP, 0.0, iter(ways[part.source]))]
    visited, hops = {part.source}, list[Hop]()
    for _ in range(2 * _MOST_HOPS):
        vertex, entry, elapsed, untried = route[-1]
        for other, link, latency in untried:
            if other not in visited and elapsed + latency + remaining[other] <= part.limit:
                visited.add(other)
                route.append((other, link, elapsed + latency, iter(() if other in net.terminals else ways[other])))
                break
        else:
            visited.remove(route.pop()[0])
            if not route:
                return hops
            if vertex in net.terminals or (hops and hops[-1].number == len(route)):  # else it is a dead end
                hops.append(Hop(len(route) - 1, entry, wire_of[vertex], vertex in net.terminals))
    raise too_many_routes()


def any_route(program: Program, hops: list[Hop], register: Mapping[int, int]) -> int:
    """Adds the instructions for whether one of these routes is up. `register` has those of the wires."""
    onward: dict[int, int] = {}  # by number: whether one of the hops so far gets through
    for number, link, vertex, is_last in hops:
        through = UP if is_last else onward.pop(number + 1)
        for wire in (vertex, link):
            through = through if wire == UP else program.choose(register[wire], through, DOWN)
        onward[number] = program.choose(through, UP, onward[number]) if number in onward else through
    return onward.get(0, DOWN)
