"""What a structure on a link can carry, and how long it takes."""

import math
from collections import Counter
from typing import Literal

from garant_compiler.structures import Combination, KindUse, Single, Structure
from garant_compiler.values import Quantity
from garant_dsl import units

Capacity = float | Literal["not stated", "needs packet size"]


def in_traffic_units(rate: Quantity, in_packets: bool, packet: float | None) -> float | None:
    if (rate.shape.dimension == units.PACKET_RATE) == in_packets:
        return float(rate.value)
    return float(rate.value / packet) if packet else None


def capacity_of(structure: Structure | None, in_packets: bool, packet: float | None) -> Capacity:
    """What it still guarantees while it is up. Members without a capacity set no limit."""
    if isinstance(structure, Single):
        return capacity_of(structure.inner, in_packets, packet) if structure.what == "part" else "not stated"
    if not isinstance(structure, KindUse | Combination):
        return capacity_of(getattr(structure, "inner", None), in_packets, packet) if structure else "not stated"
    if structure.capacity == "unlimited":
        return math.inf
    if isinstance(structure.capacity, Quantity):
        return in_traffic_units(structure.capacity, in_packets, packet) or "needs packet size"
    if isinstance(structure, KindUse):
        return "not stated"
    found = [(capacity_of(member, in_packets, packet), times) for member, times in Counter(structure.members).items()]
    reasons = {capacity for capacity, _ in found}
    if "needs packet size" in reasons or reasons == {"not stated"}:
        return "needs packet size" if "needs packet size" in reasons else "not stated"
    limits = sorted(math.inf if isinstance(each, str) else each for each, times in found for _ in range(times))
    return sum(limits[: structure.need if structure.form in ("vote", "zg") else 1])


def latency_of(structure: Structure | None) -> float:
    if isinstance(structure, KindUse):
        return float(structure.latency)
    if not isinstance(structure, Combination):
        is_service = isinstance(structure, Single) and structure.what != "part"
        return latency_of(getattr(structure, "inner", None)) if structure and not is_service else 0.0
    found = [(latency_of(member), times) for member, times in Counter(structure.members).items()]
    return sum(latency * times for latency, times in found) if structure.form == "series" else max(found)[0]
