"""Finds which thing of one version is which of the other."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

T = TypeVar("T")


def paired(old: Sequence[T], new: Sequence[T], *keys: Callable[[T], Hashable]) -> list[tuple[T | None, T | None]]:
    """Pairs the things of an old and a new list. None stands opposite one that was added or removed.

    Things are matched by each key in turn, so give the strictest key first. The pairs are in the order of the new list,
    and the removed things follow.
    """
    partner: dict[int, int] = {}
    free = set(range(len(old)))
    for key in keys:
        waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for at in sorted(free):
            waiting[key(old[at])].append(at)
        for at, thing in enumerate(new):
            if at not in partner and (alike := waiting.get(key(thing))):
                partner[at] = alike.popleft()
                free.remove(partner[at])
    pairs: list[tuple[T | None, T | None]] = []
    pairs += [(old[partner[at]] if at in partner else None, thing) for at, thing in enumerate(new)]
    return pairs + [(old[at], None) for at in sorted(free)]
