"""A clause as a reader is shown it: its parts, and the figures behind each. Only a shown clause needs them."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from garant.core.factors import Factor, factor_of, rooms_of
from garant.core.notation import Notation
from garant.core.results import Clause, Comparison, Result, remarks_of, result_of
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.comparing import ACCEPTED_SIGNS, sign_of_difference
from garant_dsl import units
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.remarks import Remark
from garant_runtime.session import Verdict, verdict_of

_MOST_LISTED = 200
_MOST_OF_ONE = 50  # parts of one `and` or `or`
_CONNECTIVES = ("and", "or", "not", "if")


class Extreme(NamedTuple):
    """The element that gives a `min` or a `max` its value."""

    is_least: bool
    of: int  # elements
    tied: int  # other elements with the same value
    is_sure: bool  # the bounds of no other reach past its own
    missing: int  # elements that miss the limit, if each must meet it


class Figure(NamedTuple):
    """A number behind a side. Those one level deeper that follow it are what it is made of."""

    depth: int
    text: str
    result: Result | None  # None for a side itself, whose value is in its comparison
    formula: str = ""
    extreme: Extreme | None = None
    reasons: tuple[Remark, ...] = ()
    left_out: int = 0  # the elements after it that are not listed


class Part(NamedTuple):
    """A condition. `number` is empty for the whole clause, and (2, 1) for the first part of its second part."""

    number: tuple[int, ...]
    text: str
    verdict: Verdict | None  # None if it was not computed, since the verdict did not need it
    operator: str = ""  # `and`, `or`, `not` or `if`, if it has parts
    size: int = 0  # the number of those parts
    met: int = 0
    comparison: Comparison | None = None  # with the computed side on the left
    decides: bool = True  # the verdict of the whole is its own verdict, and rests on it
    is_closest: bool = True  # of such parts, it is the one whose room is the clause's
    room: float = 0.0  # as `room_of` gives it for a clause
    figures: tuple[Figure, ...] = ()
    reasons: tuple[Remark, ...] = ()

    @property
    def factor(self) -> Factor | None:
        return factor_of(self.comparison) if self.comparison and self.decides else None

    @property
    def miss(self) -> Factor | None:
        return self.factor if self.verdict == "fail" else None

    @property
    def remarks(self) -> list[Remark]:
        """Those on both its sides. What gives a side its value comes first."""
        sides = [self.comparison.left.outcome, self.comparison.right.outcome] if self.comparison else []
        return sorted(remarks_of(sides), key=lambda each: not each.is_reason)


def parts_of_clause(clause: Clause, most_elements: int, is_brief: bool = False) -> list[Part]:
    """The whole and then its parts, in the order of the text.

    Of a fold, only the worst elements are listed. With `is_brief`, those of a `min` or `max` must also miss the limit.
    """
    if clause.piece_values:
        reader = _Reader(clause, most_elements, is_brief)
        return list(islice(reader.parts(len(clause.piece_values) - 1, (), True, True), _MOST_LISTED))
    comparison = clause.comparisons[0].subject_first() if clause.comparisons else None
    reasons = tuple(each for _, each in clause.piece_reasons)
    return [Part((), clause.condition, clause.verdict, comparison=comparison, reasons=reasons)]


def count_of_parts(parts: Sequence[Part]) -> int:
    """How many parts those that are listed have, whether or not they are listed too."""
    return sum(each.size for each in parts)


def reason_fields(reason: Remark, notation: Notation) -> dict[str, str]:
    """The fields of a reason, with its numbers written. A text may list several items' paths."""

    def written(field: object) -> str:
        if isinstance(field, tuple):
            return notation.quantity(*field)
        return "".join(map(notation.text, re.split(r"(; | \+ )", str(field))))

    return {name: written(each) for name, each in reason.fields}


def _verdict(truth: object) -> Verdict | None:
    return verdict_of(truth) if isinstance(truth, Estimate) else None


def _sort(shape: shapes.Numeric) -> object:
    return shape.dimension, shape.flavour


def _size(number: Estimate) -> tuple[float, float]:
    """A sort key that tells apart probabilities which have both been rounded to 1."""
    return number.value, -number.complement.value if number.complement else 0.0


def _are_tied(a: Estimate, b: Estimate) -> bool:
    x, y = (a.complement, b.complement) if a.value > 0.5 and a.complement and b.complement else (a, b)
    return x.low == x.high and y.low == y.high and math.isclose(x.value, y.value, rel_tol=1e-9)


