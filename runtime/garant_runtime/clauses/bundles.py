"""Sorts cut sets into groups: by the places that they lie in, then by ties, and then by kind."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

from garant_runtime.clauses.explanation import Place
from garant_runtime.clauses.outline import Cut
from garant_runtime.clauses.places import Named, Owner, Places, named

_TIE = 1e-9
_STANDS_OUT = 0.15  # of the weight of its kind
_FEW = 3  # causes of one kind, which are still named one by one


class Way(NamedTuple):
    """The cut sets that lie in the same places, and the sum of their guessed weights."""

    places: tuple[Place, ...]
    kinds: Hashable  # the same for ways whose places are of the same sorts and kinds
    cuts: list[Cut]
    weight: float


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


def _in_the_same_places(places: Places, cuts: list[Cut]) -> Iterator[tuple[Named, list[Cut]]]:
    owners: dict[int, Owner | int] = {wire: places.owner(wire) or wire for wire in set().union(*cuts)}
    alike: defaultdict[frozenset[Owner | int], list[Cut]] = defaultdict(list)
    for cut in cuts:
        alike[frozenset(map(owners.__getitem__, cut))].append(cut)

    def places_of(same: list[Cut]) -> Iterator[Place]:
        members: defaultdict[Owner | int, set[int]] = defaultdict(set)
        for wire in sorted(set().union(*same)):
            members[owners[wire]].add(wire)
        for owner, wires in members.items():
            if isinstance(owner, Owner) and len(wires) > 1:
                yield places.of_members(owner, wires)
            else:
                yield places.of_member(*wires)

    for same in alike.values():
        yield named(places_of(same)) if len(same) > 1 else places.of_cut(same[0]), same


def ways_of(places: Places, cuts: list[Cut], guess: Callable[[Cut], float], by_owner: bool) -> list[Way]:
    """The heaviest first, as the cut sets come."""
    if not (by_owner and places.has_owners):
        return [Way(*places.of_cut(cut), [cut], guess(cut)) for cut in cuts]
    ways = [Way(*where, same, math.fsum(map(guess, same))) for where, same in _in_the_same_places(places, cuts)]
    rounded = {weight: float(f"{weight:.9g}") for weight in {way.weight for way in ways}}
    return sorted(ways, key=lambda way: (-rounded[way.weight], way.cuts[0]))


def _ties(ways: list[Way], differ: Callable[[list[Way]], bool]) -> Iterator[Bundle]:
    start = 0
    while start < len(ways):
        least = ways[start].weight * (1 - _TIE)
        end = next((at for at in range(start + 1, len(ways)) if not ways[at].weight >= least), len(ways))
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
        by_kinds[frozenset([way.kinds for way in bundle.ways])].append(bundle)
    found = [bundle for alike in by_kinds.values() for bundle in _by_kind(alike)]
    return sorted(found, key=lambda each: -float(f"{each.weight:.9g}"))
