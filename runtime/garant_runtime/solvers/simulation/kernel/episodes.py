"""The simulator's main loop, and how it makes rare outages common.

The *main path* is a plain simulation. It is cut into *episodes*, each from one calm moment to the first one after a
failure. What an episode adds to the figures is estimated apart, from the state in which it begins, by a chain of
*forced paths*. Each of those runs to the episode's end with no failure, weighted by the chance of that. The next one
starts with a failure somewhere along it, weighted by the chance that there is any. So every depth of failures is
reached in every episode, and the estimate has no bias whatever the laws are. The main path carries the ages, the stocks
and the date from one episode to the next.
"""

import math
from typing import NamedTuple

from garant_runtime.numbers.arrays import Floats, Words
from garant_runtime.resources.generator import jump, uniform
from garant_runtime.resources.jit import Kernel, helper
from garant_runtime.solvers.simulation.kernel.branches import Branches, keep_segment, place_in_segment, take_branch
from garant_runtime.solvers.simulation.kernel.failures import Cuts, failing_item, guided_item, hazard, time_of_failure
from garant_runtime.solvers.simulation.kernel.gates import propagate
from garant_runtime.solvers.simulation.kernel.items import apply_events, is_calm, pass_time, time_to_next_event
from garant_runtime.solvers.simulation.kernel.networks import Networks
from garant_runtime.solvers.simulation.kernel.outcomes import (
    PLAIN,
    WEIGHTED,
    Plan,
    count_down_time,
    count_life,
    count_outage,
    is_settled,
)
from garant_runtime.solvers.simulation.kernel.start import start
from garant_runtime.solvers.simulation.kernel.state import (
    BIAS,
    DEADLINE,
    DOWN_TIME,
    EDGES_PASSED,
    EPISODE_START,
    HAS_FAILED,
    IS_FRESH,
    MAY_PUSH,
    NOW,
    PRESENT,
    SEGMENT,
    WEIGHT,
    State,
    copy_state,
)
from garant_runtime.solvers.simulation.kernel.tables import NONE, Plant
from garant_runtime.solvers.simulation.kernel.trunks import (
    IS_COUNTED,
    IS_MAIN,
    TRUNK_WEIGHT,
    begin_trunk,
    offer_as_trunk,
    survives_roulette,
    take_next_trunk,
)

# The entries of `Tally.counts`. EPISODES are those that were estimated by forced paths, which took FORCED_STEPS of
# the STEPS. IS_CUT_OFF says that one sample ran out of steps.
SAMPLES, STEPS, EPISODES, FORCED_STEPS, IS_CUT_OFF = range(5)
COUNTS = 5

SUM, SUM_OF_SQUARES = range(2)  # the first axis of `Tally.sums`

_MOST_BIAS = 1 / 16  # a failure that is less likely than this is biased no further
_LIGHT = 0.2  # only a lighter path is pushed, so that none gets much heavier than a plain one
_SPENT = 0.01  # a path that has lost all but this share of its weight plays roulette


class Forcing(NamedTuple):
    """How failures are forced. Any values give estimates with no bias, and good ones make them narrow."""

    is_on: bool
    floor: float  # a path that is lighter plays roulette: it ends, or goes on with this weight
    worth: Floats  # by edge: how much a unit of its figure counts
    richest: float  # about the most that a path of weight 1 can be worth
    cuts: Cuts
    credit: Floats  # as in `Tally`, from the samples so far


class Tally(NamedTuple):
    """The results of a run, and the room in which they are added up."""

    sums: Floats  # by power, row and figure
    counts: Words
    credit: Floats  # by whether it is a later failure than the first, and by item: the worth of all that followed it
    sample: Floats  # by row and figure
    path: Floats  # by figure
    trunk: Floats
    shares: Floats  # by item
    scores: Floats  # by item
    choices: Words  # by depth: the item that was forced


@helper
def _force_failure(plant: Plant, state: State, forcing: Forcing, tally: Tally, depth: int, natural: float) -> int:
    """Moves a kept state on to a failure within its stretch of time, and returns the item."""
    until, end = state.real[SEGMENT], plant.forced
    total = hazard(plant, state, 0, end, 0.0, until, tally.shares)
    target = -math.log1p(place_in_segment(plant, state, total < _MOST_BIAS) * math.expm1(-total))
    time = time_of_failure(plant, state, 0, end, until, total, target, tally.shares)
    item = guided_item(state, end, tally.shares, natural, forcing.cuts, forcing.credit[min(depth, 1)], tally.scores)
    pass_time(state, time)
    state.real[NOW] += time
    return item


