"""What is left of an expression once all but its indicators is evaluated."""

from collections.abc import Iterable
from typing import Any

from pydantic import InstanceOf

from garant_compiler.ir.base import Frozen, Position
from garant_dsl.source import Span


class Query(Frozen):
    """An expression for the runtime to evaluate. Queries share subqueries, so walk them with a memo on identity."""


class Constant(Query):
    """A value that the compiler has worked out, in base units."""

    value: bool | int | float | str
    complement: float | None = None  # 1 − value, where rounding the value would lose it


class Measure(Query):
    """A row of the indicator table, applied to a gate, topology, traffic or task."""

    indicator: str  # the row's key
    subject: Position
    arguments: tuple[tuple[str, Any], ...]
    span: InstanceOf[Span]


class Operation(Query):
    """An operator or function of the language, or `list`, `index` or `field`."""

    operator: str
    operands: tuple[InstanceOf[Query], ...]
    span: InstanceOf[Span]


def measures_in(queries: Iterable[Query]) -> list[Measure]:
    """The indicators that these queries ask for, each once, in the order in which they are written."""
    seen: dict[int, Query] = {}
    stack = list(queries)[::-1]
    while stack:
        query = stack.pop()
        if id(query) not in seen:
            seen[id(query)] = query
            stack += query.operands[::-1] if isinstance(query, Operation) else ()
    return [query for query in seen.values() if isinstance(query, Measure)]
