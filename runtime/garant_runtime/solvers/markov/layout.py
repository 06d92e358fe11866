"""Where a state of a group keeps each thing: a state is a tuple of small numbers, and a slot is a position in it."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.groups import crews_of, stocks_of
from garant_runtime.circuit.parts import Coverage, Crews, Leaf, Part, Pool, Spares, Standby

State = tuple[int, ...]
Rates = Mapping[int, tuple[Any, Any]]  # of failure and of repair, by leaf

# An item's slot is 0 while it is up. It is 1 + n while it is n-th in the queue for a crew, and −n while it is n-th in
# the queue for a spare. An item that is never repaired stays at 1, and holds no crew.
IN_REPAIR = 1
# Unless a layout `is_ordered`, it leaves out the order of long queues for a crew. All in such a queue are then next.
_NEXT = 2
_MOST_ORDERS = 12_000  # of the queues that count as short


class Team(NamedTuple):
    """The crews of one limit, and the slots of the items that they repair."""

    wire: int
    crews: int
    items: list[int]


def _is_long(team: Team, waiting: int) -> bool:
    """Whether a queue of so many items can be formed in very many ways."""
    items = len(team.items)
    return waiting > 1 and math.comb(items, team.crews) * math.perm(items - team.crews, min(waiting, 9)) > _MOST_ORDERS


class Stock(NamedTuple):
    """The spares of one kind. Its own slot counts the orders that have not yet arrived."""

    wire: int
    position: int  # among the stocks of that wire
    slot: int
    spares: int
    arrival_rate: float  # of each order
    items: list[int]


class Layout:
    """The slots of the items come first, in the order of `leaves`.

    Each member of a standby or pool has a slot that is 1 while it is in use. Each item has one for each `coverage`
    over it, which is 1 while it is down from a failure that was not covered.
    """

    def __init__(self, circuit: Circuit, root: int, parts: Mapping[int, Part], rates: Rates, is_ordered: bool) -> None:
        self.parts, self.is_ordered = parts, is_ordered
        self.leaves = [wire for wire, part in parts.items() if isinstance(part, Leaf)]
        self.slot = {wire: at for at, wire in enumerate(self.leaves)}
        self.size = len(self.leaves)
        self.in_use: dict[int, range] = {}  # by the wire of a standby or pool
        self.uncovered: dict[int, range] = {}  # by the wire of a coverage
        self.covers: list[list[tuple[int, int]]] = [[] for _ in self.leaves]  # each coverage's wire, and its slot
        for wire, part in parts.items():
            if isinstance(part, Standby | Pool):
                self.in_use[wire] = self._take(len(part.members))
            elif isinstance(part, Coverage):
                self.uncovered[wire] = self._take(len(part.items))
                for leaf, slot in zip(part.items, self.uncovered[wire], strict=True):
                    self.covers[self.slot[leaf]].append((wire, slot))
        repaired = {leaf for leaf in self.leaves if rates[leaf][1]}
        self.teams: dict[int, Team] = {}
        self.stocks: dict[tuple[int, int], Stock] = {}
        self.team_of: list[Team | None] = [None] * len(self.leaves)
        self.stock_of: list[Stock | None] = [None] * len(self.leaves)
        for leaf, wire in crews_of(circuit, root).items():
            if leaf in repaired:
                self.team_of[self.slot[leaf]] = team = self._team(wire)
                team.items.append(self.slot[leaf])
        for leaf, key in stocks_of(circuit, root).items():
            if leaf in repaired:
                self.stock_of[self.slot[leaf]] = stock = self._stock(*key)
                stock.items.append(self.slot[leaf])

    @property
    def has_long_queues(self) -> bool:
        """Whether leaving out their order would save any states."""
        return any(_is_long(team, len(team.items) - team.crews) for team in self.teams.values())

    def _take(self, count: int) -> range:
        self.size += count
        return range(self.size - count, self.size)

    def _team(self, wire: int) -> Team:
        part = self.parts[wire]
        assert isinstance(part, Crews)
        return self.teams.setdefault(wire, Team(wire, part.count, []))

    def _stock(self, wire: int, position: int) -> Stock:
        part = self.parts[wire]
        assert isinstance(part, Spares)
        if (wire, position) not in self.stocks:
            self.stocks[wire, position] = Stock(wire, position, self._take(1)[0], part.count, 1 / part.resupply, [])
        return self.stocks[wire, position]

    def call_for_repair(self, state: list[int], item: int) -> None:
        """An item has failed: it orders a spare, and waits for one or for a crew."""
        if stock := self.stock_of[item]:
            state[stock.slot] += 1
            if (missing := state[stock.slot] - stock.spares) > 0:
                state[item] = -missing
                return
        self._queue_for_a_crew(state, item)

    def _queue_for_a_crew(self, state: list[int], item: int) -> None:
        state[item] = IN_REPAIR
        if not (team := self.team_of[item]):
            return
        places = [state[other] for other in team.items]
        if places.count(IN_REPAIR) <= team.crews:
            return
        state[item] = _NEXT if places.count(_NEXT) > 1 else max(places) + 1
        if not self.is_ordered and _is_long(team, state[item] - IN_REPAIR):
            for other in team.items:
                state[other] = min(state[other], _NEXT)

    def end_repair(self, state: list[int], item: int) -> None:
        state[item] = 0
        for _, slot in self.covers[item]:
            state[slot] = 0
        if (team := self.team_of[item]) and (self.is_ordered or [state[at] for at in team.items].count(_NEXT) < 2):
            for other in team.items:
                if state[other] > IN_REPAIR:
                    state[other] -= 1

    def next_in_line(self, state: State) -> list[int]:
        """The items that a crew may take up, if it has just become free and the order of its queue is left out."""
        for team in self.teams.values():
            places = [state[item] for item in team.items]
            if places.count(IN_REPAIR) < team.crews and _NEXT in places:
                return [item for item in team.items if state[item] == _NEXT]
        return []

    def deliver(self, state: list[int], stock: Stock) -> None:
        """An order has arrived. It goes to the item that has waited longest, or else on the shelf."""
        state[stock.slot] -= 1
        for item in [item for item in stock.items if state[item] < 0]:
            state[item] += 1
            if not state[item]:
                self._queue_for_a_crew(state, item)
