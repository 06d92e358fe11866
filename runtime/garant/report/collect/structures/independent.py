"""Builds structures whose members are independent, as the product formulas need, from members that may not be.

What several members share is put in series with them where its failure alone is enough. Otherwise its two states are
taken as two cases.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from garant.report.collect.structures.terms import NoFormula
from garant.report.data.structures import Name, Reason

CALENDAR = -1  # what all tested and planned items rest on, beside their own gates
_MOST_PIVOTS, _MOST_WORK = 7, 100_000


@dataclass(eq=False)
class Node:
    """The members of a `pivot` are the shared one, the case in which it is up, and that in which it is down."""

    sort: Literal["item", "solved", "vote", "pivot", "overhead", "certain"]
    support: frozenset[int] = frozenset()  # the items that it rests on
    members: tuple["Node", ...] = ()
    need: int = 0
    gate: int = -1  # of an item, or of what is left to the solvers
    factor: float = 1.0
    reason: Reason | None = None
    name: Name | None = None
    taken_out: tuple["Node", ...] = ()  # what its members shared, and now stands in series with it

    @property
    def is_series(self) -> bool:
        return self.sort == "vote" and self.need == len(self.members)


UP, DOWN = Node("certain"), Node("certain")


def _shared_items(members: Sequence[Node]) -> set[int]:
    seen, shared = set[int](), set[int]()
    for each in members:
        shared |= seen & each.support
        seen |= each.support
    return shared


def _series_factors(node: Node) -> Iterator[Node]:
    """Itself, and all that it is down without, the outermost first."""
    yield node
    for each in node.members if node.is_series else ():
        yield from _series_factors(each)


def _pieces(node: Node, items: set[int], found: dict[Node, None]) -> dict[Node, None]:
    """Adds it, and all in it, that rests on some of these items. An overhead acts on its channel as a whole."""
    if node not in found and not items.isdisjoint(node.support):
        found[node] = None
        for each in node.members if node.sort != "overhead" else ():
            _pieces(each, items, found)
    return found


class Combiner:
    """The same members in the same structure give the same node."""

    def __init__(self) -> None:
        self._made: dict[tuple[object, ...], Node] = {}
        self._pivots_left = 0
        self.work_left = _MOST_WORK

    def restart(self) -> None:
        self.work_left = _MOST_WORK

    def spend(self, work: int) -> None:
        self.work_left -= work
        if self.work_left < 0:
            raise NoFormula("long")

    def vote(self, need: int, members: Sequence[Node]) -> Node:
        """Up while `need` of the members are. Raises NoFormula if they cannot be made independent."""
        self._pivots_left = _MOST_PIVOTS
        return self._vote(need, members)

    def _node(self, sort: Literal["vote", "pivot"], members: Sequence[Node], need: int = 0) -> Node:
        if (key := (sort, need, *members)) not in self._made:
            self._made[key] = Node(sort, frozenset().union(*(each.support for each in members)), tuple(members), need)
        return self._made[key]

    def _vote(self, need: int, given: Sequence[Node]) -> Node:
        self.spend(len(given))
        need -= sum(each is UP for each in given)
        members = [each for each in given if each.sort != "certain"]
        if not 0 < need <= len(members):
            return DOWN if need > 0 else UP
        if is_series := need == len(members):
            members = self._opened(members, [each for each in members if each.is_series and not each.name])
        if is_series or need == 1:
            members = list(dict.fromkeys(members))
            need = len(members) if is_series else 1
        if len(members) == 1:
            return members[0]
        if not (shared := _shared_items(members)):
            return self._node("vote", members, need)
        if CALENDAR in shared and len(shared) == 1:
            raise NoFormula("calendar")
        simpler = self._simpler_series(members, shared) if is_series else self._factored(need, members, shared)
        return simpler or self._by_cases(need, members, shared - {CALENDAR})

    @staticmethod
    def _opened(members: Sequence[Node], series: Sequence[Node]) -> list[Node]:
        """The members of a series, with some that are series themselves replaced by their own members."""
        opened = set(series)
        return [inner for each in members for inner in (each.members if each in opened else (each,))]

    def _simpler_series(self, members: list[Node], shared: set[int]) -> Node | None:
        """While a series is up, each of its members is, so the others may take it as up."""
        sharing = [each for each in members if not shared.isdisjoint(each.support)]
        if series := [each for each in sharing if each.is_series]:
            simpler = self._opened(members, series)
            return self._vote(len(simpler), simpler)
        for one in sharing:
            simpler = [each if each is one else self._assuming(each, {one: UP}, {}) for each in members]
            if simpler != members:
                return self._vote(len(simpler), simpler)
        return None

    def _factored(self, need: int, members: list[Node], shared: set[int]) -> Node | None:
        """Puts in series all that takes down so many members that too few are left."""
        counts = Counter(factor for each in members for factor in _series_factors(each))
        fatal = [each for each, count in counts.items() if count > len(members) - need and each.support & shared]
        if not fatal:
            return None
        inside = {inner for each in fatal for inner in _series_factors(each) if inner is not each}
        states = dict.fromkeys(fatal, UP)
        rest = self._vote(need, [self._assuming(each, states, {}) for each in members])
        outermost = tuple(each for each in fatal if each not in inside)
        if rest.sort == "vote" and not (rest.is_series or rest.name):
            rest.taken_out = outermost
        return self._vote(len(outermost) + 1, [*outermost, rest])

    def _by_cases(self, need: int, members: list[Node], shared: set[int]) -> Node:
        counts = Counter(piece for each in members for piece in _pieces(each, shared, {}))
        for pivot, count in sorted(counts.items(), key=lambda entry: (-entry[1], -len(entry[0].support))):
            if count == 1 or not self._pivots_left:
                break
            cases = [[self._assuming(each, {pivot: state}, {}) for each in members] for state in (UP, DOWN)]
            if all(pivot.support.isdisjoint(each.support) for case in cases for each in case):
                self._pivots_left -= 1
                return self._pivot(pivot, *(self._vote(need, case) for case in cases))
        if CALENDAR in _shared_items(members):
            raise NoFormula("calendar")
        raise NoFormula(next((each.reason for each in counts if each.reason), "shared"))

    def _pivot(self, pivot: Node, if_up: Node, if_down: Node) -> Node:
        if pivot.sort == "certain" or if_up is if_down:
            return if_down if pivot is DOWN else if_up
        if if_down is DOWN:
            return self._vote(2, [pivot, if_up])
        return self._vote(1, [pivot, if_down]) if if_up is UP else self._node("pivot", [pivot, if_up, if_down])

    def _assuming(self, node: Node, states: Mapping[Node, Node], known: dict[Node, Node]) -> Node:
        """What is left of a node while some of its pieces are UP or DOWN."""
        self.spend(1)
        if node in states or node.sort not in ("vote", "pivot"):
            return states.get(node, node)
        if node not in known:
            members = tuple(self._assuming(each, states, known) for each in node.members)
            if members == node.members:
                return known.setdefault(node, node)
            known[node] = rest = self._vote(node.need, members) if node.sort == "vote" else self._pivot(*members)
            if node.name and not rest.name and rest.sort == "vote" and rest not in members:
                rest.name = Name(node.name.text, "remainder")
        return known[node]
