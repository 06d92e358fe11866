"""The values of the pieces of a clause. They are what its verdict has computed, so they cost no more time."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.numbers import arithmetic
from garant_runtime.numbers.estimates import Estimate, is_loose
from garant_runtime.numbers.operations import OPERATIONS
from garant_runtime.numbers.outcomes import Labelled, Outcome, numbers_in, without_refiners
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.numbers.remarks import Remark
from garant_runtime.queries import Evaluator, Parts

PieceValue = Estimate | str | None  # None for a list, and for what the verdict did not need
Reasons = tuple[tuple[int, Remark], ...]  # each with the position of its piece. That of a plain clause is 0
_MOST_NAMED = 5


def with_skipped_conditions(evaluator: Evaluator, pieces: Sequence[ir.Piece], parts: Parts) -> Parts:
    return parts | {id(each.query): found for each in pieces if (found := _skipped(evaluator, each, parts))}


def _skipped(evaluator: Evaluator, piece: ir.Piece, parts: Parts) -> Outcome | None:
    """The value of a comparison, or of a true-or-false indicator, that an `and` or an `or` had no need of."""
    if id(piece.query) in parts or piece.shape is not shapes.TRUTH or piece.guards:
        return None
    if made := piece.comparison:
        left, right = parts.get(id(made.left.query)), parts.get(id(made.right.query))
        if isinstance(left, Estimate) and isinstance(right, Estimate):
            return arithmetic.compare(made.operator, left, right)
    elif isinstance(piece.query, ir.Measure):
        with suppress(Refusal):
            return evaluator.current(piece.query)
    return None


def values_of(pieces: Sequence[ir.Piece], parts: Parts) -> tuple[PieceValue, ...]:
    found: list[PieceValue] = []
    for piece in pieces:
        outcome = parts.get(id(piece.query))
        if outcome is None and isinstance(piece.query, ir.Constant):
            outcome = _constant(piece.query)
        elif outcome is None and piece.operator in ("and", "or", "not", "if"):
            outcome = _connected(piece.operator, [found[at] for at in piece.parts])
        if not all(isinstance(test := parts.get(id(each)), Estimate) and test.low for each in piece.guards):
            outcome = None
        outcome = without_refiners(outcome) if isinstance(outcome, Estimate) else outcome
        found.append(outcome if isinstance(outcome, Estimate) else str(outcome) if isinstance(outcome, str) else None)
    return tuple(found)


def _constant(query: ir.Constant) -> Outcome:
    if isinstance(value := query.value, str):
        return value
    rest = query.complement
    return Estimate(value, value, value, complement=None if rest is None else Estimate(rest, rest, rest))


def _connected(operator: str, values: list[PieceValue]) -> Outcome | None:
    """A condition that the verdict skipped, from those of its parts."""
    known = [each for each in values if isinstance(each, Estimate)]
    if len(known) < len(values):
        return None
    if operator == "if":
        return known[1 if known[0].low else 2] if known[0].low == known[0].high else None
    found: Outcome = OPERATIONS["not"](known[0]) if operator == "not" else known[0]
    for each in known[1:]:
        found = OPERATIONS[operator](found, each)
    return found


def rows_behind(pieces: Sequence[ir.Piece], parts: Parts) -> Iterator[tuple[int, Remark]]:
    """Names the elements of a computed list that is counted, and the row in which one has its least or greatest."""
    for at, piece in enumerate(pieces):
        value = parts.get(id(piece.query))
        if not isinstance(value, Estimate):
            continue
        for query in (pieces[each].query for each in piece.parts):
            if not isinstance(listed := parts.get(id(query)), list):
                continue
            if piece.operator == "count" and value.low == value.high:
                if names := list(filter(None, map(_name, listed[:_MOST_NAMED]))):
                    rest = int(value.value) - len(names)
                    fields = ("names", "; ".join(names)), ("count", str(rest))
                    more = Remark("it counts {names}, and {count} more", fields)
                    yield at, more if rest else Remark("it counts {names}", fields[:1])
            elif piece.operator in ("min", "max") and (name := _row_with(value, query, listed, parts)):
                yield at, Remark("this is the value for {name}", (("name", name),))


def _name(row: Outcome) -> str:
    """The texts in an element, which tell it from the others."""
    if isinstance(row, dict) and {"link", "from", "to"} <= row.keys():
        return f"{row['link']} ({row['from']} → {row['to']})"
    if isinstance(row, dict):
        return ", ".join(filter(None, map(_name, row.values())))
    return " + ".join(filter(None, map(_name, row))) if isinstance(row, list) else row if isinstance(row, str) else ""


def _row_with(value: Estimate, query: ir.Query, listed: list[Outcome], parts: Parts) -> str:
    """The name of the first row of a column or matrix that has this value, if it is known closely enough to tell."""
    if value.low != value.high and is_loose(value, 1e-3):
        return ""
    at = next((at for at, row in enumerate(listed) if any(each.value == value.value for each in numbers_in(row))), None)
    if at is None:
        return ""
    if isinstance(listed, Labelled):
        inner = _row_with(value, query, row, {}) if isinstance(row := listed[at], list) else ""
        return f"{listed.labels[at]} – {inner}" if inner else listed.labels[at]
    if not (isinstance(query, ir.Operation) and query.operator in ("field", "for")):
        return ""
    body, table = query.operands[-1], parts.get(id(query.operands[0]))
    is_one_a_row = query.operator == "field" or (isinstance(body, ir.Operation) and body.operator == "list")
    return _name(table[at]) if is_one_a_row and isinstance(table, list) and len(table) == len(listed) else ""