class _Reader:
    def __init__(self, clause: Clause, most_elements: int, is_brief: bool) -> None:
        self._is_brief = is_brief
        self._against: Comparison | None = None  # that of the present part
        self._pieces, self._values, self._most = clause.requirement.pieces, clause.piece_values, most_elements
        self._compared = {id(each.written): each for each in clause.comparisons}
        self._rooms, self._reasons = rooms_of(clause), clause.piece_reasons
        self._listed: set[str] = set()  # the figures of the present part

    def _reasons_of(self, at: int) -> tuple[Remark, ...]:
        return tuple(each for position, each in self._reasons if position == at)

    def parts(self, at: int, number: tuple[int, ...], decides: bool, is_closest: bool) -> Iterator[Part]:
        piece, verdict = self._pieces[at], _verdict(self._values[at])
        part = Part(
            number,
            piece.formula or piece.text or "…",
            verdict,
            decides=decides,
            is_closest=is_closest,
            room=self._rooms[at],
        )
        if piece.operator not in _CONNECTIVES or not piece.parts:
            yield self._leaf(part, at)
            return
        verdicts = [_verdict(self._values[each]) for each in piece.parts]
        yield part._replace(operator=piece.operator, size=len(verdicts), met=verdicts.count("pass"))
        deciding = [each == verdict and piece.operator != "not" for each in verdicts]
        if piece.operator == "if":
            deciding = [False, verdicts[0] == "pass", verdicts[0] == "fail"]
        rooms = [self._rooms[each] if counts else None for each, counts in zip(piece.parts, deciding, strict=True)]
        closest = rooms.index(self._rooms[at]) if self._rooms[at] in rooms else None
        listed = list(enumerate(piece.parts))
        if len(listed) > _MOST_OF_ONE:
            listed.sort(key=lambda pair: self._rooms[pair[1]], reverse=piece.operator == "or")
        for index, each in sorted(listed[:_MOST_OF_ONE]):
            yield from self.parts(
                each, (*number, index + 1), decides and deciding[index], is_closest and index == closest
            )

    def _leaf(self, part: Part, at: int) -> Part:
        piece, self._listed, self._against = self._pieces[at], set(), None
        if not (comparison := self._compared.get(id(piece.comparison)) if piece.comparison else None):
            figures = (figure for each in piece.parts for figure in self._figures(each, 0))
            return part._replace(figures=tuple(islice(figures, _MOST_LISTED)), reasons=self._reasons_of(at))
        comparison = self._against = comparison.subject_first()
        sides = piece.parts[::-1] if comparison.is_mirrored else piece.parts
        figures = (figure for each in sides for figure in self._of_side(each, comparison, each == sides[0]))
        reasons = tuple(reason for each in sides for reason in self._reasons_of(each))
        return part._replace(comparison=comparison, figures=tuple(islice(figures, _MOST_LISTED)), reasons=reasons)

    def _of_side(self, at: int, comparison: Comparison, is_subject: bool) -> Iterator[Figure]:
        piece = self._pieces[at]
        if piece.formula:
            yield Figure(0, piece.text, None, piece.formula)
        yield from self._below(at, 0, comparison if is_subject else None)

    def _figures(self, at: int, depth: int, shape: shapes.Shape | None = None) -> Iterator[Figure]:
        """A piece and what is below it. One that has been listed, or has no single value, is left out."""
        piece, value = self._pieces[at], self._values[at]
        is_literal = type(piece.query) is ir.Constant and piece.text[:1].isdigit() and not piece.parts
        if value is None or (shape is None and (is_literal or not piece.text or piece.text in self._listed)):
            return
        self._listed.add(piece.text)
        shape = shapes.TEXT if isinstance(value, str) else self._in_unit_of_sides(shape or piece.shape)
        if isinstance(shape, shapes.Numeric) or shape in (shapes.TRUTH, shapes.TEXT):
            yield Figure(
                depth, piece.text, result_of(piece.text, value, shape), piece.formula, None, self._reasons_of(at)
            )
            yield from self._below(at, depth + 1)

    def _in_unit_of_sides(self, shape: shapes.Shape) -> shapes.Shape:
        """A figure of the same sort as the sides is shown in their unit, and other probabilities all in one."""
        if not isinstance(shape, shapes.Numeric) or shape.shown:
            return shape
        sides = self._against and self._against.left.shape
        if self._against and isinstance(sides, shapes.Numeric) and _sort(shape) == _sort(sides):
            return replace(shape, shown=Notation().unit_of_sides(self._against))
        return replace(shape, shown=self._unit_of_chances) if shape.flavour == "probability" else shape

    @cached_property
    def _unit_of_chances(self) -> units.Unit:
        """Percent, in which limits are mostly written, unless one of the clause's probabilities is too small for it."""
        chances = (
            value.value
            for piece, value in zip(self._pieces, self._values, strict=True)
            if isinstance(value, Estimate) and getattr(piece.shape, "flavour", "") == "probability"
        )
        return units.ONE if any(0 < each < 1e-5 for each in chances) else units.unit("%")

    def _below(self, at: int, depth: int, against: Comparison | None = None) -> Iterator[Figure]:
        piece = self._pieces[at]
        if piece.operator not in ("min", "max", "sum", "mean"):
            for each in piece.parts:
                yield from self._figures(each, depth)
            return
        values = {each: value for each in piece.parts if isinstance(value := self._values[each], Estimate)}
        order = sorted(values, key=lambda each: _size(values[each]), reverse=piece.operator != "min")
        if piece.operator in ("sum", "mean"):
            order.sort(key=lambda each: -abs(values[each].value))
        extreme, count = None, self._most
        if order and piece.operator in ("min", "max"):
            extreme = _extreme(piece, [values[each] for each in order], against)
            count = max(1, min(count, extreme.missing) if self._is_brief else count)
            if getattr(self._values[at], "value", None) != values[order[0]].value:
                extreme = None  # the value is that of an element of a computed list
        for each in (shown := order[:count]):
            first, *inner = self._figures(each, depth, piece.shape)
            is_last = each == shown[-1] and not (extreme and len(shown) == 1)
            yield first._replace(
                extreme=extreme if each == shown[0] else None, left_out=is_last * (len(order) - len(shown))
            )
            yield from inner


def _extreme(fold: ir.Piece, ordered: list[Estimate], against: Comparison | None) -> Extreme:
    first, *others = ordered
    is_least = fold.operator == "min"
    tied = sum(_are_tied(first, each) for each in others)
    is_sure = all(first.high <= each.low if is_least else first.low >= each.high for each in others)
    missing = 0
    if against and against.operator[0] == (">" if is_least else "<"):
        limit, accepted = against.right.outcome, ACCEPTED_SIGNS[against.operator]
        assert isinstance(limit, Estimate)
        ends = ((each.high, limit.low) if is_least else (each.low, limit.high) for each in ordered)
        missing = sum(sign_of_difference(*pair) not in accepted for pair in ends)
    return Extreme(is_least, len(ordered), tied, is_sure, missing)
