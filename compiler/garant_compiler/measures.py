"""Applies a row of the indicator table to a subject, checking its arguments."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from garant_compiler import expect, holding, ir
from garant_compiler.arguments import bind
from garant_compiler.evaluate.values import Computed, Entity, Value, flattened
from garant_compiler.faults import each
from garant_compiler.ir.indicators import BY_KEY, REQUIRED, Indicator, Parameter, shape_of
from garant_compiler.sources import limits
from garant_compiler.structures import as_structure, instantiate
from garant_compiler.workspace import Workspace
from garant_dsl import syntax, units
from garant_dsl.diagnostics import did_you_mean, error, listing
from garant_dsl.source import Span

if TYPE_CHECKING:
    from garant_compiler.evaluator import Evaluator, Scope

_MOST_FITTED = 100


@dataclass(eq=False)
class Measured(Entity):
    """Something that has indicators: a place in one of the IR's lists, and the arguments so far."""

    sorts: tuple[str, ...]
    position: int
    arguments: tuple[tuple[str, Any], ...] = ()
    parts: dict[str, Value] = field(default_factory=dict)  # named members, which hide indicators

    @property
    def noun(self) -> str:
        return f"{'an' if self.sorts[0][0] in 'aeiou' else 'a'} {self.sorts[0]}"


def measure(
    evaluator: Evaluator, subject: Measured, row: Indicator, call: syntax.Call | None, scope: Scope, span: Span
) -> Value:
    required = [each.name for each in row.parameters if each.default is REQUIRED]
    if call is None and required:
        raise error("arguments", span, f"`{row.name}` needs its arguments", f"the form is `{row.form}`")
    if row.key == "system.importance" and call and call.arguments:
        item = holding.pivot(evaluator, subject.position, bind(row.name, call, ["item"])["item"], scope)
        row = BY_KEY["system.importance_of"]
        query = ir.Measure(indicator=row.key, subject=subject.position, arguments=(("item", item),), span=span)
        return Computed(query, shape_of(row, subject.position, evaluator.workspace))
    if row.key == "system.cuts" and call and call.arguments and call.arguments[0].name is None:
        required = ["order"]
    bound = bind(row.name, call, required, [name for name in row.defaults if name not in required]) if call else {}
    given = [parameter for parameter in row.parameters if parameter.name in bound]
    values = each(lambda parameter: _argument(evaluator, parameter, bound[parameter.name], scope), given)
    named = dict(subject.arguments) | row.defaults | {one.name: value for one, value in zip(given, values, strict=True)}
    if row.key == "zg.forecast":
        _check_forecast(evaluator.workspace, subject, bound, span)
    if isinstance(row.gives, str):
        return Measured((row.gives,), subject.position, tuple(named.items()))
    query = ir.Measure(indicator=row.key, subject=subject.position, arguments=tuple(named.items()), span=span)
    return Computed(query, shape_of(row, subject.position, evaluator.workspace))


def option_word(evaluator: Evaluator, expression: syntax.Expr, scope: Scope, name: str, words: tuple[str, ...]) -> str:
    """An option word is known by its position. A string that holds one also serves."""
    word: Value = expression.text if isinstance(expression, syntax.Name) else ""
    if word not in words and (not word or word in scope.variables or evaluator.names.is_let(str(word))):
        word = evaluator.evaluate(expression, scope)
    if not isinstance(word, str) or word not in words:
        hint = did_you_mean(expression.span.text, words, f"write `{name}: {words[0]}`")
        raise error(
            "option", expression.span, f"`{name}` must be {listing(words, 'or')}, not `{expression.span.brief}`", hint
        )
    return word


def _argument(evaluator: Evaluator, parameter: Parameter, expression: syntax.Expr, scope: Scope) -> Any:
    if isinstance(parameter.takes, tuple):
        return option_word(evaluator, expression, scope, parameter.name, parameter.takes)
    value, span, what = evaluator.evaluate(expression, scope), expression.span, f"`{parameter.name}`"
    match parameter.takes:
        case "time":
            return float(expect.non_negative(value, span, what, units.TIME))
        case "number":
            return float(expect.quantity(value, span, what))
        case "truth":
            return expect.truth(value, span, what)
        case "count":
            if (count := expect.integer(value, span, what, least=0)) > limits.LIST_LENGTH:
                raise limits.too_much(span, what, limits.LIST_LENGTH)
            return count
        case "steps":
            if (steps := expect.integer(value, span, what)) not in (3, 4):
                raise error("range", span, "the recurrence takes 3 or 4 steps", "write `steps: 3` or `steps: 4`")
            return steps
        case "structure":
            return instantiate(evaluator.workspace, as_structure(value, span, what), "new link", span)
    return _fitted_range(value, span)


def _fitted_range(value: Value, span: Span) -> tuple[int, int]:
    points = [expect.integer(point, span, "each point of `fit`", least=0) for point in flattened(value)]
    if len(points) < 2:
        raise error("range", span, "a forecast cannot be fitted to fewer than two points", "write `fit: 1..3`")
    if points != list(range(points[0], points[0] + len(points))):
        raise error("range", span, "the points of `fit` must follow each other", "write a range, such as `fit: 1..3`")
    if len(points) > _MOST_FITTED or points[-1] > limits.LIST_LENGTH:
        raise limits.too_much(span, "the range of `fit`", _MOST_FITTED, "fit fewer or smaller values of m")
    return points[0], points[-1]


def _check_forecast(workspace: Workspace, subject: Measured, bound: dict[str, syntax.Expr], span: Span) -> None:
    gate = workspace.gates[subject.position]
    assert isinstance(gate, ir.Threshold)
    if gate.need < 2:
        raise error(
            "range", span, "a forecast needs a `zg` with n of 2 or more", "with n = 1, list the exact `gain` for each m"
        )
    if not gate.alike:
        raise error(
            "range",
            span,
            "a forecast needs a `zg` of like channels",
            "with unlike channels, compare the `gain` of each design",
        )
    if "weights" in bound and "exponent" in bound:
        raise error(
            "arguments",
            bound["exponent"].span,
            "a stated `exponent` is not fitted, so it takes no `weights`",
            "keep one of them",
        )
