"""Whether a network is up. States come again and again, so each verdict is kept under a hash of its state."""

from typing import NamedTuple

from garant_runtime.numbers.arrays import Words
from garant_runtime.resources.jit import helper
from garant_runtime.solvers.simulation.kernel.state import FELL, ROSE, Flags, State
from garant_runtime.solvers.simulation.kernel.tables import (
    END,
    END_A,
    END_B,
    FIRST,
    IS_MONOTONE,
    KEY,
    MEMBER,
    NEED,
    NET,
    NONE,
    SORT,
    Plant,
)

UNKNOWN = 0  # an empty place in a table of verdicts. Any other entry is a state's key, plus 1 if it is up

# The columns of `Networks.asked`
ASKED_GATE, ASKED_KEY = range(2)


class Networks(NamedTuple):
    """The lengths of both tables are powers of two.

    The kernel cannot route a traffic. It guesses the verdicts that `judged` lacks and lists their states, so that they
    can be judged and the samples drawn again.
    """

    recent: Words  # of this run, where a new entry pushes out the old one
    judged: Words  # where an entry takes the first empty place from its own
    leaders: Words  # by vertex, for union-find
    asked: Words
    asked_states: Flags  # for each row of `asked`, whether each of the gate's members is up
    asked_count: Words  # one number, which may exceed the rows


@helper
def place_of(table: Words, key: int) -> int:
    """Where a key is in a table like `judged`, or where it would go."""
    place = (key >> 2) & (len(table) - 1)
    while table[place] != UNKNOWN and table[place] & ~1 != key:
        place = (place + 1) & (len(table) - 1)
    return place


@helper
def _leader_of(leaders: Words, vertex: int) -> int:
    while leaders[vertex] != vertex:
        leaders[vertex] = leaders[leaders[vertex]]
        vertex = leaders[vertex]
    return vertex


@helper
def _is_joined(plant: Plant, state: State, leaders: Words, gate: int) -> bool:
    """Whether some terminal is up, and those that are up are joined."""
    first, vertices, slots = plant.wires[gate, FIRST], plant.wires[gate, NEED], plant.slots
    for vertex in range(vertices):
        leaders[vertex] = vertex if state.up[slots[first + vertex, MEMBER]] else NONE
    for slot in range(first + vertices, plant.wires[gate, END]):
        a, b = slots[slot, END_A], slots[slot, END_B]
        if state.up[slots[slot, MEMBER]] and leaders[a] != NONE and leaders[b] != NONE:
            leaders[_leader_of(leaders, a)] = _leader_of(leaders, b)
    group, groups = NONE, 0
    for vertex in range(vertices):
        if slots[first + vertex, END_A] and leaders[vertex] != NONE and _leader_of(leaders, vertex) != group:
            group, groups = _leader_of(leaders, vertex), groups + 1
    return groups == 1


@helper
def _ask(plant: Plant, state: State, networks: Networks, gate: int, key: int) -> None:
    row, first = networks.asked_count[0], plant.wires[gate, FIRST]
    networks.asked_count[0] += 1
    if row < len(networks.asked):
        networks.asked[row, ASKED_GATE], networks.asked[row, ASKED_KEY] = gate, key
        for slot in range(first, plant.wires[gate, END]):
            networks.asked_states[row, slot - first] = state.up[plant.slots[slot, MEMBER]]


@helper
def network_is_up(plant: Plant, state: State, networks: Networks, gate: int) -> bool:
    was_up = bool(state.up[gate])
    if plant.wires[gate, IS_MONOTONE] and not state.stirred[gate] & (FELL if was_up else ROSE):
        return was_up
    key = 4 * gate + 2  # never UNKNOWN, and with the last bit free
    for slot in range(plant.wires[gate, FIRST], plant.wires[gate, END]):
        key ^= plant.slots[slot, KEY] * state.up[plant.slots[slot, MEMBER]]
    place = (key >> 2) & (len(networks.recent) - 1)
    if networks.recent[place] & ~1 != key:
        if plant.wires[gate, SORT] == NET:
            networks.recent[place] = key + _is_joined(plant, state, networks.leaders, gate)
        else:
            networks.recent[place] = networks.judged[place_of(networks.judged, key)]
        if networks.recent[place] == UNKNOWN:
            networks.recent[place] = key + was_up
            _ask(plant, state, networks, gate, key)
    return bool(networks.recent[place] & 1)
