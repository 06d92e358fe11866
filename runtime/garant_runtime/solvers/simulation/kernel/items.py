"""What happens to items: failure, tests, planned work, the wait for a spare and a crew, repair and replacement."""

import math

from garant_runtime.resources.generator import uniform
from garant_runtime.resources.jit import helper
from garant_runtime.solvers.simulation.kernel.random_times import draw, stretched_density
from garant_runtime.solvers.simulation.kernel.state import (
    BIAS,
    FELL,
    FORCED_DOWN,
    FOUND,
    HAS_FAILED,
    IN_REPAIR,
    NEEDS_CREW,
    NEEDS_SPARE,
    OUT,
    ROSE,
    TICKETS,
    UNNOTICED,
    WEIGHT,
    WORKING,
    State,
)
from garant_runtime.solvers.simulation.kernel.tables import (
    AGE_LIMIT,
    BY_TEST,
    CREW,
    END_READER,
    EVERY,
    FIRST_READER,
    FIXED,
    HIDDEN,
    LIFE_FAMILY,
    NEVER,
    NONE,
    PLANNED,
    RATE,
    REPAIR_A,
    REPAIR_B,
    REPAIR_FAMILY,
    STOCK,
    STRETCH,
    STRETCHES,
    Plant,
)


@helper
def set_wire(plant: Plant, state: State, wire: int, is_up: bool) -> None:
    state.up[wire] = is_up
    for at in range(plant.wires[wire, FIRST_READER], plant.wires[wire, END_READER]):
        state.stirred[plant.readers[at]] |= ROSE if is_up else FELL


@helper
def toss(state: State, chance: float) -> bool:
    """Whether a bad outcome of this chance comes about. After a forced failure it is made likely, and weighted."""
    if chance <= 0:
        return False
    biased = max(chance, state.real[BIAS])
    happens = uniform(state.generator) < biased
    state.real[WEIGHT] *= chance / biased if happens else (1 - chance) / (1 - biased)
    return bool(happens)


@helper
def _repair_time(plant: Plant, state: State, item: int) -> float:
    """After a forced failure it is often stretched, and weighted, if only a long one would outlast a battery."""
    family, bias = plant.items[item, REPAIR_FAMILY], state.real[BIAS]
    a, b = plant.item_figures[item, REPAIR_A], plant.item_figures[item, REPAIR_B]
    time = draw(state.generator, family, a, b)
    if bias > 0 and plant.item_figures[item, STRETCH] > 1 and time > 0:
        choice = uniform(state.generator) / bias
        if choice < 1:
            time *= plant.item_figures[item, STRETCH + int(choice * STRETCHES)]
        density = 0.0
        for column in range(STRETCH, STRETCH + STRETCHES):
            density += stretched_density(family, a, b, time, plant.item_figures[item, column]) / STRETCHES
        state.real[WEIGHT] /= 1 - bias + bias * density
    return time


@helper
def _go_down(plant: Plant, state: State, item: int) -> None:
    set_wire(plant, state, item, False)
    state.rate[item], state.stage[item] = 0.0, OUT
    if item < plant.forced:
        state.whole[FORCED_DOWN] += 1
        state.whole[HAS_FAILED] = 1


@helper
def _restore(plant: Plant, state: State, item: int) -> None:
    set_wire(plant, state, item, True)
    state.stage[item], state.clock[item] = WORKING, math.inf
    state.rate[item] = plant.item_figures[item, RATE] * state.pace[item]
    state.whole[FORCED_DOWN] -= item < plant.forced
    if plant.has_ages:
        state.age[item] = 0.0


@helper
def _join_queue(state: State, item: int, stage: int) -> None:
    state.stage[item], state.ticket[item] = stage, state.whole[TICKETS]
    state.whole[TICKETS] += 1


@helper
def _first_in_queue(plant: Plant, state: State, stage: int, column: int, queue: int) -> int:
    """The item that has waited longest at a stage, among those of one crew or stock, or with NONE among all."""
    first = NONE
    for item in range(len(plant.items)):
        waits = state.stage[item] == stage and (queue == NONE or plant.items[item, column] == queue)
        if waits and (first == NONE or state.ticket[item] < state.ticket[first]):
            first = item
    return first


@helper
def _call_crew(plant: Plant, state: State, item: int) -> None:
    """The item has its spare, if it needs one."""
    if plant.items[item, REPAIR_FAMILY] == BY_TEST:
        _restore(plant, state, item)
        return
    crew = plant.items[item, CREW]
    if crew != NONE:
        state.queued[crew] += 1
        if state.queued[crew] > plant.crews[crew]:
            _join_queue(state, item, NEEDS_CREW)
            return
    state.stage[item], state.clock[item] = IN_REPAIR, state.repair[item]


@helper
def _change_orders(plant: Plant, state: State, stock: int, change: int) -> None:
    """The times of delivery are exponential, so one clock, drawn afresh, stands for the first of them."""
    state.ordered[stock] += change
    orders, clock = state.ordered[stock], len(plant.items) + len(plant.timed) + stock
    state.clock[clock] = -math.log(uniform(state.generator)) * plant.resupply[stock] / orders if orders else math.inf


