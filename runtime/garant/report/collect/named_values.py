"""Collects what each `let` comes to, so that a reader need not work it out from its definition."""

from contextlib import suppress

from garant.core.results import Result, result_of
from garant.report.collect.questions import Questions
from garant.report.data.inputs import NamedValue
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.queries import subqueries
from garant_dsl.diagnostics import SpecError
from garant_runtime.numbers.estimates import exact
from garant_runtime.numbers.refusals import Refusal

_LONGEST_LIST = 24
_MOST_ROWS, _MOST_FIELDS, _MOST_TABLES = 100, 21, 12


def collect(ask: Questions) -> tuple[NamedValue, ...]:
    """A report on some of the clauses has only numbers and truths, since a text could name what it leaves out."""
    asked, found = {id(each) for each in ask.scope.asked}, []
    for subject in ask.model.subjects:
        if subject.keyword == "let" and not subject.has_parameters:
            with suppress(SpecError, Refusal):  # a structure has no value, and a clause says why one is refused
                found.append(_long_list(ask, subject.name) or _value(ask, ask.run.compile([subject.name])[0], asked))
    values = tuple(filter(None, found))
    return values if ask.run.selection else _with_rows(ask, values)


def _with_rows(ask: Questions, values: tuple[NamedValue, ...]) -> tuple[NamedValue, ...]:
    """Adds the rows of each short list of records, unless it only selects from those of earlier ones."""
    tables: dict[str, Result] = {}
    listed: set[str] = set()
    for each in values:
        if isinstance(each.value, int) and 0 < each.value <= _MOST_ROWS and len(tables) < _MOST_TABLES:
            with suppress(SpecError, Refusal):
                rows = _records(ask, each.name)
                if rows and isinstance(rows.outcome, list) and not listed.issuperset(map(repr, rows.outcome)):
                    tables[each.name] = rows
                    listed.update(map(repr, rows.outcome))
    return tuple(each._replace(rows=tables.get(each.name)) for each in values)


def _records(ask: Questions, name: str) -> Result | None:
    """Only stated ones: records with computed fields are results, which a `show` line gives."""
    figure = ask.run.compile([name])[0]
    records = shapes.inner_shapes(figure.shape)
    if not all(isinstance(each, shapes.Record) and 0 < len(each.fields) <= _MOST_FIELDS for each in records):
        return None
    is_computed = any(isinstance(each, ir.Measure | ir.Uncertain) for each in subqueries([figure.query]))
    return None if is_computed else ask.result(figure)


def _long_list(ask: Questions, name: str) -> NamedValue | None:
    """It is only counted, since the rows of a file may be very many.

    So is every list in a report on some of the clauses, since it may hold the figures of the others.
    """
    longest = -1 if ask.run.selection else _LONGEST_LIST
    if "count" not in ask.run.compilation.declarations:  # which would hide the built-in function
        with suppress(SpecError):
            count = ask.run.compile([f"count({name})"])[0].query
            if isinstance(count, ir.Constant) and isinstance(count.value, int) and count.value > longest:
                return NamedValue(name, count.value)
    return None


def _value(ask: Questions, figure: ir.Figure, asked: set[int]) -> NamedValue | None:
    shape, query = figure.shape, figure.query
    if isinstance(shape, shapes.Mixed):
        if len(shape.elements) > _LONGEST_LIST or not all(isinstance(each, shapes.Numeric) for each in shape.elements):
            return NamedValue(figure.label, len(shape.elements))
    elif not (isinstance(shape, shapes.Numeric) or shape is shapes.TRUTH):
        return None
    if isinstance(query, ir.Constant) and not isinstance(query.value, str):  # it needs none of the budget
        value = result_of(figure.label, exact(query.value), shape)
        return NamedValue(figure.label, value, isinstance(query, ir.Uncertain))
    inner = subqueries([query])
    if any(isinstance(each, ir.Measure) and id(each) not in asked for each in inner):
        return None  # no clause or `show` line reads it, so it is not worth the time
    is_uncertain = any(isinstance(each, ir.Uncertain) for each in inner)
    is_spread = any(isinstance(each, ir.Spread) for each in inner)
    return NamedValue(figure.label, ask.result(figure), is_uncertain and not is_spread)
