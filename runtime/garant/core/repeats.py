"""Gathers the clauses that one `require … for` repeats, the worst first."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from garant.core.results import Clause

_LISTED_IN_FULL = 8
VERDICT_ORDER = {"fail": 0, "inconclusive": 1, "pass": 2}


class Repeat(NamedTuple):
    clauses: list[Clause]

    @property
    def is_long(self) -> bool:
        return len(self.clauses) > _LISTED_IN_FULL

    @property
    def label(self) -> str:
        """The clause as written, with its `{…}`."""
        text = self.clauses[0].requirement.span.text
        return text[text.find('"') + 1 :].partition('":')[0].strip()

    @property
    def worst(self) -> list[Clause]:
        """What a summary shows: the worst few, and more of those that are not met."""
        return [each for at, each in enumerate(self.clauses) if at < (3 if each.verdict == "pass" else 10)]


def tightness(clause: Clause) -> tuple[int, float]:
    margins = (each.margin.low / (abs(each.right.value) or 1) for each in clause.comparisons if each.margin)
    return VERDICT_ORDER[clause.verdict], min((each for each in margins if each == each), default=math.inf)


def repeats(clauses: Sequence[Clause]) -> list[Repeat]:
    groups = (Repeat(list(run)) for _, run in groupby(clauses, key=lambda clause: clause.requirement.span))
    return [Repeat(sorted(group.clauses, key=tightness)) if group.is_long else group for group in groups]
