"""The built-in functions on numbers and lists."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from garant_compiler.evaluate import moments
from garant_compiler.evaluate.arguments import bind, positional_only, split_options
from garant_compiler.evaluate.arithmetic import (
    EMPTY_SUM,
    Operand,
    apply,
    common_shape,
    in_one_dimension,
    operand,
    power,
)
from garant_compiler.evaluate.cell_texts import CellText, cell_fault, cell_text
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.rows import cell_value, is_missing_cell
from garant_compiler.evaluate.tables.computed_lists import of_candidates
from garant_compiler.evaluate.tables.records import record_of
from garant_compiler.evaluate.values import (
    Computed,
    Items,
    Quantity,
    Value,
    describe,
    flattened,
    list_of,
    operation,
    size_of,
    whole,
)
from garant_compiler.importers.cells import Numeral, is_placeholder, split_cell, unreadable
from garant_compiler.ir import shapes
from garant_compiler.ir.common_shapes import common_shape_of, unlike_as_error
from garant_compiler.ir.parameters import Real
from garant_dsl import syntax, units
from garant_dsl.diagnostics import SpecError, error
from garant_dsl.source import Span

_FOLDS: dict[str, Callable[[Sequence[Real]], Real]] = {
    "min": min,
    "max": max,
    "sum": sum,
    "mean": lambda numbers: sum(numbers) / len(numbers),
}


def _operands(context: Context, value: Value, span: Span) -> list[Operand]:
    """The numbers in one argument of a fold. A computed list stands as one operand, with the shape of its numbers."""
    found = []
    for element in flattened(value):
        if not (isinstance(element, Computed) and isinstance(element.shape, shapes.Listed)):
            found.append(operand(element, span))
            continue
        if element.candidates and element.shape.element is shapes.TEXT:  # cells that are read as numbers on demand
            read = [(test, operand(each, span).value) for test, each in element.candidates]
            element = of_candidates(read, span, context.workspace)
        shape = element.shape
        with unlike_as_error(span):
            while isinstance(shape, shapes.Listed | shapes.Mixed):
                shape = common_shape_of(shapes.inner_shapes(shape))
        # A list cannot be converted between bits and packets, so the other operands must be.
        found.append(Operand(element, replace(operand(element._replace(shape=shape), span).shape, packet=None), span))
    return found


def fold(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    """Evaluates `min`, `max`, `sum` or `mean`."""
    arguments = positional_only(name, call)
    values = context.evaluate_all(arguments, scope)
    context.workspace.count_steps(2 * sum(map(size_of, values)), call.span)
    listed = [(each, at.span) for value, at in zip(values, arguments, strict=True) for each in flattened(value)]
    if (moment := moments.select(name, listed)) is not None:
        return moment
    operands = [
        each for value, at in zip(values, arguments, strict=True) for each in _operands(context, value, at.span)
    ]
    if not operands:
        if name == "sum" and arguments:
            return EMPTY_SUM
        raise error("empty", call.span, f"`{name}` of an empty list has no value", "give it at least one number")
    operands = in_one_dimension(operands, "compare" if name in ("min", "max") else "add")
    shape = common_shape(operands, selects=name != "sum")
    if name == "mean" and not any(isinstance(each.value.shape, shapes.Listed) for each in operands):
        total = operand(apply("sum", lambda *numbers: sum(numbers), operands, shape, call.span), call.span)
        return apply("/", operator.truediv, [total, operand(whole(len(operands)), call.span)], shape, call.span)
    return apply(name, lambda *numbers: _FOLDS[name](numbers), operands, shape, call.span)


def count(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    argument = bind(name, call, ["list"])["list"]
    value = context.evaluate(argument, scope)
    if isinstance(value, Items):
        return whole(len(value.elements))
    if isinstance(value, Computed) and isinstance(value.shape, shapes.Listed):
        return operation("count", [value], shapes.NUMBER, call.span)
    message = f"`count` needs a list, but `{argument.span.brief}` is {describe(value)}"
    raise error("wrong-type", argument.span, message, "such as `count(net.nodes)`")


def record(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    """Evaluates `record(name: value, …)`."""
    unnamed, named = split_options(name, call, [each.name.text for each in call.arguments if each.name])
    if unnamed or not named:
        span = unnamed[0].span if unnamed else call.span
        hint = f"write `record(name: {span.brief if unnamed else '…'})`"
        raise error("arguments", span, "`record` needs fields, each with a name", hint)
    return record_of(dict(zip(named, context.evaluate_all([*named.values()], scope), strict=True)), call.span)


def _log(number: Real) -> float:
    """The natural logarithm, keeping the digits of a number that is near 1."""
    return math.log1p(number - 1) if 0.5 < number < 1.5 else math.log(number)


def elementary(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    """Evaluates `abs`, `sqrt`, `exp` or `ln`."""
    argument = bind(name, call, ["x"])["x"]
    x = operand(context.evaluate(argument, scope), argument.span)
    if name == "abs":
        return apply(name, abs, [x], x.shape, call.span)
    if name == "sqrt":
        return power(x, operand(Quantity(Fraction(1, 2)), call.span), call.span)
    if x.shape.dimension != units.PURE:
        message = f"`{name}` needs a plain number, but `{argument.span.brief}` is {describe(x.value)}"
        raise error("dimension", argument.span, message, "multiply or divide it so that the units cancel")
    return apply(name, math.exp if name == "exp" else _log, [x], shapes.NUMBER, call.span)


def split(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    """Evaluates `split(text)`, the list of the values in one cell. An empty cell gives an empty list."""
    argument = bind(name, call, ["text"])["text"]
    try:
        value = context.evaluate(argument, scope._replace(raw_cells=True))
    except SpecError as fault:
        if not is_missing_cell(fault):
            raise
        value = ""
    if isinstance(value, Quantity) and isinstance(value.value, Numeral) and "," in value.value.spelling:
        value = value.value.spelling  # a cell such as `7,8` that came here through a parameter
    if isinstance(value, CellText) and (date := value.origin.date):  # that came here through a parameter
        raise cell_fault(value, argument.span, date.fault, date.hint)
    if isinstance(value, str):
        pieces = split_cell(value)
        for piece in pieces:
            if wrong := unreadable(piece):
                raise error("bad-cell", argument.span, f"a value in `{argument.span.brief}` {wrong.fault}", wrong.hint)
            if isinstance(piece, str) and is_placeholder(piece):
                message = f"`{piece}` in `{argument.span.brief}` is read as a value, the same wherever it stands"
                context.workspace.warn("bad-cell", argument.span, message, "if it means none, leave the cell empty")
        if isinstance(value, CellText):  # so that each piece may be a moment or a percentage too
            pieces = [cell_text(piece, value.origin) if isinstance(piece, str) else piece for piece in pieces]
        return list_of(map(cell_value, pieces), call.span)
    if isinstance(value, Quantity):
        return list_of([value], call.span)
    if isinstance(value, Items):
        return value
    message = f"`split` needs text, but `{argument.span.brief}` is {describe(value)}"
    raise error("wrong-type", argument.span, message, "such as `split(row.ducts)`")


FUNCTIONS = {
    **dict.fromkeys(_FOLDS, fold),
    **dict.fromkeys(("abs", "sqrt", "exp", "ln"), elementary),
    "count": count,
    "record": record,
    "split": split,
}
