"""Lays out a table of records that a `show` line gives, with a plot if it runs along an axis."""

from collections.abc import Sequence
from dataclasses import replace

from garant.core import tables
from garant.core.table_text import WrittenColumn, written_column
from garant.core.tables import Cell, Column
from garant.report.document import Block, Definitions, Picture, Table
from garant.report.sections.plots import Curve, plot
from garant.report.sections.shown.fields import field_definitions
from garant.report.sections.shown.loads import failure_in, shares_in_percent
from garant.report.sections.shown.selection import Kept, kept_of, larger_is_better, rows_left_out
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.queries import subqueries
from garant_runtime.numbers.estimates import Estimate, exact
from garant_runtime.numbers.outcomes import Missing

_MOST_CURVES = 6


def record_blocks(
    words: Wording, figure: ir.Figure, table: tables.Table, most_rows: int, is_planned: bool
) -> list[Block]:
    """A column for each field, with its unit in the heading. Only the names of an indicator's fields are translated."""
    columns, picture, definitions = list(table.columns), None, Definitions([])
    if not any(isinstance(each, ir.Operation) and each.operator == "record" for each in subqueries([figure.query])):
        definitions = field_definitions(words, [column.name for column in columns])
        columns = list(map(shares_in_percent, columns)) if is_planned else columns
        columns = [replace(column, name=words.notation.word(column.name, "")) for column in columns]
    if axis := figure.axis:
        others = [column for column in columns if [each.value for each, _ in column.numbers] != list(axis.values)]
        picture = _plot(words, figure, axis, others)
        if len(others) == len(columns):  # no field says which row is which
            columns.insert(0, Column(axis.name, "", [Cell(exact(value), axis.shape) for value in axis.values]))
    positions, note = _kept(words, figure, columns, most_rows, table.unlisted)
    columns = [replace(column, cells=[column.cells[at] for at in positions]) for column in columns]
    written = [_written(words, column) for column in columns]
    cells = [
        [(is_planned and failure_in(words, cell)) or text for cell, text in zip(column.cells, each.cells, strict=False)]
        for column, each in zip(columns, written, strict=True)
    ]
    rows = list(zip(*cells, strict=True))
    align = "".join("r" if column.is_numeric else "l" for column in written)
    laid_out = Table([column.heading for column in written], rows, align, note=note)
    return [*([picture] if picture else []), laid_out, *([definitions] if definitions.entries else [])]


def _kept(
    words: Wording, figure: ir.Figure, columns: list[Column], most: int, unlisted: int
) -> tuple[Sequence[int], str]:
    """The rows to show, and a note if they are not all.

    The column that chooses them is the first that is known to have a worse way, or else the first that is computed.
    """
    count = len(columns[0].cells)
    if isinstance(figure.query, ir.Measure) and figure.query.indicator == "system.best_links":
        best = Kept(range(min(count, most)), "first")
        return best.positions, rows_left_out(words, best, count, "")
    if count <= most or isinstance(figure.query, ir.Measure):  # an indicator's own table has the worst rows first
        return range(min(count, most)), words.left_out(min(count, most), count + unlisted)

    def rank(column: Column) -> tuple[bool, bool, bool]:
        numbers = [cell.outcome for cell in column.cells if cell and isinstance(cell.outcome, Estimate)]
        is_computed = any(each.methods for each in numbers)
        return not is_computed, larger_is_better(figure.query, column.cells) is None, not numbers

    key = min(columns, key=rank)
    kept = kept_of(figure.query, [[cell] for cell in key.cells], most)
    return kept.positions, rows_left_out(words, kept, count + unlisted, key.name)


def _written(words: Wording, column: Column) -> WrittenColumn:
    """A field that was refused gets a dash, as elsewhere in a report."""
    written = written_column(column, words.notation)
    pairs = zip(column.cells, written.cells, strict=True)
    return written._replace(cells=["—" if cell and isinstance(cell.outcome, Missing) else text for cell, text in pairs])


def _plot(words: Wording, figure: ir.Figure, axis: shapes.Axis, columns: list[Column]) -> Picture | None:
    """A curve for each column of numbers, if there are a few, with no gaps and all in one unit."""
    drawn = [(column, numbers) for column in columns if (numbers := column.numbers)]
    if not 0 < len(drawn) <= _MOST_CURVES or len({column.unit for column, _ in drawn}) > 1:
        return None
    if len(axis.values) < 2 or any(len(numbers) < len(axis.values) for _, numbers in drawn):
        return None
    curves: list[Curve] = [(column.name, axis.values, [each for each, _ in numbers]) for column, numbers in drawn]
    name = drawn[0][0].name if len(drawn) == 1 else words.t("Value")
    return plot(words, curves, (axis.name, axis.shape), (name, drawn[0][1][0][1]), figure.label)
