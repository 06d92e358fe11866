"""Finds a path set of a monotone module: inputs that keep it up, whatever the others do."""

from typing import NamedTuple, assert_never

import numpy as np
from numpy.typing import NDArray

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.modules import Module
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
from garant_runtime.diagrams.schedule import skeleton_of
from garant_runtime.numbers.arrays import Floats, Ints
from garant_runtime.resources.jit import helper
from garant_runtime.solvers.search.quickest_route import (
    LINK,
    NO_ARC,
    TAIL,
    Labels,
    Networks,
    ends_of,
    find_route,
    networks_of,
)

FIRST_INPUT = 2  # the gates before it are DOWN and UP
NO_PATH_SET = -1
_NEED, _FIRST_MEMBER, _MEMBERS, _SOURCE = range(4)  # the columns of `Gates.table`
_NO_SOURCE = -1  # of a vote


class Gates(NamedTuple):
    """A module as arrays. Its gates are the constants, its inputs, and then its parts, with its own the last.

    The members of all parts stand in one row. Those of the networks come first, as the elements of `networks`.
    """

    table: Ints  # by part
    limit: Floats  # by part: on its latency
    members: Ints  # by member: its gate
    is_target: NDArray[np.bool_]  # by member: whether it is a terminal that the source must reach
    networks: Networks


class Room(NamedTuple):
    """The room that the search for a path set works in."""

    cost: Floats  # by gate: about the chance that its path set fails. It is infinite for a gate that is down.
    member_cost: Floats
    chosen: Ints  # from each part's first member on: the gates that it rests on
    chosen_count: Ints  # by part
    is_seen: NDArray[np.bool_]  # by gate
    stack: Ints
    found: Ints  # the inputs of the path set
    labels: Labels


def gates_of(circuit: Circuit, module: Module) -> tuple[Gates, Room]:
    """The arrays of a module that is made of votes and networks."""
    number = {wire: at for at, wire in enumerate([DOWN, UP, *module.inputs, *module.body])}
    parts = module.parts
    table, limit = np.zeros((len(parts), 4), np.int32), np.full(len(parts), np.inf)
    members: list[int] = []
    targets: list[int] = []
    for at in sorted(range(len(parts)), key=lambda at: not isinstance(parts[at], Net | LatencyNet)):
        wires, need, source, first = circuit.inputs[module.body[at]], 1, _NO_SOURCE, len(members)
        match part := parts[at]:
            case LatencyNet():
                wires, limit[at] = skeleton_of(part.net)[1], part.limit
                source, target = (first + end for end in ends_of(part))
                targets.append(target)
            case Net():
                skeleton, wires = skeleton_of(part)
                source, *others = (first + vertex for vertex, needed in enumerate(skeleton.terminal) if needed)
                targets += others
            case Vote():
                need = part.need
            case Scaled():
                pass  # it is up exactly while its member is
            case Leaf() | Not() | Carried() | Standby() | Pool() | Coverage() | Spares() | Holdup() | Crews():
                raise AssertionError(f"{part} has no path sets")
            case _:
                assert_never(part)
        table[at] = need, first, len(wires), source
        members += (number[wire] for wire in wires)
    networks, labels = networks_of([part for part in parts if isinstance(part, Net | LatencyNet)])
    gates = Gates(table, limit, np.array(members, np.int32), np.isin(np.arange(len(members)), targets), networks)
    cost = np.zeros(len(number))
    cost[DOWN] = np.inf
    chosen, counts, stack, found = (
        np.zeros(size, np.int32) for size in (len(members), len(parts), len(members) + 1, len(module.inputs))
    )
    return gates, Room(
        cost, np.zeros(len(members)), chosen, counts, np.zeros(len(number), np.bool_), stack, found, labels
    )


