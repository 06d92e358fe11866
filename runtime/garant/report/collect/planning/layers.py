"""Finds what the links of each topology ride on in the others."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from garant.report.data.routes import Layering, Ride, Route
from garant.report.data.scope import name_of
from garant_compiler import ir


def collect(model: ir.Model) -> tuple[Layering, ...]:
    """A variant is listed only if it changes what rides on what."""
    if len(model.topologies) < 2:
        return ()
    finder, found = _Finder(model), []
    for at, topology in enumerate(model.topologies):  # one that a report leaves out has no links, and so no rides
        parents = (each for each in model.topologies if each.name == topology.parent)
        inherited = {link.own for parent in parents for link in parent.links}
        for lower, rides in finder.rides_of(topology).items():
            if any(topology.links[ride.link].own not in inherited for ride in rides):
                found.append(Layering(at, lower, tuple(rides), _shared_items(model, lower, rides)))
    return tuple(found)


def _shared_items(model: ir.Model, lower: int, rides: Sequence[Ride]) -> tuple[tuple[str, tuple[int, ...]], ...]:
    """The items that can fail and are in or over several of the lower links that are ridden."""
    links_of: defaultdict[str, list[int]] = defaultdict(list)
    for link in sorted({link for ride in rides for link in ride.lower_links}):
        for item in model.items(model.topologies[lower].links[link].gate).values():
            links_of[item.path] += [link] * item.kind.law.can_fail
    return tuple((path, tuple(links)) for path, links in links_of.items() if len(links) > 1)


class _Finder:
    """Walks down from a link's equipment to the paths, links and services of other topologies."""

    def __init__(self, model: ir.Model) -> None:
        self._model = model
        # By topology, and then by gate. A variant has many of the same gates as its parent.
        self._nodes = [{node.gate: at for at, node in enumerate(each.nodes)} for each in model.topologies]
        self._links = [{link.gate: at for at, link in enumerate(each.links)} for each in model.topologies]
        self._any_link = set[int]().union(*self._links)
        self._asked_of = {route.gate: route.topology for route in model.routes}

    def rides_of(self, upper: ir.Topology) -> dict[int, list[Ride]]:
        """The rides of its links, by the lower topology."""
        under = [list(self._under(link.own)) for link in upper.links]
        homes = {gate: self._homes(gate) for gates in under for gate in gates}
        uses = Counter(home for each in homes.values() for home in each)
        rides: defaultdict[int, list[Ride]] = defaultdict(list)
        for link, gates in enumerate(under):
            by_home: defaultdict[int, list[int]] = defaultdict(list)
            for gate in gates:
                if homes[gate]:
                    by_home[max(homes[gate], key=uses.__getitem__)].append(gate)
            for lower, own in by_home.items():
                routes = tuple(self._route(gate, lower) for gate in own if not self._reroutes(gate))
                rerouted = tuple(name_of(self._model, gate) for gate in own if self._reroutes(gate))
                rides[lower].append(Ride(link, routes, rerouted))
        return rides

    def _reroutes(self, gate: int) -> bool:
        return isinstance(self._model.gate(gate), ir.Connectivity | ir.Carried)

    def _steps(self, position: int) -> Sequence[int]:
        """The gates of the nodes and links of a path. A link is a path by itself, and any other gate has none."""
        gate = self._model.gate(position)
        if isinstance(gate, ir.Threshold) and gate.form == "path":
            return gate.members
        return [position] if position in self._any_link else []

    def _under(self, own: int) -> Iterator[int]:
        stack, seen = list(self._model.inputs(own))[::-1], set()
        while stack:
            if (gate := stack.pop()) in seen:
                continue
            seen.add(gate)
            if self._reroutes(gate) or not self._any_link.isdisjoint(self._steps(gate)):
                yield gate
            else:
                stack += list(self._model.inputs(gate))[::-1]

    def _homes(self, position: int) -> list[int]:
        """The topologies that a path, link or service may be of."""
        if isinstance(gate := self._model.gate(position), ir.Connectivity | ir.Carried):
            return [gate.topology]
        if position in self._asked_of:
            return [self._asked_of[position]]
        return [
            at
            for at, (nodes, links) in enumerate(zip(self._nodes, self._links, strict=True))
            if all(step in nodes or step in links for step in self._steps(position))
        ]

    def _route(self, gate: int, lower: int) -> Route:
        nodes, links = (
            tuple(known[step] for step in self._steps(gate) if step in known)
            for known in (self._nodes[lower], self._links[lower])
        )
        return Route(nodes or self._model.topologies[lower].links[links[0]].ends, links)
