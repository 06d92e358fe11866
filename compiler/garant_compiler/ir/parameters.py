"""Failure data as formulas of parameters, so that a model can take other rates without being compiled again.

A parameter is a `let` that reaches nothing but the failure data of kinds, through `+`, `-`, `*` and `/`.
"""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from garant_compiler.ir.laws import FailureLaw, law_of

# Constants stay exact while they can, so that `1 - 99.9999999 %` keeps every digit.
Real = Fraction | float
_OPERATORS: dict[str, Callable[[Any, Any], Real]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_SMALLEST = 1e-50


@dataclass(frozen=True, eq=False)
class Parameter:
    name: str


@dataclass(frozen=True, eq=False)
class Formula:
    operator: str
    left: "Term"
    right: "Term"


Variable = Parameter | Formula
Term = Variable | Real
StatedData = tuple[tuple[str, Term], ...]  # a kind's failure data, by the name of the property


def is_ordinary(name: str, figure: Real) -> bool:
    """Whether a property is far from the ends of its range, where an item would never fail, or be refused."""
    if name in ("availability", "unavailability"):
        return float(figure) > _SMALLEST and float(1 - figure) > _SMALLEST
    return _SMALLEST < float(figure) < 1 / _SMALLEST


class Binding:
    """The value of every parameter and formula of a model, for one choice of the parameters."""

    def __init__(self, values: Mapping[Variable, Real]) -> None:
        self._values = values

    def value(self, term: Term) -> Real:
        return self._values[term] if isinstance(term, Variable) else term

    def law(self, stated: StatedData) -> FailureLaw:
        return law_of({name: self.value(term) for name, term in stated})


@dataclass
class Parameters:
    """A model's parameters, and all that the compiler has made of them."""

    by_name: dict[str, Parameter] = field(default_factory=dict)
    formulas: list[Formula] = field(default_factory=list)  # each after those that it reads
    uses: set[tuple[str, Variable]] = field(default_factory=set)  # each property that rests on a parameter

    def bind(self, values: Mapping[str, Real]) -> Binding | None:
        """None for values that might change more than the rates, or be an error. The compiler must judge those."""
        found: dict[Variable, Real] = {each: values[name] for name, each in self.by_name.items()}
        binding = Binding(found)
        try:
            for each in self.formulas:
                found[each] = result = _OPERATORS[each.operator](binding.value(each.left), binding.value(each.right))
                if result and not _SMALLEST**2 < abs(float(result)) < _SMALLEST**-2:
                    return None
            return binding if all(is_ordinary(name, found[term]) for name, term in self.uses) else None
        except ArithmeticError:
            return None
