"""Walks and compares syntax trees. Nothing here recurses, because the tree of a long sum is as deep as it is long."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import fields
from typing import Any

from garant_dsl import syntax


def _field_values(node: Any) -> list[Any]:
    return [getattr(node, field.name) for field in fields(node) if field.name != "span"]


def _preorder(roots: Iterable[syntax.Node]) -> Iterator[Any]:
    """Yields the nodes, the sequences in them and their plain values, each before what it contains."""
    stack: list[Any] = list(roots)[::-1]
    while stack:
        yield (piece := stack.pop())
        if isinstance(piece, syntax.Node) and not isinstance(piece, syntax.Number):
            stack += _field_values(piece)[::-1]
        elif isinstance(piece, tuple | list):
            stack += piece[::-1]


def nodes_in(roots: Iterable[syntax.Node]) -> Iterator[syntax.Node]:
    """Yields these nodes and all the nodes below them, each before its children."""
    return (piece for piece in _preorder(roots) if isinstance(piece, syntax.Node))


def children_of(node: syntax.Node) -> list[syntax.Node]:
    """The nodes directly below one, in the order in which they are written."""
    found, stack = [], _field_values(node)[::-1]
    while stack:
        if isinstance(piece := stack.pop(), syntax.Node):
            found.append(piece)
        elif isinstance(piece, tuple | list):
            stack += piece[::-1]
    return found


def _comparison_key(piece: Any) -> Hashable:
    """Gives what identifies one piece of a tree, apart from its span and its children."""
    if isinstance(piece, syntax.Number):
        return piece.value, piece.unit, tuple(name.text for name in piece.slashed)
    if isinstance(piece, tuple | list):
        return tuple, len(piece)
    return (type(piece).__name__,) if isinstance(piece, syntax.Node) else piece


def fingerprint(roots: Iterable[syntax.Node]) -> tuple[Hashable, ...]:
    """Gives a value that is equal for trees that differ only in their spans."""
    return tuple(map(_comparison_key, _preorder(roots)))


def meaning_key(roots: Iterable[syntax.Node]) -> tuple[Hashable, ...]:
    """Gives a fingerprint that also ignores spare parentheses and how an amount is written: `1 day` is `24 h`."""
    return tuple(
        (piece.value * piece.unit.scale, piece.unit.dimension)
        if isinstance(piece, syntax.Number)
        else _comparison_key(piece)
        for piece in _preorder(roots)
        if not isinstance(piece, syntax.Group)
    )
