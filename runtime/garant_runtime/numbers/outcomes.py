"""What a query gives: a number, a text, or lists and records of them."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import replace

from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.remarks import Remark

Outcome = Estimate | str | list["Outcome"] | dict[str, "Outcome"]


class Excerpt(list[Outcome]):
    """The first elements of a list that may be too long to hold."""

    total: Estimate  # how many there are


class Ranking(list[Outcome]):
    """A list with the largest first, by numbers whose bounds may leave the order open."""

    def __init__(self, elements: Iterable[Outcome], keys: Sequence[Estimate]) -> None:
        super().__init__(elements)
        self.keys = keys


class Labelled(list[Outcome]):
    """A list whose elements have names, as the rows and columns of a matrix by node do."""

    def __init__(self, elements: Iterable[Outcome], heading: str, labels: Sequence[str]) -> None:
        super().__init__(elements)
        self.heading, self.labels = heading, labels


class OpenText(str):
    """One of several texts, where bounds do not say which. It reads as the candidates with `|` between them."""

    doubt: Estimate  # an undecided truth, whose sources can settle it


def numbers_in(outcome: Outcome) -> Iterable[Estimate]:
    """All the estimates in an outcome, at any depth."""
    if isinstance(outcome, Estimate):
        yield outcome
    elif isinstance(outcome, OpenText):
        yield outcome.doubt
    elif isinstance(outcome, Excerpt) and not outcome:
        yield outcome.total  # so that an empty list still has its method and remarks
    elif not isinstance(outcome, str):
        for part in outcome.values() if isinstance(outcome, dict) else outcome:
            yield from numbers_in(part)


def _each_inexact(outcome: Outcome, change: Callable[[Estimate], Estimate]) -> Outcome:
    """A copy of an outcome with a change made to each number that is not final."""
    if isinstance(outcome, Estimate):
        return outcome if outcome.certainty == "exact" and not outcome.refiners else change(outcome)
    if isinstance(outcome, OpenText):
        text = OpenText(outcome)
        text.doubt = change(outcome.doubt)
        return text
    if isinstance(outcome, str):
        return outcome
    if isinstance(outcome, dict):
        return {name: _each_inexact(part, change) for name, part in outcome.items()}
    changed = copy(outcome)
    changed[:] = [_each_inexact(part, change) for part in outcome]
    if isinstance(changed, Ranking):
        changed.keys = list(map(change, changed.keys))
    return changed


def with_remark(outcome: Outcome, remark: Remark) -> Outcome:
    """The same, with a remark on each number that is not exact."""
    return _each_inexact(outcome, lambda number: replace(number, remarks=number.remarks | {remark}))


def without_refiners(outcome: Outcome) -> Outcome:
    """The same outcome without its refiners, so that it does not keep their solvers in memory."""

    def bare(number: Estimate) -> Estimate:
        return replace(number, refiners=frozenset(), complement=number.complement and bare(number.complement))

    return _each_inexact(outcome, bare) if any(number.refiners for number in numbers_in(outcome)) else outcome
