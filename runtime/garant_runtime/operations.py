"""The operators of a query, on outcomes."""

from collections.abc import Callable
from typing import Any

from garant_compiler.ir.comparing import ACCEPTED_SIGNS
from garant_runtime import estimates
from garant_runtime.budget import Refusal
from garant_runtime.estimates import Estimate, Excerpt, Outcome, derived, exact, numbers_in


def _index(elements: list[Outcome], position: Estimate) -> Outcome:
    if position.value >= len(elements):
        raise Refusal(
            "the index is past the end of a list of {count}", "elements are numbered from 0", count=len(elements)
        )
    return elements[int(position.value)]


def _field(owner: Any, name: str) -> Outcome:
    if isinstance(owner, Excerpt) and owner.total > len(owner):
        raise Refusal(
            "only the most probable of its {count} elements are listed",
            "take one with `[0]`, or lower `order`",
            count=owner.total,
        )
    found: Outcome = [row[name] for row in owner] if isinstance(owner, list) else owner[name]
    return found


def _compare(sign: str) -> Callable[[Any, Any], Estimate]:
    return lambda a, b: exact((a == b) == (sign == "==")) if isinstance(a, str) else estimates.compare(sign, a, b)


def either(test: Outcome, then: Outcome, otherwise: Outcome) -> Estimate:
    """`if` on a condition that its bounds leave open."""
    if not (isinstance(test, Estimate) and isinstance(then, Estimate) and isinstance(otherwise, Estimate)):
        raise Refusal("the bounds of its condition do not decide between the texts", "allow more with `--budget`")
    value = (then if test.value else otherwise).value
    return derived(value, min(then.low, otherwise.low), max(then.high, otherwise.high), test, then, otherwise)


OPERATIONS: dict[str, Callable[..., Outcome]] = {
    "+": estimates.add,
    "-": estimates.subtract,
    "*": estimates.multiply,
    "/": estimates.divide,
    "^": estimates.power,
    "negate": estimates.negate,
    "abs": estimates.absolute,
    "exp": estimates.exponential,
    "ln": estimates.logarithm,
    "min": lambda *operands: estimates.extreme(min, list(numbers_in(list(operands)))),
    "max": lambda *operands: estimates.extreme(max, list(numbers_in(list(operands)))),
    "sum": lambda *operands: estimates.total(list(numbers_in(list(operands)))),
    "and": lambda a, b: estimates.extreme(min, [a, b]),
    "or": lambda a, b: estimates.extreme(max, [a, b]),
    "not": lambda a: derived(not a.value, not a.high, not a.low, a),
    "list": lambda *operands: list(operands),
    "count": lambda elements: exact(
        elements.total if isinstance(elements, Excerpt) else len(elements), "decision diagram"
    ),
    "index": _index,
    "field": _field,
    **{sign: _compare(sign) for sign in ACCEPTED_SIGNS},
}
