"""Declares a `channel` or `component`: checks its properties, and makes its failure law from them."""

from typing import Any, NamedTuple

from garant_compiler import ir
from garant_compiler.builtins.constants import read_capacity
from garant_compiler.builtins.distributions import WrittenDistribution
from garant_compiler.declare.properties import Properties
from garant_compiler.evaluate import expect
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.expect import POSITIVE_RATE, POSITIVE_TIME, TIME, Reader
from garant_compiler.evaluate.structures import KindTemplate
from garant_compiler.evaluate.values import Value
from garant_compiler.evaluate.variables import VariableNumber
from garant_compiler.ir import laws
from garant_compiler.ir.laws import FAILURE, REPAIR, STEADY
from garant_compiler.ir.parameters import AT_MEANS, Real, Term, Variable, if_uncertain, is_ordinary
from garant_dsl import syntax, units
from garant_dsl.diagnostics import error
from garant_dsl.source import Span


def _failure_rate(value: Value, span: Span, what: str) -> Real:
    # Zero is meant where a length of 0 km multiplies the rate.
    return expect.non_negative(value, span, what, units.RATE) and expect.positive(value, span, what, units.RATE)


def _lifetime(value: Value, span: Span, what: str) -> dict[str, Term]:
    if not (isinstance(value, WrittenDistribution) and value.family == "weibull"):
        raise expect.mismatch(
            value, span, what, "a Weibull law", "write `weibull(shape, scale)`; for a constant rate, use `mtbf`"
        )
    return value.terms(units.TIME)


class _Variable(NamedTuple):
    """A checked figure that rests on a parameter."""

    present: Real
    term: Variable


def _or_variable(reader: Reader) -> Reader:
    """Makes a reader that also accepts a number that rests on a parameter or an unknown, and keeps its formula."""

    def read(value: Value, span: Span, what: str) -> Any:
        if isinstance(value, VariableNumber):
            return _Variable(reader(value.present, span, what), value.term)
        return expect.or_uncertain(reader)(value, span, what)

    return read


_READERS: dict[str, Reader] = {
    "failure_rate": _or_variable(_failure_rate),
    "mtbf": _or_variable(POSITIVE_TIME),
    "repair_rate": _or_variable(POSITIVE_RATE),
    "mttr": _or_variable(POSITIVE_TIME),
    "availability": _or_variable(expect.probability),
    "unavailability": _or_variable(expect.probability),
    "lifetime": _lifetime,
    "capacity": read_capacity,
    "latency": TIME,
    "error": expect.positive,
    "cost": expect.quantity,
    "source": expect.text,
}


def declare_kind(context: Context, block: syntax.Block, label: str, scope: Scope) -> KindTemplate:
    """Evaluates a block of failure data. Any two of failure, repair and steady-state data decide the third."""
    properties = Properties(context, block, _READERS, scope)
    # A kind that is only checked, and never gets its arguments, must still keep a parameter within its range.
    variables = {name: figure.term for name, figure in properties.values.items() if isinstance(figure, _Variable)}
    context.workspace.parameters.uses.update(variables.items())
    name = block.name.text
    for row in (FAILURE, REPAIR, STEADY):
        properties.at_most_one(*row)
    failure, repair, steady = (properties.given(*row) for row in (FAILURE, REPAIR, STEADY))
    if properties.given("lifetime") and (other := failure + repair + steady):
        message = f"`{name}` has a `lifetime`, so it ages and is not repaired, and cannot have `{other[0]}`"
        properties.refuse(properties.given("lifetime", other[0])[1], message, "keep one of them")
    elif failure and repair and steady:
        given = properties.given(failure[0], repair[0], steady[0])
        message = f"`{name}` has `{given[2]}`, which `{given[0]}` and `{given[1]}` already decide"
        properties.refuse(given[2], message, "keep any two of the three")
    elif repair and not (failure or steady):
        message = f"`{name}` has `{repair[0]}` but no failure data"
        properties.refuse_missing(repair[0], message, "add `mtbf`, `failure_rate` or `availability`")
    values = properties.finish()
    data = values.get("lifetime") or {name: values[name] for name in failure + repair + steady}
    terms = {name: figure.present if isinstance(figure, _Variable) else figure for name, figure in data.items()}
    figures = AT_MEANS.figures(tuple(terms.items()))
    _refuse_contradiction(properties, figures)
    properties.finish()
    kind = ir.Kind(
        name=name,
        label=label,
        law=laws.law_of(figures),
        error=float(values["error"]) if "error" in values else None,
        cost=float(values.get("cost", 0)),
        source=values.get("source", ""),
        stated=if_uncertain(terms),
    )
    if variables:
        kind = _with_formulas(kind, figures, variables, block.name.span)
    return KindTemplate(
        label=label, names=(label, name), kind=kind, capacity=values.get("capacity"), latency=values.get("latency")
    )


def _refuse_contradiction(properties: Properties, figures: dict[str, Real]) -> None:
    """Refuses an availability of 0 or 1 that stands beside a rate which implies otherwise."""
    steady, rates = properties.given(*STEADY), properties.given(*FAILURE, *REPAIR)
    if not (steady and rates):
        return
    up, down = (laws.stated_figures(steady[0], figures[steady[0]])[name] for name in STEADY)
    fails = any(figures.get(name) for name in FAILURE)
    if (down != 0 or fails) and not (min(up, down) > 1e-140 and figures.get("failure_rate") != 0):
        message = f"this `{steady[0]}` of `{properties.owner.text}` contradicts its `{rates[0]}`"
        properties.refuse(
            steady[0], message, "an item that fails and is repaired is up part of the time, not all or none"
        )


def _with_formulas(kind: ir.Kind, figures: dict[str, Real], variables: dict[str, Variable], span: Span) -> ir.Kind:
    """The kind, with its failure data kept as terms so that other values of the parameters can give it a new law.

    That law comes from `laws.law_of`. So a kind whose law takes more than those data is compiled for each value.
    """
    if not (variables.keys() <= figures.keys() and kind.law == laws.law_of(figures)):
        raise error("parameter", span, f"the failure law of `{kind.name}` cannot rest on a parameter", "")
    for name, figure in figures.items():
        if (figure != 0 or name in variables) and not is_ordinary(name, figure):
            raise error("parameter", span, f"`{name}` is too near the end of its range to go with a parameter", "")
    return kind.model_copy(update={"stated": tuple({**figures, **dict(kind.stated or ()), **variables}.items())})
