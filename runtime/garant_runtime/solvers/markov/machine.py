"""The states and transitions of a piece of the circuit whose items fail and are repaired at constant rates."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import filterfalse, product
from typing import Any, NamedTuple, assert_never

import numpy as np

from garant_runtime.circuit.groups import has_timers
from garant_runtime.circuit.laws import markov_rates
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
    Part,
    Pool,
    Scaled,
    Spares,
    Standby,
    Vote,
)
from garant_runtime.circuit.statuses import OPEN, too_close
from garant_runtime.circuit.uses import always_running, uses
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.solvers.markov.layout import IN_REPAIR, Layout, Rates, State
from garant_runtime.solvers.markov.recovery import Recovery
from garant_runtime.solvers.markov.symmetry import Symmetry
from garant_runtime.solvers.search.state_test import StateJudge, StateTest, Truths

# A rate, a target, and the wires of the standbys and pools whose `switchover` it starts.
Transition = tuple[Any, State, tuple[int, ...]]
_Outcome = tuple[Any, list[int], tuple[int, ...]]  # the same, before lumping
_Unsettled = tuple[Any, list[int], tuple[int, ...], dict[int, bool]]  # and with the wires that are settled so far
_Change = tuple[Any, list[int], int | None]  # a rate, a state before switching, and the item that has changed
_STATES_AT_ONCE = 4096


class Figures(NamedTuple):
    """Failure data by wire. The numbers need only multiply and compare as floats do."""

    rates: Rates
    parts: Mapping[int, Part]  # those whose options differ from the circuit's


class Machine:
    """The states and transitions of all that a wire reads. `exploring.py` turns them into a Markov chain.

    `is_up` tells the state of the root or, if it is given, of `watched`, which is a wire under the root. `values` is
    right for those two and for the wires in `distinct`; any other may have been swapped with a like one.
    `figures` replaces the model's.

    It refuses timers, unless it is `without_timers`. A `holdup` is then its member and a switchover takes no time,
    but each transition says which switchovers it starts.
    """

    def __init__(
        self,
        judge: StateJudge,
        root: int,
        repair: bool,
        watched: int | None = None,
        figures: Figures | None = None,
        *,
        distinct: Sequence[int] = (),
        without_timers: bool = False,
        is_ordered: bool = True,
    ) -> None:
        self._judge, self.root, self._repair = judge, root, repair
        self.circuit = circuit = judge.structure.circuit
        if not without_timers and has_timers(circuit, root):
            raise OutOfReach(
                "a `holdup` or a `switchover` lasts a fixed time, which a Markov chain cannot follow",
                "ask for `availability`, `mtbf` or `reliability(t)`",
            )
        self.watched = root if watched is None else watched
        self._parts = {wire: circuit.parts[wire] for wire in circuit.below(root) if wire > UP}
        self._parts |= figures.parts if figures else {}
        self._inner: list[tuple[int, Part]] = [each for each in self._parts.items() if not isinstance(each[1], Leaf)]
        self.rates = figures.rates if figures else markov_rates(judge.structure, root, repair)
        self.layout = layout = Layout(circuit, root, self._parts, self.rates, is_ordered)
        self.leaves = layout.leaves
        self._switching = {wire: part for wire, part in self._inner if isinstance(part, Standby | Pool)}
        self.switchovers = [wire for wire, part in self._switching.items() if part.switchover]
        self._always_running = always_running(circuit, root) if self._switching else set()
        self._failure_rates, self._repair_rates = ([self.rates[leaf][at] for leaf in self.leaves] for at in (0, 1))
        self._tests: dict[int, tuple[StateTest, dict[tuple[bool, ...], bool]]] = {}
        self.symmetry = Symmetry(
            circuit, root, layout, self.rates, {self.watched, *distinct} - {root} | set(self.switchovers)
        )
        self.signature = self.symmetry.signature  # machines that share it have the same chain
        self.cost = sum(len(circuit.inputs[wire]) for wire in self._parts) + layout.size  # of one transition
        switched = {each for wire in self._switching for each in circuit.below(wire)}
        self._under_switches = [(wire, part) for wire, part in self._inner if wire in switched]
        self._readers: dict[int, list[tuple[int, Part]]] = {}
        new = [0] * layout.size
        ((_, start, _),) = self._settle(1.0, new, {}, self._leaf_values(new), self._under_switches)
        self.start = self.symmetry.canonical(start)

    def unordered(self) -> "Machine":
        """The same group with far fewer states, which leave out the order of long queues for a crew.

        It is no Markov chain: a state with `next_repairs` takes no time, and leads to one of them.
        """
        return Machine(self._judge, self.root, self._repair, self.watched, is_ordered=False)

    def next_repairs(self, state: State) -> list[State]:
        """In an unordered machine, the states that can follow now that a crew is free. Otherwise there are none."""
        items = [] if self.layout.is_ordered else self.layout.next_in_line(state)
        found = (self.symmetry.canonical([*state[:item], IN_REPAIR, *state[item + 1 :]]) for item in items)
        return list(dict.fromkeys(found))

    @property
    def states_at_most(self) -> float:
        """A rough count of the lumped states, if the items are independent."""
        simple = [each for each in self.symmetry.classes if len(each[0]) == 1]
        free = len(self.leaves) - sum(map(len, simple))
        return 2.0 ** min(free + sum(math.log2(len(each) + 1) for each in simple), 1000)

    @cached_property
    def longest_recovery(self) -> float:
        """An upper bound on the mean time from any state back to the start."""
        return Recovery(self.layout, self.rates).longest if self.resting_states(most=1) else math.inf

    def resting_states(self, most: int) -> list[State] | None:
        """Those with every item up and no order open, the start first. They differ in the members that are in use.

        None if there are more than `most`, or if the group may never come back to one of them.
        """
        up = self.values(self.start)
        members = (member for part in self._switching.values() for member in part.members)
        if not (all(self._repair_rates) and all(map(up.__getitem__, members))):
            return None
        found = [self.start]
        for state in found:
            counts = self.symmetry.multiplicities(state)
            for wire, part in self._switching.items():
                units = [] if part.revert else [unit for unit in self.layout.in_use[wire] if counts[unit]]
                for used, waiting in product(filter(state.__getitem__, units), filterfalse(state.__getitem__, units)):
                    after = list(state)
                    after[used], after[waiting] = 0, 1
                    if (other := self.symmetry.canonical(after)) not in found:
                        found.append(other)
                    if len(found) > most:
                        return None
        return found

    def _value(self, wire: int, state: Sequence[int], up: dict[int, bool]) -> bool:
        """Whether a wire is up in a state, given the wires before it."""
        match part := self._parts[wire]:
            case Vote() | Pool():
                return sum(map(up.__getitem__, part.members)) >= part.need
            case Standby():
                return any(map(state.__getitem__, self.layout.in_use[wire]))
            case Coverage():
                return up[part.member] and not any(map(state.__getitem__, self.layout.uncovered[wire]))
            case Scaled() | Crews() | Spares() | Holdup():
                return up[part.member]
            case Not():
                return not up[part.member]
            case Net() | LatencyNet() | Carried():
                return self._network_is_up(wire, up)
            case Leaf():
                return up[wire]
            case _:
                assert_never(part)

    def _network(self, wire: int) -> tuple[list[int], StateTest, dict[tuple[bool, ...], bool]]:
        """A network's inputs, its test, and the verdicts so far."""
        inputs = list(dict.fromkeys(self.circuit.inputs[wire]))
        if wire not in self._tests:
            self._tests[wire] = StateTest(self._judge, [wire], inputs), {}
        return inputs, *self._tests[wire]

    def _network_is_up(self, wire: int, up: dict[int, bool]) -> bool:
        inputs, test, known = self._network(wire)
        if (key := tuple(map(up.__getitem__, inputs))) not in known:
            if (status := test(np.array(key, bool).reshape(-1, 1))[0]) == OPEN:
                raise too_close()
            known[key] = bool(status == UP)
        return known[key]

    def _leaf_values(self, state: Sequence[int]) -> dict[int, bool]:
        return {UP: True, DOWN: False} | {wire: not value for wire, value in zip(self.leaves, state, strict=False)}

    def values(self, state: State) -> dict[int, bool]:
        """Whether each wire is up in a state."""
        return self._values(state, self._inner)

    def _values(self, state: State, wires: list[tuple[int, Part]]) -> dict[int, bool]:
        up = self._leaf_values(state)
        for wire, _ in wires:
            up[wire] = self._value(wire, state, up)
        return up

    def is_up(self, state: State) -> bool:
        return self.values(state)[self.watched]

    def truths(self, states: Sequence[State], wires: Sequence[int]) -> Truths:
        """As `values` for many states, with a row for each of these wires."""
        found = np.zeros((len(wires), len(states)), bool)
        for first in range(0, len(states), _STATES_AT_ONCE):
            self._judge.budget.check_limit()
            slots = np.array(states[first : first + _STATES_AT_ONCE], np.int64).T != 0
            up = {UP: np.ones(slots.shape[1], bool), DOWN: np.zeros(slots.shape[1], bool)}
            up |= zip(self.leaves, ~slots, strict=False)
            for wire, _ in self._inner:
                up[wire] = self._truths(wire, slots, up)
            for row, wire in enumerate(wires):
                found[row, first : first + _STATES_AT_ONCE] = up[wire]
        return found

    def _truths(self, wire: int, slots: Truths, up: dict[int, Truths]) -> Any:
        match part := self._parts[wire]:
            case Vote() | Pool():
                return np.sum([up[each] for each in part.members], axis=0) >= part.need
            case Standby():
                return slots[self.layout.in_use[wire]].any(axis=0)
            case Coverage():
                return up[part.member] & ~slots[self.layout.uncovered[wire]].any(axis=0)
            case Scaled() | Crews() | Spares() | Holdup():
                return up[part.member]
            case Not():
                return ~up[part.member]
            case Net() | LatencyNet() | Carried():
                inputs, test, _ = self._network(wire)
                table = np.array([up[each] for each in inputs], bool).reshape(len(inputs), slots.shape[1])
                patterns, which = np.unique(np.packbits(table, axis=0), axis=1, return_inverse=True)
                return (
                    test.truths(np.unpackbits(patterns, axis=0, count=len(inputs)) != 0, [wire])[which.ravel(), 0] != 0
                )
            case Leaf():
                return up[wire]
            case _:
                assert_never(part)

    def _switched_by(self, item: int) -> list[tuple[int, Part]]:
        """The wires under a standby or pool that read an item, with those groups, from the innermost outwards."""
        if item not in self._readers:
            reached = {self.leaves[item]}
            for wire, _ in self._under_switches:
                if not reached.isdisjoint(self.circuit.inputs[wire]):
                    reached.add(wire)
            self._readers[item] = [(wire, part) for wire, part in self._under_switches if wire in reached]
        return self._readers[item]

    def _after_change(self, rate: Any, state: list[int], item: int | None, before: dict[int, bool]) -> list[_Outcome]:
        """The outcomes of switching after an item has failed or come back. None stands for a delivery."""
        if item is None or not self._switching:
            return [(rate, state, ())]
        return self._settle(rate, state, before, before | {self.leaves[item]: not state[item]}, self._switched_by(item))

    def _settle(
        self, rate: Any, state: list[int], before: dict[int, bool], up: dict[int, bool], wires: list[tuple[int, Part]]
    ) -> list[_Outcome]:
        """Brings these wires up to date, in turn. `up` is right for all others."""
        outcomes: list[_Unsettled] = [(rate, state, (), up)]
        for wire, part in wires:
            if isinstance(part, Standby | Pool):
                switched: list[_Unsettled] = []
                for so_far, now, started, up in outcomes:
                    units = self.layout.in_use[wire]
                    used = [at for at, unit in enumerate(units) if now[unit]]
                    if part.switchover and not all(up[part.members[at]] for at in used):
                        started += (wire,)
                    for share, chosen in _choices(part, used, before, up):
                        after = now if chosen == used else _using(now, units, chosen)
                        switched.append((so_far * share, after, started, dict(up) if switched else up))
                outcomes = switched
            for _, now, _, up in outcomes:
                up[wire] = self._value(wire, now, up)
        return [(so_far, now, started) for so_far, now, started, _ in outcomes]

    def _paces(self, state: State) -> dict[int, Any]:
        """How fast each wire ages: at the greatest pace among its uses. One with no use is left out, and ages fully."""
        paces: dict[int, Any] = dict.fromkeys((self.root, *self._always_running), 1.0)
        for wire, part in reversed(self._inner):
            pace = paces[wire]
            if isinstance(part, Standby | Pool):
                waiting, units = pace * part.dormancy, self.layout.in_use[wire]
                shares = [
                    (each, pace if state[unit] else waiting) for each, unit in zip(part.members, units, strict=True)
                ]
            else:
                shares = [(each, pace) for each in uses(self.circuit, wire)]
            for member, share in shares:
                paces[member] = max(paces[member], share) if member in paces else share
        return paces

    def failures(self, state: State, counts: list[int]) -> list[tuple[int, Any]]:
        """The items that can fail next, by slot, with their rates. `counts` has the state's multiplicities."""
        rates = self._failure_rates
        if self._switching:
            paces = self._paces(state)
            rates = [rate * paces.get(leaf, 1.0) for leaf, rate in zip(self.leaves, rates, strict=True)]
        return [
            (item, rate * counts[item]) for item, rate in enumerate(rates) if not state[item] and counts[item] and rate
        ]

    def transitions(self, state: State, failing: bool = True, mending: bool = True) -> Iterator[Transition]:
        """Those by which an item fails, and those by which a repair ends or a spare arrives.

        Where like members are in the same state, only the first makes a transition, at the sum of their rates.
        """
        counts, canonical = self.symmetry.multiplicities(state), self.symmetry.canonical
        changes = self._after_failures(state, counts) if failing else []
        changes += self._after_mending(state, counts) if mending else []
        before = self._values(state, self._under_switches) if self._switching and changes else {}
        for change in changes:
            for rate, settled, started in self._after_change(*change, before):
                yield rate, canonical(settled), started

    def moves(self, state: State) -> Iterator[tuple[Any, State]]:
        """Each transition's rate and target."""
        return ((rate, target) for rate, target, _ in self.transitions(state))

    def _after_failures(self, state: State, counts: list[int]) -> list[_Change]:
        found: list[_Change] = []
        for item, rate in self.failures(state, counts):
            self.layout.call_for_repair(after := list(state), item)
            outcomes = [(rate, after)]
            for wire, slot in self.layout.covers[item]:
                part = self._parts[wire]
                assert isinstance(part, Coverage)
                outcomes = [
                    (so_far * chance, [*now[:slot], flag, *now[slot + 1 :]])
                    for so_far, now in outcomes
                    for flag, chance in enumerate((part.covered, part.uncovered))
                    if chance
                ]
            found += [(so_far, now, item) for so_far, now in outcomes]
        return found

    def _after_mending(self, state: State, counts: list[int]) -> list[_Change]:
        found: list[_Change] = []
        for item, rate in enumerate(self._repair_rates):
            if state[item] == IN_REPAIR and counts[item] and rate:
                self.layout.end_repair(after := list(state), item)
                found.append((rate * counts[item], after, item))
        for stock in self.layout.stocks.values():
            if orders := state[stock.slot] * counts[stock.slot]:
                self.layout.deliver(after := list(state), stock)
                found.append((stock.arrival_rate * orders, after, None))
        return found


def _using(state: list[int], units: range, chosen: list[int]) -> list[int]:
    after = [*state[: units.start], *[0] * len(units), *state[units.stop :]]
    for at in chosen:
        after[units[at]] = 1
    return after


def _choices(
    group: Standby | Pool, used: list[int], before: dict[int, bool], up: dict[int, bool]
) -> list[tuple[Any, list[int]]]:
    """The positions of the members that a group uses after a change, with the chance of each outcome."""
    good = [at for at, member in enumerate(group.members) if up[member]]
    kept = [at for at in used if up[group.members[at]]]
    if isinstance(group, Pool):
        if group.revert or len(good) <= group.need:
            return [(1.0, good[: group.need])]
        waiting = sorted(set(good).difference(kept))
        return [(1.0, kept + waiting[: group.need - len(kept)])]
    if used and not kept:
        outcomes = [(group.switch, good[:1]), (group.miss, [])] if good else [(1.0, [])]
        return [each for each in outcomes if each[0]]
    back = [at for at in good if not before.get(group.members[at])][:1]
    return [(1.0, back if back and (not used or (group.revert and back < used)) else used)]
