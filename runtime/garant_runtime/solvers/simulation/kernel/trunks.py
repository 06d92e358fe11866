"""How a period's down time is followed beyond one rare outage, since it may take several to use up an allowance.

Episodes are forced from a *trunk*, which is at first the main path. Of all the forced paths that end with a long
outage, one is kept, with the weight of them all. It becomes the next trunk. A trunk that has a long outage of its own
counts no further, since the next one stands for that.
"""

from garant_runtime.numbers.arrays import Floats
from garant_runtime.resources.generator import uniform
from garant_runtime.resources.jit import helper
from garant_runtime.solvers.simulation.kernel.state import NEXT_TRUNK, PRESENT, WEIGHT, WINDOW_END, State, copy_state

# The entries of a trunk. NEXT_WEIGHT is that of the forced paths so far that have ended with a long outage.
TRUNK_WEIGHT, IS_MAIN, IS_COUNTED, NEXT_WEIGHT = range(4)
TRUNK = 4


@helper
def survives_roulette(state: State, floor: float) -> bool:
    """A path that is lighter than the floor ends, or goes on with that weight."""
    if state.real[WEIGHT] < floor:
        state.real[WEIGHT] = floor if uniform(state.generator) * floor < state.real[WEIGHT] else 0.0
    return bool(state.real[WEIGHT] > 0)


@helper
def begin_trunk(trunk: Floats, weight: float, is_main: bool) -> None:
    trunk[TRUNK_WEIGHT], trunk[IS_MAIN], trunk[IS_COUNTED], trunk[NEXT_WEIGHT] = weight, is_main, 1.0, 0.0


@helper
def offer_as_trunk(state: State, trunk: Floats) -> None:
    trunk[NEXT_WEIGHT] += state.real[WEIGHT]
    if uniform(state.generator) * trunk[NEXT_WEIGHT] < state.real[WEIGHT]:
        copy_state(state, PRESENT, NEXT_TRUNK)


@helper
def take_next_trunk(state: State, trunk: Floats, floor: float) -> bool:
    """False if there is none. The state is then that of the main path again."""
    if trunk[NEXT_WEIGHT] > 0:
        if trunk[IS_MAIN]:
            copy_state(state, PRESENT, WINDOW_END)
        copy_state(state, NEXT_TRUNK, PRESENT)
        state.real[WEIGHT] = trunk[NEXT_WEIGHT]
        survives = survives_roulette(state, floor)
        begin_trunk(trunk, state.real[WEIGHT], False)
        if survives:
            return True
    if not trunk[IS_MAIN]:
        copy_state(state, WINDOW_END, PRESENT)
    return False
