"""Groups the clauses that one `require … for` line repeats, so that a long group can be summarised."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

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
        """The label as it is written in the spec, with its `{…}` not filled in."""
        text = self.clauses[0].requirement.span.text
        return text[text.find('"') + 1 :].partition('":')[0].strip()

    @property
    def worst(self) -> list[Clause]:
        """The clauses that a summary shows: the three worst, or up to ten if so many are not met."""
        return [each for at, each in enumerate(self.clauses) if at < (3 if each.verdict == "pass" else 10)]


def tightness(clause: Clause) -> tuple[int, float]:
    """A sort key that puts the worst clause first: by its verdict, then by its least margin relative to the limit."""
    margins = (each.margin.low / (abs(each.right.value) or 1) for each in clause.comparisons if each.margin)
    return VERDICT_ORDER[clause.verdict], min((each for each in margins if each == each), default=math.inf)


def repeats(clauses: Sequence[Clause]) -> list[Repeat]:
    """Groups clauses by their line. A long group is sorted with the worst first, and a short one keeps its order."""
    groups = (Repeat(list(run)) for _, run in groupby(clauses, key=lambda clause: clause.requirement.span))
    return [Repeat(sorted(group.clauses, key=tightness)) if group.is_long else group for group in groups]
