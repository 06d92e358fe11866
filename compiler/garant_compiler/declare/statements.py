"""Compiles `require` and `show` statements."""

from collections.abc import Mapping

from garant_compiler import ir
from garant_compiler.declare.breakdown import Breakdown
from garant_compiler.declare.clause_warnings import warn_of_lax_comparisons
from garant_compiler.evaluate import logic
from garant_compiler.evaluate.context import Scope
from garant_compiler.evaluate.evaluator import Evaluator
from garant_compiler.evaluate.faults import try_each
from garant_compiler.evaluate.structures import Structure
from garant_compiler.evaluate.tables.loops import naming_rows
from garant_compiler.evaluate.topologies import Topology
from garant_compiler.evaluate.values import Items, Quantity, Value, as_query, as_text, size_of
from garant_compiler.evaluate.wording.notes import Place
from garant_dsl import syntax
from garant_dsl.diagnostics import error
from garant_dsl.source import Span

_LONGEST = 80


def compile_statement(
    context: Evaluator, breakdown: Breakdown, statement: syntax.Statement
) -> list[ir.Requirement | ir.Figure]:
    """A requirement for each repetition of a `require`, or a figure for each repetition of a `show`."""
    is_requirement = statement.keyword == "require"

    def compile_one(scope: Scope) -> ir.Requirement | ir.Figure:
        context.notes.start_repetition(is_requirement)
        try:
            return compile_repetition(scope)
        finally:
            context.notes.end_repetition()

    def compile_repetition(scope: Scope) -> ir.Requirement | ir.Figure:
        label, span = context.text(statement.label, scope, is_caption=True), statement.value.span
        context.workspace.paths_read.clear()
        place = Place(scope.variables, context.notes.arguments)
        value = context.evaluate(statement.value, Scope(scope.variables, in_requirement=is_requirement))
        context.workspace.count_steps(5 * size_of(value), span)
        computed = as_query(logic.condition(value, span, "a requirement") if is_requirement else value, span)
        figure = ir.Figure.unchecked(
            label=str(label),
            query=computed.query,
            shape=computed.shape,
            span=span,
            about=statement.about,
            axis=value.axis if isinstance(value, Items) else None,
            round=_repetition_name(scope.variables, span),
            substituted=context.words.text(statement.value, place) if scope.variables else "",
        )
        if is_requirement:
            warn_of_lax_comparisons(context.workspace, computed.comparisons)
            paths = tuple(dict.fromkeys(context.workspace.paths_read))
            pieces = breakdown.of(computed, statement.value, place)
            return ir.Requirement.unchecked(
                condition=figure, comparisons=computed.comparisons, span=statement.span, paths=paths, pieces=pieces
            )
        return figure

    compiled = try_each(naming_rows(statement.loops, compile_one), context.repeat(statement.loops, Scope()))
    if is_requirement and not compiled:
        span = statement.loops[0].span.to(statement.loops[-1].span)
        message = "this requirement is repeated over an empty list, so it checks nothing"
        raise error("empty", span, message, "check the list and its `if`")
    return compiled


def _repetition_name(variables: Mapping[str, Value | None], span: Span) -> str:
    """Names one repetition by its loop variables, such as `l = A -- B`. A value with no short name is left out."""
    named = [f"{name} = {text}" for name, value in variables.items() if 0 < len(text := _text(value, span)) <= _LONGEST]
    return ", ".join(named)


def _text(value: Value | None, span: Span) -> str:
    """A short name for a value, or nothing."""
    if isinstance(value, bool | str | Quantity):
        return as_text(value, span)
    if isinstance(value, Items) and value.size <= _LONGEST:
        parts = [_text(each, span) for each in value.elements]
        return f"[{', '.join(parts)}]" if all(parts) else ""
    return value.label if isinstance(value, Structure) else value.name if isinstance(value, Topology) else ""
