"""The visited states, as a tree.

Variables are numbered by falling odds of being flipped from their likelier state. A node is a set of flipped
variables, and its children each add one variable that comes after all of its own. A node's `rest` is the states under
the children that it has not been given yet.
"""

import numpy as np
from numpy.typing import NDArray

from garant_runtime.circuit.parts import DOWN
from garant_runtime.circuit.statuses import OPEN, Statuses
from garant_runtime.diagrams.diagram import Diagram
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Floats, Ints, Kernel, helper

PARENT, LAST, NEXT = range(3)
_BYTES_PER_NODE = 12 + 8 + 8


class StateTree:
    def __init__(self, odds: Floats, tests: int, budget: Budget) -> None:
        self.odds, self._budget = odds, budget
        self.links: Ints = np.array([[-1, -1, 0]], np.int32)
        self.weights: Floats = np.ones(1)  # the product of the flipped variables' odds
        self.statuses: Statuses = np.full((1, tests), OPEN, np.int8)
        self._table: Ints = np.zeros(2, np.int32)
        self.size = 1

    def grow(self, least: float, most: int, expandable: NDArray[np.bool_]) -> bool:
        """Gives those nodes their children of at least this weight. False if `most` stopped it short."""
        if self.size + most > len(self.links):
            room = max(self.size + most, int(1.4 * len(self.links)))
            self._budget.check_memory((_BYTES_PER_NODE + 8 + self.statuses.shape[1]) * room)
            self._budget.kept += (_BYTES_PER_NODE + 8 + self.statuses.shape[1]) * (room - len(self.links))
            for array in (self.links, self.weights, self.statuses):
                array.resize((room, *array.shape[1:]), refcheck=False)
        before, grow = self.size, _grow.ready(self._budget, self.size + most / 10)
        self.size = grow(self.links, self.weights, self.odds, expandable, before, before + most, least)
        first = before
        self.statuses[first : self.size] = OPEN
        if 1.5 * self.size > len(self._table):
            self._table, first = np.zeros(2 << self.size.bit_length(), np.int32), 1
        _index.ready(self._budget, 3 * (self.size - first))(self.links, self._table, first, self.size)
        return self.size < before + most

    def flipped(self, nodes: Ints) -> NDArray[np.bool_]:
        """A row for each variable and a column for each node."""
        found = np.zeros((len(self.odds), len(nodes)), bool)
        columns = np.arange(len(nodes))
        while (live := nodes > 0).any():
            nodes, columns = nodes[live], columns[live]
            found[self.links[nodes, LAST], columns] = True
            nodes = self.links[nodes, PARENT]
        return found

    def has_down_subset(self, nodes: Ints, test: int) -> NDArray[np.bool_]:
        return _has_down_subset.ready(self._budget, 30 * len(nodes))(
            self.links, self._table, self.statuses, test, nodes, len(self.odds)
        )

    def neighbours(self) -> Ints:
        """Each two visited states that differ in one variable: the one with it flipped, the other, and the variable."""
        self._budget.check_memory(600 * self.size)
        return _neighbours.ready(self._budget, 30 * self.size)(self.links[: self.size], self._table, len(self.odds)).T

    def totals(self, test: int, rates: Floats, monotone: bool) -> Floats:
        run = _totals.ready(self._budget, 30 * self.size)
        return run(self.links[: self.size], self._table, self.weights, self.statuses, test, self.odds, rates, monotone)

    def diagram(self, variables: Ints, usually_up: NDArray[np.bool_], monotone: bool) -> Diagram:
        """The first test as a diagram. A state that is not visited counts as the visited one above it."""
        parent, last, _ = self.links[: self.size].T
        rest = self.statuses[: self.size, 0]
        # Each tree node but the root asks about its last variable: a flip leads to its first child, and no
        # flip to its next sibling.
        by_level = 1 + np.argsort(last[1:], kind="stable")
        number = np.zeros(self.size, np.int64)
        number[by_level] = np.arange(2, self.size + 1)
        siblings = 1 + np.lexsort((last[1:], parent[1:]))
        same = parent[siblings[1:]] == parent[siblings[:-1]]
        entry, high = rest.astype(np.int64), rest[parent].astype(np.int64)
        high[siblings[:-1][same]] = number[siblings[1:][same]]
        firsts = siblings[np.append(True, ~same)[: len(siblings)]]
        entry[parent[firsts]] = number[firsts]
        branches = np.column_stack((entry[by_level], high[by_level]))
        branches = np.where(usually_up[last[by_level], None], branches, branches[:, ::-1])
        children = np.vstack(([[0, 0], [1, 1]], branches)).astype(np.int32)
        starts = 2 + np.searchsorted(last[by_level], np.arange(len(self.odds) + 1)).astype(np.int64)
        return Diagram(variables, starts, children, int(entry[0]), len(children), monotone, False)


