"""The rules by which a part of the circuit moves between states, with standby and limited crews.

A state has a slot for each item: 0 while it is up, and else its place in its crews' queue (1 with a crew of its own).
It also has a slot for each unit of a standby group: 1 while that unit is in use. Like members are lumped by sorting.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from itertools import groupby
from typing import Any, NamedTuple, assert_never

import numpy as np

from garant_runtime.circuit.laws import markov_rates
from garant_runtime.circuit.parts import DOWN, UP, Carried, Crews, LatencyNet, Leaf, Net, Not, Scaled, Standby, Vote
from garant_runtime.circuit.statuses import OPEN, too_close
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.solvers.search.state_test import StateJudge, StateTest

State = tuple[int, ...]


class Figures(NamedTuple):
    """Failure data by wire. The numbers need only multiply and compare as floats do."""

    rates: dict[int, tuple[Any, Any]]
    standbys: dict[int, Standby]


class Machine:
    """The states and transitions of all that a wire reads. `explore` turns them into a Markov chain.

    `is_up` tells the state of the root or, if it is given, of `watched`, which is a wire under the root.
    `figures` replaces the model's: it has the rates of the items, and the options of the standby groups.
    """

    def __init__(
        self, judge: StateJudge, root: int, repair: bool, watched: int | None = None, figures: Figures | None = None
    ) -> None:
        self._judge, self._root = judge, root
        self._circuit = circuit = judge.structure.circuit
        self._watched = root if watched is None else watched
        self._parts = {wire: circuit.parts[wire] for wire in circuit.below(root) if wire > UP}
        self._parts |= figures.standbys if figures else {}
        self.leaves = [wire for wire, part in self._parts.items() if isinstance(part, Leaf)]
        self._slot = {wire: at for at, wire in enumerate(self.leaves)}
        self._inner = [(wire, part) for wire, part in self._parts.items() if not isinstance(part, Leaf)]
        self.rates = figures.rates if figures else markov_rates(judge.structure, root, repair)
        self._standbys = {wire: part for wire, part in self._inner if isinstance(part, Standby)}
        self._units: dict[int, range] = {}
        slots = len(self.leaves)
        for wire, group in self._standbys.items():
            self._units[wire], slots = range(slots, slots + len(group.members)), slots + len(group.members)
        self._crews = self._assign_crews() if repair else {}
        self._tests: dict[int, tuple[StateTest, dict[tuple[bool, ...], bool]]] = {}
        self._classes: list[list[list[int]]] = []
        self._lumped: set[int] = set()
        self._refuse_shared_spares()
        self._find_symmetries()
        self.cost = sum(len(circuit.inputs[wire]) for wire in self._parts) + slots  # of one transition
        ((_, start),) = self._settle([0] * slots, {})
        self.start = self._canonical(start)

    def _assign_crews(self) -> dict[int, Crews]:
        """For each item's slot, the crews that it queues for."""
        found: dict[int, Crews] = {}
        for _, part in self._inner:
            if isinstance(part, Crews) and any(
                found.setdefault(self._slot[leaf], part) is not part for leaf in part.items
            ):
                raise Refusal(
                    "an item is under two limits on `crews`, so it is unclear who repairs it",
                    "keep the limit that says who really repairs it; "
                    "one crew for all goes on the outer structure alone",
                )
        return found

    def _refuse_shared_spares(self) -> None:
        circuit = self._circuit
        for wire, group in self._standbys.items():
            inside = set(circuit.below(wire)) - {wire, UP, DOWN}
            readers = (
                other
                for other, part in self._inner
                if other != wire and other not in inside and not isinstance(part, Crews)
            )
            if group.dormancy != 1 and any(not inside.isdisjoint(circuit.inputs[other]) for other in readers):
                raise Refusal(
                    "a unit of a `standby` is also used elsewhere, so it is unclear when it waits",
                    "for one spare behind four units write `4 of (5 * unit)`; `dormancy: 1` fits only "
                    "a unit that always runs and serves all its users at once, like a mains feed",
                )

    def _find_symmetries(self) -> None:
        """Finds interchangeable members: those with equal structure and rates, whose items nothing else reads.

        States that differ only by swapping such members are lumped into one.
        """
        circuit = self._circuit
        readers = Counter(
            each
            for wire, part in self._inner
            for each in ((part.member,) if isinstance(part, Crews) else circuit.inputs[wire])
        )
        signature: dict[int, Hashable] = {UP: UP, DOWN: DOWN}
        slots: dict[int, list[int]] = {UP: [], DOWN: []}
        for wire, part in self._parts.items():
            signature[wire], slots[wire] = ("unique", wire), []
            if isinstance(part, Leaf):
                slots[wire] = [self._slot[wire]]
                own: Hashable = self.rates[wire], self._slot[wire] in self._crews
            elif isinstance(part, Vote):
                members = sorted(part.members, key=lambda each: repr(signature[each]))
                self._add_classes([(signature[each], slots[each]) for each in members])
                slots[wire] = [slot for each in members for slot in slots[each]]
                own = part.need, tuple(signature[each] for each in members)
            elif isinstance(part, Standby):
                units = [
                    (signature[each], [*slots[each], unit])
                    for each, unit in zip(part.members, self._units[wire], strict=True)
                ]
                if (
                    not part.revert
                    and len({key for key, _ in units}) == 1
                    and isinstance(self._parts.get(part.members[0]), Leaf)
                ):
                    self._add_classes(units)
                    self._lumped.add(wire)
                slots[wire] = [slot for _, owned in units for slot in owned]
                own = part.dormancy, part.switch, part.revert, tuple(key for key, _ in units)
            elif isinstance(part, Scaled):
                slots[wire], own = slots[part.member], signature[part.member]
            elif isinstance(part, Crews) and len(part.items) == sum(
                slot < len(self.leaves) for slot in slots[part.member]
            ):
                slots[wire], own = slots[part.member], ("crews", part.count, signature[part.member])
            else:
                continue
            if readers[wire] <= 1 and (wire != self._watched or wire == self._root):
                signature[wire] = own
            else:
                slots[wire] = []
        self.signature = signature[self._root]  # machines that share it have the same chain

    def _add_classes(self, members: list[tuple[Hashable, list[int]]]) -> None:
        """Records each set of two or more members with one signature, by the slots that they own."""
        alike: defaultdict[Hashable, list[list[int]]] = defaultdict(list)
        for key, slots in members:
            alike[key].append(slots)
        self._classes += [each for each in alike.values() if len(each) > 1 and each[0]]

    @property
    def states_at_most(self) -> float:
        """A rough count of the lumped states, if the items are independent."""
        simple = [each for each in self._classes if len(each[0]) == 1]
        free = len(self.leaves) - sum(map(len, simple))
        return 2.0 ** min(free + sum(math.log2(len(each) + 1) for each in simple), 1000)

    @property
    def longest_recovery(self) -> float:
        """An upper bound on the mean time from any state back to the start.

        It takes the worst case: every item is down, and one crew repairs them all at the slowest rate.
        """
        slowest, arriving = min(mu for _, mu in self.rates.values()), sum(lam for lam, _ in self.rates.values())
        returns = all(group.revert or wire in self._lumped for wire, group in self._standbys.items())
        return len(self.leaves) / (slowest - arriving) if returns and slowest > arriving else math.inf

    def _canonical(self, state: list[int]) -> State:
        """The one state that stands for all that differ from this one by swapping like members."""
        for members in self._classes:
            for slots, values in zip(
                members, sorted([state[slot] for slot in slots] for slots in members), strict=True
            ):
                for slot, value in zip(slots, values, strict=True):
                    state[slot] = value
        return tuple(state)

    def _value(self, wire: int, state: State | list[int], up: dict[int, bool]) -> bool:
        """Whether a wire is up in a state, given the wires before it."""
        match part := self._parts[wire]:
            case Vote():
                return sum(up[member] for member in part.members) >= part.need
            case Standby():
                return any(state[unit] for unit in self._units[wire])
            case Not():
                return not up[part.member]
            case Scaled() | Crews():
                return up[part.member]
            case Net() | LatencyNet() | Carried():
                return self._network_is_up(wire, up)
            case Leaf():
                return up[wire]
            case _:
                assert_never(part)

    def _network_is_up(self, wire: int, up: dict[int, bool]) -> bool:
        inputs = list(dict.fromkeys(self._circuit.inputs[wire]))
        test, known = self._tests.get(wire) or self._tests.setdefault(
            wire, (StateTest(self._judge, [wire], inputs), {})
        )
        if (key := tuple(up[each] for each in inputs)) not in known:
            if (status := test(np.array(key, bool).reshape(-1, 1))[0]) == OPEN:
                raise too_close()
            known[key] = status == UP
        return known[key]

    def _leaf_values(self, state: State | list[int]) -> dict[int, bool]:
        return {UP: True, DOWN: False} | {wire: not value for wire, value in zip(self.leaves, state, strict=False)}

    def values(self, state: State) -> dict[int, bool]:
        """Whether each wire is up in a state."""
        up = self._leaf_values(state)
        for wire, _ in self._inner:
            up[wire] = self._value(wire, state, up)
        return up

    def is_up(self, state: State) -> bool:
        return self.values(state)[self._watched]

    def _settle(self, state: list[int], before: dict[int, bool]) -> list[tuple[float, list[int]]]:
        """The outcomes of switching after an item has changed, from the innermost group outwards."""
        outcomes = [(1.0, state, self._leaf_values(state))]
        for wire, _ in self._inner if self._standbys else ():
            if wire in self._standbys:
                outcomes = [
                    (chance * share, after, dict(up))
                    for chance, now, up in outcomes
                    for share, after in self._switch(wire, now, before, up)
                    if share
                ]
            for _, now, up in outcomes:
                up[wire] = self._value(wire, now, up)
        return [(chance, now) for chance, now, _ in outcomes]

    def _switch(
        self, wire: int, state: list[int], before: dict[int, bool], up: dict[int, bool]
    ) -> list[tuple[float, list[int]]]:
        """Which unit a standby uses after a change, with the chance of each outcome."""
        group, units = self._standbys[wire], self._units[wire]

        def using(chosen: int | None) -> list[int]:
            return [*state[: units.start], *(int(at == chosen) for at in range(len(units))), *state[units.stop :]]

        used = next((at for at, unit in enumerate(units) if state[unit]), None)
        good = [at for at, member in enumerate(group.members) if up[member]]
        if used is not None and used not in good:
            return [(group.switch, using(good[0])), (group.miss, using(None))] if good else [(1.0, using(None))]
        back = next((at for at in good if not before.get(group.members[at])), None)
        takes_over = back is not None and (used is None or (group.revert and back < used))
        return [(1.0, using(back) if takes_over else state)]

    def _activity(self, state: State) -> dict[int, float]:
        """How fast each item ages: fully, unless every use of it is in a waiting spare."""
        activity = defaultdict(float, {self._root: 1.0})
        for wire, part in reversed(self._inner):
            if isinstance(part, Standby):
                shares = [
                    (member, 1 if state[unit] else part.dormancy)
                    for member, unit in zip(part.members, self._units[wire], strict=True)
                ]
            else:
                shares = [
                    (each, 1) for each in ((part.member,) if isinstance(part, Crews) else self._circuit.inputs[wire])
                ]
            for member, share in shares:
                activity[member] = max(activity[member], activity[wire] * share)
        return activity

    def moves(self, state: State) -> Iterator[tuple[float, State]]:
        """Each transition's rate and target.

        Where like members are in the same state, only the first makes a transition, at the sum of their rates.
        """
        multiplicity = [1] * len(state)
        for members in self._classes:
            for _, run in groupby(members, key=lambda slots: [state[slot] for slot in slots]):
                alike = list(run)
                for at, slots in enumerate(alike):
                    for slot in slots:
                        multiplicity[slot] *= 0 if at else len(alike)
        before, activity = (self.values(state), self._activity(state)) if self._standbys else ({}, {})
        for slot, wire in enumerate(self.leaves):
            (failure, repair), place, crews = self.rates[wire], state[slot], self._crews.get(slot)
            rate = repair * (not crews or place <= crews.count) if place else failure * activity.get(wire, 1)
            if not rate * multiplicity[slot]:
                continue
            after, queue = list(state), [self._slot[leaf] for leaf in crews.items] if crews else []
            for other in queue if place else ():
                after[other] -= state[other] > place
            after[slot] = 0 if place else 1 + max((state[other] for other in queue), default=0)
            for chance, settled in self._settle(after, before):
                yield rate * multiplicity[slot] * chance, self._canonical(settled)
