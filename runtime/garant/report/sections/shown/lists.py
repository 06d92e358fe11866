"""Lays out a list that a `show` line gives, as a table and, if it runs along an axis, as a plot."""

from collections.abc import Sequence

from garant.core.columns import written_results
from garant.core.results import Result, parts_of, result_of
from garant.core.tables import Cell, table_of
from garant.report.data.answers import Refused
from garant.report.document import BREAK, Block, Bullets, Inline, Paragraph, Picture, Span, Table, code, joined
from garant.report.sections.plots import Curve, plot
from garant.report.sections.shown.records import record_blocks
from garant.report.sections.shown.selection import kept_of, rows_left_out
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.outcomes import Labelled, Outcome, missing_in

_MOST_ROWS, _MOST_COLUMNS, _MOST_CURVES, _MOST_REASONS = 200, 12, 6, 10

Cells = list[Cell]


def list_blocks(words: Wording, figure: ir.Figure, result: Result, is_planned: bool) -> list[Block]:
    t, table = words.t, table_of(result)
    if table.form == "records":
        blocks = record_blocks(words, figure, table, _MOST_ROWS, is_planned)
    else:
        blocks = _numbered_columns(words, figure, result, table.unlisted)
    if any(isinstance(each, Table) and each.note for each in blocks) and not table.unlisted:
        blocks.append(Paragraph(t.rich("`garant eval` gives the whole table.")))
    gaps = {(name, str(refusal), repr(refusal.fields)): refusal for name, refusal in missing_in(result.outcome)}
    reasons: list[Inline] = [[code(name), ": ", words.why(Refused.of(why))] for (name, _, _), why in gaps.items()]
    if reasons:
        blocks.append(Bullets(reasons[:_MOST_REASONS]))
    if len(reasons) > _MOST_REASONS:
        blocks.append(Paragraph(t("Further reasons for empty cells: {count}.", count=len(reasons) - _MOST_REASONS)))
    if result.certainty != "exact":
        blocks.append(Paragraph(Span("note", t("Accuracy: {kind}.", kind=words.certainty(result)))))
    if remarks := words.remarks(result):
        blocks.append(Paragraph(joined(remarks, BREAK)))
    return blocks


def _numbered_columns(words: Wording, figure: ir.Figure, result: Result, unlisted: int) -> list[Block]:
    """The plot and the table of any other list."""
    assert isinstance(result.outcome, list)
    elements = [Cell(*each) for each in parts_of(result.outcome, result.shape)]
    rows = [
        [Cell(*each) for each in parts_of(outcome, shape)]
        if isinstance(outcome, list | dict)
        else [Cell(outcome, shape)]
        for outcome, shape in elements
    ]
    width = max(map(len, rows))
    picture = _plot(words, figure, elements, rows, width)
    table = _table(words, figure, result.outcome, [[*row, *[None] * (width - len(row))] for row in rows], unlisted)
    return [picture, table] if picture else [table]


def _table(
    words: Wording, figure: ir.Figure, outcome: list[Outcome], rows: list[list[Cell | None]], unlisted: int
) -> Table:
    t, axis, width = words.t, figure.axis, len(rows[0])
    if isinstance(outcome, Labelled) and tuple(outcome.labels) == _labels(outcome, width):
        # A node makes no pair with itself, and the 0 that stands there would pass for the worst value.
        rows = [[*row[:at], None, *row[at + 1 :]] for at, row in enumerate(rows)]
    kept = kept_of(figure.query, rows, _MOST_ROWS)
    columns = list(zip(*(rows[at] for at in kept.positions), strict=True))
    across = kept_of(figure.query, columns, _MOST_COLUMNS).positions
    if axis:
        corner, names = axis.name, words.amounts([axis.values[at] for at in kept.positions], axis.shape)
    else:
        corner, labels = t("Node") if isinstance(outcome, Labelled) else "#", _labels([outcome], len(rows))
        names = [labels[at] for at in kept.positions]
    headings = [t("Value")] if width == 1 else _labels(outcome, width)
    # All cells go together, so that the columns of a matrix have one unit too.
    cells = [cell and result_of("", *cell) for at in across for cell in columns[at]]
    texts = written_results(cells, words.notation, "")
    notes = [rows_left_out(words, kept, len(rows) + unlisted, t("Value"))]
    if len(across) < width:
        notes.append(
            t("Of {total} columns, {shown} are shown, with the worst among them.", shown=len(across), total=width)
        )
    return Table(
        [corner, *(headings[at] for at in across)],
        [[name, *texts[at :: len(names)]] for at, name in enumerate(names)],
        "l" + "".join("l" if (cell := columns[at][0]) and cell.shape is shapes.TEXT else "r" for at in across),
        note=" ".join(filter(None, notes)),
    )


def _labels(lists: Sequence[Outcome], count: int) -> Sequence[str]:
    """The names that all these lists give their elements, or else their positions."""
    found = {tuple(each.labels) if isinstance(each, Labelled) else () for each in lists}
    return (len(found) == 1 and found.pop()) or list(map(str, range(count)))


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
