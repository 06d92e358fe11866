"""What a run measures, and how a path's outages add to it."""

from typing import NamedTuple

from garant_runtime.numbers.arrays import Floats
from garant_runtime.resources.jit import helper
from garant_runtime.solvers.simulation.kernel.state import DOWN_TIME, EDGES_PASSED, WEIGHT, State

# What is measured in a window of time. Each has one figure for each of the plan's edges.
AVERAGES = 0  # the time down and the failures, so there are two edges, whose values mean nothing
FIRST_OUTAGE = 1  # whether it has been down by each edge
TOTAL_DOWN_TIME = 2  # whether the time down exceeds each edge

TIME_DOWN, FAILURES = range(2)  # the figures of AVERAGES

# More figures follow those of the edges. They come from the main path of FIRST_OUTAGE, and describe the time before
# that outage: all of it, what is after `Plan.counts_from`, and whether it reaches that time and the window's end.
LIFE, LATE_LIFE, REACHES_COUNT, REACHES_END = range(4)
MORE_FIGURES = 4

WEIGHTED, PLAIN = range(2)  # the rows of a tally: from the forced paths, and from the main path


class Plan(NamedTuple):
    """One sample starts all up, and watches `windows` windows of time. The first opens at `opens`."""

    measure: int
    edges: Floats  # ascending
    opens: float
    length: float
    windows: int
    counts_from: float  # in a window; an earlier FIRST_OUTAGE ends it, but is not counted
    leads: Floats  # descending: an episode ends this long before the counting begins, and the first starts the forcing
    is_in_service: bool  # it starts on a random date, with random ages
    span: float  # an episode in which nothing fails ends after this time
    long_outage: float  # an episode with more down time leads to a trunk of its own


@helper
def is_settled(plan: Plan, state: State) -> bool:
    """Whether nothing that is still to come in this window can change its figures."""
    return bool(state.whole[EDGES_PASSED] == len(plan.edges))


@helper
def count_outage(plan: Plan, state: State, figures: Floats, since: float, is_new: bool) -> None:
    """The system is down, at this time since the window opened."""
    if plan.measure == AVERAGES:
        figures[FAILURES] += state.real[WEIGHT] * is_new
    elif plan.measure == FIRST_OUTAGE and not is_settled(plan, state):
        state.whole[EDGES_PASSED] = len(plan.edges)
        for edge in range(len(plan.edges)):
            figures[edge] += state.real[WEIGHT] * (plan.counts_from <= since <= plan.edges[edge])


@helper
def count_down_time(plan: Plan, state: State, figures: Floats, time: float) -> None:
    if plan.measure == AVERAGES:
        figures[TIME_DOWN] += state.real[WEIGHT] * time
    elif plan.measure == TOTAL_DOWN_TIME:
        state.real[DOWN_TIME] += time
        while not is_settled(plan, state) and state.real[DOWN_TIME] > plan.edges[state.whole[EDGES_PASSED]]:
            figures[state.whole[EDGES_PASSED]] += state.real[WEIGHT]
            state.whole[EDGES_PASSED] += 1


@helper
def count_life(plan: Plan, state: State, figures: Floats, life: float) -> None:
    """The main path has come to its first outage, or to the window's end, at this time since the window opened."""
    more = len(plan.edges)
    figures[more + LIFE] += life
    figures[more + LATE_LIFE] += max(life - plan.counts_from, 0.0)
    figures[more + REACHES_COUNT] += life >= plan.counts_from
    figures[more + REACHES_END] += not is_settled(plan, state)