@helper
def _follow(
    plant: Plant,
    state: State,
    networks: Networks,
    plan: Plan,
    tally: Tally,
    opens: float,
    is_forced: bool,
    failing: int,
    last_step: int,
) -> Branches:
    """Runs a path to the end of its episode, starting with the failure of one item, or NONE. It adds to `tally.path`.

    While the system is down even a forced path fails at the true rates, so that its weight holds for the whole outage.
    """
    branches, closes, floor = Branches(0.0, 0.0, 0.0, 0.0, 0.0, 0.0), opens + plan.length, -1.0
    while tally.counts[STEPS] < last_step:
        tally.counts[STEPS] += 1
        tally.counts[FORCED_STEPS] += is_forced
        now, was_up, is_fresh = state.real[NOW], state.up[plant.root], state.whole[IS_FRESH]
        if not is_fresh:  # the gates first see all items up, even if work is due at once
            apply_events(plant, state, failing, plant.instant + 1e-14 * now)
        propagate(plant, state, networks)
        state.real[BIAS], state.whole[IS_FRESH], failing = 0.0, 0, NONE
        if is_fresh:
            continue
        floor = _SPENT * state.real[WEIGHT] if floor < 0 else floor
        is_up = state.up[plant.root]
        if not is_up and now >= opens:
            count_outage(plan, state, tally.path, now - opens, bool(was_up))
        if now >= closes or is_settled(plan, state):
            break
        if (state.whole[HAS_FAILED] or now >= state.real[DEADLINE]) and is_calm(plant, state):
            break

        stop = min(opens if now < opens else closes, now + max(now, plan.span))
        stop = min(stop, state.real[DEADLINE] if now < state.real[DEADLINE] else math.inf)
        time = min(time_to_next_event(plant, state), stop - now)
        first, end = plant.forced if is_forced and is_up else 0, len(plant.items)
        total = hazard(plant, state, first, end, 0.0, time, tally.shares)
        target = -math.log(uniform(state.generator)) if total > 0 else math.inf
        if target < total:
            time = time_of_failure(plant, state, first, end, time, total, target, tally.shares)
            failing = failing_item(state, first, end, tally.shares)
        total = hazard(plant, state, 0, first, 0.0, time, tally.shares)
        if total > 0:
            branches = keep_segment(plant, state, branches, time, -math.expm1(-total))
            if not survives_roulette(state, floor):
                break
        if not is_up and now >= opens:
            count_down_time(plan, state, tally.path, time)
        pass_time(state, time)
        state.real[NOW] = stop if time == stop - now else now + time
    return branches


@helper
def _add_path(forcing: Forcing, tally: Tally, is_weighted: bool, is_plain: bool, depth: int) -> float:
    """Moves a path's figures into the sample, and credits the choices that led to them. Returns their worth."""
    worth = 0.0
    for figure in range(len(forcing.worth)):
        worth += tally.path[figure] * forcing.worth[figure]
        tally.sample[WEIGHTED, figure] += tally.path[figure] * is_weighted
        tally.sample[PLAIN, figure] += tally.path[figure] * is_plain
        tally.path[figure] = 0.0
    for at in range(min(depth, len(tally.choices)) if worth else 0):
        tally.credit[min(at, 1), tally.choices[at]] += worth
    return worth


