"""Groups the clauses that one `require … for` line repeats, so that a long group can be summarised."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from garant.core.factors import room_of
from garant.core.results import Clause

_LISTED_IN_FULL = 8  # a longer group is summarised
VERDICT_ORDER = {"fail": 0, "inconclusive": 1, "pass": 2}


class Repeat(NamedTuple):
    """The clauses that come from one `require` line."""

    clauses: list[Clause]

    @property
    def is_long(self) -> bool:
        return len(self.clauses) > _LISTED_IN_FULL

    @property
    def label(self) -> str:
        """A heading for them all: the label that they share, or else the first and how many more there are."""
        first = self.clauses[0].clause
        if all(each.clause == first for each in self.clauses):
            return first
        return f"{first} and {len(self.clauses) - 1} more like it"

    @property
    def worst(self) -> list[Clause]:
        """The clauses that a summary shows: the three worst, or up to ten if so many are not met."""
        return [each for at, each in enumerate(self.clauses) if at < (3 if each.verdict == "pass" else 10)]

    @property
    def listed(self) -> list[Clause]:
        return self.worst if self.is_long else self.clauses


def tightness(clause: Clause) -> tuple[int, float]:
    """A sort key that puts the worst clause first: by its verdict, then by the room that it has or lacks."""
    return VERDICT_ORDER[clause.verdict], room_of(clause)


def repeats(clauses: Sequence[Clause]) -> list[Repeat]:
    """Groups clauses by their line. A long group is sorted with the worst first, and a short one keeps its order."""
    groups = (Repeat(list(run)) for _, run in groupby(clauses, key=lambda clause: clause.requirement.span))
    return [Repeat(sorted(group.clauses, key=tightness)) if group.is_long else group for group in groups]
