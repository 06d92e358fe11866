"""Applies a row of the indicator table to a subject."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from garant_compiler import ir
from garant_compiler.arguments import bind
from garant_compiler.indicators import REQUIRED, Indicator
from garant_compiler.values import Computed, Entity, Value
from garant_dsl import syntax
from garant_dsl.diagnostics import error
from garant_dsl.source import Span

if TYPE_CHECKING:
    from garant_compiler.evaluator import Evaluator, Scope


@dataclass(eq=False)
class Measured(Entity):
    """Something that has indicators: a place in one of the IR's lists, and the arguments so far."""

    sorts: tuple[str, ...]
    position: int
    arguments: tuple[tuple[str, Any], ...] = ()

    @property
    def noun(self) -> str:
        return f"a {self.sorts[0]}"


def measure(
    evaluator: Evaluator, subject: Measured, row: Indicator, call: syntax.Call | None, scope: Scope, span: Span
) -> Value:
    required = [each.name for each in row.parameters if each.default is REQUIRED]
    if call is None and required:
        raise error("arguments", span, f"`{row.name}` needs its arguments", f"the form is `{row.form}`")
    if call is not None:
        bind(row.name, call, required, [each.name for each in row.parameters if each.name not in required])
    if isinstance(row.gives, str):
        return Measured((row.gives,), subject.position, subject.arguments)
    query = ir.Measure(indicator=row.key, subject=subject.position, arguments=subject.arguments, span=span)
    return Computed(query, row.gives)
