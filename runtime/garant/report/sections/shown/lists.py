"""Lays out a list that a `show` line gives, as a table and, if it runs along an axis, as a plot."""

from garant.core.results import Result, parts_of
from garant.core.tables import table_of
from garant.report.data.answers import Refused
from garant.report.document import BREAK, Block, Bullets, Inline, Paragraph, Picture, Span, Table, code, joined
from garant.report.sections.plots import Curve, plot
from garant.report.sections.shown.records import record_blocks
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.outcomes import Outcome, missing_in

_MOST_ROWS, _MOST_COLUMNS, _MOST_CURVES, _MOST_REASONS = 200, 12, 6, 10

Cells = list[tuple[Outcome, shapes.Shape]]


def list_blocks(words: Wording, figure: ir.Figure, result: Result, is_planned: bool) -> list[Block]:
    t, table = words.t, table_of(result)
    if table.form == "records":
        blocks, is_cut = record_blocks(words, figure, table, _MOST_ROWS, is_planned), table.row_count > _MOST_ROWS
    else:
        blocks, is_cut = _numbered_columns(words, figure, result)
    if is_planned and table.row_count > _MOST_ROWS:
        blocks.insert(0, Paragraph(t("The first {count} of {total} rows.", count=_MOST_ROWS, total=table.row_count)))
    if is_cut:
        blocks.append(Paragraph(t.rich("The table is cut short. `garant eval` gives all of it.")))
    gaps = {(name, str(refusal), repr(refusal.fields)): refusal for name, refusal in missing_in(result.outcome)}
    reasons: list[Inline] = [[code(name), ": ", words.why(Refused.of(why))] for (name, _, _), why in gaps.items()]
    if reasons:
        blocks.append(Bullets(reasons[:_MOST_REASONS]))
    if result.certainty != "exact":
        blocks.append(Paragraph(Span("note", t("Accuracy: {kind}.", kind=words.certainty(result)))))
    if remarks := words.remarks(result):
        blocks.append(Paragraph(joined(remarks, BREAK)))
    return blocks


def _numbered_columns(words: Wording, figure: ir.Figure, result: Result) -> tuple[list[Block], bool]:
    """The plot and the table of any other list, and whether that table is cut short."""
    assert isinstance(result.outcome, list)
    elements = parts_of(result.outcome, result.shape)
    rows: list[Cells] = [
        parts_of(outcome, shape) if isinstance(outcome, list | dict) else [(outcome, shape)]
        for outcome, shape in elements[:_MOST_ROWS]
    ]
    width = max(map(len, rows))
    picture = _plot(words, figure, elements, rows, width)
    blocks: list[Block] = [picture] if picture else []
    blocks.append(_table(words, figure, rows, width))
    return blocks, len(elements) > _MOST_ROWS or width > _MOST_COLUMNS


def _table(words: Wording, figure: ir.Figure, rows: list[Cells], width: int) -> Table:
    axis = figure.axis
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
    if any(len(row) != width for row in rows) or any(isinstance(outcome, dict) for outcome, _ in elements):
        return None
    if not all(
        isinstance(shape, shapes.Numeric) and shape.dimension == first.dimension for r in rows for _, shape in r
    ):
        return None
    points = (outcome if isinstance(outcome, list) else [outcome] for outcome, _ in elements)
    columns = zip(*([each for each in row if isinstance(each, Estimate)] for row in points), strict=False)
    curves: list[Curve] = [(str(at), axis.values, column) for at, column in enumerate(columns)]
    return plot(words, curves, (axis.name, axis.shape), (words.t("Value"), first), figure.label)
