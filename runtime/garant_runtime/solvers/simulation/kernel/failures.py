"""When the next failure comes, and which item it hits, among the items from `first` to `end`.

No life is drawn ahead. A failure comes from the hazards alone, so that one can be forced from any state.
"""

from garant_runtime.numbers.arrays import Floats
from garant_runtime.resources.generator import uniform
from garant_runtime.resources.jit import helper
from garant_runtime.solvers.simulation.kernel.random_times import cumulative_hazard
from garant_runtime.solvers.simulation.kernel.state import WEIGHT, State
from garant_runtime.solvers.simulation.kernel.tables import EXPONENTIAL, LIFE_A, LIFE_B, LIFE_FAMILY, NONE, Plant

# The rows of a guide: how much each item's failure has counted at any depth, as the first of an episode, and after the
# failure of each item.
ANY_DEPTH, OPENING, AFTER_ITEM = range(3)

_EVEN = 5e-4  # where two halves of a time differ by less in their hazard, a failure is taken as uniform in each
_LOST_IN_ROUNDING = 1e-13
_MOST_HALVINGS = 60


@helper
def hazard(plant: Plant, state: State, first: int, end: int, since: float, until: float, shares: Floats) -> float:
    """Their cumulative hazard between two times from now. `shares` gets each item's part of it."""
    total = 0.0
    for item in range(first, end):
        shares[item] = state.rate[item] * (until - since)
        if plant.has_ages and plant.items[item, LIFE_FAMILY] > EXPONENTIAL and state.up[item]:
            family = plant.items[item, LIFE_FAMILY]
            a, b = plant.item_figures[item, LIFE_A], plant.item_figures[item, LIFE_B]
            for sign in (-1.0, 1.0):
                age = state.age[item] + state.pace[item] * (until if sign > 0 else since)
                shares[item] += sign * cumulative_hazard(family, a, b, age)
            shares[item] = max(shares[item], 0.0)
        total += shares[item]
    return total


@helper
def time_of_failure(
    plant: Plant, state: State, first: int, end: int, until: float, total: float, target: float, shares: Floats
) -> float:
    """The time by which the hazard reaches `target`. It is `total` by `until`. `shares` is left as it is there."""
    since, halvings, is_even = 0.0, 0, not plant.has_ages
    while not is_even:
        middle = (since + until) / 2
        earlier = hazard(plant, state, first, end, since, middle, shares)
        halvings += 1
        is_even = abs(2 * earlier - total) < _EVEN * total or halvings == _MOST_HALVINGS
        is_even |= halvings > 20 and total < _LOST_IN_ROUNDING
        if target < earlier:
            until, total = middle, earlier
        elif not is_even:
            since, total, target = middle, total - earlier, target - earlier
    return since + (until - since) * min(target / total, 1.0)


@helper
def failing_item(state: State, first: int, end: int, shares: Floats) -> int:
    """Draws one by its share of the hazard."""
    total, last = 0.0, NONE
    for item in range(first, end):
        total += shares[item]
    left = uniform(state.generator) * total
    for item in range(first, end):
        if shares[item] > 0:
            left, last = left - shares[item], item
            if left <= 0:
                break
    return last


@helper
def guided_item(state: State, end: int, shares: Floats, natural: float, guide: Floats, row: int) -> int:
    """Draws a forced item, and corrects the weight for how it was drawn.

    With the chance `natural` it goes by the hazards, which keeps the weight in bounds. Otherwise it follows the guide,
    or takes any item at all, so that one which seldom fails is never overlooked.
    """
    total = candidates = anywhere = here = 0.0
    for item in range(end):
        if shares[item] > 0:
            total, candidates = total + shares[item], candidates + 1
            anywhere, here = anywhere + guide[ANY_DEPTH, item], here + guide[row, item]
    by_anywhere, by_here = (1 - natural) * 0.2 * (anywhere > 0), (1 - natural) * 0.5 * (here > 0)
    by_lot = (1 - natural - by_anywhere - by_here) / max(candidates, 1.0)
    by_hazard, by_anywhere, by_here = natural / total, by_anywhere / (anywhere or 1.0), by_here / (here or 1.0)
    left, last, chance = uniform(state.generator), NONE, 1.0
    for item in range(end):
        if shares[item] > 0:
            chance = (
                by_hazard * shares[item] + by_lot + by_anywhere * guide[ANY_DEPTH, item] + by_here * guide[row, item]
            )
            left, last = left - chance, item
            if left <= 0:
                break
    state.real[WEIGHT] *= 0.0 if last == NONE else shares[last] / total / chance
    return last