@helper
def _find_failure(plant: Plant, state: State, item: int) -> None:
    stock = plant.items[item, STOCK]
    if stock != NONE:
        _change_orders(plant, state, stock, 1)
        if state.ordered[stock] > plant.stocks[stock]:
            _join_queue(state, item, NEEDS_SPARE)
            state.shortages[stock] += 1
            return
    _call_crew(plant, state, item)


@helper
def _fail(plant: Plant, state: State, item: int) -> None:
    _go_down(plant, state, item)
    if plant.items[item, REPAIR_FAMILY] != NEVER:
        state.repair[item] = _repair_time(plant, state, item)
        if toss(state, plant.item_figures[item, HIDDEN]):
            _join_queue(state, item, UNNOTICED)
        else:
            _find_failure(plant, state, item)


@helper
def _finish_repair(plant: Plant, state: State, item: int) -> None:
    _restore(plant, state, item)
    crew = plant.items[item, CREW]
    if crew != NONE:
        state.queued[crew] -= 1
        if state.queued[crew] >= plant.crews[crew]:
            waiting = _first_in_queue(plant, state, NEEDS_CREW, CREW, crew)
            state.stage[waiting], state.clock[waiting] = IN_REPAIR, state.repair[waiting]


@helper
def wind_calendar(plant: Plant, state: State) -> None:
    """Sets the calendar's clock to its next event. Ticks are whole numbers, so dates that coincide stay together."""
    step = 2**63 - 1
    for item in range(len(plant.items)):
        if plant.items[item, EVERY]:
            step = min(step, state.ticks_left[item])
    for item in range(len(plant.items)):
        if plant.items[item, EVERY]:
            state.ticks_left[item] -= step
    state.clock[len(state.clock) - 1] = step * plant.tick


@helper
def _run_calendar(plant: Plant, state: State) -> None:
    """Starts the work and makes the tests that are due."""
    found = 0
    for item in range(len(plant.items)):
        if plant.items[item, EVERY] and not state.ticks_left[item]:
            state.ticks_left[item] = plant.items[item, EVERY]
            if plant.item_figures[item, PLANNED]:
                _go_down(plant, state, item)
                state.clock[item] = plant.item_figures[item, PLANNED]
            elif state.stage[item] == UNNOTICED:
                state.stage[item], found = FOUND, found + 1
    for _ in range(found):
        _find_failure(plant, state, _first_in_queue(plant, state, FOUND, CREW, NONE))
    wind_calendar(plant, state)


@helper
def _reaches_age_limit(plant: Plant, state: State, item: int, instant: float) -> bool:
    left = plant.item_figures[item, AGE_LIMIT] - state.age[item]
    return bool(state.up[item] and left <= instant * state.pace[item])


@helper
def apply_events(plant: Plant, state: State, failing: int, instant: float) -> None:
    """Applies all that is due within an instant, and the failure of one item unless `failing` is NONE."""
    items = len(plant.items)
    if state.clock[len(state.clock) - 1] <= instant:
        _run_calendar(plant, state)
    for at in range(len(plant.timed)):
        if state.clock[items + at] <= instant:
            state.clock[items + at] = math.inf
            state.stirred[plant.timed[at]] |= ROSE
    for stock in range(len(plant.stocks)):
        if state.clock[items + len(plant.timed) + stock] <= 0:
            _change_orders(plant, state, stock, -1)
            if state.ordered[stock] >= plant.stocks[stock]:
                _call_crew(plant, state, _first_in_queue(plant, state, NEEDS_SPARE, STOCK, stock))
    for item in range(items):
        fails = item == failing
        if state.clock[item] <= instant:
            _finish_repair(plant, state, item)
        elif plant.has_ages and not fails and _reaches_age_limit(plant, state, item, instant):
            state.age[item], fails = 0.0, plant.items[item, LIFE_FAMILY] == FIXED
        if fails:
            _fail(plant, state, item)


@helper
def time_to_next_event(plant: Plant, state: State) -> float:
    """Of those that are already set. A failure may come sooner."""
    time = math.inf
    for at in range(len(state.clock)):
        time = min(time, state.clock[at])
    for item in range(len(state.age)):
        if state.up[item] and state.pace[item] > 0:
            time = min(time, (plant.item_figures[item, AGE_LIMIT] - state.age[item]) / state.pace[item])
    return max(time, 0.0)


@helper
def pass_time(state: State, time: float) -> None:
    for at in range(len(state.clock)):
        state.clock[at] -= time
    for item in range(len(state.age)):
        state.age[item] += time * state.pace[item]


@helper
def is_calm(plant: Plant, state: State) -> bool:
    """Whether nothing is left of any forced item's failure: no repair, no order and no timer."""
    if state.whole[FORCED_DOWN]:
        return False
    timers = len(plant.items)
    for at in range(timers, timers + len(plant.timed) + plant.forced_stocks):  # noqa: SIM110  (numba has no `all`)
        if state.clock[at] < math.inf:
            return False
    return True
