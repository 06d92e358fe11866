"""The choices of a search as positions, and which of them are allowed.

Each variable has one place in a choice. So has each element of a list that is chosen from: 1 if it is taken, else 0.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from garant.explore.variables import Choice

Choices = NDArray[np.intp]  # one choice in each row
Flags = NDArray[np.bool_]


class Quota(NamedTuple):
    """The places of one list's elements, and how many of them may be taken, in rising order."""

    places: range
    counts: tuple[int, ...]

    def taken(self, choice: Choice) -> list[int]:
        return [at for at in self.places if choice[at]]


def changed(choice: Choice, values: dict[int, int]) -> Choice:
    """A choice with other values in some places."""
    found = list(choice)
    for at, value in values.items():
        found[at] = value
    return tuple(found)


class Grid:
    """The choices of variables with `sizes` values each, followed by the elements of `lists`.

    Each list is its length and the counts that may be taken of it. `total` is the number of allowed choices.
    """

    def __init__(self, sizes: Sequence[int], lists: Sequence[tuple[int, Sequence[int]]] = ()) -> None:
        self.variables = len(sizes)
        self.sizes, self.total = list(sizes), math.prod(sizes)
        self.quotas: list[Quota] = []
        for length, counts in lists:
            self.quotas.append(Quota(range(len(self.sizes), len(self.sizes) + length), tuple(sorted(counts))))
            self.sizes += [2] * length
            self.total *= sum(math.comb(length, count) for count in counts)

    def allows(self, choice: Choice) -> bool:
        return all(sum(choice[places.start : places.stop]) in counts for places, counts in self.quotas)

    def excess(self, choices: Choices) -> Choices:
        """How many elements each choice is from being allowed. A row with only the first places gets its least."""
        found = np.zeros(len(choices), np.intp)
        for places, counts in self.quotas:
            known = choices[:, places.start : places.stop]
            short = np.array(counts) - known.sum(axis=1)[:, None]
            found += np.maximum(np.maximum(-short, short - (len(places) - known.shape[1])), 0).min(axis=1)
        return found

    def filled(self, values: Sequence[int], random: np.random.Generator, end: int | None = None) -> Choice:
        """These values of the variables, with random elements. `end` takes the least count (0) or the greatest (-1)."""
        choice = np.zeros(len(self.sizes), np.intp)
        choice[: self.variables] = values[: self.variables]
        for places, counts in self.quotas:
            count = random.choice(counts) if end is None else counts[end]
            choice[random.permutation(places)[:count]] = 1
        return tuple(choice.tolist())

    def neighbours(self, centre: Choice) -> Iterator[Choice]:
        """A choice, and all that differ from it in one place, whether they are allowed or not."""
        for at, size in enumerate(self.sizes):
            yield from ((*centre[:at], value, *centre[at + 1 :]) for value in range(size))

    def exchanges(self, centre: Choice, taken: int) -> Iterator[Choice]:
        """The choices that have another element of the same list in place of the one at `taken`."""
        places = next(each.places for each in self.quotas if taken in each.places)
        return (changed(centre, {taken: 0, at: 1}) for at in places if not centre[at])

    def taken(self, choice: Choice) -> list[int]:
        """The places of all the elements that a choice takes."""
        return [at for quota in self.quotas for at in quota.taken(choice)]

    def near(self, centre: Choice) -> Iterator[Choice]:
        """The allowed choices that differ from this one in one place, or by one exchange."""
        yield from filter(self.allows, self.neighbours(centre))
        for at in self.taken(centre):
            yield from self.exchanges(centre, at)

    def every_choice(self, ranking: Sequence[int] = ()) -> Iterator[Choice]:
        """All allowed choices. Those made of the places that come first in `ranking` come first."""
        rank = {place: at for at, place in enumerate(ranking)}
        for taken in _sets_of_all(self.quotas, rank):
            rest = changed((0,) * len(self.sizes), dict.fromkeys(taken, 1))[self.variables :]
            yield from (values + rest for values in itertools.product(*map(range, self.sizes[: self.variables])))


def _sets_of_all(quotas: Sequence[Quota], rank: dict[int, int]) -> Iterator[tuple[int, ...]]:
    """Each way to fill all the quotas. `itertools.product` would first list the ways of each, which may be vast."""
    if not quotas:
        yield ()
        return
    places, counts = sorted(quotas[0].places, key=lambda at: rank.get(at, len(rank))), quotas[0].counts
    filled = (
        (*others, last)
        for at, last in enumerate(places)
        for count in counts
        if count
        for others in itertools.combinations(places[:at], count - 1)
    )
    for own in itertools.chain([()] * (0 in counts), filled):
        yield from (own + rest for rest in _sets_of_all(quotas[1:], rank))
