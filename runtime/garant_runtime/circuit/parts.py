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
class Variable(Leaf):
    """A leaf that is no item: a solver has made it, and gives its figures. Its `gate` is only a serial number."""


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
    switchover: float = 0.0  # it is also down for this long after each failure of the unit in use


@dataclass(frozen=True, slots=True)
class Pool:
    """Up while `need` members are, and no switchover is under way. Only `need` run; the rest age at `dormancy`.

    A member that comes up waits, unless too few run. With `revert`, those in use are always the first that are up.
    """

    need: int
    members: tuple[int, ...]
    dormancy: float
    switchover: float
    revert: bool
    stated: StatedData | None = None  # where `dormancy` rests on an unknown


@dataclass(frozen=True, slots=True)
class Coverage:
    """`member`, but also down while one of `items` is down from a failure that was not covered. `member` may be UP."""

    member: int
    covered: float
    uncovered: float
    items: tuple[int, ...]
    stated: StatedData | None = None  # where the coverage rests on an unknown


@dataclass(frozen=True, slots=True)
class Spares:
    """`member`, with a stock of `count` spares for each of `stocks`: the leaves of one kind, even those not read."""

    member: int
    count: int
    resupply: float
    stocks: tuple[tuple[int, ...], ...]


@dataclass(frozen=True, slots=True)
class Holdup:
    """Down once `member` has been down for longer than `time` without a break."""

    member: int
    time: float


@dataclass(frozen=True, slots=True)
class Crews:
    """`member`, with only `count` crews for `items`: the leaves that queue for repair, even those it does not read."""

    member: int
    count: int
    items: tuple[int, ...]


GroupPart = Standby | Pool | Coverage | Spares | Holdup | Crews  # the states of its inputs do not say all about it
Part = Leaf | Vote | Not | Scaled | Net | LatencyNet | Carried | GroupPart


def is_monotone(part: Part) -> bool:
    """Whether no failure of an input can bring the part up. It may answer no where that is only hard to see."""
    match part:
        case (
            Leaf() | Vote() | Scaled() | LatencyNet() | Standby() | Pool() | Coverage() | Spares() | Holdup() | Crews()
        ):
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
    """Whether the items under the part must be solved together: they affect each other, or their history counts."""
    match part:
        case Leaf() | Vote() | Scaled() | Not() | Net() | LatencyNet() | Carried():
            return False
        case Standby() | Pool() | Coverage() | Spares() | Holdup() | Crews():
            return True
        case _:
            assert_never(part)
