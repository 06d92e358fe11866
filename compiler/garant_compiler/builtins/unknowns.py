"""`uncertain` and `observed` declare an unknown. `chance`, `percentile` and `expected` look at the spread."""

import math
from dataclasses import replace
from fractions import Fraction
from statistics import NormalDist
from typing import cast

from garant_compiler import ir
from garant_compiler.builtins.distributions import WrittenDistribution, refuse_unknowns
from garant_compiler.evaluate import expect, logic
from garant_compiler.evaluate.arguments import bind
from garant_compiler.evaluate.arithmetic import operand, representable
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.values import (
    Computed,
    Items,
    Quantity,
    Value,
    as_query,
    describe,
    list_of,
    number_text,
    operation,
)
from garant_compiler.ir import shapes, unknowns
from garant_compiler.ir.parameters import AT_MEANS, Real
from garant_compiler.ir.unknowns import Family
from garant_dsl import syntax, units
from garant_dsl.diagnostics import error
from garant_dsl.source import Span

_Z95 = NormalDist().inv_cdf(0.95)
_LARGEST_FACTOR = 1e6
_FORMS = "write `uncertain(5000 FIT, error_factor: 3)`, or give a distribution: `uncertain(uniform(2 h, 8 h))`"


def _let_of(context: Context, name: str, call: syntax.Call) -> str:
    """The name of the `let` whose whole value this call is."""
    for declared, declaration in context.declarations.items():
        if isinstance(declaration, syntax.Definition) and declaration.keyword == "let" and not declaration.parameters:
            value = declaration.value
            while isinstance(value, syntax.Group | syntax.ShownIn):
                value = value.inner if isinstance(value, syntax.Group) else value.value
            if value is call:
                return declared
    message = f"`{name}` declares one unknown, so it must be the whole value of a `let` with no parameters"
    hint = f"write `let rate = {call.span.brief}`, and use that name here; all that use it then get the same draw"
    raise error("uncertain", call.span, message, hint)


def _argument_values(context: Context, call: syntax.Call, scope: Scope) -> dict[Span, Value]:
    """The value of each argument, by its place. A list is refused here, since its hint helps more than the form."""
    written = [each.value for each in call.arguments]
    values = context.evaluate_all(written, scope)
    if values and isinstance(values[0], Items):
        hint = "use `count(…)` for failures; from repair times, `observed(count(times), sum(times))` is a `repair_rate`"
        raise error(
            "wrong-type", written[0].span, f"`{written[0].span.brief}` is a list, and a number is needed here", hint
        )
    return {each.span: value for each, value in zip(written, values, strict=True)}


def _declare(
    context: Context,
    declared: str,
    call: syntax.Call,
    mean: Quantity,
    law: tuple[Family, tuple[Real, ...]],
    observed: tuple[int, float] | None = None,
    error_factor: float | None = None,
) -> Computed:
    """Adds an unknown to the model, and returns the value of its name."""
    shown = replace(mean.shape, shown=mean.shape.shown or mean.typed)
    parameters = tuple(map(float, law[1]))
    unknown = ir.Unknown(declared, law[0], parameters, float(mean.value), shown, call.span, observed, error_factor)
    context.workspace.unknowns.append(unknown)
    rounded = as_query(mean, call.span).query
    assert isinstance(rounded, ir.Constant)
    return Computed(unknowns.uncertain(rounded, mean.value, unknown), mean.shape, typed=mean.typed)


def _mean(family: str, parameters: tuple[Real, ...], span: Span) -> Real:
    first, last = parameters[0], parameters[-1]
    match family:
        case "uniform":
            return (first + last) / 2
        case "weibull":
            return representable(last * math.gamma(1 + 1 / first), span)
        case "lognormal":
            return representable(first * math.exp(last**2 / 2) if last < 37 else math.inf, span)
    return last