@helper
def _run_episode(
    plant: Plant,
    state: State,
    networks: Networks,
    plan: Plan,
    forcing: Forcing,
    tally: Tally,
    opens: float,
    is_watched: bool,
    last_step: int,
) -> None:
    """Follows its chain of forced paths if it is watched, and then the trunk."""
    # The trunk goes on from a place of its own, so that a guessed verdict on a forced path cannot move it.
    resume, is_forced = uniform(state.generator), is_watched
    trunk, down_before = tally.trunk, state.real[DOWN_TIME]
    state.real[WEIGHT], state.whole[HAS_FAILED], state.whole[MAY_PUSH] = trunk[TRUNK_WEIGHT], 0, 0
    if is_watched:
        copy_state(state, PRESENT, EPISODE_START)
    failing, depth, worth, weight = NONE, 0, 0.0, trunk[TRUNK_WEIGHT]
    while True:
        branches = _follow(plant, state, networks, plan, tally, opens, is_forced, failing, last_step)
        is_weighted = is_forced or (not is_watched and trunk[IS_COUNTED] > 0)
        worth += _add_path(forcing, tally, is_weighted, not is_forced and trunk[IS_MAIN] > 0, depth * is_forced)
        was_long = is_watched and state.real[DOWN_TIME] - down_before > plan.long_outage
        if not is_forced:
            trunk[IS_COUNTED] *= not was_long
            return
        if was_long and state.real[NOW] < opens + plan.length and not is_settled(plan, state):
            offer_as_trunk(state, trunk)
        failing = NONE
        if branches.mass:
            # Bias multiplies a weight by at most what forcing has just taken off it, so long chains stay harmless.
            unbiased = math.sqrt(math.sqrt(min(max(branches.mass / weight, _MOST_BIAS), 1.0) if depth else _MOST_BIAS))
            take_branch(state, branches, 1 - unbiased if depth else 0.0)
            if survives_roulette(state, max(forcing.floor, _SPENT * worth / forcing.richest)):
                failing = _force_failure(plant, state, forcing, tally, depth, unbiased * unbiased)
                state.real[BIAS], weight = 1 - unbiased, state.real[WEIGHT]
                state.whole[MAY_PUSH] = weight < _LIGHT * trunk[TRUNK_WEIGHT]
        if failing == NONE:
            tally.counts[EPISODES] += trunk[IS_MAIN] > 0
            copy_state(state, EPISODE_START, PRESENT)
            jump(state.generator, resume)
            is_forced = False
        else:
            if depth < len(tally.choices):
                tally.choices[depth] = failing
            depth += 1


@helper
def _set_deadline(state: State, plan: Plan, is_forcing: bool, opens: float) -> bool:
    """Says when the next episode ends if nothing fails. Returns whether it is near enough to the window to watch."""
    now, counts_from = state.real[NOW], opens + plan.counts_from
    is_watched = is_forcing and now >= counts_from - plan.leads[0]
    state.real[DEADLINE] = now + plan.span if is_watched else math.inf
    for at in range(len(plan.leads) * is_forcing):
        if now < counts_from - plan.leads[at]:
            state.real[DEADLINE] = min(state.real[DEADLINE], counts_from - plan.leads[at])
    return bool(is_watched)


@helper
def _add_sample(tally: Tally) -> None:
    tally.counts[SAMPLES] += 1
    for row in range(len(tally.sample)):
        for figure in range(len(tally.path)):
            value, tally.sample[row, figure] = tally.sample[row, figure], 0.0
            tally.sums[SUM, row, figure] += value
            tally.sums[SUM_OF_SQUARES, row, figure] += value * value


@Kernel
def simulate(
    plant: Plant,
    state: State,
    networks: Networks,
    plan: Plan,
    forcing: Forcing,
    tally: Tally,
    steps: int,
    steps_of_one: int,
) -> None:
    """Draws samples until `steps` are spent. One that needs over `steps_of_one` ends the run."""
    # Each level of helpers above `_follow` compiles all of it again, so these loops stay in one function.
    trunk = tally.trunk
    while tally.counts[STEPS] < steps:
        last_step, opens = tally.counts[STEPS] + steps_of_one, plan.opens
        start(plant, state, plan.is_in_service)
        for _ in range(plan.windows):
            resume, state.whole[EDGES_PASSED], state.real[DOWN_TIME] = uniform(state.generator), 0, 0.0
            begin_trunk(trunk, 1.0, True)
            while True:
                is_watched = _set_deadline(state, plan, forcing.is_on and trunk[IS_COUNTED] > 0, opens)
                _run_episode(plant, state, networks, plan, forcing, tally, opens, is_watched, last_step)
                if tally.counts[STEPS] >= last_step:
                    tally.counts[IS_CUT_OFF] = 1
                    return
                is_over = state.real[NOW] >= opens + plan.length or is_settled(plan, state)
                is_over |= not (trunk[IS_MAIN] or trunk[IS_COUNTED])
                if is_over and not take_next_trunk(state, trunk, forcing.floor):
                    break
            count_life(plan, state, tally.sample[PLAIN], state.real[NOW] - opens)
            jump(state.generator, resume)
            opens += plan.length + plan.leads[0]
        _add_sample(tally)
