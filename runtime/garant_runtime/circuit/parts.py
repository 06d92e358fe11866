"""The Boolean structure that the solvers work on: simplified, and with equal parts merged."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

DOWN, UP = 0, 1


@dataclass(frozen=True, slots=True)
class Leaf:
    gate: int  # an item of the IR


@dataclass(frozen=True, slots=True)
class Vote:
    need: int
    members: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Not:
    member: int


@dataclass(frozen=True, slots=True)
class Scaled:
    """A member that fails `factor` times as often and is repaired that much more slowly."""

    member: int
    factor: float


Edge = tuple[int, int, int]  # two vertices, and the wire that says whether the link is up


@dataclass(frozen=True, slots=True)
class Net:
    """Up while at least one terminal is up, and those that are up are joined."""

    vertices: tuple[tuple[int, int], ...]  # each with its wire
    edges: tuple[Edge, ...]
    terminals: frozenset[int]

    @property
    def terminals_fail(self) -> bool:
        return any(wire != UP and vertex in self.terminals for vertex, wire in self.vertices)


@dataclass(frozen=True, slots=True)
class Carried:
    """Up while a traffic's level is high enough. `elements` has the wires of the nodes and then the links."""

    traffic: int
    drop: float | None
    by_bound: bool
    elements: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Standby:
    members: tuple[int, ...]
    dormancy: float
    switch: float
    miss: float
    revert: bool


@dataclass(frozen=True, slots=True)
class Crews:
    """`items` are all the leaves that queue for repair, whether or not `member` depends on them."""

    member: int
    count: int
    items: tuple[int, ...]


Part = Leaf | Vote | Not | Scaled | Net | Carried | Standby | Crews


class Circuit:
    """A wire is a position in `parts`. A part reads only earlier wires."""

    def __init__(self) -> None:
        self.parts: list[Part] = [Vote(1, ()), Vote(0, ())]
        self.inputs: list[Sequence[int]] = [(), ()]
        # Links that a wire reads outside any Net. They help to order a diagram's variables.
        self.ties: dict[int, list[Edge]] = {}
        self._wires: dict[Part, int] = {}
        self.nbytes = 0  # roughly, with what the solvers keep for each wire

    def add(self, part: Part, inputs: Sequence[int] = ()) -> int:
        wire = self._wires.setdefault(part, len(self.parts))
        if wire == len(self.parts):
            self.parts.append(part)
            self.inputs.append(inputs)
            self.nbytes += 500 + (300 if isinstance(part, Net) else 20) * len(inputs)
        return wire

    def at_least(self, need: int, members: Iterable[int]) -> int:
        live = []
        for member in members:
            if member > UP:
                live.append(member)
            else:
                need -= member
        if need <= 0 or need > len(live):
            return UP if need <= 0 else DOWN
        if need in (1, len(live)):
            is_series, live = need > 1, list(set(live))
            need = len(live) if is_series else 1
        wires = tuple(sorted(live))
        return wires[0] if len(wires) == 1 else self.add(Vote(need, wires), wires)

    def all_of(self, members: Sequence[int]) -> int:
        return self.at_least(len(members), members)

    def any_of(self, members: Iterable[int]) -> int:
        return self.at_least(1, members)

    def negated(self, member: int) -> int:
        return UP - member if member <= UP else self.add(Not(member), (member,))

    def scaled(self, member: int, factor: float) -> int:
        return member if member <= UP or factor == 1 else self.add(Scaled(member, factor), (member,))

    def net(self, net: Net) -> int:
        wires = [wire for _, wire in net.vertices] + [wire for _, _, wire in net.edges]
        return self.add(net, [wire for wire in wires if wire > UP])

    def below(self, root: int) -> list[int]:
        """A wire and all that it reads, inputs first."""
        seen, stack = {root}, [root]
        while stack:
            for wire in self.inputs[stack.pop()]:
                if wire not in seen:
                    seen.add(wire)
                    stack.append(wire)
        return sorted(seen)