@helper
def _choose(gates: Gates, room: Room, part: int, member: int) -> float:
    """Lets a part rest on this member, and returns the member's cost."""
    room.chosen[gates.table[part, _FIRST_MEMBER] + room.chosen_count[part]] = gates.members[member]
    room.chosen_count[part] += 1
    return float(room.member_cost[member])


@helper
def _cost_of_vote(gates: Gates, room: Room, part: int) -> float:
    """Chooses its cheapest members."""
    need, first, count = gates.table[part, _NEED], gates.table[part, _FIRST_MEMBER], gates.table[part, _MEMBERS]
    total = 0.0
    for done in range(need):
        cheapest = first + done
        for member in range(first, first + count if need < count else first):
            if room.member_cost[member] < room.member_cost[cheapest]:
                cheapest = member
        total += _choose(gates, room, part, cheapest)
        room.member_cost[cheapest] = np.inf
    return total


@helper
def _cost_of_network(gates: Gates, room: Room, part: int) -> float:
    """Chooses a route from its source to each of its targets."""
    first, source, limit = gates.table[part, _FIRST_MEMBER], gates.table[part, _SOURCE], gates.limit[part]
    end, networks, labels = first + gates.table[part, _MEMBERS], gates.networks, room.labels
    # Without a limit, one search serves all the targets: no vertex ends it.
    target = _NO_SOURCE
    for member in range(first, end):
        labels.key[member], labels.entry[member] = np.inf, NO_ARC
        if gates.is_target[member] and limit < np.inf:
            target = member
    # A cheap route leaves the fewest cases open. If that search runs into the limit, the quickest route decides.
    ends = int(source), target
    if not find_route(networks, labels, room.member_cost, ends, limit, (1.0, 0.0)) and limit < np.inf:
        for member in range(first, end):
            labels.key[member], labels.entry[member] = np.inf, NO_ARC
        find_route(networks, labels, room.member_cost, ends, limit, (0.0, 1.0))
    for member in range(first, end):
        if gates.is_target[member] and labels.entry[member] == NO_ARC:
            return np.inf
    total = 0.0
    for member in range(first, end):
        vertex = member
        while gates.is_target[member] and labels.entry[vertex] != NO_ARC:
            arc = labels.entry[vertex]
            total += _choose(gates, room, part, vertex) + _choose(gates, room, part, networks.arcs[arc, LINK])
            labels.entry[vertex], vertex = NO_ARC, networks.arcs[arc, TAIL]
    return total


@helper
def find_path_set(gates: Gates, room: Room) -> int:
    """Lists in `found` the inputs of a cheap path set, without those that cost nothing. `cost` has the inputs' costs.

    Returns how many there are, or NO_PATH_SET if the module is down even with all inputs of finite cost up.
    """
    first_part, cost = len(room.cost) - len(gates.table), room.cost
    for part in range(len(gates.table)):
        first = gates.table[part, _FIRST_MEMBER]
        for member in range(first, first + gates.table[part, _MEMBERS]):
            room.member_cost[member] = cost[gates.members[member]]
        room.chosen_count[part] = 0
        if gates.table[part, _SOURCE] == _NO_SOURCE:
            cost[first_part + part] = _cost_of_vote(gates, room, part)
        else:
            cost[first_part + part] = _cost_of_network(gates, room, part)
    if cost[-1] == np.inf:
        return NO_PATH_SET
    for gate in range(len(cost)):
        room.is_seen[gate] = False
    room.stack[0], depth, count = len(cost) - 1, 1, 0
    while depth:
        depth -= 1
        gate = room.stack[depth]
        if room.is_seen[gate] or not cost[gate]:
            continue
        room.is_seen[gate] = True
        if gate < first_part:
            room.found[count], count = gate - FIRST_INPUT, count + 1
            continue
        first = gates.table[gate - first_part, _FIRST_MEMBER]
        for at in range(first, first + room.chosen_count[gate - first_part]):
            room.stack[depth], depth = room.chosen[at], depth + 1
    return count
