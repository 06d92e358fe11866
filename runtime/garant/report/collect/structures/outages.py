"""The step from a `carried` service's two reasons of outage to its unavailability."""

from collections.abc import Iterator
from decimal import Decimal

from garant.report.collect.carried import from_overload
from garant.report.collect.questions import Questions
from garant.report.collect.structures.ranges import bounds_of, digits_for
from garant.report.collect.structures.solving import is_exact
from garant.report.collect.structures.terms import DIGITS, rounded, total, value_of
from garant.report.data.structures import Equation, Number
from garant_runtime.numbers.estimates import Estimate

_SYMBOLS = "U_d", "U_o"
_SHARE = 0.1  # of the time left
_MOST_DIGITS = 15


def sum_of_reasons(ask: Questions, gate: int, down: Estimate, result: Number) -> Equation | None:
    """`result` is how `down` is printed. Exact parts get the digits that add up to it. None if there is no time."""

    def stages() -> Iterator[Estimate]:
        yield ask.workings.disconnection(gate, _SHARE)

    if (disconnected := ask.as_far_as_possible(stages()).found) is None:
        return None
    parts = disconnected, from_overload(down, disconnected)
    for digits in range(DIGITS, _MOST_DIGITS):
        numbers = [_part(*each, digits) for each in zip(_SYMBOLS, parts, strict=True)]
        if rounded(value_of(total(numbers), as_shown=True), is_chance=True) == result.shown:
            break
        if result.bounds or any(each.bounds for each in numbers):
            break
    return Equation(result, total(numbers))


def _part(symbol: str, value: Estimate, digits: int) -> Number:
    if not is_exact(value):
        bounds = bounds_of(value, max(digits_for(value, ()), DIGITS - 1 if value.low else 0))
        return Number(symbol, None, bounds[0], bounds[0], bounds=bounds)
    exact = Decimal(value.value)
    return Number(symbol, None, rounded(exact, digits, is_chance=True), exact)
