"""Picks the choices that show what more money buys: their cost against their tightest margin."""

import math

from garant.explore.points import Point
from garant.explore.trials import Trials, cost_of
from garant.explore.variables import Choice

_CHEAPER, _DEARER = 3, 6


def _margin(point: Point) -> float:
    return -math.inf if point.tightest is None or point.tightest.margin is None else point.tightest.margin


def next_step(trials: Trials, centre: Choice) -> Choice | None:
    """The change of one variable that widens the tightest margin most for its cost."""
    here, gains = trials.points[centre], {}
    for choice in trials.neighbours(centre):
        point = trials.points[choice]
        if point.verdict == "pass" and _margin(point) > _margin(here):
            gains[choice] = (_margin(point) - _margin(here)) / max(cost_of(point).high - cost_of(here).high, 1e-100)
    return max(gains, key=gains.__getitem__, default=None)


def frontier(trials: Trials) -> list[Choice]:
    """The trials that no cheaper one beats in margin: a few on each side of the best, by rising cost."""
    points = {choice: point for choice, point in trials.points.items() if math.isfinite(cost_of(point).high)}
    cheaper: list[Choice] = []
    dearer = [trials.best] if trials.best else []
    for choice in sorted(points, key=lambda each: (cost_of(points[each]).high, -_margin(points[each]), each)):
        point = points[choice]
        side = cheaper if cost_of(point).high < trials.to_beat else dearer
        widest = _margin(points[side[-1]]) if side else -math.inf
        # A gain that would not show in the table is not worth a row.
        if (side is cheaper or point.verdict == "pass") and _margin(point) > widest + 1e-3:
            side.append(choice)
    if len(dearer) > _DEARER + 1:
        last = len(dearer) - 1
        dearer = [dearer[at] for at in sorted({0, *(round(last ** (step / _DEARER)) for step in range(_DEARER + 1))})]
    return cheaper[-_CHEAPER:] + dearer
