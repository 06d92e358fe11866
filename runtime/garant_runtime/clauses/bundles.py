"""Sorts cut sets into groups: by the places that they lie in, then by ties, and then by kind."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from garant_runtime.clauses.explanation import Place
from garant_runtime.clauses.outline import Cut
from garant_runtime.clauses.places import Owner, Places

_TIE = 1e-9
_STANDS_OUT = 0.15  # of the weight of its kind
_FEW = 3  # causes of one kind, which are still named one by one


class Way(NamedTuple):
    """The cut sets that lie in the same places, and the sum of their guessed weights."""

    places: tuple[Place, ...]
    cuts: list[Cut]
    weight: float

    @property
    def kinds(self) -> tuple[tuple[str, tuple[str, ...]], ...]:
        return tuple(sorted([(each.sort, each.kinds) for each in self.places]))


class Bundle(NamedTuple):
    """The ways of one group, the heaviest first."""

    ways: list[Way]

    @property
    def cuts(self) -> list[Cut]:
        return [cut for way in self.ways for cut in way.cuts]

    @property
    def weight(self) -> float:
        return math.fsum([way.weight for way in self.ways])

    @property
    def is_tie(self) -> bool:
        return len(self.ways) > 1 and is_tie(self.ways[0].weight, self.ways[-1].weight)


def is_tie(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_TIE)


def ways_of(places: Places, cuts: list[Cut], guess: Callable[[Cut], float], by_owner: bool) -> list[Way]:
    """The heaviest first."""
    owners: dict[int, Owner | int] = {
        wire: (by_owner and places.owner(wire)) or wire for wire in {wire for cut in cuts for wire in cut}
    }
    alike: defaultdict[frozenset[Owner | int], list[Cut]] = defaultdict(list)
    for cut in cuts:
        alike[frozenset(map(owners.__getitem__, cut))].append(cut)

    def named(same: list[Cut]) -> Iterator[Place]:
        members: defaultdict[Owner | int, set[int]] = defaultdict(set)
        for wire in sorted({wire for cut in same for wire in cut}):
            members[owners[wire]].add(wire)
        for owner, wires in members.items():
            is_several = isinstance(owner, Owner) and len(wires) > 1
            yield places.of_members(owner, wires) if is_several else places.of_member(*wires)  # type: ignore[arg-type]

    ways = [
        # Two batteries on one feed both go by its name.
        Way(
            tuple(dict.fromkeys(named(same) if len(same) > 1 else map(places.of_member, same[0]))),
            same,
            math.fsum(map(guess, same)),
        )
        for same in alike.values()
    ]
    return sorted(ways, key=lambda way: (-float(f"{way.weight:.9g}"), way.cuts[0]))


def _ties(ways: list[Way], differ: Callable[[list[Way]], bool]) -> Iterator[Bundle]:
    start = 0
    for end in range(1, len(ways) + 1):
        if end == len(ways) or not is_tie(ways[start].weight, ways[end].weight):
            run, start = ways[start:end], end
            yield from (Bundle([way]) for way in run) if len(run) > 1 and differ(run) else [Bundle(run)]


def _by_kind(alike: list[Bundle]) -> list[Bundle]:
    """The causes of one kind become one, if most of their weight lies with many light ones."""
    total = math.fsum(each.weight for each in alike)
    light = [each.weight for each in alike if each.weight < _STANDS_OUT * total]
    if len(light) <= _FEW or math.fsum(light) < total / 2:
        return alike
    return [Bundle([way for each in alike for way in each.ways])]


def bundles_of(ways: list[Way], differ: Callable[[list[Way]], bool]) -> list[Bundle]:
    """The heaviest first. `differ` says whether some ways that are guessed to tie are known not to."""
    by_kinds: defaultdict[frozenset[object], list[Bundle]] = defaultdict(list)
    for bundle in _ties(ways, differ):
        by_kinds[frozenset(way.kinds for way in bundle.ways)].append(bundle)
    found = [bundle for alike in by_kinds.values() for bundle in _by_kind(alike)]
    return sorted(found, key=lambda each: -float(f"{each.weight:.9g}"))
