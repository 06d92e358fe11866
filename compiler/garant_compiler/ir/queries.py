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
    """An operator or function of the language, or one of these:

    - `list`, `index`, `field`, and `record`, whose operands are a name and a value for each field;
    - `where(test, list)`, which is empty unless the test holds, and `join`, which makes one list of several;
    - `for(rows, variable, list)`, which joins a list for each row. In it, the `element` query `variable` is that row.
    """

    operator: str
    operands: tuple[InstanceOf[Query], ...]
    span: InstanceOf[Span]


def resting_on(root: Query, variable: Query) -> list[Query]:
    """The subqueries of `root` that have `variable` in them."""
    rests, found, stack = {id(variable): True}, [], [root]
    while stack:
        query = stack.pop()
        if id(query) in rests:
            continue
        operands = query.operands if isinstance(query, Operation) else ()
        if waiting := [each for each in operands if id(each) not in rests]:
            stack += [query, *waiting]
        else:
            rests[id(query)] = any(rests[id(each)] for each in operands)
            found += [query] * rests[id(query)]
    return found


def subqueries(queries: Iterable[Query]) -> list[Query]:
    """These queries and all that are in them, each once, in the order in which they are written."""
    seen: dict[int, Query] = {}
    stack = list(queries)[::-1]
    while stack:
        query = stack.pop()
        if id(query) not in seen:
            seen[id(query)] = query
            stack += query.operands[::-1] if isinstance(query, Operation) else ()
    return list(seen.values())


def measures_in(queries: Iterable[Query]) -> list[Measure]:
    """The indicators that these queries ask for, each once, in the order in which they are written."""
    return [query for query in subqueries(queries) if isinstance(query, Measure)]


def picks_rows(query: Query) -> bool:
    """Whether it has a `for` with a computed `if` in it."""
    return any(isinstance(each, Operation) and each.operator == "where" for each in subqueries([query]))
