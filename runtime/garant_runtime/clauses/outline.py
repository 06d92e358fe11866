"""A system as a plain structure over the things that a cause may name: items, and groups that one name describes."""

from collections.abc import Callable
from functools import cached_property

from garant_runtime.analyses.importance.effects import is_listed_whole, items_and_groups
from garant_runtime.analyses.importance.observing import waiting_wires, watcher
from garant_runtime.circuit.parts import (
    UP,
    Coverage,
    Crews,
    Holdup,
    Leaf,
    Pool,
    Scaled,
    Spares,
    Standby,
    Vote,
    makes_items_dependent,
)
from garant_runtime.circuit.structure import Structure
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.separating.variables import Variables

Cut = tuple[int, ...]  # the system's own wires

_FEW_ITEMS = 4  # a group's name lists this many


def is_named_whole(structure: Structure, wire: int, to_items: bool) -> bool:
    """Whether its name says enough. With `to_items`, no dependent group's does."""
    part, circuit = structure.circuit.parts[wire], structure.circuit
    if isinstance(part, Leaf | Scaled):
        return True
    if to_items or not makes_items_dependent(part):
        return False
    items = structure.items(wire).values()
    if isinstance(part, Standby | Pool | Coverage) and len(items) <= _FEW_ITEMS:
        return True
    below = map(circuit.parts.__getitem__, circuit.below(wire))
    rules = [each for each in below if not isinstance(each, Leaf | Scaled | Coverage | Spares | Crews | Holdup)]
    is_one_vote = len(rules) <= 1 and all(isinstance(each, Vote | Pool | Standby) for each in rules)
    return is_one_vote and len({item.kind.label for item in items}) == 1


class Outline:
    """A dependent group is opened unless its name says enough, or it `is_minor`. With `to_items`, every group is.

    `top` is the plain structure. `members` gives the system's own wire for each wire that it reads, and `group_of` the
    opened group that such a wire lies in. `is_plain` says that the caller knows of no group to open, and spares the
    walk over the system. A module outside the groups that `is_place` is a member too.
    """

    def __init__(
        self,
        engine: Engine,
        root: int,
        to_items: bool,
        is_minor: Callable[[int], bool],
        is_plain: bool,
        is_place: Callable[[int], bool] | None = None,
    ) -> None:
        self._engine, self._structure, self._circuit = engine, engine.structure, engine.circuit
        self.top, self.group_of, self._to_items = root, dict[int, int](), to_items
        self._is_place = is_place
        outermost = [] if is_plain else list(self.members)
        self._opened: set[int] = set()  # the parts of opened groups, down to their members
        self._waiting: set[int] = set()
        for group in outermost:
            if not (self._is_named_whole(group) or (is_place and is_place(group))) and (
                to_items or not is_minor(group)
            ):
                self._waiting |= waiting_wires(self._circuit, group)
                self._open(group)
        if self._opened:
            self._copy(root, set(outermost).difference(self._opened).union(self.group_of))

    @cached_property
    def members(self) -> dict[int, int]:
        if not self._is_place:
            return {wire: wire for wire in items_and_groups(self._engine, self.top)}
        reached = {self.top}
        for module in reversed(self._structure.modules(self.top)):
            if module.wire in reached and not (is_listed_whole(module) or self._is_place(module.wire)):
                reached.remove(module.wire)
                reached.update(module.inputs)
        return {wire: wire for wire in sorted(reached, reverse=True) if wire > UP}

    def _open(self, group: int) -> None:
        stack = [group]
        while stack:
            if (wire := stack.pop()) in self._opened or wire in self.group_of or wire <= UP:
                continue
            if self._is_named_whole(wire):
                self.group_of[wire] = group
            else:
                self._opened.add(wire)
                stack += self._circuit.inputs[wire]

    def _is_named_whole(self, wire: int) -> bool:
        # Of what waits as a spare, only the items can be watched without making it run.
        return is_named_whole(self._structure, wire, self._to_items or wire in self._waiting)

    def _copy(self, root: int, ends: set[int]) -> None:
        circuit, variables, reached = self._circuit, Variables(self._circuit), {root}
        for wire in reversed(circuit.below(root)):
            if wire in reached and wire not in ends:
                reached.update(circuit.inputs[wire])
        copies, self.members = {each: each for each in range(UP + 1)}, {}
        for wire in sorted(reached.difference(copies)):
            part = circuit.parts[wire]
            if wire in ends:
                copies[wire] = wire if isinstance(part, Leaf) else variables.of(wire)
                self.members[copies[wire]] = wire
            elif isinstance(part, Coverage | Spares | Crews | Holdup):
                copies[wire] = copies[part.member]
            elif isinstance(part, Standby):
                copies[wire] = circuit.any_of(copies[each] for each in part.members[: None if part.switch else 1])
            elif isinstance(part, Pool):
                copies[wire] = circuit.at_least(part.need, (copies[each] for each in part.members))
            else:
                copies[wire] = variables.copy(wire, copies)
        self.top = copies[root]

    @cached_property
    def _influences(self) -> dict[int, set[int]]:
        """The parts that change how the wires under them behave, or whether those being down is an outage."""
        circuit, found = self._circuit, {}
        for wire in {wire for group in set(self.group_of.values()) for wire in circuit.below(group)}:
            part = circuit.parts[wire]
            has_waiting = isinstance(part, Standby | Pool) and part.dormancy != 1
            if has_waiting or isinstance(part, Crews | Spares) or (isinstance(part, Holdup) and wire in self._opened):
                found[wire] = set(circuit.below(wire))
        return found

    def holdup_over(self, member: int) -> float:
        """The shortest outage of a member that some opened `holdup` above it does not ride through."""
        above = (self._circuit.parts[wire] for wire, below in self._influences.items() if member in below)
        own = self._circuit.parts[member]
        return min((part.time for part in above if isinstance(part, Holdup) and part is not own), default=0.0)

    def watching(self, cut: Cut) -> int | None:
        """A wire that is down while the cut set and the system are. It reads a group only if that has a say."""
        circuit, wires = self._circuit, []
        for member in cut:
            seen = watcher(circuit, member, self._waiting) if member in self._waiting else member
            if seen is None:
                return None
            wires.append(seen)
            under = set(circuit.below(member)) if member in self.group_of else set()
            if any(wire not in under and not under.isdisjoint(below) for wire, below in self._influences.items()):
                wires.append(self.group_of[member])
        return circuit.any_of(wires)
