"""The system: one graph of gates over elementary items. A gate refers to earlier gates by position."""

from typing import Literal, Self

from pydantic import model_validator

from garant_compiler.ir.base import Frozen, NonNegative, Position, Positive, Probability


class Kind(Frozen):
    """A kind's data for one set of arguments. A and U are both kept, so that neither loses digits."""

    name: str
    label: str  # with its arguments
    failure_rate: NonNegative | None = None
    repair_rate: Positive | None = None
    availability: Probability | None = None
    unavailability: Probability | None = None
    lifetime: tuple[Positive, Positive] | None = None  # the shape and scale of a Weibull law
    error: Positive | None = None
    cost: float = 0
    source: str = ""
    share_of: "tuple[float, Kind] | None" = None  # where a common cause splits a kind: this share, and the whole

    @property
    def can_fail(self) -> bool:
        return bool(self.failure_rate or self.unavailability or self.lifetime)

    @model_validator(mode="after")
    def _complementary(self) -> Self:
        if self.availability is None and self.unavailability is None:
            return self
        if abs((self.availability or 0) + (self.unavailability or 0) - 1) > 1e-12:
            raise ValueError("availability and unavailability do not sum to 1")
        return self


class Item(Frozen):
    """One physical copy of a kind."""

    path: str
    kind: Kind


class Threshold(Frozen):
    """Up while at least `need` of its members are. A member may be listed twice."""

    form: Literal["series", "parallel", "vote", "zg", "path"]
    need: Position
    members: tuple[Position, ...]
    alike: bool = False  # all members are copies of one kind

    @model_validator(mode="after")
    def _attainable(self) -> Self:
        if self.need > len(self.members):
            raise ValueError("needs more members than it has")
        return self


class Overhead(Frozen):
    """A channel of a ZG group: it fails `factor` times as often, and its repair takes that much longer."""

    channel: Position
    factor: Positive


class Connectivity(Frozen):
    """A test on a topology's nodes. For `reach`, the first terminal is the source and the rest are targets."""

    test: Literal["among", "survivors", "reach", "worst_pair"]
    topology: Position
    terminals: tuple[Position, ...]


class Carried(Frozen):
    """Up while a traffic fits or, with `drop`, while its level is within that share of the intact network's."""

    traffic: Position
    topology: Position
    drop: Probability | None
    by_bound: bool


class Standby(Frozen):
    """Up while the unit in use is. A waiting one fails at `dormancy` times its rate."""

    members: tuple[Position, ...]
    dormancy: Probability
    switch: tuple[Probability, Probability]  # that a switchover succeeds, and that it fails
    revert: bool


class Crews(Frozen):
    """At most `count` of the items under `inner` are repaired at once, first failed first served."""

    inner: Position
    count: Position


class Given(Frozen):
    """`inner`, with some of the gates under it held down or up."""

    inner: Position
    down: tuple[Position, ...]
    up: tuple[Position, ...]


Gate = Item | Threshold | Overhead | Connectivity | Carried | Standby | Crews | Given


class Element(Frozen):
    """A node or link. `own` is its equipment; `gate` is down also while a risk that covers it is."""

    name: str
    kind: str
    own: Position
    gate: Position


class Node(Element):
    transit: bool
    position: tuple[float, float] | None = None  # longitude and latitude, or x and y


class Link(Element):
    ends: tuple[Position, Position]


class Risk(Frozen):
    name: str
    kind: str
    gate: Position
    nodes: tuple[Position, ...]
    links: tuple[Position, ...]


class Topology(Frozen):
    name: str
    about: str
    parent: str | None
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    risks: tuple[Risk, ...]

    @model_validator(mode="after")
    def _links_join_nodes(self) -> Self:
        if any(a == b or max(a, b) >= len(self.nodes) for a, b in (link.ends for link in self.links)):
            raise ValueError("a link does not join two nodes")
        return self
