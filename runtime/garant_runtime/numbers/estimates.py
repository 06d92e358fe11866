"""Numbers and truths with bounds, and the arithmetic that carries the bounds."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Protocol

from garant_compiler.ir.comparing import ACCEPTED_SIGNS, sign_of_difference
from garant_runtime.resources.budget import CrossedBounds, Refusal

Certainty = Literal["exact", "bounded", "sampled"]
_CERTAINTIES: list[Certainty] = ["exact", "bounded", "sampled"]
CLOSED_FORM, QUADRATURE = "closed form", "numerical integration"
TINY = 1e-290  # below this, underflow may have cost digits
_ROUNDING = 1e-9  # relative, over a long computation


class Remark(NamedTuple):
    """Something to say beside a value. `text` is a template, so that a report can translate it."""

    text: str
    fields: tuple[tuple[str, object], ...] = ()
    warning: bool = False
    beyond_limits: bool = False  # a comparison takes the value as infinite

    def __str__(self) -> str:
        return self.text.format(**dict(self.fields))


CUT_SHORT = Remark("cut short: the time ended before the bounds were narrow")


class Refiner(Protocol):
    """A solver that can narrow its bounds with more work."""

    ends_soon: bool  # it is worth running on to the exact value

    def improve(self) -> bool:
        """False if it can do no more."""


@dataclass(slots=True)
class Estimate:
    """A truth is an estimate too: False < True, so it is undecided while `low != high`.

    Treat it as immutable. It is not frozen because that makes a matrix of them several times slower to build.
    """

    value: float
    low: float
    high: float
    certainty: Certainty = "exact"
    methods: frozenset[str] = frozenset()
    complement: Estimate | None = None  # 1 − this, with its own digits
    remarks: frozenset[Remark] = frozenset()
    sources: frozenset[Refiner] = frozenset()


def exact(value: float, method: str = "") -> Estimate:
    return Estimate(value, value, value, "exact", frozenset([method] if method else []))


def in_order(low: float, high: float) -> tuple[float, float]:
    """A lower and an upper bound. They may cross by rounding, and no further."""
    if low <= high or math.isclose(low, high, rel_tol=_ROUNDING, abs_tol=TINY):
        return min(low, high), max(low, high)
    raise CrossedBounds(
        "its lower bound {low} is above its upper bound {high}",
        "this is a fault in Garant: please report it with the spec",
        low=f"{low:.10g}",
        high=f"{high:.10g}",
    )


def bounded(low: float, high: float, method: str) -> Estimate:
    low, high = in_order(low, high)
    if low == high:
        return exact(low, method)
    return Estimate(low if math.isinf(high) else (low + high) / 2, low, high, "bounded", frozenset([method]))


def probability(this: Estimate, other: Estimate) -> Estimate:
    """`other` is 1 − `this`. The larger is taken from the smaller, which rounding has touched less."""
    if this.value > other.value:
        this = replace(other, value=1 - other.value, low=1 - other.high, high=1 - other.low)
    return replace(this, complement=replace(other, complement=None))


def exact_probability(this: float, other: float, method: str) -> Estimate:
    """As `probability`, but quick enough for a whole matrix."""
    methods = frozenset([method] if method else [])
    this = this if not this > other else 1 - other
    return Estimate(this, this, this, "exact", methods, Estimate(other, other, other, "exact", methods))


def derived(value: float, low: float, high: float, *sources: Estimate) -> Estimate:
    certainty = _CERTAINTIES[max((_CERTAINTIES.index(source.certainty) for source in sources), default=0)]
    methods = frozenset().union(*(source.methods for source in sources))
    remarks = frozenset().union(*(source.remarks for source in sources))
    certainty = "exact" if low == high and certainty == "bounded" else certainty
    refiners = frozenset().union(*(source.sources for source in sources))
    return Estimate(value, low, high, certainty, methods, None, remarks, refiners)


def is_loose(number: Estimate) -> bool:
    """Whether a truth is undecided, or a number not known to 1 %. A probability is judged by its smaller side."""
    if not number.low < number.high:
        return False
    basis = smaller_side(number)
    return isinstance(number.low, bool) or not basis.high - basis.low <= 0.01 * min(abs(basis.low), abs(basis.high))


def smaller_side(number: Estimate) -> Estimate:
    return min(number, number.complement or number, key=lambda each: abs(each.high))


def undefined(form: str) -> Refusal:
    return Refusal(
        "it has no value, being of the form {form}", "guard it with `if`, or compare the parts separately", form=form
    )


def _at_any_size(function: Callable[[Any, Any], Any], x: float, y: float) -> float:
    """Counts and gains can be integers beyond the range of a float."""
    try:
        result: float = function(x, y)
    except OverflowError:
        if not all(isinstance(each, int) or math.isfinite(each) for each in (x, y)):
            return float(
                function(*(each if isinstance(each, float) else float((each > 0) - (each < 0)) for each in (x, y)))
            )
        fraction = function(Fraction(x), Fraction(y))
        return float(fraction) if abs(fraction) < 10**308 else int(fraction)
    return result


def _from_corners(function: Callable[[float, float], float], a: Estimate, b: Estimate, what: str) -> Estimate:
    """For a function that is monotone in each argument while the other is held."""
    value = _at_any_size(function, a.value, b.value)
    corners = [_at_any_size(function, x, y) for x in {a.low, a.high} for y in {b.low, b.high}]
    defined = [corner for corner in corners if corner == corner]
    if len(corners) == 1 and not defined:
        raise undefined(what)
    low, high = (min(defined), max(defined)) if defined else (-math.inf, math.inf)
    return derived(value if value == value else low, low, high, a, b)


def add(a: Estimate, b: Estimate) -> Estimate:
    return _from_corners(lambda x, y: x + y, a, b, "∞ − ∞")


def negate(a: Estimate) -> Estimate:
    return derived(-a.value, -a.high, -a.low, a)


def subtract(a: Estimate, b: Estimate) -> Estimate:
    if a.low == a.high == 1 and b.complement and not (a.complement and a.complement.high):
        return replace(b.complement, complement=replace(b, complement=None))
    if a.complement and b.complement and min(a.low, b.low) > 0.5:
        return add(b.complement, negate(a.complement))
    return add(a, negate(b))


def multiply(a: Estimate, b: Estimate) -> Estimate:
    product = _from_corners(lambda x, y: x * y, a, b, "0 · ∞")
    if a.complement and b.complement and min(a.low, b.low) > 0.5:
        rest = _from_corners(lambda x, y: x + y - x * y, a.complement, b.complement, "")
        return replace(product, complement=rest)
    return product


def _quotient(x: float, y: float) -> float:
    return x / y if y else math.inf if x > 0 else -math.inf if x else math.nan


def divide(a: Estimate, b: Estimate) -> Estimate:
    if b.low < 0 <= b.high:
        return derived(_quotient(a.value, b.value) if b.value else 0.0, -math.inf, math.inf, a, b)
    return _from_corners(_quotient, a, b, "0/0, ∞/∞")


def _raised(x: float, y: float) -> float:
    try:
        if x > 10**308:
            return math.exp(y * math.log(x)) if y else 1.0
        return math.pow(x, y) if x or y >= 0 else math.inf
    except OverflowError:
        return -math.inf if x < 0 and y % 2 else math.inf
    except ValueError:
        return math.nan


def power(a: Estimate, b: Estimate) -> Estimate:
    if a.complement and a.low > 0.5 and b.low >= 0:
        exponent = multiply(logarithm(a), b)
        return replace(exponential(exponent), complement=negate(_increasing(math.expm1, exponent)))
    result = _from_corners(_raised, a, b, "√−1")
    if a.low < 0 <= a.high or (a.low < 0 and b.low != b.high):
        wild = b.low < 0 or b.low != b.high
        low, high = (-math.inf, math.inf) if wild else (min(result.low, 0.0), result.high)
        return derived(result.value, low, high, a, b)
    return result


def _increasing(function: Callable[[float], float], a: Estimate) -> Estimate:
    return derived(function(a.value), function(a.low), function(a.high), a)


def exponential(a: Estimate) -> Estimate:
    result = _increasing(lambda x: math.exp(x) if x < 709.78 else math.inf, a)
    return replace(result, complement=negate(_increasing(math.expm1, a))) if a.high <= 0 else result


def logarithm(a: Estimate) -> Estimate:
    if a.high < 0:
        raise undefined("ln(−1)")
    if a.complement and a.low > 0.5:
        return _increasing(math.log1p, negate(a.complement))
    return _increasing(lambda x: math.log(x) if x > 0 else -math.inf, a)


def absolute(a: Estimate) -> Estimate:
    return derived(abs(a.value), max(a.low, -a.high, 0), max(-a.low, a.high), a)


def total(numbers: list[Estimate]) -> Estimate:
    value, low, high = (sum(getattr(each, part) for each in numbers) for part in ("value", "low", "high"))
    if value != value:
        raise undefined("∞ − ∞")
    return derived(value, low, high, *numbers)


def extreme(pick: Callable[[Iterable[float]], float], numbers: list[Estimate]) -> Estimate:
    """`min` or `max`, and so also `and` or `or`."""
    if not numbers:
        raise undefined("min([])")
    value, low, high = (pick(getattr(each, part) for each in numbers) for part in ("value", "low", "high"))
    result = derived(value, low, high, *numbers)
    complements = [each.complement for each in numbers if each.complement]
    if len(complements) == len(numbers):
        return replace(result, complement=extreme(max if pick is min else min, complements))
    return result


def _as_compared(side: Estimate) -> Estimate:
    if not any(remark.beyond_limits for remark in side.remarks):
        return side
    remarks = frozenset(remark._replace(beyond_limits=False) for remark in side.remarks)
    return replace(side, value=math.inf, low=math.inf, high=math.inf, remarks=remarks)


def compare(sign: str, a: Estimate, b: Estimate) -> Estimate:
    a, b = _as_compared(a), _as_compared(b)
    accepted = ACCEPTED_SIGNS[sign]
    possible = set(range(sign_of_difference(a.low, b.high), sign_of_difference(a.high, b.low) + 1))
    likely = sign_of_difference(a.value, b.value) in accepted
    return derived(likely, possible <= accepted, bool(possible & accepted), a, b)
