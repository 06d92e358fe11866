"""The value of `record(name: value, …)`, and how values are made fit to stand in one column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from garant_compiler.evaluate.structures import Structure
from garant_compiler.evaluate.topologies import Topology
from garant_compiler.evaluate.values import Entity, Items, Quantity, Value, as_text, list_of, nested_extent
from garant_compiler.importers.cells import is_text_numeral
from garant_compiler.ir import shapes
from garant_dsl.source import Span


@dataclass(eq=False)
class Record(Entity):
    """A row of named fields. Each keeps its own value, so a constant among them is still known at compile time."""

    fields: Mapping[str, Value]
    size: int = 1
    depth: int = 1

    @property
    def noun(self) -> str:
        return "a record"

    def shown_fields(self, span: Span) -> Mapping[str, Value]:
        return {name: _as_field(value, span) for name, value in self.fields.items()}


def record_of(fields: Mapping[str, Value], span: Span) -> Record:
    """Makes a record, within the limits on length and nesting."""
    return Record(fields, *nested_extent([*fields.values()], 1, span))


def _as_field(value: Value, span: Span) -> Value:
    """A number that its file holds as text is shown as that text."""
    is_text = isinstance(value, Quantity) and is_text_numeral(value.value) and value.shape == shapes.NUMBER
    return as_text(value, span) if is_text else _by_name(value, span)


def _by_name(value: Value, span: Span) -> Value:
    """A structure or a topology is shown as its name."""
    if isinstance(value, Items):
        return list_of((_by_name(each, span) for each in value.elements), span)
    if isinstance(value, Structure):
        return value.text or value.label
    return value.name if isinstance(value, Topology) else value


def as_one_column(values: Sequence[Value], span: Span) -> list[Value]:
    """These values as the runtime will hold them in one list.

    A file's column may mix numbers and words, as `7` and `7a`. Then the numbers become text, here and in each field.
    """
    column = [_by_name(value, span) for value in values]
    rows = [row for each in column if isinstance(each, Entity) and (row := each.shown_fields(span)) is not None]
    if rows and len(rows) == len(column) and all(row.keys() == rows[0].keys() for row in rows):
        columns = [as_one_column([row[name] for row in rows], span) for name in rows[0]]
        return [Record(dict(zip(rows[0], row, strict=True))) for row in zip(*columns, strict=True)]
    if not any(isinstance(each, str) for each in column):
        return column
    return [as_text(each, span) if isinstance(each, Quantity | bool) else each for each in column]
