"""Finds the one shape that several values can share, as the elements of a computed list and a table's rows must."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from garant_compiler.ir.shapes import (
    NUMBER,
    Flavour,
    Listed,
    Mixed,
    Numeric,
    Record,
    Shape,
    describe_shape,
    inner_shapes,
)
from garant_dsl.diagnostics import error, listing
from garant_dsl.source import Span


class Unlike(Exception):
    """Two shapes have nothing in common. `field` names the field of a record in which they differ, if it is one."""

    def __init__(self, first: Shape, second: Shape, field: str = "") -> None:
        super().__init__()
        self.first, self.second, self.field = first, second, field


@contextmanager
def unlike_as_error(span: Span) -> Iterator[None]:
    """Words an Unlike that its block raises as an error about the list that is written at `span`."""
    try:
        yield
    except Unlike as unlike:
        pair = unlike.first, unlike.second
        if len(rows := [each for each in pair if isinstance(each, Record)]) == 2:
            first, second = (listing([name for name, _ in row.fields]) for row in rows)
            message = f"one row of `{span.brief}` has {first}, and another has {second}"
            raise error("wrong-type", span, message, "give every row the same fields") from None
        place = f"the column `{unlike.field}`" if unlike.field else f"`{span.brief}`"
        message = f"{place} holds {describe_shape(pair[0])} in one row, and {describe_shape(pair[1])} in another"
        code = "dimension" if all(isinstance(each, Numeric) for each in pair) else "wrong-type"
        hint = "a column has one unit: give each sort of value a field of its own in a `record`"
        raise error(code, span, message, hint) from None


def common_shape_of(shapes: Sequence[Shape]) -> Shape:
    """The shape that fits all of these. Numbers take the first unit that was asked for. Raises Unlike."""
    first, *others = distinct = [*dict.fromkeys(shapes)] or [NUMBER]
    if not others:
        return first
    if unlike := next((each for each in others if _sort(each) != _sort(first)), None):
        raise Unlike(first, unlike)
    if isinstance(first, Numeric):
        return _common_number([each for each in distinct if isinstance(each, Numeric)])
    if isinstance(first, Record):
        rows = [dict(each.fields) for each in distinct if isinstance(each, Record)]
        return Record(tuple((name, _common_field(name, [row[name] for row in rows])) for name in rows[0]))
    inner = [inner_shapes(each) for each in distinct]
    if all(isinstance(each, Mixed) for each in distinct) and len(set(map(len, inner))) == 1:
        return Mixed(tuple(map(common_shape_of, zip(*inner, strict=True))))
    return Listed(common_shape_of([each for elements in inner for each in elements]))


def as_one_table(rows: Sequence[Record]) -> list[Record]:
    """The rows with one unit for each column. A column may hold text or truths beside its numbers. Raises Unlike."""
    distinct = {row: dict(row.fields) for row in rows}
    if unlike := next((row for row in distinct if _sort(row) != _sort(rows[0])), None):
        raise Unlike(rows[0], unlike)
    names = [name for name, _ in rows[0].fields]
    for name in names:
        for sort in (Numeric, Listed | Mixed, Record):
            alike = [fields for fields in distinct.values() if isinstance(fields[name], sort)]
            shape = _common_field(name, [fields[name] for fields in alike])
            for fields in alike:
                fields[name] = shape
    made = {row: Record(tuple((name, fields[name]) for name in names)) for row, fields in distinct.items()}
    return [made[row] for row in rows]


def _common_field(name: str, shapes: Sequence[Shape]) -> Shape:
    try:
        return common_shape_of(shapes)
    except Unlike as unlike:
        raise Unlike(unlike.first, unlike.second, unlike.field or name) from None


def _sort(shape: Shape) -> object:
    """What must be equal in shapes that are to have a common one."""
    if isinstance(shape, Record):
        return frozenset(name for name, _ in shape.fields)
    return shape.dimension if isinstance(shape, Numeric) else Listed if isinstance(shape, Listed | Mixed) else shape


def _common_number(numbers: list[Numeric]) -> Numeric:
    by_flavour = {each.flavour: each for each in numbers}
    if "downtime" in by_flavour and "probability" in by_flavour:
        raise Unlike(by_flavour["downtime"], by_flavour["probability"])
    strongest_first: tuple[Flavour, ...] = ("downtime", "ratio", "plain", "probability")
    flavour = next(each for each in strongest_first if each in by_flavour)
    shown = next((each.shown for each in numbers if each.shown), None)
    packet = numbers[0].packet if len({each.packet for each in numbers}) == 1 else None
    return Numeric(numbers[0].dimension, flavour, shown, packet)
