"""Tells apart and labels the calls of a kind or part with parameters, such as `fibre(10 km)` and `duct(7)`."""

from collections.abc import Hashable
from contextlib import suppress
from fractions import Fraction

from garant_compiler import ir
from garant_compiler.evaluate.cell_texts import CellText, cell_fault, day_order_of
from garant_compiler.evaluate.tables.records import Record
from garant_compiler.evaluate.topologies import Element
from garant_compiler.evaluate.values import (
    Computed,
    Entity,
    Items,
    Quantity,
    Value,
    as_text,
    at_means,
    number_text,
    unknown_reaches,
)
from garant_compiler.evaluate.variables import VariableNumber
from garant_compiler.importers.cells import Numeral
from garant_compiler.ir import shapes
from garant_dsl.diagnostics import SpecError, error
from garant_dsl.source import Span, name_key


def argument_key(value: Value, span: Span, of_part: bool) -> Hashable:
    """The key under which a call is remembered. Calls whose arguments have equal keys give the same kind or part."""
    if isinstance(value, Computed) and isinstance(value.query, ir.Uncertain):
        if of_part and value.shape == shapes.NUMBER:
            raise unknown_reaches(value, span, "the argument of a part, which is its name")
        return "uncertain", value.query.key, value.shape
    if isinstance(value, Computed):
        hint = "indicators can be used in `let`, `require` and `show`; write the number here"
        raise error("computed", span, "the argument of a kind or part cannot be a computed indicator", hint)
    if isinstance(value, VariableNumber):
        # An argument's value decides which calls are one part, and what the kind is called in `given` and in reports.
        raise error("parameter", span, f"`{span.brief}` uses a parameter for more than failure data", "")
    if isinstance(value, CellText):
        if of_part and (date := value.origin.date):
            raise cell_fault(value, span, f"{date.fault}, which cannot name a part", date.hint)
        if not of_part and (day_order_of(value) != "unknown" or value.origin.date):
            return name_key(value), day_order_of(value)  # the same text may be another day in another column
    if of_part and (isinstance(value, Element) or (isinstance(value, Quantity) and value.shape == shapes.NUMBER)):
        # `duct(7)` from a file and `duct("7")` are one duct, as are a node and its name.
        exact = not isinstance(value, Quantity) or Fraction(as_text(value, span)) == value.value
        value = as_text(value, span) if exact else value
    if isinstance(value, Quantity):
        # A kind may pass its argument on to a part or to `split`, where the spelling counts.
        spelling = (value.value.spelling, value.value.is_text) if isinstance(value.value, Numeral) else None
        has_own_spelling = spelling and not of_part and spelling[0] != number_text(value.value)
        return "number", value.value, value.shape.dimension, spelling if has_own_spelling else None
    if isinstance(value, Items):
        return tuple(argument_key(element, span, of_part) for element in value.elements)
    if isinstance(value, Record) and not of_part:
        with suppress(SpecError):  # a field that is no constant leaves the record equal only to itself
            return frozenset((name, argument_key(field, span, of_part)) for name, field in value.fields.items())
    return name_key(value) if isinstance(value, str) else value


def argument_label(value: Value, span: Span) -> str:
    """A short text for an argument, for the label of the kind or part."""
    if isinstance(value, Items):
        return f"[{', '.join(argument_label(element, span) for element in value.elements[:10])}]"[:100]
    if isinstance(value, Entity) and not isinstance(value, Element):
        return str(getattr(value, "label", "…"))[:100]
    if isinstance(value, Computed) and isinstance(value.query, ir.Uncertain):
        # `given` finds a kind by its label, so two unknowns with one mean must not share one.
        names = ", ".join(each.name for each in value.query.unknowns)
        return names if isinstance(value.query.source, ir.Unknown) else f"{as_text(at_means(value), span)} by {names}"
    return as_text(value, span)


def is_abridged(value: Value, span: Span) -> bool:
    """Whether its label may leave out what tells it from another argument, as for a row or a long list."""
    if isinstance(value, Items) and (
        len(value.elements) > 10 or any(is_abridged(each, span) for each in value.elements)
    ):
        return True
    return len(label := argument_label(value, span)) >= 100 or "…" in label
