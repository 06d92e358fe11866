"""The states that a search has visited, as a tree, and the sums of probability and flow over them.

A variable is flipped when it is not in its likelier state. Variables are numbered by falling odds of being flipped. A
node is a set of flipped variables, and its children each add one variable that comes after all of its own. A node's
`rest` is the states under the children that it has not been given yet.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.circuit.statuses import OPEN, Statuses
from garant_runtime.diagrams.backward import FIRST_NODE
from garant_runtime.diagrams.diagram import Diagram
from garant_runtime.numbers.arrays import Floats, Ints
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Kernel, helper

# The columns of `links`: a node's parent, the variable that it adds, and the variable that its next child will add.
PARENT, LAST, NEXT = range(3)
ROOT = 0  # the node with nothing flipped; in the hash table, an empty cell
FIRST_TEST = 0  # the column of `statuses` for a search of one module
_WEIGHT, _BACK, _ON = range(3)  # the columns of the sums by status, as in `Sums`
_FLIPPED, _UNFLIPPED, _VARIABLE = range(3)  # the columns of a pair of neighbours
_BYTES_PER_NODE = 12 + 8 + 8


class Sums(NamedTuple):
    """Sums over a set of states."""

    probability: float
    back: float  # the flow out of them as a flipped variable returns to its likelier state
    on: float  # the flow out of them as one more variable flips


class Totals(NamedTuple):
    """The sums over the states of each status. A state that is not visited is undecided, unless it must be down."""

    down: Sums
    up: Sums
    undecided: Sums
    # Only for a structure that is not monotone:
    crossing: float  # the flow between visited states of which one is up and the other down
    maybe_crossing: float  # the flow between states of which at least one is undecided


class StateTree:
    """Holds the visited states, each with its weight and its status under each of several tests."""

    def __init__(self, odds: Floats, tests: int, budget: Budget) -> None:
        self.odds, self._budget = odds, budget
        self.links: Ints = np.array([[-1, -1, 0]], np.int32)
        self.weights: Floats = np.ones(1)  # the product of the flipped variables' odds
        self.statuses: Statuses = np.full((1, tests), OPEN, np.int8)
        self._table: Ints = np.zeros(2, np.int32)  # a hash table of the nodes, by parent and last variable
        self.size = 1

    def grow(self, least: float, most: int, expandable: NDArray[np.bool_]) -> bool:
        """Gives the expandable nodes their children of at least the weight `least`. False if it stopped at `most`."""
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
        """Which variables are flipped in these nodes, with a row for each variable and a column for each node."""
        found = np.zeros((len(self.odds), len(nodes)), bool)
        columns = np.arange(len(nodes))
        while (live := nodes != ROOT).any():
            nodes, columns = nodes[live], columns[live]
            found[self.links[nodes, LAST], columns] = True
            nodes = self.links[nodes, PARENT]
        return found

    def has_down_subset(self, nodes: Ints, test: int) -> NDArray[np.bool_]:
        """For each node, whether a visited state with only some of its variables flipped is down."""
        return _has_down_subset.ready(self._budget, 30 * len(nodes))(
            self.links, self._table, self.statuses, test, nodes, len(self.odds)
        )

    def neighbours(self) -> Ints:
        """Each two visited states that differ in one variable: the one with it flipped, the other, and the variable."""
        self._budget.check_memory(600 * self.size)
        return _neighbours.ready(self._budget, 30 * self.size)(self.links[: self.size], self._table, len(self.odds)).T

    def totals(self, test: int, rates: Floats, monotone: bool, scale: float) -> Totals:
        """The sums under one test. `rates` has each variable's rate of flipping back, and `scale` is P(the root)."""
        add_up, sums = _totals.ready(self._budget, 30 * self.size), np.zeros((3, 3))
        links, ahead = self.links[: self.size], _ahead(self.odds, rates)
        flows = add_up(links, self._table, self.weights, self.statuses, test, self.odds, rates, ahead, monotone, sums)
        by_status = [Sums(*row) for row in (sums * scale).tolist()]
        crossing, maybe_crossing = (float(flow * scale) for flow in flows)
        return Totals(by_status[DOWN], by_status[UP], by_status[OPEN], crossing, maybe_crossing)

    def diagram(self, variables: Ints, usually_up: NDArray[np.bool_], monotone: bool) -> Diagram:
        """The first test as a diagram. A state that is not visited counts as the visited one above it."""
        parent, last, _ = self.links[: self.size].T
        rest = self.statuses[: self.size, FIRST_TEST]
        # Each tree node but the root asks about its last variable: a flip leads to its first child, and no
        # flip to its next sibling.
        by_level = 1 + np.argsort(last[1:], kind="stable")
        number = np.zeros(self.size, np.int64)
        number[by_level] = np.arange(FIRST_NODE, self.size + 1)
        siblings = 1 + np.lexsort((last[1:], parent[1:]))
        same = parent[siblings[1:]] == parent[siblings[:-1]]
        entry, high = rest.astype(np.int64), rest[parent].astype(np.int64)
        high[siblings[:-1][same]] = number[siblings[1:][same]]
        firsts = siblings[np.append(True, ~same)[: len(siblings)]]
        entry[parent[firsts]] = number[firsts]
        branches = np.column_stack((entry[by_level], high[by_level]))
        branches = np.where(usually_up[last[by_level], None], branches, branches[:, ::-1])
        children = np.vstack(([[DOWN, DOWN], [UP, UP]], branches)).astype(np.int32)
        starts = FIRST_NODE + np.searchsorted(last[by_level], np.arange(len(self.odds) + 1)).astype(np.int64)
        return Diagram(variables, starts, children, int(entry[ROOT]), len(children), monotone, worth_compiling=True)


