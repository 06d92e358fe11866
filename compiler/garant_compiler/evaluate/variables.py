"""Numbers that rest on a parameter of the model. See `ir/parameters.py`."""

from collections.abc import Callable
from dataclasses import dataclass

from garant_compiler.evaluate.values import Entity, Quantity, Value
from garant_compiler.ir.parameters import Formula, Parameters, Term, Variable
from garant_dsl.diagnostics import error
from garant_dsl.source import Span


@dataclass(eq=False)
class VariableNumber(Entity):
    """A number together with the formula that gives it from the parameters.

    It is deliberately not a Quantity, so every place that is not written to keep its formula refuses it.
    """

    present: Quantity
    term: Variable

    @property
    def noun(self) -> str:
        return "a parameter of the failure data"


def present_value(value: Value) -> Value:
    """The value that it has with the parameters as they are set now."""
    return value.present if isinstance(value, VariableNumber) else value


def with_formula(
    sign: str, sides: tuple[Value, Value], compute: Callable[[Value, Value], Value], known: Parameters, span: Span
) -> VariableNumber:
    """Applies `+`, `-`, `*`, `/` or `per` where a side rests on a parameter, and keeps the formula."""
    terms: list[Term] = []
    for side in sides:
        present = present_value(side)
        if not isinstance(present, Quantity) or present.shape.packet:
            raise error("parameter", span, f"`{span.brief}` uses a parameter for more than failure data", "")
        terms.append(side.term if isinstance(side, VariableNumber) else present.value)
    result = compute(*map(present_value, sides))
    assert isinstance(result, Quantity)
    known.formulas.append(formula := Formula("/" if sign == "per" else sign, *terms))
    known.present[formula] = result.value
    return VariableNumber(result, formula)
