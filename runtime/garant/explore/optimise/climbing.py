"""Finds a good choice of a list's elements early, by exchanging one at a time. It proves nothing."""

import math
from collections.abc import Callable, Iterable

from garant.explore.optimise.trials import Trials
from garant.explore.variables import Choice

_VERDICTS = ("pass", "inconclusive", "fail", "invalid")


def _rank(trials: Trials, choice: Choice) -> tuple[int, float, float]:
    """Sorts computed choices: those that pass by their cost, and then the others by how far they miss."""
    point, verdict = trials.points[choice], trials.verdict(choice)
    missed = sum(max(-(each.margin or 0), 0) for each in point.clauses if each.verdict != "pass")
    return _VERDICTS.index(verdict), missed, trials.cost(point).high if point.valid else math.inf


def climb(trials: Trials, starts: list[Choice], compute: Callable[[Iterable[Choice]], None]) -> None:
    """Moves from the best of `starts` to better allowed choices, until no single change or exchange gives one."""
    grid, here = trials.grid, starts[0]

    def moved_to_best_of(choices: Iterable[Choice]) -> bool:
        nonlocal here
        allowed = [here, *filter(grid.allows, choices)]
        compute(allowed)
        here, before = min(allowed, key=lambda each: _rank(trials, each)), here
        return here != before

    moved_to_best_of(starts)
    last = None
    while here != last:
        last = here
        while moved_to_best_of(grid.neighbours(here)):
            pass
        for at in grid.taken(here):
            moved_to_best_of(grid.exchanges(here, at))


def ranked_places(trials: Trials) -> list[int]:
    """The places of the elements that computed choices take, starting with those of the best choices."""
    ranked = sorted(trials.allowed, key=lambda each: _rank(trials, each))
    return list(dict.fromkeys(at for choice in ranked for at in trials.grid.taken(choice)))
