"""Finds interchangeable members. States that differ only by swapping them are lumped into one."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple, assert_never

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.parts import (
    DOWN,
    UP,
    Carried,
    Coverage,
    Crews,
    Holdup,
    LatencyNet,
    Leaf,
    Net,
    Not,
    Pool,
    Scaled,
    Spares,
    Standby,
    Vote,
)
from garant_runtime.circuit.uses import uses
from garant_runtime.solvers.markov.layout import Layout, Rates, State

_MOST_KNOWN = 64


class _Member(NamedTuple):
    """Two members with one signature can be swapped, by swapping the slots that they own."""

    signature: Hashable
    slots: list[int]
    is_whole_while_up: bool  # all its slots are then 0, as in an item or a series


class Symmetry:
    """Members are interchangeable if their structure and rates are equal, and nothing else reads their items.

    The wires in `distinct` are never swapped, so that each keeps its meaning in every state.
    """

    def __init__(self, circuit: Circuit, root: int, layout: Layout, rates: Rates, distinct: Collection[int]) -> None:
        self._layout, self._rates = layout, rates
        used = [(each, wire) for wire in layout.parts for each in uses(circuit, wire)]
        readers = Counter(each for each, _ in used)
        self._owner = {each: wire for each, wire in used if readers[each] == 1 and each not in distinct}
        self._reaching_out: set[int] = set()  # crews, stocks and coverages with an item that they do not own
        self.classes: list[list[list[int]]] = []  # of like members, the inner ones first, each as its slots
        self._members = {wire: _Member(wire, [], True) for wire in (DOWN, UP)}
        for wire in layout.parts:
            member = self._describe(wire)
            is_owned = wire in self._owner or (wire == root and wire not in distinct)
            self._members[wire] = member if member and is_owned else _Member(("unique", wire), [], True)
        self.signature = self._members[root].signature  # machines that share it have the same chain
        # For each class: what reads its slots, those slots, how many a member has, and some values that are in order.
        self._rows = [
            (itemgetter(*slots), slots, len(each[0]), set[State]())
            for each in self.classes
            for slots in [[slot for owned in each for slot in owned]]
        ]

    def _describe(self, wire: int) -> _Member | None:
        """None if the part is like no other."""
        match part := self._layout.parts[wire]:
            case Leaf():
                return self._item(wire)
            case Vote():
                members = sorted((self._members[each] for each in part.members), key=lambda each: repr(each.signature))
                alike = defaultdict(list)
                for member in members:
                    alike[member.signature].append(member.slots)
                self.classes += [each for each in alike.values() if len(each) > 1 and each[0]]
                is_whole = part.need == len(members) and all(each.is_whole_while_up for each in members)
                return _joined(part.need, members, is_whole)
            case Standby():
                return self._in_order(wire, part, ("standby", part.dormancy, part.switch, part.miss, part.revert))
            case Pool():
                return self._in_order(wire, part, ("pool", part.dormancy, part.need, part.revert))
            case Scaled() | Holdup():
                return _joined(1, [member := self._members[part.member]], member.is_whole_while_up)
            case Crews():
                return self._around(wire, part, ("crews", part.count))
            case Coverage():
                return self._around(wire, part, ("coverage", part.covered, part.uncovered))
            case Spares():
                return self._around(wire, part, ("spares", part.count, part.resupply))
            case Not() | Net() | LatencyNet() | Carried():
                return None
            case _:
                assert_never(part)

    def _item(self, wire: int) -> _Member:
        layout = self._layout
        team, stock = layout.team_of[slot := layout.slot[wire]], layout.stock_of[slot]
        signature = (
            self._rates[wire],
            team and self._seen_from(wire, team.wire),
            stock and (self._seen_from(wire, stock.wire), stock.position),
            tuple(self._seen_from(wire, coverage) for coverage, _ in layout.covers[slot]),
        )
        return _Member(signature, [slot, *(flag for _, flag in layout.covers[slot])], True)

    def _seen_from(self, leaf: int, wire: int) -> Hashable:
        """Names an item's crews, stock or coverage by how far above it they are, which is the same in each copy."""
        steps, above = 0, leaf
        while above != wire and above in self._owner:
            steps, above = steps + 1, self._owner[above]
        if above == wire:
            return steps
        self._reaching_out.add(wire)
        return "unique", wire

    def _around(self, wire: int, part: Crews | Coverage | Spares, options: Hashable) -> _Member | None:
        if wire in self._reaching_out:
            return None
        inner = self._members[part.member]
        orders = [stock.slot for stock in self._layout.stocks.values() if stock.wire == wire]
        return _Member((options, inner.signature), inner.slots + orders, inner.is_whole_while_up and not orders)

    def _in_order(self, wire: int, part: Standby | Pool, options: Hashable) -> _Member:
        """The order decides who takes over. So it is lost only among like neighbours that are all alike while up."""
        members = [
            member._replace(slots=[*member.slots, unit])
            for member, unit in zip(
                map(self._members.__getitem__, part.members), self._layout.in_use[wire], strict=True
            )
        ]
        for _, run in groupby(members, key=lambda each: each.signature):
            if len(alike := list(run)) > 1 and alike[0].is_whole_while_up:
                self.classes.append([each.slots for each in alike])
        return _joined(options, members, False)

    def canonical(self, state: list[int]) -> State:
        """The one state that stands for all that differ from this one by swapping like members."""
        for read, slots, width, known in self._rows:
            if (values := read(state)) in known:
                continue
            if width == 1:
                ordered = sorted(values)
            else:
                ordered = [value for row in sorted(zip(*[iter(values)] * width, strict=True)) for value in row]
            if len(known) < _MOST_KNOWN and tuple(ordered) == values:
                known.add(values)
            for slot, value in zip(slots, ordered, strict=True):
                state[slot] = value
        return tuple(state)

    def multiplicities(self, state: State) -> list[int]:
        """By slot. Of like members that are in the same state, the first counts for all and the others for none."""
        found = [1] * len(state)
        for read, slots, width, _ in self._rows:
            first = 0
            for _, run in groupby(zip(*[iter(read(state))] * width, strict=True)):
                count = len(list(run))
                if count > 1:
                    for slot in slots[first : first + width]:
                        found[slot] *= count
                    for slot in slots[first + width : first + width * count]:
                        found[slot] = 0
                first += width * count
        return found


def _joined(options: Hashable, members: list[_Member], is_whole_while_up: bool) -> _Member:
    signature = options, tuple(each.signature for each in members)
    return _Member(signature, [slot for each in members for slot in each.slots], is_whole_while_up)
