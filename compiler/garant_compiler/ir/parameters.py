"""Failure data as formulas of parameters, so that a model can take other rates without being compiled again.

A parameter is a `let` that reaches nothing but the failure data of kinds, through `+`, `-`, `*` and `/`.
A figure that rests on unknowns is kept in the same way, so that a model can take one draw of them.
"""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from garant_compiler.ir.laws import FailureLaw, law_of
from garant_compiler.ir.unknowns import Uncertain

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
Term = Variable | Uncertain | Real
StatedData = tuple[tuple[str, Term], ...]  # failure data, by the name of the property
UncertainFigure = tuple[str, Uncertain]  # a property, and its value


def is_ordinary(name: str, figure: Real) -> bool:
    """Whether a property is far from the ends of its range, where an item would never fail, or be refused."""
    if name in ("availability", "unavailability"):
        return float(figure) > _SMALLEST and float(1 - figure) > _SMALLEST
    return _SMALLEST < float(figure) < 1 / _SMALLEST


class Binding:
    """The value of every parameter and formula of a model, for one choice of the parameters.

    An uncertain figure has its value in `drawn`, or else its value at the means.
    """

    def __init__(self, values: Mapping[Variable, Real], drawn: Mapping[UncertainFigure, Real] | None = None) -> None:
        self._values, self._drawn = values, drawn or {}

    def with_draw(self, drawn: Mapping[UncertainFigure, Real]) -> "Binding":
        return Binding(self._values, drawn)

    def value(self, term: Term) -> Real:
        if isinstance(term, Uncertain):
            return term.at_means
        return self._values[term] if isinstance(term, Variable) else term

    def figures(self, stated: StatedData) -> dict[str, Real]:
        """The value of each property."""
        return {
            name: self._drawn.get((name, term), term.at_means) if isinstance(term, Uncertain) else self.value(term)
            for name, term in stated
        }

    def law(self, stated: StatedData) -> FailureLaw:
        return law_of(self.figures(stated))


AT_MEANS = Binding({})  # for data that rest on no parameter


def uncertain_figures(stated: StatedData | None) -> list[UncertainFigure]:
    return [(name, term) for name, term in stated or () if isinstance(term, Uncertain)]


def if_uncertain(terms: Mapping[str, Term]) -> StatedData | None:
    """These data in the form that the IR keeps them, if any of them rests on an unknown."""
    return tuple(terms.items()) if any(isinstance(term, Uncertain) for term in terms.values()) else None


def with_complement(probability: Real) -> tuple[float, float]:
    """A probability and one minus it, each rounded on its own so that neither loses digits."""
    return float(probability), float(1 - probability)


@dataclass
class Parameters:
    """A model's parameters, and all that the compiler has made of them."""

    by_name: dict[str, Parameter] = field(default_factory=dict)
    formulas: list[Formula] = field(default_factory=list)  # each after those that it reads
    uses: set[tuple[str, Variable]] = field(default_factory=set)  # each property that rests on a parameter
    present: dict[Variable, Real] = field(default_factory=dict)  # the values that they were compiled with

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