def uncertain(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    """Evaluates `uncertain(x, error_factor: k)` or `uncertain(distribution)`."""
    values = _argument_values(context, call, scope)
    declared, bound = _let_of(context, name, call), bind(name, call, ["value"], ["error_factor"])
    value, span = values[bound["value"].span], bound["value"].span
    refuse_unknowns(value, span, f"the unknown `{declared}`, but unknowns are independent of each other")
    if isinstance(value, WrittenDistribution):
        if "error_factor" in bound:
            message = "a distribution has its own spread, so it takes no `error_factor`"
            raise error("arguments", bound["error_factor"].span, message, _FORMS)
        assert value.scale
        parameters = tuple(map(AT_MEANS.value, value.terms(value.scale.shape.dimension).values()))
        mean = value.scale._replace(value=_mean(value.family, parameters, span))
        return _declare(context, declared, call, mean, (cast(Family, value.family), parameters))
    if not isinstance(value, Quantity):
        raise expect.mismatch(value, span, "the value of `uncertain`", "a number or a distribution", _FORMS)
    if "error_factor" not in bound:
        raise error("arguments", call.span, f"`uncertain` does not say how far off `{span.brief}` may be", _FORMS)
    expect.positive(value, span, "the mean of `uncertain`", value.shape.dimension)
    span = bound["error_factor"].span
    factor = expect.quantity(values[span], span, "`error_factor`")
    if not 1 <= factor <= _LARGEST_FACTOR:
        message = f"`error_factor` must be from 1 to {number_text(_LARGEST_FACTOR)}, not {number_text(factor)}"
        raise error("range", span, message, "it is the 95th percentile over the median: 3 means within a factor of 3")
    if factor == 1:
        return value
    sigma = math.log1p(factor - 1) / _Z95
    median = value.value * math.exp(-(sigma**2) / 2)
    return _declare(context, declared, call, value, ("lognormal", (median, sigma)), error_factor=float(factor))


def observed(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    """Evaluates `observed(n, exposure)`: the posterior of a rate under Jeffreys' prior."""
    values = _argument_values(context, call, scope)
    declared, bound = _let_of(context, name, call), bind(name, call, ["n", "exposure"])
    count, exposure = values[bound["n"].span], values[bound["exposure"].span]
    failures = expect.integer(count, bound["n"].span, "the number of failures `n` of `observed`", least=0)
    span = bound["exposure"].span
    dimension = operand(exposure, span).shape.dimension
    size = expect.positive(exposure, span, "the `exposure` of `observed`", dimension)
    shape = failures + Fraction(1, 2)
    mean = Quantity(representable(shape / size, call.span), shapes.Numeric(units.PURE.times(dimension, -1)))
    return _declare(context, declared, call, mean, ("gamma", (shape, mean.value)), (failures, float(size)))


def _spread(name: str, value: Value, written: Span, text: str, span: Span, level: Quantity | None = None) -> Value:
    """The query that looks at the spread of a value. A list gives a list. `text` is the value's."""
    if isinstance(value, Items):
        return list_of((_spread(name, each, written, text, span, level) for each in value.elements), span, value.axis)
    if name == "chance":
        value, shape = logic.condition(value, written, "the argument of `chance`"), shapes.PROBABILITY
    elif isinstance(value, bool) or (isinstance(value, Computed) and value.shape is shapes.TRUTH):
        message = f"`{name}` needs a number, but `{written.brief}` is {describe(value)}"
        raise error(
            "wrong-type", written, message, f"for the probability that it holds, write `chance({written.brief})`"
        )
    else:
        shape = operand(value, written).shape
    inner = as_query(value, written)
    plain = operation(name, [inner] if level is None else [inner, level], shape, span)
    assert isinstance(plain.query, ir.Operation)
    figure = ir.Figure(
        label=" ".join(written.text.split()), query=inner.query, shape=inner.shape, span=written, substituted=text
    )
    query = ir.Spread(
        operator=name, operands=plain.query.operands, span=span, drawn=figure, comparisons=inner.comparisons
    )
    return Computed(query, shape, plain.depth)


def chance_or_expected(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    (argument,) = bind(name, call, ["condition" if name == "chance" else "value"]).values()
    return _spread(name, context.evaluate(argument, scope), argument.span, context.label(argument, scope), call.span)


def percentile(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    bound = bind(name, call, ["value", "probability"])
    value, level = context.evaluate_all([bound["value"], bound["probability"]], scope)
    span, what = bound["probability"].span, "the probability of `percentile`"
    if not 1e-12 <= expect.probability(level, span, what) <= 1 - 1e-12:
        raise error("range", span, f"{what} must be above 0 % and below 100 %", "such as `90 %`")
    assert isinstance(level, Quantity)
    return _spread(name, value, bound["value"].span, context.label(bound["value"], scope), call.span, level)


UNKNOWNS = {
    "uncertain": uncertain,
    "observed": observed,
    "chance": chance_or_expected,
    "expected": chance_or_expected,
    "percentile": percentile,
}
