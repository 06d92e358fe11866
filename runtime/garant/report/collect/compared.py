"""Finds the numbers that a clause compares and that rest on unknowns, also inside a `chance` or its like."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

from garant.report.data.uncertainty import Side
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.comparing import ACCEPTED_SIGNS
from garant_compiler.ir.queries import subqueries
from garant_dsl.units import Unit

_MIRRORED = str.maketrans("<>", "><")
Varies = Callable[[ir.Query], bool]


class Compared(NamedTuple):
    """A number that differs from draw to draw, and the limit, which does not. `unit` is the limit's."""

    figure: ir.Figure
    limit: ir.Figure | None = None
    fails: Side | None = None
    unit: Unit | None = None

    @property
    def key(self) -> Hashable:
        """Equal for the same number against the same limit, in whichever clause."""
        return _formula(self.figure.query), self.limit and _formula(self.limit.query), self.fails


def _formula(query: ir.Query) -> Hashable:
    """A query without its place in the spec."""
    parts = subqueries([query])
    numbers = {id(part): number for number, part in enumerate(parts)}

    def described(part: ir.Query) -> Hashable:
        if isinstance(part, ir.Operation):
            return part.operator, *(numbers[id(each)] for each in part.operands)
        return (part.indicator, part.subject, repr(part.arguments)) if isinstance(part, ir.Measure) else part

    return tuple(map(described, parts))


def compared_in(requirement: ir.Requirement, varies: Varies) -> list[Compared]:
    """In the order in which they are written.

    The walk carries what the clause wants of each condition: 1 that it holds, −1 that it does not, and 0 if either
    may help. That decides which side of a limit is the failing one.
    """
    comparisons = {(id(each.left.query), id(each.right.query)): each for each in requirement.comparisons}
    found: list[Compared] = []
    stack, seen = [(requirement.condition.query, 1)], set()
    while stack:
        query, wanted = stack.pop()
        if isinstance(query, ir.Uncertain) and isinstance(query.source, ir.Operation):
            query = query.source
        if not isinstance(query, ir.Operation) or (id(query), wanted) in seen:
            continue
        seen.add((id(query), wanted))
        inner = [{"and": wanted, "or": wanted, "not": -wanted}.get(query.operator, 0)] * len(query.operands)
        if isinstance(query, ir.Spread):
            comparisons |= {(id(each.left.query), id(each.right.query)): each for each in query.comparisons}
            if query.operator == "chance":
                inner[0] = wanted
            elif not any(each.figure.query is query.drawn.query for each in found) and varies(query.drawn.query):
                found.append(Compared(_named(query.drawn)))
        elif query.operator in ACCEPTED_SIGNS:
            if comparison := comparisons.get((id(query.operands[0]), id(query.operands[1]))):
                found += _sides(comparison, wanted, varies)
            more = wanted * _wants_more(query.operator)
            inner = [
                each * isinstance(side, ir.Spread) for side, each in zip(query.operands, (more, -more), strict=True)
            ]
        stack += list(zip(query.operands, inner, strict=True))[::-1]
    return found


def _named(figure: ir.Figure) -> ir.Figure:
    """A number that is labelled with the values of its repetition, in place of the loop's variables."""
    return figure.model_copy(update={"label": figure.text})


def _wants_more(operator: str) -> int:
    """1 if a larger left side helps the comparison to hold, −1 if a smaller one does, and else 0."""
    return {">": 1, "<": -1}.get(operator[0], 0)


def _sides(comparison: ir.Comparison, wanted: int, varies: Varies) -> Iterator[Compared]:
    """Where both sides vary, no one value is the limit, so it is their difference that is set against 0."""
    left, right, operator = comparison.left, comparison.right, comparison.operator

    def fails(sign: str) -> Side | None:
        sides: dict[int, Side] = {1: "below", -1: "above"}
        return sides.get(wanted * _wants_more(sign))

    if varies(left.query) and varies(right.query):
        assert isinstance(left.shape, shapes.Numeric)
        shape = replace(left.shape, flavour="plain") if left.shape.flavour == "probability" else left.shape
        query = ir.Operation(operator="-", operands=(left.query, right.query), span=left.span)
        subtracted = f"({right.text})" if " " in right.text else right.text
        difference = ir.Figure(label=f"{left.text} - {subtracted}", query=query, shape=shape, span=left.span)
        zero = difference.model_copy(update={"query": ir.Constant(value=0.0)})
        yield Compared(difference, zero, fails(operator), comparison.unit)
        return
    for this, other, sign in ((left, right, operator), (right, left, operator.translate(_MIRRORED))):
        if isinstance(this.query, ir.Spread) and this.query.operator != "chance":
            this = this.query.drawn.model_copy(update={"shape": this.shape})
        if varies(this.query):
            this = _named(this)
            yield Compared(this) if varies(other.query) else Compared(this, other, fails(sign), comparison.unit)
