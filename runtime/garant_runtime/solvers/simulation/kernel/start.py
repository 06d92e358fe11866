"""The state from which a sample starts: all up, and either new or at a random point of a long life."""

import math

from garant_runtime.resources.generator import uniform
from garant_runtime.resources.jit import helper
from garant_runtime.solvers.simulation.kernel.items import wind_calendar
from garant_runtime.solvers.simulation.kernel.random_times import draw
from garant_runtime.solvers.simulation.kernel.state import FELL, IS_FRESH, PACE_IS_STALE, PRESENT, ROSE, State
from garant_runtime.solvers.simulation.kernel.tables import (
    AGE_LIMIT,
    CYCLE,
    EVERY,
    LIFE_A,
    LIFE_B,
    LIFE_FAMILY,
    OFFSET,
    Plant,
)

_CYCLES = 8


@helper
def _age_in_service(plant: Plant, state: State, item: int) -> float:
    """Its age after some renewals. Items that wear out sharply would otherwise stay in step for very long."""
    family, a, b = plant.items[item, LIFE_FAMILY], plant.item_figures[item, LIFE_A], plant.item_figures[item, LIFE_B]
    age = _CYCLES * (1 + uniform(state.generator)) * plant.item_figures[item, CYCLE]
    while True:
        life = min(draw(state.generator, family, a, b), plant.item_figures[item, AGE_LIMIT])
        if life > age:
            return float(age)
        age -= life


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
        if is_in_service and plant.item_figures[item, CYCLE]:
            state.age[item] = _age_in_service(plant, state, item)
    if plant.tick:
        wind_calendar(plant, state)
        state.clock[len(state.clock) - 1] -= plant.tick * uniform(state.generator) * is_in_service
