"""Writes a table with a header row that repeats on each page."""

from garant.report.document import Inline, Table
from garant.report.render.word.columns import PADDING, Extent, broken, columns_of, extent, unbroken_numbers
from garant.report.render.word.markup import KEEP_WITH_NEXT, twips
from garant.report.render.word.styles import Styles
from garant.report.render.word.text import Text

_MOST_LINES_UNSPLIT = 20  # in a row. Word cuts off a row that may not be split and is taller than the page
_MOST_LINES_TOGETHER = 12  # in a table that stays on one page
_NO_WIDER_THAN_ARIAL = {"Arial", "Liberation Sans", "Times New Roman", "Liberation Serif", "Calibri", "Helvetica"}
_LOOK = (
    '<w:tblLook w:val="0620" w:firstRow="1" w:lastRow="0" w:firstColumn="0" w:lastColumn="0" w:noHBand="1" '
    'w:noVBand="1"/>'
)

_WIDEST_FONT = 1.25  # times Arial: bold DejaVu Serif, which LibreOffice takes for a font that it lacks


def table(block: Table, room: float, styles: Styles, text: Text) -> str:
    count = max(1, *map(len, [block.header, *block.rows]))
    align = block.align.ljust(count, "l")[:count]
    rows = [[*row, *[""] * (count - len(row))] for row in (block.header, *block.rows)]
    for row in rows[1:]:
        row[:] = [unbroken_numbers(each) if side == "r" else each for each, side in zip(row, align, strict=True)]
    extents = [[extent(cell, at == 0) for cell in row] for at, row in enumerate(rows)]
    usual_size = styles.size("Garant Table Text")
    slack = 1.02 if styles.font("Garant Table Text") in _NO_WIDER_THAN_ARIAL else _WIDEST_FONT
    columns = columns_of(list(zip(*extents, strict=True)), align, room, usual_size, slack)
    widths = [twips(each) for each in columns.widths]
    rooms = [max((each - PADDING) / columns.size / slack, 1) + 0.01 for each in columns.widths]
    heights = [
        max(each.total / space + each.breaks + 0.5 for each, space in zip(row, rooms, strict=True)) for row in extents
    ]

    def cell(content: Inline, measured: Extent, column: int, is_heading: bool, keep: str) -> str:
        if measured.word > rooms[column]:
            content = broken(content, rooms[column])
        runs = text(content, None if columns.size == usual_size else columns.size)
        is_number = align[column] == "r"
        if is_heading:
            paragraph = styles.paragraph("Garant Table Heading", runs, keep + '<w:jc w:val="right"/>' * is_number)
        else:
            paragraph = styles.paragraph("Garant Table Number" if is_number else "Garant Table Text", runs, keep)
        low = '<w:vAlign w:val="bottom"/>' * is_heading
        return f'<w:tc><w:tcPr><w:tcW w:w="{widths[column]}" w:type="dxa"/>{low}</w:tcPr>{paragraph}</w:tc>'

    written, last, is_short = [], len(rows) - 1, sum(heights) <= _MOST_LINES_TOGETHER
    for at, row in enumerate(rows):
        is_whole = heights[at] <= _MOST_LINES_UNSPLIT
        # No row stands alone at the foot or at the head of a page, and a note stays with its table.
        is_kept = bool(block.note) if at == last else is_short or at in (0, 1, last - 1)
        keep = KEEP_WITH_NEXT * (is_kept and is_whole)
        cells = "".join(cell(each, extents[at][column], column, at == 0, keep) for column, each in enumerate(row))
        written.append(
            f"<w:tr><w:trPr>{'<w:cantSplit/>' * is_whole}{'<w:tblHeader/>' * (at == 0)}</w:trPr>{cells}</w:tr>"
        )
    grid = "".join(f'<w:gridCol w:w="{each}"/>' for each in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{styles.id("Garant Table")}"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/>{_LOOK}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{"".join(written)}</w:tbl>'
    )
