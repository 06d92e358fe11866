"""The lists that `for` and its `if` make at run time, with all that bounds leave open about them."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from itertools import accumulate

from garant_runtime.numbers.estimates import Estimate, derived, exact
from garant_runtime.numbers.outcomes import Excerpt, Missing, Outcome, Ranking, Selection, numbers_in
from garant_runtime.numbers.refusals import OutOfReach, Refusal


def undecided_rows(doubt: Estimate) -> Refusal:
    refusal = OutOfReach(
        "the bounds do not decide which rows it has, or in which order",
        "allow more with `--budget`, or take a `count` or `sum`, which has bounds",
    )
    refusal.doubt = doubt
    return refusal


def open_question(sources: Iterable[Estimate]) -> Estimate:
    """An undecided truth that narrower bounds on these would settle."""
    return derived(False, False, True, *sources)


def _basis(truths: Sequence[Estimate]) -> Estimate:
    """One truth with the evidence of them all. It is undecided if any is."""
    if open_ones := [each for each in truths if each.low != each.high]:
        refiners = frozenset().union(*(each.refiners for each in open_ones))
        return replace(derived(True, False, True, *truths), refiners=refiners)
    return replace(derived(True, True, True, *truths), refiners=frozenset())


def as_selection(elements: list[Outcome]) -> Selection:
    """Any whole list, with what is open about it spelt out for each element."""
    if isinstance(elements, Selection):
        return elements
    first = next(iter(numbers_in(elements)), exact(0))
    listing = elements.total if isinstance(elements, Excerpt) else replace(exact(True), methods=first.methods)
    found = Selection(elements, _basis([listing]))
    if isinstance(elements, Ranking) and (open_keys := [key for key in elements.keys if key.low < key.high]):
        found.ties, found.order = _ties(elements.keys), open_question(open_keys)
    return found


def _ties(keys: Sequence[Estimate]) -> list[object | None]:
    """Marks each run of a ranking within which the bounds leave the order open."""
    least_so_far = list(accumulate((key.low for key in keys), min))
    most_from_here = list(accumulate((key.high for key in keys[::-1]), max))[::-1]
    ties: list[object | None] = []
    for end in range(1, len(keys) + 1):
        if end == len(keys) or least_so_far[end - 1] >= most_from_here[end]:
            run = keys[len(ties) : end]
            ties += [object() if len(run) > 1 and any(key.low < key.high for key in run) else None] * len(run)
    return ties


def where(test: Estimate, elements: list[Outcome]) -> Selection:
    """A list that is there only if a condition holds. Give it no elements if that is known to fail."""
    if isinstance(elements, Selection):
        found = copy(elements)
        found.basis = _basis([test, elements.basis])
    else:
        found = Selection(elements, _basis([test]))
    if test.low != test.high:
        found.doubts = [_both(test, doubt) for doubt in found.doubts]
    return _closed_if_sure(found)


def _closed_if_sure(selection: Selection) -> Selection:
    """A condition that is undecided leaves nothing open if it has no element under it."""
    if selection.is_open and not any(selection.doubts):
        selection.basis = replace(derived(True, True, True, selection.basis), refiners=frozenset())
    return selection


def _both(test: Estimate, doubt: Estimate | None) -> Estimate:
    return derived(test.value and doubt.value, False, True, test, doubt) if doubt else test


def joined(lists: Sequence[list[Outcome]], source: Selection | None = None) -> Selection:
    """Lists one after another. With `source`, each was made from one of its elements, and shares that one's doubts."""
    found = Selection((each for part in lists for each in part), _basis([]))
    selections = [each for each in (source, *lists) if isinstance(each, Selection)]
    found.basis = _basis([each.basis for each in selections])
    orders = [each.order for each in selections if each.order]
    found.order = open_question(orders) if orders else None
    if found.is_open or orders:
        found.doubts, found.ties = [], []
        for at, elements in enumerate(lists):
            part = elements if isinstance(elements, Selection) else Selection(elements, found.basis)
            doubt, tie = (source.doubts[at], source.ties[at]) if source else (None, None)
            found.doubts += [_both(doubt, each) for each in part.doubts] if doubt else part.doubts
            found.ties += [tie] * len(part) if tie else part.ties
    return _closed_if_sure(found)


def settled(outcome: Outcome) -> Outcome:
    """An outcome as it is given out. A list that may or may not have some row is refused, or is an empty field."""
    if isinstance(outcome, Missing):
        raise outcome.raised()
    if isinstance(outcome, dict):
        return {name: _settled_field(field) for name, field in outcome.items()}
    if not isinstance(outcome, list):
        return outcome
    if isinstance(outcome, Selection) and outcome.is_open:
        raise undecided_rows(outcome.basis)
    whole = Selection(outcome, outcome.basis) if isinstance(outcome, Selection) else copy(outcome)
    whole[:] = map(settled, outcome)
    return whole


def _settled_field(field: Outcome) -> Outcome:
    try:
        return settled(field)
    except Refusal as refusal:
        refusal.doubt = None
        return Missing.of(refusal)


def with_evidence_for_rows(number: Estimate, bases: Iterable[Estimate]) -> Estimate:
    """The same number, with the evidence for the choice of the rows that it came from."""
    # A remark that puts a count beyond any limit says nothing of the size of other figures.
    sources = [
        replace(basis, remarks=frozenset(remark._replace(beyond_limits=False) for remark in basis.remarks))
        for basis in bases
    ]
    if not sources:
        return number
    return replace(derived(number.value, number.low, number.high, number, *sources), complement=number.complement)