@Kernel
def _grow(
    links: Ints, weights: Floats, odds: Floats, expandable: NDArray[np.bool_], size: int, most: int, least: float
) -> int:
    for node in range(len(expandable)):
        while expandable[node] and links[node, NEXT] < len(odds) and size < most:
            variable = links[node, NEXT]
            if weights[node] * odds[variable] < least:
                break
            links[size, PARENT], links[size, LAST], links[size, NEXT] = node, variable, variable + 1
            weights[size], links[node, NEXT] = weights[node] * odds[variable], variable + 1
            size += 1
    return size


@helper
def _place(links: Ints, table: Ints, parent: int, variable: int) -> int:
    place = ((np.int64(parent) * 1000003 + variable) * 0x5851F42D4C957F2D >> 32) & (len(table) - 1)
    while table[place] and (links[table[place], PARENT] != parent or links[table[place], LAST] != variable):
        place = (place + 1) & (len(table) - 1)
    return int(place)


@Kernel
def _index(links: Ints, table: Ints, first: int, size: int) -> None:
    for node in range(first, size):
        table[_place(links, table, links[node, PARENT], links[node, LAST])] = node


@helper
def _members(links: Ints, node: int, members: Ints) -> int:
    """Lists a node and its ancestors, without the root."""
    count = 0
    while node:
        members[count], node, count = node, links[node, PARENT], count + 1
    return count


@helper
def _without(links: Ints, table: Ints, members: Ints, omitted: int) -> tuple[int, bool]:
    """The node that lacks one member's variable, or if that is not visited, the nearest one above it."""
    node = links[members[omitted], PARENT]
    for at in range(omitted - 1, -1, -1):
        child = table[_place(links, table, node, links[members[at], LAST])]
        if not child:
            return node, False
        node = child
    return node, True


@Kernel
def _has_down_subset(
    links: Ints, table: Ints, statuses: Statuses, test: int, nodes: Ints, depth: int
) -> NDArray[np.bool_]:
    found, members = np.zeros(len(nodes), np.bool_), np.zeros(depth, np.int32)
    for at in range(len(nodes)):
        for omitted in range(_members(links, nodes[at], members)):
            if statuses[_without(links, table, members, omitted)[0], test] == DOWN:
                found[at] = True
                break
    return found


@Kernel
def _neighbours(links: Ints, table: Ints, depth: int) -> Ints:
    members, count = np.zeros(depth, np.int32), 0
    for node in range(len(links)):
        count += _members(links, node, members)
    found, count = np.zeros((count, 3), np.int32), 0
    for node in range(len(links)):
        for omitted in range(_members(links, node, members)):
            other, visited = _without(links, table, members, omitted)
            if visited:
                found[count, 0], found[count, 1], found[count, 2] = node, other, links[members[omitted], LAST]
                count += 1
    return found[:count]


@Kernel
def _totals(
    links: Ints,
    table: Ints,
    weights: Floats,
    statuses: Statuses,
    test: int,
    odds: Floats,
    rates: Floats,
    monotone: bool,
) -> Floats:
    """By status: the weight of its states, and the flows out of them by flips back and by flips on.

    `rates` is each variable's rate of flipping back. A last row has the flow across visited up-down pairs, and that
    across pairs with an open end.
    """
    count = len(odds)
    # From each variable on: the weight of the nonempty sets, and their flow back; and before it, the rate of flipping
    # on.
    beyond, back_beyond, on_before = np.zeros(count + 1), np.zeros(count + 1), np.zeros(count + 1)
    for at in range(count - 1, -1, -1):
        back_beyond[at] = back_beyond[at + 1] * (1 + odds[at]) + odds[at] * rates[at] * (1 + beyond[at + 1])
        beyond[at] = beyond[at + 1] * (1 + odds[at]) + odds[at]
    for at in range(count):
        on_before[at + 1] = on_before[at] + odds[at] * rates[at]
    totals, members = np.zeros((4, 3)), np.zeros(count, np.int32)
    for node in range(len(links)):
        status, weight, following = statuses[node, test], weights[node], links[node, NEXT]
        back, on = 0.0, on_before[following]
        for omitted in range(_members(links, node, members)):
            variable = links[members[omitted], LAST]
            back, on = back + rates[variable], on - odds[variable] * rates[variable]
            if not monotone and rates[variable] > 0:
                other, visited = _without(links, table, members, omitted)
                neighbour = statuses[other, test] if visited else OPEN
                if status == OPEN or neighbour == OPEN:
                    totals[3, 1] += weight * rates[variable]
                elif status != neighbour:
                    totals[3, 0] += weight * rates[variable]
        rest = weight * beyond[following]
        if monotone and status == DOWN:
            # The rest is down too. Its free variables flip on as often as back, so they add nothing.
            totals[DOWN, 0] += weight + rest
            totals[DOWN, 1] += (weight + rest) * back
            totals[DOWN, 2] += (weight + rest) * max(on, 0.0)
            continue
        totals[status, 0] += weight
        totals[status, 1] += weight * back
        totals[status, 2] += weight * (max(on, 0.0) + on_before[count] - on_before[following])
        totals[OPEN, 0] += rest
        totals[OPEN, 1] += rest * back + weight * back_beyond[following]
        totals[OPEN, 2] += rest * on_before[count]
        totals[3, 1] += rest * back + weight * back_beyond[following]
    return totals
