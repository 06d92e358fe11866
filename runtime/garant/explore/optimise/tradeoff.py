"""Picks the choices that show what a worse objective buys: its value against the tightest margin."""

import math

from garant.explore.optimise.trials import Trials
from garant.explore.points import Point
from garant.explore.variables import Choice

_CHEAPER, _DEARER = 3, 6


def _margin(point: Point) -> float:
    return -math.inf if point.tightest is None or point.tightest.margin is None else point.tightest.margin


def next_step(trials: Trials, centre: Choice) -> Choice | None:
    """The change of one variable or element that widens the tightest margin most for its cost."""
    here, gains = trials.points[centre], {}
    for choice in trials.grid.near(centre):
        point = trials.points[choice]
        if point.verdict == "pass" and _margin(point) > _margin(here):
            extra = trials.cost(point).high - trials.cost(here).high
            gains[choice] = (_margin(point) - _margin(here)) / max(extra, 1e-100)
    return max(gains, key=gains.__getitem__, default=None)


def has_margins(trials: Trials) -> bool:
    """Whether there is a requirement to set the objective against."""
    return any(point.clauses for point in trials.allowed.values())


def frontier(trials: Trials) -> list[Choice]:
    """The trials that no cheaper one beats in margin: a few on each side of the best, by rising cost.

    Where there is no requirement, they are the best and the next few.
    """
    points, limit = trials.allowed, trials.to_beat
    costs = {choice: cost for choice, point in points.items() if math.isfinite(cost := trials.cost(point).high)}
    ranked = sorted(costs, key=lambda each: (costs[each], -_margin(points[each]), each))
    cheaper: list[Choice] = []
    dearer = [trials.best] if trials.best else []
    if not has_margins(trials):
        return list(dict.fromkeys(dearer + ranked))[:_DEARER]
    for choice in ranked:
        point = points[choice]
        side = cheaper if costs[choice] < limit else dearer
        widest = _margin(points[side[-1]]) if side else -math.inf
        # A gain that would not show in the table is not worth a row.
        if (side is cheaper or point.verdict == "pass") and _margin(point) > widest + 1e-3:
            side.append(choice)
    if len(dearer) > _DEARER + 1:
        last = len(dearer) - 1
        dearer = [dearer[at] for at in sorted({0, *(round(last ** (step / _DEARER)) for step in range(_DEARER + 1))})]
    return cheaper[-_CHEAPER:] + dearer
