"""The system: one graph of gates over elementary items. A gate refers to earlier gates by position."""

from typing import Literal, NamedTuple, Self

from pydantic import InstanceOf, model_validator

from garant_compiler.ir.base import Frozen, NonNegative, Position, Positive, Probability, Unchecked
from garant_compiler.ir.laws import FailureLaw, NeverFails
from garant_compiler.ir.parameters import (
    AT_MEANS,
    Binding,
    Real,
    StatedData,
    Term,
    UncertainFigure,
    uncertain_figures,
    with_complement,
)


class Kind(Frozen):
    """A `channel` or `component`, for one set of arguments."""

    name: str
    label: str  # with its arguments
    law: InstanceOf[FailureLaw] = NeverFails.model_construct()
    error: Positive | None = None
    cost: float = 0
    source: str = ""
    share_of: "tuple[Unchecked[Real], Kind] | None" = None  # under a common cause: this share of that kind
    is_common_cause: bool = False  # it is the share that takes all members down
    stated: Unchecked[StatedData | None] = None  # only if its failure data rest on a parameter or an unknown

    def rebound(self, binding: Binding) -> "Kind":
        """The same kind, with the law that other values of the parameters give it."""
        if self.stated is None:
            return self
        if self.share_of is None:
            return self.model_copy(update={"law": binding.law(self.stated)})
        beta = binding.figures(self.stated)["common_cause"]
        share, whole = beta if self.is_common_cause else 1 - beta, self.share_of[1].rebound(binding)
        return self.model_copy(update={"law": whole.law.share(share), "share_of": (share, whole)})

    def shared(self, beta: Term, is_common_cause: bool) -> "Kind":
        """The same kind, failing only by a common cause with the share β, or only by its other causes."""
        stated = (("common_cause", beta),)
        share = AT_MEANS.value(beta) if is_common_cause else 1 - AT_MEANS.value(beta)
        changes = {"law": self.law.share(share), "share_of": (share, self), "is_common_cause": is_common_cause}
        return self.model_copy(
            update=changes | {"stated": stated if self.stated or uncertain_figures(stated) else None}
        )

    @property
    def declared(self) -> "Kind":
        """The kind as the spec states it, before any common cause took a share."""
        return self.share_of[1].declared if self.share_of else self

    @property
    def is_extra(self) -> bool:
        """Whether its item is no equipment, but stands for a common cause or for a share of one."""
        return self.is_common_cause or (self.share_of is not None and self.share_of[1].is_extra)

    @property
    def uncertain_figures(self) -> list[UncertainFigure]:
        return uncertain_figures(self.stated) + (self.share_of[1].uncertain_figures if self.share_of else [])


class Item(Frozen):
    """One physical copy of a kind."""

    path: str
    kind: Kind


class Threshold(Frozen):
    """Up while at least `need` of its members are. A member may be listed twice."""

    form: Literal["series", "parallel", "vote", "zg", "lag", "path"]
    need: Position
    members: tuple[Position, ...]
    alike: bool = False  # all members are copies of one kind

    @model_validator(mode="after")
    def _attainable(self) -> Self:
        if self.need > len(self.members):
            raise ValueError("needs more members than it has")
        return self


class Not(Frozen):
    """Up while `inner` is down."""

    inner: Position


class Overhead(Frozen):
    """A channel of a ZG group: it fails `factor` times as often, and its repair takes that much longer."""

    channel: Position
    factor: Positive


class Connectivity(Frozen):
    """A test on a topology's nodes. For `reach`, the first terminal is the source and the rest are targets.

    `within` is `between` with a limit on the latency of its route.
    """

    test: Literal["among", "survivors", "reach", "worst_pair", "within"]
    topology: Position
    terminals: tuple[Position, ...]
    max_latency: NonNegative | None = None
    latencies: Unchecked[tuple[float, ...]] = ()  # by link, for `within`

    @model_validator(mode="after")
    def _limit_fits_test(self) -> Self:
        if (self.test == "within") != (self.max_latency is not None):
            raise ValueError("a limit on latency goes with the test `within`")
        return self


class Held(NamedTuple):
    """The gates that a traffic's `given` holds down, and up."""

    down: tuple[int, ...] = ()
    up: tuple[int, ...] = ()


NOTHING_HELD = Held()


class Carried(Frozen):
    """Up while a traffic fits or, with `drop`, while its level is within that share of the intact network's."""

    traffic: Position
    topology: Position
    drop: Probability | None
    by_bound: bool
    limit: Positive | None = None  # the level must be at least its reciprocal
    survivors: bool = False  # the demands to and from nodes that are down are left out
    held: Unchecked[Held] = NOTHING_HELD  # they also make the network that `drop` compares with
    bundled: tuple[Position, ...] = ()  # the members of the traffic's bundles, which it reads beside the links


