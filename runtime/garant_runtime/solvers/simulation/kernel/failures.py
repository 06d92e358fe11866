"""When the next failure comes, and which item it hits, among the items from `first` to `end`.

No life is drawn ahead. A failure comes from the hazards alone, so that one can be forced from any state.
"""

from typing import NamedTuple

from garant_runtime.numbers.arrays import Floats, Words
from garant_runtime.resources.generator import uniform
from garant_runtime.resources.jit import helper
from garant_runtime.solvers.simulation.kernel.random_times import cumulative_hazard
from garant_runtime.solvers.simulation.kernel.state import WEIGHT, State
from garant_runtime.solvers.simulation.kernel.tables import EXPONENTIAL, LIFE_A, LIFE_B, LIFE_FAMILY, NONE, Plant

_EVEN = 5e-4  # where two halves of a time differ by less in their hazard, a failure is taken as uniform in each
_LOST_IN_ROUNDING = 1e-13
_MOST_HALVINGS = 60


class Cuts(NamedTuple):
    """Sets of items that bring the system down."""

    ends: Words  # each cut's members are those of `items` from one of these to the next
    items: Words
    chances: Floats  # by item: roughly how likely it is to be down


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
def _score_cuts(state: State, end: int, shares: Floats, cuts: Cuts, scores: Floats) -> float:
    """Scores each forced item by the chance that its failure leads on to a whole cut. Returns their total."""
    total = 0.0
    for item in range(end):
        scores[item] = 0.0
    for cut in range(len(cuts.ends) - 1):
        chance = 1.0
        for at in range(cuts.ends[cut], cuts.ends[cut + 1]):
            chance *= cuts.chances[cuts.items[at]] if state.up[cuts.items[at]] else 1.0
        for at in range(cuts.ends[cut], cuts.ends[cut + 1]):
            scores[cuts.items[at]] += chance
    for item in range(end):
        scores[item] *= shares[item] / cuts.chances[item]
        total += scores[item]
    return total


@helper
def guided_item(
    state: State, end: int, shares: Floats, natural: float, cuts: Cuts, credit: Floats, scores: Floats
) -> int:
    """Draws a forced item, and corrects the weight for how it was drawn.

    With the chance `natural` it goes by the hazards, which keeps the weight in bounds. Otherwise it heads for a likely
    cut, or goes by the `credit` that each item has earned, or takes any at all, so that none is ever overlooked.
    """
    total = candidates = earned = 0.0
    for item in range(end):
        if shares[item] > 0:
            total, candidates, earned = total + shares[item], candidates + 1, earned + credit[item]
    scored = _score_cuts(state, end, shares, cuts, scores)
    to_cuts, to_credit = (1 - natural) * 0.65 * (scored > 0), (1 - natural) * 0.2 * (earned > 0)
    by_lot = (1 - natural - to_cuts - to_credit) / max(candidates, 1.0)
    by_hazard, by_cuts, by_credit = natural / total, to_cuts / (scored or 1.0), to_credit / (earned or 1.0)
    left, last, chance = uniform(state.generator), NONE, 1.0
    for item in range(end):
        if shares[item] > 0:
            chance = by_hazard * shares[item] + by_lot + by_cuts * scores[item] + by_credit * credit[item]
            left, last = left - chance, item
            if left <= 0:
                break
    state.real[WEIGHT] *= 0.0 if last == NONE else shares[last] / total / chance
    return last
