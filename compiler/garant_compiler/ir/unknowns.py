"""Uncertain figures: the unknowns of a spec, and the numbers that rest on them.

Such a number is a `Constant`, whose value is the one at the means. Only `chance`, `percentile` and `expected` look
behind it, at its formula.
"""

import hashlib
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from garant_compiler.ir.base import Unchecked
from garant_compiler.ir.queries import Constant, Operation, Query
from garant_compiler.ir.shapes import Numeric
from garant_dsl.source import Span

Family = Literal["exponential", "uniform", "gamma", "weibull", "lognormal"]
PURE_RANGES = {"shape": (0.05, 1000), "sigma": (0.0001, 50)}  # of the parameters of a distribution that have no unit
KINKS = ("where", "if", "min", "max")  # the operators that are not smooth


@dataclass(frozen=True, eq=False)
class Unknown:
    """A `let` that is known only by its distribution. All that use it get the same draw."""

    name: str
    family: Family
    parameters: tuple[float, ...]  # in base units, and in the order that the language writes them
    mean: float
    shape: Numeric
    span: Span  # of its definition
    observed: tuple[int, float] | None = None  # the failures and the exposure that it was fitted to
    error_factor: float | None = None  # if it was stated by one


class Uncertain(Constant):
    """A number or a truth that rests on unknowns, and on no indicator."""

    at_means: Unchecked[Fraction | float | bool]  # `value`, before it was rounded
    source: Unchecked[Unknown | Operation]  # the operands of an operation are constants, some of them uncertain
    unknowns: Unchecked[tuple[Unknown, ...]]
    key: bytes  # equal for equal formulas, wherever they are written
    has_kinks: bool

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Uncertain) and other.key == self.key


def uncertain(rounded: Constant, at_means: Fraction | float | bool, source: Unknown | Operation) -> Uncertain:
    """Gives a constant the unknown or the formula that it comes from."""
    if isinstance(source, Unknown):
        unknowns, text = {source: None}, source.name
    else:
        unknowns = {each: None for part in source.operands if isinstance(part, Uncertain) for each in part.unknowns}
        text = repr((source.operator, *map(_identity, source.operands)))
    return Uncertain(
        value=rounded.value,
        complement=rounded.complement,
        at_means=at_means,
        source=source,
        unknowns=tuple(unknowns),
        has_kinks=isinstance(source, Operation)
        and (
            source.operator in KINKS or any(isinstance(part, Uncertain) and part.has_kinks for part in source.operands)
        ),
        key=hashlib.blake2b(text.encode(), digest_size=16).digest(),
    )


def _identity(operand: Query) -> object:
    assert isinstance(operand, Constant)
    return operand.key if isinstance(operand, Uncertain) else (operand.value, operand.complement)