class Standby(Frozen):
    """Up while the unit in use is. A waiting one fails at `dormancy` times its rate."""

    members: tuple[Position, ...]
    dormancy: Probability
    switch: tuple[Probability, Probability]  # that a switchover succeeds, and that it fails
    revert: bool
    switchover: NonNegative = 0.0  # it is also down for this long after each failure of the unit in use
    stated: Unchecked[StatedData | None] = None  # `dormancy` and `switch`, only if one rests on an unknown

    def rebound(self, binding: Binding) -> "Standby":
        if self.stated is None:
            return self
        figures = binding.figures(self.stated)
        return self.model_copy(
            update={"dormancy": float(figures["dormancy"]), "switch": with_complement(figures["switch"])}
        )


class Pool(Frozen):
    """A vote in which it matters which members run: the others wait, or taking over from one takes time.

    With no `dormancy` all run, and the member in use is the first that is up.
    """

    form: Literal["parallel", "vote"]
    need: Position
    members: tuple[Position, ...]
    dormancy: Probability | None
    switchover: NonNegative = 0.0  # only where one member is needed
    stated: Unchecked[StatedData | None] = None  # `dormancy`, only if it rests on an unknown

    def rebound(self, binding: Binding) -> "Pool":
        if self.stated is None:
            return self
        return self.model_copy(update={"dormancy": float(binding.figures(self.stated)["dormancy"])})


class Coverage(Frozen):
    """`inner`, but also down while any item under it has a failure that was not covered."""

    inner: Position
    coverage: tuple[Probability, Probability]  # that a failure is covered, and that it is not
    stated: Unchecked[StatedData | None] = None  # `coverage`, only if it rests on an unknown

    def rebound(self, binding: Binding) -> "Coverage":
        if self.stated is None:
            return self
        return self.model_copy(update={"coverage": with_complement(binding.figures(self.stated)["coverage"])})


class Spares(Frozen):
    """Each kind under `inner` has a stock of `count` spares. A repair takes one, and a new one is ordered."""

    inner: Position
    count: Position
    resupply: Positive  # the mean of an exponential time
    stated: Unchecked[StatedData | None] = None  # `resupply`, only if it rests on an unknown

    def rebound(self, binding: Binding) -> "Spares":
        if self.stated is None:
            return self
        return self.model_copy(update={"resupply": float(binding.figures(self.stated)["resupply"])})


class Holdup(Frozen):
    """Down once `inner` has been down for longer than `time` without a break."""

    inner: Position
    time: NonNegative
    stated: Unchecked[StatedData | None] = None  # the time, as `holdup`, only if it rests on an unknown

    def rebound(self, binding: Binding) -> "Holdup":
        if self.stated is None:
            return self
        return self.model_copy(update={"time": float(binding.figures(self.stated)["holdup"])})


class Crews(Frozen):
    """At most `count` of the items under `inner` are repaired at once, first failed first served."""

    inner: Position
    count: Position


class Given(Frozen):
    """`inner`, with some of the gates under it held down or up."""

    inner: Position
    down: tuple[Position, ...]
    up: tuple[Position, ...]


GroupGate = Standby | Pool | Coverage | Spares | Holdup | Crews
Gate = Item | Threshold | Not | Overhead | Connectivity | Carried | GroupGate | Given


# The gates that have failure data of their own, which may rest on unknowns.
WithFigures = Standby | Pool | Coverage | Spares | Holdup


class Element(Frozen):
    """A node or link. `own` is its equipment; `gate` is down also while a risk that covers it is."""

    name: str
    kind: str
    kind_name: str = ""  # `trunk` for `trunk(1, 20 km)`; none for a structure that is written out
    own: Position
    gate: Position


class Node(Element):
    """One that is not `transit` is an endpoint: it sends and receives, but forwards nothing."""

    transit: bool
    position: tuple[float, float] | None = None  # longitude and latitude, or x and y


class Link(Element):
    ends: tuple[Position, Position]
    metric: Positive = 1.0


class Risk(Frozen):
    """A shared risk, such as a duct: while its gate is down, so are the nodes and links that it covers."""

    name: str
    kind: str
    gate: Position
    nodes: tuple[Position, ...]
    links: tuple[Position, ...]


class Topology(Frozen):
    """A network. Links and risks name its nodes and links by position."""

    name: str
    about: str
    parent: str | None
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    risks: tuple[Risk, ...]

    @property
    def element_gates(self) -> list[int]:
        """The gates of its nodes, and then of its links."""
        return [element.gate for element in (*self.nodes, *self.links)]

    @model_validator(mode="after")
    def _links_join_nodes(self) -> Self:
        if any(a == b or max(a, b) >= len(self.nodes) for a, b in (link.ends for link in self.links)):
            raise ValueError("a link does not join two nodes")
        return self
