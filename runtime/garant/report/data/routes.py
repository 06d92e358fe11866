"""The records of the sections on circuits and on layers. Nodes, links and topologies are named by position."""

from typing import NamedTuple

from garant.report.data.answers import Answer


class Route(NamedTuple):
    """A fixed way through a topology."""

    nodes: tuple[int, ...]
    links: tuple[int, ...]


class CircuitRoute(NamedTuple):
    route: Route
    latency: float | None  # None unless each link states one
    hop_latencies: tuple[float, ...]  # its terms


class Circuit(NamedTuple):
    """A `disjoint` with its working and protection routes, or a `shortest` with its one route."""

    names: tuple[str, ...]  # of the services that it is
    requests: tuple[str, ...]  # such as `net.disjoint(A, B)`; those that give the same routes are one circuit
    topology: int
    routes: tuple[CircuitRoute, ...]
    shared: tuple[str, ...]  # the links, inner nodes, parts and risks that both routes rest on
    clauses: tuple[tuple[str, str], ...]  # the verdict and the name of each that asks about it alone, the worst first
    availability: Answer | None
    counts_planned_work: bool = False


class Circuits(NamedTuple):
    listed: tuple[Circuit, ...]  # those in a clause that is not met first, then those whose routes share something
    left_out: int


class Ride(NamedTuple):
    """What one upper link rests on in a lower layer."""

    link: int
    routes: tuple[Route, ...]
    rerouted: tuple[str, ...]  # the services that have no fixed route

    @property
    def lower_links(self) -> list[int]:
        return list(dict.fromkeys(link for route in self.routes for link in route.links))


class Layering(NamedTuple):
    """The links of one topology that ride on another."""

    upper: int
    lower: int
    rides: tuple[Ride, ...]
    shared_items: tuple[tuple[str, tuple[int, ...]], ...]  # such as a duct: its path, and the ridden links that have it
