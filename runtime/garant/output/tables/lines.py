"""A table as aligned lines on a terminal."""

from garant.core.notation import Notation
from garant.core.plaintext import printable, width
from garant.core.results import Result
from garant.core.table_text import written_column
from garant.core.tables import table_of
from garant_compiler.ir import shapes

_WIDEST = 100  # a longer cell does not widen its column


def table_lines(result: Result, notation: Notation) -> list[str]:
    """The lines of a list of records or of a computed matrix, and none for any other result."""
    if not (isinstance(result.outcome, list) and result.outcome):
        return []
    is_matrix = isinstance(result.shape, shapes.Listed) and all(isinstance(row, list) for row in result.outcome)
    if result.units is None and not is_matrix:
        return []
    columns = []
    for column in table_of(result).columns:
        heading, cells, is_numeric = written_column(column, notation)
        texts = [printable(text) for text in (heading, *cells)]
        room = min(max(map(width, texts)), _WIDEST)
        gaps = (" " * (room - width(text)) for text in texts)
        columns.append([gap + text if is_numeric else text + gap for text, gap in zip(texts, gaps, strict=True)])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
