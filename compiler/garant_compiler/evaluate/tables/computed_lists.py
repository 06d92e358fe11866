"""Builds the query for a list whose `for` runs over a computed list, or has a computed `if`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from garant_compiler import ir
from garant_compiler.evaluate.context import Scope
from garant_compiler.evaluate.tables.records import as_one_column
from garant_compiler.evaluate.values import (
    Candidate,
    Computed,
    Entity,
    Value,
    as_query,
    list_of,
    operation,
    whole,
)
from garant_compiler.evaluate.workspace import Workspace
from garant_compiler.ir import shapes
from garant_compiler.ir.common_shapes import common_shape_of, unlike_as_error
from garant_compiler.ir.queries import resting_on
from garant_dsl.diagnostics import error
from garant_dsl.source import Span


class Leaf(NamedTuple):
    """One element, and the scope in which it was evaluated."""

    value: Value
    scope: Scope = Scope()
    row: Entity | None = None  # of a file, that it was made from


class Where(NamedTuple):
    """Pieces that are in the list only if a computed condition holds."""

    test: Computed
    pieces: Sequence[Piece]


class Each(NamedTuple):
    """Pieces that are repeated for each element of a computed list, for which `variable` stands in them."""

    over: Computed
    variable: ir.Query
    pieces: Sequence[Piece]


Piece = Leaf | Where | Each


def computed_list(pieces: Sequence[Piece], span: Span, workspace: Workspace) -> Computed:
    """The list that these pieces make. Its comparisons only pick elements, so a clause does not report them."""
    elements = [as_query(each, span) for each in as_one_column([*_values(pieces)], span)]
    with unlike_as_error(span):
        shape = shapes.Listed(common_shape_of([each.shape for each in elements]))
    waiting = iter(elements)

    def build(pieces: Sequence[Piece]) -> Computed:
        parts: list[Value] = []
        for are_leaves, group in groupby(pieces, lambda piece: isinstance(piece, Leaf)):
            run = list(group)
            parts += [list_of((next(waiting) for _ in run), span)] if are_leaves else map(build_one, run)
        if len(parts) > 1:
            return operation("join", parts, shape, span)
        return as_query(parts[0] if parts else list_of((), span), span)

    def build_one(piece: Piece) -> Value:
        assert not isinstance(piece, Leaf)
        inner = build(piece.pieces)
        if isinstance(piece, Where):
            return operation("where", [piece.test, inner], shape, span)
        varying = resting_on(inner.query, piece.variable)
        workspace.count_steps(len(varying), span)
        if spread := next((each for each in varying if isinstance(each, ir.Spread)), None):
            message = f"`{spread.operator}` cannot take a computed row, since the rows differ from draw to draw"
            raise error("computed", spread.span, message, f"put the whole sum or count inside `{spread.operator}(…)`")
        return operation("for", [piece.over, Computed(piece.variable, shape), inner], shape, span)

    built = build(pieces)
    candidates = None if _has_loops(pieces) else tuple(_candidates(pieces, None, span))
    return Computed(built.query, shape, built.depth, candidates=candidates)


def of_candidates(candidates: Sequence[Candidate], span: Span, workspace: Workspace) -> Computed:
    """The list of those values whose conditions hold."""
    pieces: list[Piece] = [Where(test, [Leaf(value)]) if test else Leaf(value) for test, value in candidates]
    return computed_list(pieces, span, workspace)


def unpacked(value: Computed, span: Span) -> Value:
    """A part of a computed list or record. If it is a list that was written out, its length is known again."""
    if not isinstance(value.shape, shapes.Mixed):
        return value
    parts = (operation("index", [value, whole(at)], shape, span) for at, shape in enumerate(value.shape.elements))
    return list_of((unpacked(part, span) for part in parts), span)


def _values(pieces: Sequence[Piece]) -> Iterator[Value]:
    for piece in pieces:
        yield from [piece.value] if isinstance(piece, Leaf) else _values(piece.pieces)


def _has_loops(pieces: Sequence[Piece]) -> bool:
    return any(isinstance(each, Each) or (isinstance(each, Where) and _has_loops(each.pieces)) for each in pieces)


def _candidates(pieces: Sequence[Piece], outer: Computed | None, span: Span) -> Iterator[Candidate]:
    for piece in pieces:
        if isinstance(piece, Where):
            test = operation("and", [outer, piece.test], shapes.TRUTH, span) if outer else piece.test
            yield from _candidates(piece.pieces, test, span)
        elif isinstance(piece, Leaf):
            yield outer, piece.value
