"""How structures answer the changes of one instant: voting, switching, covering and holding up."""

import math

from garant_runtime.resources.jit import helper
from garant_runtime.solvers.simulation.kernel.items import set_wire, toss
from garant_runtime.solvers.simulation.kernel.networks import Networks, network_is_up
from garant_runtime.solvers.simulation.kernel.state import PACE_IS_STALE, State
from garant_runtime.solvers.simulation.kernel.tables import (
    ALWAYS_RUNS,
    COVERAGE,
    DELAY,
    DORMANCY,
    END,
    FIRST,
    HOLDUP,
    JUDGED,
    MEMBER,
    MISS,
    NEED,
    NET,
    NONE,
    NOT,
    RATE,
    REVERTS,
    SORT,
    STANDBY,
    TIMER,
    VOTE,
    Plant,
)


@helper
def _switch_over(plant: Plant, state: State, gate: int) -> None:
    if plant.wires[gate, TIMER] != NONE:
        state.clock[plant.wires[gate, TIMER]] = plant.wire_figures[gate, DELAY]


@helper
def _timer_runs(plant: Plant, state: State, gate: int) -> bool:
    return bool(plant.wires[gate, TIMER] != NONE and state.clock[plant.wires[gate, TIMER]] < math.inf)


@helper
def _standby(plant: Plant, state: State, gate: int) -> bool:
    used = good = back = NONE  # the unit in use, the first that is up, and the first that has just come up
    for slot in range(plant.wires[gate, END] - 1, plant.wires[gate, FIRST] - 1, -1):
        is_up = state.up[plant.slots[slot, MEMBER]]
        if is_up:
            good, back = slot, back if state.seen[slot] else slot
        used = slot if state.marked[slot] else used
        state.seen[slot], state.marked[slot] = is_up, 0
    if used != NONE and not state.seen[used]:
        _switch_over(plant, state, gate)
        used = NONE if good == NONE or toss(state, plant.wire_figures[gate, MISS]) else good
    elif back != NONE and (used == NONE or (plant.wires[gate, REVERTS] and back < used)):
        used = back
    if used != NONE:
        state.marked[used] = 1
    return used != NONE and not _timer_runs(plant, state, gate)


@helper
def _pool(plant: Plant, state: State, gate: int) -> bool:
    first, end, wanted = plant.wires[gate, FIRST], plant.wires[gate, END], plant.wires[gate, NEED]
    for slot in range(first, end):
        if state.marked[slot] and not state.up[plant.slots[slot, MEMBER]]:
            _switch_over(plant, state, gate)
            state.marked[slot] = 0
        state.marked[slot] *= 1 - plant.wires[gate, REVERTS]
        wanted -= state.marked[slot]
    for slot in range(first, end):
        if wanted and not state.marked[slot] and state.up[plant.slots[slot, MEMBER]]:
            state.marked[slot], wanted = 1, wanted - 1
    return not wanted and not _timer_runs(plant, state, gate)


@helper
def _coverage(plant: Plant, state: State, gate: int) -> bool:
    """Its first slot is the structure, and the others are its items."""
    first = plant.wires[gate, FIRST]
    is_up = bool(state.up[plant.slots[first, MEMBER]])
    for slot in range(first + 1, plant.wires[gate, END]):
        works = state.up[plant.slots[slot, MEMBER]]
        if works != state.seen[slot]:
            state.seen[slot], state.marked[slot] = works, not works and toss(state, plant.wire_figures[gate, MISS])
        is_up = is_up and not state.marked[slot]
    return is_up


@helper
def _holdup(plant: Plant, state: State, gate: int) -> bool:
    slot, timer = plant.wires[gate, FIRST], plant.wires[gate, TIMER]
    is_fed = state.up[plant.slots[slot, MEMBER]]
    if is_fed:
        state.clock[timer] = math.inf
    elif state.seen[slot]:
        state.clock[timer] = plant.wire_figures[gate, DELAY]
    state.seen[slot] = is_fed
    return bool(is_fed) or _timer_runs(plant, state, gate)


@helper
def _is_up(plant: Plant, state: State, networks: Networks, gate: int) -> bool:
    sort = plant.wires[gate, SORT]
    if sort == VOTE or sort == NOT:  # noqa: SIM109  (a tuple costs time in a kernel)
        count = 0
        for slot in range(plant.wires[gate, FIRST], plant.wires[gate, END]):
            count += int(state.up[plant.slots[slot, MEMBER]])
        return bool((count >= plant.wires[gate, NEED]) == (sort == VOTE))
    if sort == COVERAGE:
        return _coverage(plant, state, gate)
    if sort == HOLDUP:
        return _holdup(plant, state, gate)
    if sort == NET or sort == JUDGED:  # noqa: SIM109
        return network_is_up(plant, state, networks, gate)
    state.whole[PACE_IS_STALE] |= plant.wire_figures[gate, DORMANCY] != 1
    return _standby(plant, state, gate) if sort == STANDBY else _pool(plant, state, gate)


@helper
def _set_paces(plant: Plant, state: State) -> None:
    """Each wire ages as fast as the most active of its uses."""
    for wire in range(len(plant.wires)):
        state.pace[wire] = plant.wires[wire, ALWAYS_RUNS]
    for gate in range(len(plant.wires) - 1, len(plant.items) + 1, -1):
        first = plant.wires[gate, FIRST]
        for slot in range(first, first + 1 if plant.wires[gate, SORT] == COVERAGE else plant.wires[gate, END]):
            pace = state.pace[gate] * (1.0 if state.marked[slot] else plant.wire_figures[gate, DORMANCY])
            state.pace[plant.slots[slot, MEMBER]] = max(state.pace[plant.slots[slot, MEMBER]], pace)
    for item in range(len(plant.items)):
        state.rate[item] = plant.item_figures[item, RATE] * state.pace[item] * state.up[item]
    state.whole[PACE_IS_STALE] = 0


@helper
def propagate(plant: Plant, state: State, networks: Networks) -> None:
    """Looks at each gate whose inputs have changed, from the items outwards."""
    for gate in range(len(plant.items) + 2, len(plant.wires)):
        if state.stirred[gate]:
            is_up = _is_up(plant, state, networks, gate)
            if is_up != state.up[gate]:
                set_wire(plant, state, gate, is_up)
            state.stirred[gate] = 0
    if state.whole[PACE_IS_STALE]:
        _set_paces(plant, state)
