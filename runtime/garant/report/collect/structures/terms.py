"""Builds the terms of formulas, and evaluates them both exactly and as a reader would, from the printed numbers."""

from collections.abc import Iterable
from decimal import Context, Decimal
from functools import reduce
from math import comb
from typing import assert_never

from garant.report.data.structures import Equation, Number, Operation, Reason, Term

DIGITS = 6
_TYPED_DIGITS = 10  # data with no more digits than this are printed whole
_WIDE = Context(prec=340)  # 1 − x keeps the digits of any float x


class NoFormula(Exception):
    def __init__(self, reason: Reason) -> None:
        self.reason = reason


def total(terms: Iterable[Term]) -> Term:
    listed = tuple(terms)
    return listed[0] if len(listed) == 1 else Operation("+", listed)


def product(*terms: Term) -> Term:
    factors = tuple(each for each in terms if each != 1)
    return Operation("*", factors) if len(factors) > 1 else factors[0] if factors else 1


def minus(left: Term, right: Term) -> Term:
    return Operation("-", (left, right))


def over(above: Term, below: Term) -> Term:
    return above if below == 1 else Operation("/", (above, below))


def power(base: Term, exponent: Term) -> Term:
    return 1 if exponent == 0 else base if exponent == 1 else Operation("^", (base, exponent))


def decay(*factors: Term) -> Term:
    return Operation("decay", (product(*factors),))


def choose(count: int, chosen: int) -> Term:
    return 1 if chosen in (0, count) else Operation("choose", (count, chosen))


def value_of(term: Term, as_shown: bool = False) -> Decimal:
    """Raises ArithmeticError where it has none."""
    if isinstance(term, int):
        return Decimal(term)
    if isinstance(term, Number):
        return term.shown if as_shown else term.exact
    values = [value_of(each, as_shown) for each in term.operands]
    match term.operator:
        case "+":
            return reduce(_WIDE.add, values)
        case "*":
            return reduce(_WIDE.multiply, values)
        case "-":
            return _WIDE.subtract(*values)
        case "/":
            return _WIDE.divide(*values)
        case "^":
            return _WIDE.power(*values)
        case "decay":
            return _WIDE.exp(values[0].copy_negate())
        case "ln":
            return _WIDE.ln(values[0])
        case "choose":
            return Decimal(comb(*map(int, values)))
        case _:
            assert_never(term.operator)


def complement(chance: Decimal) -> Decimal:
    return _WIDE.subtract(1, chance)


def rounded(number: Decimal, digits: int = DIGITS, is_chance: bool = False) -> Decimal:
    """A chance above a half is rounded by what it lacks of 1."""
    if is_chance and number > 0.5:
        return complement(rounded(complement(number), digits))
    return Context(prec=digits).plus(number)


def datum(symbol: str, block: int | None, value: float, unit: str = "") -> Number:
    exact = Decimal(value)
    typed = rounded(exact, _TYPED_DIGITS)
    return Number(symbol, block, typed if typed == rounded(exact, 14) else rounded(exact), exact, unit)


def chance(symbol: str, block: int | None, this: float, other: float) -> Number:
    """A datum that is a probability. `other` is 1 − `this`, with its own digits."""
    smaller = datum(symbol, block, min(this, other))
    if this <= other:
        return smaller
    return smaller._replace(shown=complement(smaller.shown), exact=complement(smaller.exact))


def equation(symbol: str, block: int | None, term: Term, unit: str = "", is_chance: bool = False) -> Equation:
    shown = rounded(value_of(term, as_shown=True), is_chance=is_chance)
    return Equation(Number(symbol, block, shown, value_of(term), unit), term)
