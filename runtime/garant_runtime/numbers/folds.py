"""`count`, `sum`, `min`, `max` and `mean`. Their bounds cover each way in which an undecided row can turn out."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from garant_runtime.numbers import arithmetic
from garant_runtime.numbers.estimates import Estimate, derived, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Excerpt, Outcome, Selection
from garant_runtime.numbers.refusals import undefined, uses_undefined_cell
from garant_runtime.numbers.selections import open_question, undecided_rows, with_evidence_for_rows


class _Numbers:
    """The numbers in lists of any depth: those that are surely there, and those that may be."""

    def __init__(self, outcomes: Iterable[Outcome]) -> None:
        self.sure: list[Estimate] = []
        self.maybe: list[Estimate] = []
        self.likely: list[Estimate] = []  # those of `maybe` that are there if each number has its best estimate
        self.bases: list[Estimate] = []
        self._doubts: list[Estimate] = []
        for outcome in outcomes:
            self._add(outcome, ())

    def _add(self, outcome: Outcome, doubts: tuple[Estimate, ...]) -> None:
        if isinstance(outcome, Selection):
            self.bases.append(outcome.basis)
            for element, doubt in zip(outcome, outcome.doubts, strict=True):
                self._add(element, (*doubts, doubt) if doubt else doubts)
        elif isinstance(outcome, list):
            for element in outcome:
                self._add(element, doubts)
        else:
            assert isinstance(outcome, Estimate)
            self._doubts += doubts
            if outcome.value != outcome.value:
                raise undecided_rows(doubts[0]) if doubts else uses_undefined_cell()
            (self.maybe if doubts else self.sure).append(outcome)
            self.likely += [outcome] if doubts and all(each.value for each in doubts) else []

    def check_not_empty(self, name: str) -> None:
        if not self.sure:
            raise undecided_rows(open_question(self._doubts)) if self.maybe else undefined(f"{name}([])")

    def result(self, value: float, low: float, high: float) -> Estimate:
        return derived(min(max(value, low), high), low, high, *self.sure, *self.maybe, *self._doubts)


def count(elements: list[Outcome]) -> Estimate:
    if not isinstance(elements, Selection):
        return elements.total if isinstance(elements, Excerpt) else exact(len(elements), Method.CLOSED_FORM)
    doubts = [doubt for doubt in elements.doubts if doubt]
    sure = len(elements) - len(doubts)
    return derived(sure + sum(bool(doubt.value) for doubt in doubts), sure, len(elements), elements.basis)


def total(*operands: Outcome) -> Estimate:
    numbers = _Numbers(operands)
    found = arithmetic.total(numbers.sure)
    if numbers.maybe:
        low = found.low + sum(min(each.low, 0) for each in numbers.maybe)
        high = found.high + sum(max(each.high, 0) for each in numbers.maybe)
        found = _checked(numbers, arithmetic.total(numbers.sure + numbers.likely).value, low, high)
    return with_evidence_for_rows(found, numbers.bases)


def _checked(numbers: _Numbers, value: float, low: float, high: float) -> Estimate:
    if low != low or high != high:
        raise undefined("∞ − ∞")
    return numbers.result(value, low, high)


def extreme(pick: Callable[[Iterable[float]], float], *operands: Outcome) -> Estimate:
    """`min` or `max`."""
    numbers = _Numbers(operands)
    numbers.check_not_empty(pick.__name__)
    found = arithmetic.extreme(pick, numbers.sure)
    if numbers.maybe:
        of_all = arithmetic.extreme(pick, numbers.sure + numbers.maybe)
        value = arithmetic.extreme(pick, numbers.sure + numbers.likely).value
        found = numbers.result(value, min(found.low, of_all.low), max(found.high, of_all.high))
    return with_evidence_for_rows(found, numbers.bases)


def mean(*operands: Outcome) -> Estimate:
    numbers = _Numbers(operands)
    numbers.check_not_empty("mean")
    sure, maybe = numbers.sure, numbers.maybe
    found = _mean(sure + numbers.likely)
    if maybe:
        low = _least_mean([each.low for each in sure], [each.low for each in maybe])
        high = -_least_mean([-each.high for each in sure], [-each.high for each in maybe])
        found = _checked(numbers, found.value, low, high)
    elif len(complements := [each.complement for each in sure if each.complement]) == len(sure):
        found = replace(found, complement=_mean(complements))
    return with_evidence_for_rows(found, numbers.bases)


def _mean(numbers: list[Estimate]) -> Estimate:
    return arithmetic.divide(arithmetic.total(numbers), exact(len(numbers)))


def _least_mean(sure: list[float], maybe: list[float]) -> float:
    """The least mean of the sure numbers with any of the others: take the smallest for as long as they lower it."""
    so_far, taken = sum(sure), len(sure)
    for number in sorted(maybe):
        if number < so_far / taken:
            so_far, taken = so_far + number, taken + 1
    return so_far / taken
