"""A list that a `show` line gives, as a table."""

from garant.core.results import Result, parts_of
from garant.report.context import Context
from garant.report.document import BREAK, Block, Inline, Paragraph, Span, Table, joined
from garant.report.plots import plot
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.numbers.outcomes import numbers_in

MOST_ROWS, _MOST_COLUMNS = 200, 12


def list_blocks(context: Context, figure: ir.Figure, result: Result) -> list[Block]:
    t = context.t
    assert isinstance(result.outcome, list)
    elements = parts_of(result.outcome, result.shape)
    cells = [
        parts_of(outcome, shape) if isinstance(outcome, list | dict) else [(outcome, shape)]
        for outcome, shape in elements[:MOST_ROWS]
    ]
    width = max(map(len, cells))
    header = [t("Value")] if width == 1 else [str(column) for column in range(width)]
    if isinstance(first := elements[0][1], shapes.Record):
        header = [context.notation.word(name, "") for name, _ in first.fields]
    axis = figure.axis
    rows: list[list[Inline]] = [
        [
            context.amount(axis.values[at], axis.shape) if axis else str(at),
            *[*(context.notation.outcome(*cell) for cell in row), *[""] * width][: min(width, _MOST_COLUMNS)],
        ]
        for at, row in enumerate(cells)
    ]
    align = "".join("l" if shape is shapes.TEXT else "r" for _, shape in cells[0]).ljust(width, "r")
    blocks: list[Block] = [
        Table([axis.name if axis else "#", *header[:_MOST_COLUMNS]], rows, "l" + align[:_MOST_COLUMNS])
    ]
    first_cell = cells[0][0][1] if cells[0] else None
    alike = all(
        len(row) == width
        and all(
            isinstance(shape, shapes.Numeric)
            and isinstance(first_cell, shapes.Numeric)
            and shape.dimension == first_cell.dimension
            for _, shape in row
        )
        for row in cells
    )
    if axis and alike and len(elements) > 1 and 0 < width <= 6 and isinstance(first_cell, shapes.Numeric):
        columns = zip(*(numbers_in(outcome) for outcome, _ in elements), strict=False)
        curves = [(str(at), axis.values, column) for at, column in enumerate(columns)]
        blocks.insert(0, plot(context, curves, (axis.name, axis.shape), (t("Value"), first_cell), figure.label))
    if len(elements) > MOST_ROWS or width > _MOST_COLUMNS:
        blocks.append(Paragraph(t.rich("The table is cut short. `garant eval` gives all of it.")))
    if result.certainty != "exact":
        kind = t("guaranteed bounds") if result.certainty == "bounded" else t("99 % confidence interval")
        blocks.append(Paragraph(Span("note", t("Accuracy: {kind}.", kind=kind))))
    return blocks + ([Paragraph(remarks)] if (remarks := joined(context.remarks(result), BREAK)) else [])
