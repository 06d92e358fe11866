"""The state from which a sample starts: all up, and either new or at a random point of a long life."""

import math

from garant_runtime.resources.generator import uniform
from garant_runtime.resources.jit import helper
from garant_runtime.solvers.simulation.kernel.items import wind_calendar
from garant_runtime.solvers.simulation.kernel.random_times import draw, draw_by_length
from garant_runtime.solvers.simulation.kernel.state import FELL, IS_FRESH, PACE_IS_STALE, PRESENT, ROSE, State
from garant_runtime.solvers.simulation.kernel.tables import (
    AGE_LIMIT,
    EVERY,
    LIFE_A,
    LIFE_B,
    LIFE_FAMILY,
    OFFSET,
    STARTS_AGED,
    Plant,
)


@helper
def _age_in_service(plant: Plant, state: State, item: int) -> float:
    """Its age at a random moment of a long service, whose density is in proportion to the chance of reaching it.

    Either way of drawing it is exact. The first is quick if the age limit is late, and the second if it is early.
    """
    family, a, b = plant.items[item, LIFE_FAMILY], plant.item_figures[item, LIFE_A], plant.item_figures[item, LIFE_B]
    limit = plant.item_figures[item, AGE_LIMIT]
    while True:
        age = uniform(state.generator) * draw_by_length(state.generator, family, a, b)
        if age <= limit:
            return float(age)
        age = uniform(state.generator) * limit
        if age <= draw(state.generator, family, a, b):
            return float(age)


@helper
def start(plant: Plant, state: State, is_in_service: bool) -> None:
    """`is_in_service` gives it a random date and random ages. It must still settle to be in the steady state."""
    for at in range(state.memory.shape[1]):
        state.memory[PRESENT, at] = 0
    for at in range(len(state.clock)):
        state.clock[at] = math.inf
    items = len(plant.items)
    for wire in range(len(plant.wires)):
        state.up[wire], state.pace[wire], state.stirred[wire] = wire != items, 1.0, ROSE | FELL
    state.whole[IS_FRESH] = state.whole[PACE_IS_STALE] = 1
    date = int(uniform(state.generator) * plant.period) if is_in_service else 0
    for item in range(items):
        every = plant.items[item, EVERY]
        if every:
            offset = plant.items[item, OFFSET]
            state.ticks_left[item] = (offset - date - 1) % every + 1 if is_in_service else offset
        if is_in_service and plant.item_figures[item, STARTS_AGED]:
            state.age[item] = _age_in_service(plant, state, item)
    if plant.tick:
        wind_calendar(plant, state)
        state.clock[len(state.clock) - 1] -= plant.tick * uniform(state.generator) * is_in_service
