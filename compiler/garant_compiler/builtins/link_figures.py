"""Works out the capacity and latency of the structure on a link, through any number of layers."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple

from garant_compiler.builtins.structures.holdup import Bridged
from garant_compiler.evaluate.structures import Combination, KindTemplate, Single, Structure, Wrapper
from garant_compiler.evaluate.topologies import Link, Node, Rerouted, Route, Topology
from garant_compiler.evaluate.values import Quantity
from garant_dsl import units

Capacity = float | Literal["not stated", "needs packet size"]
Latency = float | Literal["rerouted"]  # a service that reroutes has no one latency


def in_traffic_units(rate: Quantity, in_packets: bool, packet: float | None) -> float | None:
    """A rate in a traffic's units, which are bits or packets. None if that needs a packet size and there is none."""
    if (rate.shape.dimension == units.PACKET_RATE) == in_packets:
        return float(rate.value)
    return float(rate.value / packet) if packet else None


class ChannelFigures(NamedTuple):
    """A structure's capacity and latency."""

    capacity: Capacity = "not stated"  # what it still guarantees while it is up
    intact: Capacity = "not stated"  # with everything up. It is more only for a `lag`, alone or in series.
    latency: Latency = 0.0


def members_of(structure: Structure) -> Iterable[Structure]:
    """The structures that a structure's figures come from. Only links have figures, so a node gives none."""
    match structure:
        case Combination():
            return structure.members
        case Route():
            return [step for step in structure.steps if isinstance(step, Link)]
        case Rerouted():
            return structure.over.links.values()
        case Single() | Wrapper() if structure.inner and not isinstance(structure, Node):
            return [structure.inner]
    return ()


class LinkFigures:
    """Computes and remembers the figures of structures, with capacities in the units of one traffic."""

    def __init__(self, in_packets: bool, packet: float | None) -> None:
        self._in_packets, self._packet = in_packets, packet
        self.known: dict[Structure, ChannelFigures] = {}
        self._has_latencies: dict[Topology, bool] = {}

    def of(self, root: Structure) -> ChannelFigures:
        """The figures of a structure.

        It uses a loop and a memo, since structures can be nested deeply and shared often.
        """
        stack = [root]
        while stack:
            structure = stack[-1]
            is_seen = structure in self.known or (
                isinstance(structure, Rerouted) and structure.over in self._has_latencies
            )
            if waiting := [] if is_seen else [each for each in set(members_of(structure)) if each not in self.known]:
                stack += waiting
            elif stack.pop() not in self.known:
                self.known[structure] = self._own(structure)
        return self.known[root]

    def _own(self, structure: Structure) -> ChannelFigures:
        """The figures of a structure whose members' figures are known. Those that it states come first."""
        if isinstance(structure, Rerouted):
            if structure.over not in self._has_latencies:
                self._has_latencies[structure.over] = any(self.known[link].latency for link in members_of(structure))
            return ChannelFigures(latency="rerouted" if self._has_latencies[structure.over] else 0.0)
        figures = self.from_members(structure)
        if isinstance(structure, KindTemplate | Combination):
            if structure.capacity == "unlimited":
                figures = figures._replace(capacity=math.inf, intact=math.inf)
            elif isinstance(structure.capacity, Quantity):
                stated: Capacity = (
                    in_traffic_units(structure.capacity, self._in_packets, self._packet) or "needs packet size"
                )
                figures = figures._replace(capacity=stated, intact=stated)
            if structure.latency is not None:
                figures = figures._replace(latency=float(structure.latency))
        return figures

    def from_members(self, structure: Structure) -> ChannelFigures:
        """The figures that it has if it states none of its own. Those of its members must be known."""
        found = [(self.known[member], times) for member, times in Counter(members_of(structure)).items()]
        if not found:
            return ChannelFigures()
        form, need = (structure.form, structure.need) if isinstance(structure, Combination) else ("series", 1)
        guaranteed = [(each.capacity, times) for each, times in found]
        capacity = intact = _capacity(guaranteed, need if form in ("vote", "zg", "lag") else 1)
        if form == "lag":
            intact = _capacity(guaranteed, sum(times for _, times in found))
        elif form == "series" and (isinstance(structure, Bridged) or not isinstance(structure, Wrapper)):
            intact = _capacity([(each.intact, times) for each, times in found], 1)
        return ChannelFigures(capacity, intact, _latency(found, form == "series"))


def _capacity(members: list[tuple[Capacity, int]], working: int) -> Capacity:
    """The sum of the capacities of the `working` thinnest members. Those without a capacity set no limit."""
    stated = {each for each, _ in members}
    if "needs packet size" in stated or stated == {"not stated"}:
        return "needs packet size" if "needs packet size" in stated else "not stated"
    limits = [(math.inf if isinstance(each, str) else each, times) for each, times in members]
    return sum(sorted(limit for limit, times in limits for _ in range(times))[:working])


def _latency(members: list[tuple[ChannelFigures, int]], in_series: bool) -> Latency:
    """The sum of the members' latencies in series, and otherwise the largest."""
    known = [(each.latency, times) for each, times in members if not isinstance(each.latency, str)]
    if len(known) < len(members):
        return "rerouted"
    return sum(latency * times for latency, times in known) if in_series else max(known)[0]
