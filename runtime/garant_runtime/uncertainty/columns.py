"""The arithmetic of queries on a whole batch of draws at once. It takes exact values only, and has no bounds."""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from garant_compiler import ir
from garant_compiler.ir.comparing import ACCEPTED_SIGNS, TOLERANCE


class Column(NamedTuple):
    """A value for each draw, or one for them all. A truth is 0 or 1, and a value that is undefined is NaN."""

    value: Any
    complement: Any = None  # 1 − value with its own digits, for a probability


class NotForColumns(Exception):
    """The query has a part that must be evaluated for one draw at a time."""


class Columns:
    """Evaluates queries. `known` has the columns of some subqueries by identity, and `drawn` those of unknowns."""

    def __init__(self, known: dict[int, Column], drawn: dict[ir.Unknown, Any]) -> None:
        self._known, self._drawn = known, drawn

    def of(self, query: ir.Query) -> Column:
        if id(query) not in self._known:
            with np.errstate(all="ignore"):
                self._known[id(query)] = self._compute(query)
        return self._known[id(query)]

    def _compute(self, query: ir.Query) -> Column:
        if isinstance(query, ir.Uncertain):
            if not isinstance(query.source, ir.Unknown):
                return self.of(query.source)
            if query.source in self._drawn:
                return Column(self._drawn[query.source])
        elif isinstance(query, ir.Constant) and not isinstance(query.value, str) and abs(query.value) < 1e308:
            return Column(np.float64(query.value), query.complement)
        elif isinstance(query, ir.Operation) and query.operator in _FOLDS:
            if parts := [self.of(each) for each in _elements(query.operands)]:
                return reduce(_FOLDS[query.operator], parts)
        elif isinstance(query, ir.Operation) and query.operator in _OPERATIONS:
            return _OPERATIONS[query.operator](*map(self.of, query.operands))
        raise NotForColumns


def _elements(queries: Iterable[ir.Query]) -> Iterable[ir.Query]:
    """The queries, with each list that is written out replaced by its elements."""
    for query in queries:
        is_list = isinstance(query, ir.Operation) and query.operator == "list"
        yield from _elements(query.operands) if isinstance(query, ir.Operation) and is_list else [query]


def _have_complements(a: Column, b: Column) -> bool:
    return a.complement is not None and b.complement is not None


def _subtract(a: Column, b: Column) -> Column:
    if np.ndim(a.value) == 0 and a.value == 1 and not a.complement:
        return Column(1 - b.value if b.complement is None else b.complement, b.value)
    if _have_complements(a, b):
        return Column(np.where(np.minimum(a.value, b.value) > 0.5, b.complement - a.complement, a.value - b.value))
    return Column(a.value - b.value)


def _multiply(a: Column, b: Column) -> Column:
    return Column(a.value * b.value, a.complement + a.value * b.complement if _have_complements(a, b) else None)


def _logarithm(a: Column) -> Column:
    plain = np.log(a.value)
    return Column(plain if a.complement is None else np.where(a.value > 0.5, np.log1p(-a.complement), plain))


def _exponential(a: Column) -> Column:
    return Column(np.exp(a.value), -np.expm1(a.value))


def _power(a: Column, b: Column) -> Column:
    plain = np.power(a.value, b.value)
    if a.complement is None:
        return Column(plain)
    near_one = _exponential(Column(_logarithm(a).value * b.value))
    return Column(
        np.where(a.value > 0.5, near_one.value, plain), np.where(a.value > 0.5, near_one.complement, 1 - plain)
    )


def _extreme(pick: Callable[..., Any], opposite: Callable[..., Any]) -> Callable[[Column, Column], Column]:
    return lambda a, b: Column(
        pick(a.value, b.value), opposite(a.complement, b.complement) if _have_complements(a, b) else None
    )


def _compare(sign: str) -> Callable[[Column, Column], Column]:
    """As `sign_of_difference`, for arrays."""

    def compare(a: Column, b: Column) -> Column:
        size, difference = np.maximum(np.abs(a.value), np.abs(b.value)), a.value - b.value
        equal = (a.value == b.value) | (np.isfinite(size) & (np.abs(difference) <= TOLERANCE * size))
        signs = np.where(equal, 0.0, np.sign(difference))
        holds = reduce(np.logical_or, (signs == each for each in ACCEPTED_SIGNS[sign]))
        return Column(np.where(np.isnan(signs), np.nan, holds))

    return compare


def _choose(test: Column, then: Column, otherwise: Column) -> Column:
    value = np.where(test.value == 1, then.value, np.where(test.value == 0, otherwise.value, np.nan))
    if not _have_complements(then, otherwise):
        return Column(value)
    return Column(value, np.where(test.value == 1, then.complement, otherwise.complement))


def _add(a: Column, b: Column) -> Column:
    return Column(a.value + b.value)


_FOLDS = {"min": _extreme(np.minimum, np.maximum), "max": _extreme(np.maximum, np.minimum), "sum": _add}
_OPERATIONS: dict[str, Callable[..., Column]] = {
    "+": _add,
    "-": _subtract,
    "*": _multiply,
    "/": lambda a, b: Column(np.divide(a.value, b.value)),
    "^": _power,
    "negate": lambda a: Column(-a.value),
    "abs": lambda a: Column(np.abs(a.value)),
    "exp": _exponential,
    "ln": _logarithm,
    # The left side guards the right, which may have no value where it is not needed.
    "and": lambda a, b: _choose(a, Column(b.value), Column(0.0)),
    "or": lambda a, b: _choose(a, Column(1.0), Column(b.value)),
    "not": lambda a: Column(1 - a.value),
    "if": _choose,
    **{sign: _compare(sign) for sign in ACCEPTED_SIGNS},
}
