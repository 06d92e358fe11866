"""The formulas that give a structure's chance of being down, and its failure frequency, from those of its members."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from garant.report.collect.structures.terms import NoFormula, choose, minus, over, power, product, total, value_of
from garant.report.data.structures import ELLIPSIS, Number, Term

_MOST_STATES, _MOST_TERMS, _MOST_EQUAL = 8, 16, 1000
_NEGLIGIBLE = Decimal("1e-9")  # of a sum, far below its last printed digit


class Members(NamedTuple):
    """Equal and independent members of one structure. `frequency` is 0 where none is wanted."""

    down: Number
    frequency: Term
    copies: int = 1


def series_down(groups: Sequence[Members]) -> Term:
    return minus(1, product(*(power(minus(1, each.down), each.copies) for each in groups)))


def series_frequency(groups: Sequence[Members], down: Number) -> Term:
    rates = (product(each.copies, over(each.frequency, minus(1, each.down))) for each in groups)
    return product(minus(1, down), total(rates))


def parallel_down(groups: Sequence[Members]) -> Term:
    return product(*(power(each.down, each.copies) for each in groups))


def parallel_frequency(groups: Sequence[Members], down: Number) -> Term:
    return product(down, total(product(each.copies, over(each.frequency, each.down)) for each in groups))


def _splits(sizes: Sequence[int], failed: int) -> Iterator[tuple[int, ...]]:
    """The ways in which so many failed members can lie in groups of these sizes."""
    if not sizes:
        yield ()
        return
    for first in range(min(sizes[0], failed), max(failed - sum(sizes[1:]), 0) - 1, -1):
        for rest in _splits(sizes[1:], failed - first):
            yield first, *rest


def _down_states(sizes: Sequence[int], need: int) -> Iterator[tuple[int, ...]]:
    for failed in range(sum(sizes) - need + 1, sum(sizes) + 1):
        yield from _splits(sizes, failed)


def has_few_states(sizes: Sequence[int], need: int) -> bool:
    """Whether a vote among groups of these sizes can be written as one sum."""
    if len(sizes) == 1:
        return sizes[0] <= _MOST_EQUAL
    return len(sizes) <= _MOST_STATES and not list(islice(_down_states(sizes, need), _MOST_STATES, _MOST_STATES + 1))


def _state(groups: Sequence[Members], failed: Sequence[int]) -> Iterator[Term]:
    """The factors of the chance that just so many of each group are down."""
    for each, count in zip(groups, failed, strict=True):
        yield from (
            choose(each.copies, count),
            power(each.down, count),
            power(minus(1, each.down), each.copies - count),
        )


def vote_down(groups: Sequence[Members], need: int) -> Term:
    """The sum over the states with too few members up. A long one leaves out the terms that change no digit."""
    terms = [product(*_state(groups, each)) for each in _down_states([each.copies for each in groups], need)]
    if len(groups) > 1 or len(terms) <= 4:
        return total(terms)
    values = list(map(value_of, terms))
    kept = max(at for at, each in enumerate(values, 1) if each >= _NEGLIGIBLE * max(values))
    if kept > _MOST_TERMS:
        raise NoFormula("long")
    rest = [Number(ELLIPSIS, None, Decimal(0), value_of(total(terms[kept:])))] if terms[kept:] else []
    return total([*terms[:kept], *rest])


def vote_frequency(groups: Sequence[Members], need: int) -> Term:
    """A member's failure is the structure's while the others have no member to spare."""
    spare, terms = sum(each.copies for each in groups) - need, []
    for at, failing in enumerate(groups):
        others = [each._replace(copies=each.copies - (place == at)) for place, each in enumerate(groups)]
        for failed in _splits([each.copies for each in others], spare):
            terms.append(product(failing.copies, failing.frequency, *_state(others, failed)))
    return total(terms)


def pivot_down(pivot: Members, if_up: Members, if_down: Members) -> Term:
    return total([product(minus(1, pivot.down), if_up.down), product(pivot.down, if_down.down)])


def pivot_frequency(pivot: Members, if_up: Members, if_down: Members) -> Term:
    inside = [product(minus(1, pivot.down), if_up.frequency), product(pivot.down, if_down.frequency)]
    return total([*inside, product(pivot.frequency, minus(if_down.down, if_up.down))])


def _stretch(channel: Members, factor: Number) -> Term:
    return total([1, product(minus(power(factor, 2), 1), channel.down)])


def overhead_down(channel: Members, factor: Number) -> Term:
    return over(product(power(factor, 2), channel.down), _stretch(channel, factor))


def overhead_frequency(channel: Members, factor: Number) -> Term:
    return over(product(factor, channel.frequency), _stretch(channel, factor))
