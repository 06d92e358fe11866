"""The sorts of part that a circuit is made of. A part names its inputs by their wires."""

from dataclasses import dataclass
from typing import assert_never

from garant_compiler.ir import Held
from garant_compiler.ir.parameters import StatedData

DOWN, UP = 0, 1


@dataclass(frozen=True, slots=True)
class Leaf:
    """An item that can fail."""

    gate: int  # its position in the IR


@dataclass(frozen=True, slots=True)
class Vote:
    """Up while at least `need` of its members are. Series and parallel are its two extremes."""

    need: int
    members: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Not:
    """Up while its member is down."""

    member: int


@dataclass(frozen=True, slots=True)
class Scaled:
    """A channel of a ZG group: a member that fails `factor` times as often and is repaired that much more slowly."""

    member: int
    factor: float


Edge = tuple[int, int, int]  # two vertices, and the wire that says whether the link is up


@dataclass(frozen=True, slots=True)
class Net:
    """A network that no reduction settles. Up while at least one terminal is up, and those that are up are joined."""

    vertices: tuple[tuple[int, int], ...]  # each with its wire
    edges: tuple[Edge, ...]
    terminals: frozenset[int]

    @property
    def terminals_fail(self) -> bool:
        return any(wire != UP and vertex in self.terminals for vertex, wire in self.vertices)


@dataclass(frozen=True, slots=True)
class LatencyNet:
    """A network with two terminals that never fail. Up while some route between them is within the limit."""

    net: Net
    source: int  # one of the terminals
    latencies: tuple[float, ...]  # by edge
    remaining: tuple[float, ...]  # by vertex: the least latency to the other terminal, with everything up
    limit: float


@dataclass(frozen=True, slots=True)
class Carried:
    """Up while a traffic's level is high enough. `elements` has the wires of the nodes, links and bundles' members."""

    traffic: int
    drop: float | None
    limit: float | None
    by_bound: bool
    survivors: bool
    held: Held  # in the network that `drop` compares with
    elements: tuple[int, ...]
    is_monotone: bool  # not where a failure can move traffic off a full link, or take its demand away


@dataclass(frozen=True, slots=True)
class Standby:
    """Up while the unit in use is. A switchover succeeds with the chance `switch`, and fails with `miss`."""

    members: tuple[int, ...]
    dormancy: float
    switch: float
    miss: float
    revert: bool
    stated: StatedData | None = None  # where `dormancy` or `switch` rests on an unknown


@dataclass(frozen=True, slots=True)
class Crews:
    """`member`, with only `count` crews for `items`: the leaves that queue for repair, even those it does not read."""

    member: int
    count: int
    items: tuple[int, ...]


Part = Leaf | Vote | Not | Scaled | Net | LatencyNet | Carried | Standby | Crews


def is_monotone(part: Part) -> bool:
    """Whether no failure of an input can bring the part up. It may answer no where that is only hard to see."""
    match part:
        case Leaf() | Vote() | Scaled() | LatencyNet() | Standby() | Crews():
            return True
        case Not():
            return False
        case Net():
            return not part.terminals_fail  # a terminal that is cut off stops counting once it fails
        case Carried():
            return part.is_monotone
        case _:
            assert_never(part)


def makes_items_dependent(part: Part) -> bool:
    """Whether the items under the part no longer fail and are repaired each on its own."""
    match part:
        case Leaf() | Vote() | Scaled() | Not() | Net() | LatencyNet() | Carried():
            return False
        case Standby() | Crews():
            return True
        case _:
            assert_never(part)
