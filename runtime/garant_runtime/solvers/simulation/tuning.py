"""Learns from the samples so far how to force failures. That changes only their variance, and never their mean."""

import numpy as np

from garant_runtime.numbers.arrays import Floats
from garant_runtime.solvers.simulation.kernel.episodes import Forcing
from garant_runtime.solvers.simulation.kernel.failures import Cuts
from garant_runtime.solvers.simulation.kernel.outcomes import AVERAGES, FAILURES, TIME_DOWN, Plan
from garant_runtime.solvers.simulation.kernel.tables import Plant

_FIRST_FLOOR, _LOWEST_FLOOR = 1e-20, 1e-120  # the square of a weight must not underflow
_FLOOR_SHARE = 0.1  # of an episode's mean worth, that a path at the floor can reach


def _most_of_a_path(plan: Plan) -> Floats:
    """About the most that it adds to each figure: one at each edge, or one long outage."""
    most = np.ones(len(plan.edges))
    if plan.measure == AVERAGES:
        most[TIME_DOWN] = plan.leads[0] / 4
    return most


def first_forcing(plant: Plant, plan: Plan, cuts: Cuts) -> Forcing:
    """For a system of which nothing is known yet."""
    worth = np.full(len(plan.edges), 1 / len(plan.edges))
    if plan.measure == AVERAGES:
        worth[TIME_DOWN], worth[FAILURES] = 1 / _most_of_a_path(plan)[TIME_DOWN], 0.0
    return Forcing(plant.forced > 0, _FIRST_FLOOR, worth, 1.0, cuts, np.zeros((2, plant.forced)))


def retuned(forcing: Forcing, plan: Plan, by_episode: Floats, least: float, credit: Floats, evidence: float) -> Forcing:
    """`by_episode` has each figure's mean in an episode, and none below `least` is of interest.

    `credit` is the kernel's, and counts as much as its `evidence`.
    """
    if not by_episode.any():
        return forcing._replace(floor=max(forcing.floor * _FIRST_FLOOR, _LOWEST_FLOOR))
    means = np.maximum(by_episode, max(least, _LOWEST_FLOOR))
    worth = np.where((by_episode > 0) | (least > 0), 1 / means / len(means), 0.0)
    richest = float(worth @ _most_of_a_path(plan))
    earned = forcing.credit + (credit * (evidence / total) if (total := credit.sum()) else 0.0)
    return Forcing(True, max(_FLOOR_SHARE / richest, _LOWEST_FLOOR), worth, richest, forcing.cuts, earned)
