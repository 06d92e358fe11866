"""The operators and functions of a query, applied to outcomes."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from copy import copy
from typing import Any

from garant_compiler.ir.comparing import ACCEPTED_SIGNS
from garant_runtime.numbers import arithmetic
from garant_runtime.numbers.estimates import Estimate, derived, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Excerpt, OpenText, Outcome, Ranking
from garant_runtime.numbers.refusals import Refusal


def _any_of(outcomes: list[Any], doubt: Estimate) -> Outcome:
    """An outcome whose bounds cover all of these, which have one shape. The first gives the value."""
    first = outcomes[0]
    if isinstance(first, dict):
        return {name: _any_of([each[name] for each in outcomes], doubt) for name in first}
    if isinstance(first, Estimate):
        low, high = min(each.low for each in outcomes), max(each.high for each in outcomes)
        return derived(first.value, low, high, doubt, *outcomes)
    if len(texts := list(dict.fromkeys(outcomes))) == 1:
        return str(first)
    text = OpenText(" | ".join(texts[:4] + ["…"] * (len(texts) > 4)))
    text.doubt = doubt
    return text


def _ranked_at(ranking: Ranking, place: int) -> Outcome:
    """The element at a place in a ranking. If bounds leave the order open, it covers all that could stand there."""
    keys = ranking.keys
    lows, highs = sorted(key.low for key in keys), sorted(key.high for key in keys)
    rivals = [
        at
        for at, key in enumerate(keys)
        if at != place and len(keys) - bisect_right(lows, key.high) <= place < len(keys) - bisect_left(highs, key.low)
    ]
    open_keys = [keys[at] for at in (place, *rivals) if keys[at].low < keys[at].high]
    if not (rivals and open_keys):
        return ranking[place]
    return _any_of([ranking[at] for at in (place, *rivals)], derived(False, False, True, *open_keys))


def _index(elements: list[Outcome], position: Estimate) -> Outcome:
    if position.value < 0:
        _check_whole(elements)
    if not -len(elements) <= position.value < len(elements):
        raise Refusal(
            "the index is past the end of a list of {count}", "elements are numbered from 0", count=len(elements)
        )
    at = int(position.value) % len(elements)
    return _ranked_at(elements, at) if isinstance(elements, Ranking) else elements[at]


def _check_whole(owner: Any) -> None:
    if isinstance(owner, Excerpt) and owner.total.value > len(owner):
        raise Refusal(
            "only the most probable of its {count} elements are listed",
            "take one with `[0]`, or lower `order`",
            count=owner.total.value,
        )


def _field(owner: Any, name: str) -> Outcome:
    """A field of a record, or that column of a table."""
    _check_whole(owner)
    if not isinstance(owner, list):
        found: Outcome = owner[name]
        return found
    column = copy(owner)  # keeps a ranking's keys and an excerpt's total
    column[:] = [row[name] for row in owner]
    return column


def _compare(sign: str) -> Callable[[Any, Any], Estimate]:
    def compare(a: Any, b: Any) -> Estimate:
        if not isinstance(a, str):
            return arithmetic.compare(sign, a, b)
        return next((each.doubt for each in (a, b) if isinstance(each, OpenText)), exact((a == b) == (sign == "==")))

    return compare


def _count(elements: list[Outcome]) -> Estimate:
    return elements.total if isinstance(elements, Excerpt) else exact(len(elements), Method.CLOSED_FORM)


def _numbers(outcomes: Iterable[Outcome]) -> list[Estimate]:
    """The numbers in lists of any depth."""
    return [number for each in outcomes for number in ([each] if isinstance(each, Estimate) else _numbers(each))]


def either(test: Outcome, then: Outcome, otherwise: Outcome) -> Estimate:
    """`if` on a condition that its bounds leave open."""
    if not (isinstance(test, Estimate) and isinstance(then, Estimate) and isinstance(otherwise, Estimate)):
        raise Refusal("the bounds of its condition do not decide between the texts", "allow more with `--budget`")
    value = (then if test.value else otherwise).value
    return derived(value, min(then.low, otherwise.low), max(then.high, otherwise.high), test, then, otherwise)


OPERATIONS: dict[str, Callable[..., Outcome]] = {
    "+": arithmetic.add,
    "-": arithmetic.subtract,
    "*": arithmetic.multiply,
    "/": arithmetic.divide,
    "^": arithmetic.power,
    "negate": arithmetic.negate,
    "abs": arithmetic.absolute,
    "exp": arithmetic.exponential,
    "ln": arithmetic.logarithm,
    "min": lambda *operands: arithmetic.extreme(min, _numbers(operands)),
    "max": lambda *operands: arithmetic.extreme(max, _numbers(operands)),
    "sum": lambda *operands: arithmetic.total(_numbers(operands)),
    "mean": lambda *operands: arithmetic.divide(arithmetic.total(found := _numbers(operands)), exact(len(found))),
    "and": lambda a, b: arithmetic.extreme(min, [a, b]),
    "or": lambda a, b: arithmetic.extreme(max, [a, b]),
    "not": lambda a: derived(not a.value, not a.high, not a.low, a),
    "list": lambda *operands: list(operands),
    "count": _count,
    "index": _index,
    "field": _field,
    **{sign: _compare(sign) for sign in ACCEPTED_SIGNS},
}
