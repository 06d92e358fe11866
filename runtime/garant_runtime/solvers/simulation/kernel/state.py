"""All that changes while a system is simulated. It lies in one row of memory, so that it can be copied at once."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from garant_runtime.numbers.arrays import Floats, Words
from garant_runtime.resources.generator import Generator
from garant_runtime.resources.jit import helper
from garant_runtime.solvers.simulation.kernel.tables import Plant

Flags = NDArray[np.int8]

# What an item is doing. OUT is down for good, or for planned work.
WORKING, UNNOTICED, FOUND, NEEDS_SPARE, NEEDS_CREW, IN_REPAIR, OUT = range(7)

ROSE, FELL = 1, 2  # the bits of `State.stirred`

# The entries of `State.real`. WEIGHT is the path's likelihood ratio. BIAS is the chance that a rare outcome is given
# while a forced failure is applied. A kept state has the length of the SEGMENT of time that follows it.
NOW, DEADLINE, WEIGHT, BIAS, DOWN_TIME, SEGMENT = range(6)
_REAL = 6

# The entries of `State.whole`. FORCED_DOWN counts the forced items that are down, and HAS_FAILED says that one has
# failed in this episode. EDGES_PASSED counts the outcomes that are settled in this window. For MAY_PUSH see `branches`.
TICKETS, FORCED_DOWN, HAS_FAILED, EDGES_PASSED, PACE_IS_STALE, IS_FRESH, MAY_PUSH = range(7)
_WHOLE = 7

# The rows of `State.memory`. The first is the one that the fields are views of.
PRESENT, EPISODE_START, FIRST_SEGMENT, LATER_SEGMENT, NEXT_TRUNK, WINDOW_END = range(6)


class State(NamedTuple):
    """The clocks count down, and are infinite while idle: one for each item, timed gate and stock, and the date."""

    real: Floats
    whole: Words
    clock: Floats
    rate: Floats  # by item: its constant failure rate at its present pace, or 0 while it is down
    age: Floats  # by item, if any item ages
    repair: Floats  # by item: how long the repair of its present failure takes
    pace: Floats  # by wire: how fast it ages
    ticket: Words  # by item: its place in the queue that it is in
    ticks_left: Words  # by item, if there is a calendar: from the calendar's next event to its own
    queued: Words  # by crew: the items in repair or waiting for it
    ordered: Words  # by stock: the spares that are on their way
    up: Flags  # by wire
    stirred: Flags  # by wire: how its inputs have changed since it was looked at
    stage: Flags  # by item
    seen: Flags  # by slot: whether the member was up when its gate last looked
    marked: Flags  # by slot: the member is in use or, for a coverage, its failure is uncovered
    memory: Words
    generator: Generator
    shortages: Words  # by stock: how often an item has had to wait for it, on any path


def empty_state(plant: Plant, generator: Generator) -> State:
    items, wires, slots, stocks = len(plant.items), len(plant.wires), len(plant.slots), len(plant.stocks)
    fields: list[tuple[type, int]] = [
        (np.float64, _REAL),
        (np.int64, _WHOLE),
        (np.float64, items + len(plant.timed) + stocks + 1),
        *((np.float64, size) for size in (items, items * plant.has_ages, items, wires)),
        *((np.int64, size) for size in (items, items * bool(plant.tick), len(plant.crews), stocks)),
        *((np.int8, size) for size in (wires, wires, items, slots, slots)),
    ]
    words = [-(-size * np.dtype(sort).itemsize // 8) for sort, size in fields]
    memory = np.zeros((WINDOW_END + 1, sum(words)), np.int64)
    pieces = np.split(memory[PRESENT], np.cumsum(words)[:-1])
    views: Any = [piece.view(sort)[:size] for piece, (sort, size) in zip(pieces, fields, strict=True)]
    return State._make([*views, memory, generator, np.zeros(stocks, np.int64)])


@helper
def copy_state(state: State, source: int, target: int) -> None:
    for at in range(state.memory.shape[1]):
        state.memory[target, at] = state.memory[source, at]
