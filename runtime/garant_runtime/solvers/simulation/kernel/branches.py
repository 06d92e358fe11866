"""When the next forced failure comes. A forced path passes through stretches of time, and one of them is drawn by lot.

A stretch's lot is the chance of a failure in it. But it may take a long queue of failures to bring a large group down,
and by those lots the queue would nearly always empty first. So while several items are down, failures are *pushed*:
most of the lots go as if they came faster than the repairs end.
"""

import math
from typing import NamedTuple

from garant_runtime.resources.generator import uniform
from garant_runtime.resources.jit import helper
from garant_runtime.solvers.simulation.kernel.state import (
    FIRST_SEGMENT,
    FORCED_DOWN,
    IN_REPAIR,
    LATER_SEGMENT,
    MAY_PUSH,
    PRESENT,
    SEGMENT,
    WEIGHT,
    State,
    copy_state,
)
from garant_runtime.solvers.simulation.kernel.tables import PUSH, Plant

_SEVERAL = 3
_PUSHED_SHARE = 0.85  # of the draws. The rest go by the true chances, which keeps the weights in bounds
_EARLY_SHARE = 0.65


class Branches(NamedTuple):
    """The failures that a forced path did not have. Its state was kept before the first stretch, and one later one."""

    mass: float  # the path's weight times the chance of any
    lots: float  # of all the stretches
    first_mass: float
    first_lot: float
    later: float  # the mass of the later one that was kept, over its lot. 0 if the lot fell on the first
    pushes: float  # how many pushed failures would have come so far


@helper
def _pushes(plant: Plant, state: State) -> float:
    """How many pushed failures come in the stretch of time that is ahead, on average."""
    rate = 0.0
    if state.whole[MAY_PUSH] and state.whole[FORCED_DOWN] >= _SEVERAL:
        for item in range(plant.forced):
            if state.stage[item] == IN_REPAIR:
                rate += plant.item_figures[item, PUSH]
    return float(rate * state.real[SEGMENT])


@helper
def keep_segment(plant: Plant, state: State, branches: Branches, time: float, chance: float) -> Branches:
    """Moves the chance of a failure in the next stretch of time from a forced path to its branches."""
    state.real[SEGMENT], lot = time, state.real[WEIGHT] * chance
    mass, pushes = lot, _pushes(plant, state)
    if pushes:
        pushed = -math.expm1(-pushes) * math.exp(-branches.pushes)
        lot += state.real[WEIGHT] * pushed * _PUSHED_SHARE / (1 - _PUSHED_SHARE)
    state.real[WEIGHT] -= mass
    if not branches.mass:
        copy_state(state, PRESENT, FIRST_SEGMENT)
        return Branches(mass, lot, mass, lot, 0.0, pushes)
    lots, later = branches.lots + lot, branches.later
    if uniform(state.generator) * lots < lot:
        copy_state(state, PRESENT, LATER_SEGMENT)
        later = mass / lot
    return Branches(
        branches.mass + mass, lots, branches.first_mass, branches.first_lot, later, branches.pushes + pushes
    )


@helper
def take_branch(state: State, branches: Branches, to_first: float) -> None:
    """Goes back to one of the kept states, with its weight.

    The first stretch follows the latest failure most closely, so it has the chance `to_first` on top of its lot.
    """
    if not branches.later or uniform(state.generator) < to_first:
        copy_state(state, FIRST_SEGMENT, PRESENT)
        state.real[WEIGHT] = branches.first_mass / (to_first + (1 - to_first) * branches.first_lot / branches.lots)
    else:
        copy_state(state, LATER_SEGMENT, PRESENT)
        state.real[WEIGHT] = branches.later * branches.lots / (1 - to_first)


@helper
def place_in_segment(plant: Plant, state: State, is_rare: bool) -> float:
    """Draws the share of a kept stretch's chance that passes before its failure.

    A pushed one comes early. So, less strongly, does a rare one on top of another, since it then overlaps for longer.
    """
    place, pushes = uniform(state.generator), _pushes(plant, state)
    if pushes:
        any_comes = -math.expm1(-pushes)
        if uniform(state.generator) < _PUSHED_SHARE:
            place = -math.log1p(-place * any_comes) / pushes
        state.real[WEIGHT] /= 1 - _PUSHED_SHARE + _PUSHED_SHARE * pushes * math.exp(-pushes * place) / any_comes
    elif is_rare and state.whole[FORCED_DOWN]:
        place = 1 - math.sqrt(place) if uniform(state.generator) < _EARLY_SHARE else place
        state.real[WEIGHT] /= 1 - _EARLY_SHARE + 2 * _EARLY_SHARE * (1 - place)
    return place
