"""What `diff` found, with the summaries that its formats share."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from garant.core.notation import Notation
from garant.diff.comparison import Difference
from garant.diff.indicators import IndicatorChange, Movement
from garant.diff.worst_cases import WorstCaseChange
from garant.output.text import tally
from garant_dsl.diagnostics import counted

_UNMOVED: dict[Movement, str] = {
    "same": "unchanged",
    "within bounds": "with bounds that overlap, so no change is shown",
    "unknown": "not compared",
}
_MOST_LINKS = 10


def utilisations(change: WorstCaseChange) -> tuple[str, str]:
    """The old and the new one as percentages, with enough digits to tell them apart if they differ."""
    values = change.before.utilisation, change.after.utilisation
    texts = [[f"{Notation().number(100 * value, digits)} %" for value in values] for digits in range(4, 11)]
    before, after = next((each for each in texts if each[0] != each[1]), texts[0])
    return before, after


@dataclass
class Review:
    """The outcome of `garant diff`: the paths of the two specs as they were given, and how they differ."""

    old: str
    new: str
    revision: str | None
    is_new: bool = False  # the revision has no such spec
    compared: bool = False  # stays false if an error stops the comparison
    difference: Difference = field(default_factory=Difference)

    @property
    def moved(self) -> list[IndicatorChange]:
        """The indicators that are known to have changed."""
        return [each for each in self.difference.indicators if each.movement not in _UNMOVED]

    def single_points(self, added: bool) -> list[tuple[list[str], tuple[str, ...]]]:
        """Groups the subjects that gained the same single points or, unless `added`, lost the same."""
        subjects: dict[tuple[str, ...], list[str]] = {}
        for each in self.difference.single_points:
            if items := each.added if added else each.removed:
                subjects.setdefault(tuple(sorted(items)), []).append(each.subject)
        return [(names, items) for items, names in subjects.items()]

    def worst_cases(self) -> Iterator[tuple[str, list[WorstCaseChange], int]]:
        """For each sweep: its name, the busiest links that changed, each in one direction, and how many more did."""
        for (traffic, order), changes in groupby(self.difference.worst_cases, lambda each: (each.traffic, each.order)):
            by_link: dict[str, WorstCaseChange] = {}
            for each in changes:
                by_link.setdefault(each.link, each)
            shown = list(by_link.values())[:_MOST_LINKS]
            yield f"{traffic}.worst_case(order: {order})", shown, len(by_link) - len(shown)

    @property
    def conclusion(self) -> str:
        """The sentence that explains the exit status."""
        count = self.difference.regressions
        if count:
            return f"{counted(count, 'clause')} that passed no longer {'does' if count == 1 else 'do'}."
        if doubt := self.difference.in_doubt:
            return f"{counted(doubt, 'clause')} may have stopped passing: there was no time for the old verdict."
        if self.is_new:
            return "The spec is new: that revision has no such file, so everything counts as added."
        return "Every clause that passed still does."

    @property
    def counts(self) -> list[str]:
        """Three sentences, which count the changes, the indicators and the present verdicts."""
        found = self.difference
        movements = Counter(each.movement for each in found.indicators)
        parts = [f"{len(self.moved)} changed"] if self.moved else []
        parts += [f"{movements[movement]} {words}" for movement, words in _UNMOVED.items() if movements[movement]]
        return [
            f"{counted(len(found.changes), 'change')} to the model." if found.changes else "No change to the model.",
            ", ".join([counted(len(found.indicators), "indicator"), *parts]) + ".",
            f"Now {tally(found.clauses)}.",
        ]