class _Ahead(NamedTuple):
    """Sums by variable, from which those over a node's rest follow without visiting it."""

    beyond: Floats  # the weight of all the nonempty sets of this and later variables
    back_beyond: Floats  # their flow back
    on_before: Floats  # the rate at which the earlier variables flip


def _ahead(odds: Floats, rates: Floats) -> _Ahead:
    beyond, back_beyond = [0.0], [0.0]
    for odd, rate in zip(odds[::-1].tolist(), rates[::-1].tolist(), strict=True):
        back_beyond.append(back_beyond[-1] * (1 + odd) + odd * rate * (1 + beyond[-1]))
        beyond.append(beyond[-1] * (1 + odd) + odd)
    return _Ahead(np.array(beyond[::-1]), np.array(back_beyond[::-1]), np.append(0.0, np.cumsum(odds * rates)))


@Kernel
def _grow(
    links: Ints, weights: Floats, odds: Floats, expandable: NDArray[np.bool_], size: int, most: int, least: float
) -> int:
    """Appends children until none is heavy enough or the tree has `most` nodes. Returns its new size."""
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
def _cell_for(links: Ints, table: Ints, parent: int, variable: int) -> int:
    """The cell of the hash table that has this child, or where it would go."""
    cell = ((np.int64(parent) * 1000003 + variable) * 0x5851F42D4C957F2D >> 32) & (len(table) - 1)
    while table[cell] and (links[table[cell], PARENT] != parent or links[table[cell], LAST] != variable):
        cell = (cell + 1) & (len(table) - 1)
    return int(cell)


@Kernel
def _index(links: Ints, table: Ints, first: int, size: int) -> None:
    """Enters the nodes from `first` on in the hash table."""
    for node in range(first, size):
        table[_cell_for(links, table, links[node, PARENT], links[node, LAST])] = node


@helper
def _members(links: Ints, node: int, members: Ints) -> int:
    """Lists a node and its ancestors, without the root, in `members`. Returns how many there are."""
    count = 0
    while node:
        members[count], node, count = node, links[node, PARENT], count + 1
    return count


@helper
def _without(links: Ints, table: Ints, members: Ints, omitted: int) -> tuple[int, bool]:
    """Looks for the node that lacks one member's variable. Returns it and True, or the nearest above it and False."""
    node = links[members[omitted], PARENT]
    for at in range(omitted - 1, -1, -1):
        child = table[_cell_for(links, table, node, links[members[at], LAST])]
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
            subset, _ = _without(links, table, members, omitted)
            if statuses[subset, test] == DOWN:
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
                found[count, _FLIPPED], found[count, _UNFLIPPED] = node, other
                found[count, _VARIABLE] = links[members[omitted], LAST]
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
    ahead: _Ahead,
    monotone: bool,
    sums: Floats,
) -> tuple[float, float]:
    """Adds each node and its rest to `sums`, by status. Returns `crossing` and `maybe_crossing`, as in `Totals`."""
    beyond, back_beyond, on_before = ahead
    members, all_on = np.zeros(len(odds), np.int32), on_before[len(odds)]
    crossing = maybe_crossing = 0.0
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
                    maybe_crossing += weight * rates[variable]
                elif status != neighbour:
                    crossing += weight * rates[variable]
        rest = weight * beyond[following]
        if monotone and status == DOWN:
            # Every state below this one is down, so no transition among them is a failure of the system.
            sums[DOWN, _WEIGHT] += weight + rest
            sums[DOWN, _BACK] += (weight + rest) * back
            sums[DOWN, _ON] += (weight + rest) * max(on, 0.0)
            continue
        sums[status, _WEIGHT] += weight
        sums[status, _BACK] += weight * back
        sums[status, _ON] += weight * (max(on, 0.0) + all_on - on_before[following])
        rest_back = rest * back + weight * back_beyond[following]
        sums[OPEN, _WEIGHT] += rest
        sums[OPEN, _BACK] += rest_back
        sums[OPEN, _ON] += rest * all_on
        maybe_crossing += rest_back
    return crossing, maybe_crossing
