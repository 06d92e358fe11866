"""The operators and functions of a query, applied to outcomes."""

from collections.abc import Callable
from functools import partial
from typing import Any

from garant_compiler.ir.comparing import ACCEPTED_SIGNS
from garant_runtime.numbers import arithmetic, elements, folds, selections
from garant_runtime.numbers.estimates import Estimate, derived, exact
from garant_runtime.numbers.outcomes import OpenText, Outcome
from garant_runtime.numbers.refusals import Refusal


def _compare(sign: str) -> Callable[[Any, Any], Estimate]:
    def compare(a: Any, b: Any) -> Estimate:
        if not isinstance(a, str):
            return arithmetic.compare(sign, a, b)
        return next((each.doubt for each in (a, b) if isinstance(each, OpenText)), exact((a == b) == (sign == "==")))

    return compare


def either(test: Outcome, then: Outcome, otherwise: Outcome) -> Estimate:
    """`if` on a condition that its bounds leave open."""
    if not (isinstance(test, Estimate) and isinstance(then, Estimate) and isinstance(otherwise, Estimate)):
        refusal = Refusal("the bounds of its condition do not decide between the texts", "allow more with `--budget`")
        refusal.doubt = test
        raise refusal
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
    "min": partial(folds.extreme, min),
    "max": partial(folds.extreme, max),
    "sum": folds.total,
    "mean": folds.mean,
    "and": lambda a, b: arithmetic.extreme(min, [a, b]),
    "or": lambda a, b: arithmetic.extreme(max, [a, b]),
    "not": lambda a: derived(not a.value, not a.high, not a.low, a),
    "list": lambda *operands: list(operands),
    "join": lambda *lists: selections.joined(lists),
    "count": folds.count,
    "index": elements.element_at,
    "field": elements.field_of,
    **{sign: _compare(sign) for sign in ACCEPTED_SIGNS},
}
