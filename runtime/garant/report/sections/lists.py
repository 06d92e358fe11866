"""Lays out a list that a `show` line gives, as a table and, if it runs along an axis, as a plot."""

from garant.core.results import Result, parts_of
from garant.report.document import BREAK, Block, Inline, Paragraph, Picture, Span, Table, joined
from garant.report.sections.plots import Curve, plot
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.numbers.outcomes import Outcome, numbers_in

_MOST_ROWS, _MOST_COLUMNS, _MOST_CURVES = 200, 12, 6

Cells = list[tuple[Outcome, shapes.Shape]]


def list_blocks(words: Wording, figure: ir.Figure, result: Result) -> list[Block]:
    t = words.t
    assert isinstance(result.outcome, list)
    elements = parts_of(result.outcome, result.shape)
    rows: list[Cells] = [
        parts_of(outcome, shape) if isinstance(outcome, list | dict) else [(outcome, shape)]
        for outcome, shape in elements[:_MOST_ROWS]
    ]
    width = max(map(len, rows))
    picture = _plot(words, figure, elements, rows, width)
    blocks: list[Block] = [picture] if picture else []
    blocks.append(_table(words, figure, elements[0][1], rows, width))
    if len(elements) > _MOST_ROWS or width > _MOST_COLUMNS:
        blocks.append(Paragraph(t.rich("The table is cut short. `garant eval` gives all of it.")))
    if result.certainty != "exact":
        blocks.append(Paragraph(Span("note", t("Accuracy: {kind}.", kind=words.certainty(result)))))
    if remarks := words.remarks(result):
        blocks.append(Paragraph(joined(remarks, BREAK)))
    return blocks


def _table(words: Wording, figure: ir.Figure, row_shape: shapes.Shape, rows: list[Cells], width: int) -> Table:
    axis = figure.axis
    if isinstance(row_shape, shapes.Record):
        header = [words.notation.word(name, "") for name, _ in row_shape.fields]
    else:
        header = [words.t("Value")] if width == 1 else [str(column) for column in range(width)]
    texts: list[list[Inline]] = []
    for at, row in enumerate(rows):
        padded = [words.notation.outcome(*cell) for cell in row] + [""] * (width - len(row))
        texts.append([words.amount(axis.values[at], axis.shape) if axis else str(at), *padded[:_MOST_COLUMNS]])
    align = "".join("l" if shape is shapes.TEXT else "r" for _, shape in rows[0]).ljust(width, "r")
    return Table([axis.name if axis else "#", *header[:_MOST_COLUMNS]], texts, "l" + align[:_MOST_COLUMNS])


def _plot(words: Wording, figure: ir.Figure, elements: Cells, rows: list[Cells], width: int) -> Picture | None:
    """One curve for each column, if there are a few columns and all hold numbers of one dimension."""
    axis, first = figure.axis, rows[0][0][1] if rows[0] else None
    if not (axis and len(elements) > 1 and width <= _MOST_CURVES and isinstance(first, shapes.Numeric)):
        return None
    if any(len(row) != width for row in rows):
        return None
    if not all(
        isinstance(shape, shapes.Numeric) and shape.dimension == first.dimension for r in rows for _, shape in r
    ):
        return None
    columns = zip(*(numbers_in(outcome) for outcome, _ in elements), strict=False)
    curves: list[Curve] = [(str(at), axis.values, column) for at, column in enumerate(columns)]
    return plot(words, curves, (axis.name, axis.shape), (words.t("Value"), first), figure.label)
