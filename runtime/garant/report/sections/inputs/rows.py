"""The rows that a `let` holds, such as those of a ticket log, as tables."""

from collections.abc import Iterator, Sequence

from garant.core.results import Result, parts_of
from garant.core.tables import Cell
from garant.report.document import Inline, Table
from garant.report.sections.inputs import given
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate

_MOST_COLUMNS = 6


def tables(words: Wording, name: str, rows: Result) -> Iterator[Table]:
    """Columns that are too many for a page go on in further tables, which each repeat the first."""
    assert isinstance(rows.outcome, list)
    records = [_cells(Cell(*each)) for each in parts_of(rows.outcome, rows.shape)]
    first, *others = names = list(dict.fromkeys(field for each in records for field in each))
    cells = {field: [each.get(field) for each in records] for field in names}
    cells[first] = list(map(_as_a_name, cells[first]))
    for start in range(0, max(len(others), 1), _MOST_COLUMNS - 1):
        fields = [first, *others[start : start + _MOST_COLUMNS - 1]]
        caption: Inline = (
            words.t.rich("The rows of `{name}`: further columns.", name=name)
            if start
            else words.t.rich("The rows of `{name}`.", name=name)
        )
        align = "".join("r" if any(map(_is_number, cells[each])) else "l" for each in fields)
        yield Table(fields, list(zip(*(_written(words, cells[each]) for each in fields), strict=True)), align, caption)


def _cells(record: Cell) -> dict[str, Cell]:
    """By field. A gap has no cell."""
    assert isinstance(record.outcome, dict) and isinstance(record.shape, shapes.Record)
    return {name: Cell(value, shape) for name, shape in record.shape.fields if (value := record.outcome[name]) != ""}


def _as_a_name(cell: Cell | None) -> Cell | None:
    """A whole number in the first column, such as that of a ticket, is written with no gaps between its digits."""
    if cell and isinstance(number := cell.outcome, Estimate) and cell.shape == shapes.NUMBER and number.value % 1 == 0:
        return Cell(str(int(number.value)), shapes.TEXT)
    return cell


def _is_number(cell: Cell | None) -> bool:
    return cell is not None and isinstance(cell.shape, shapes.Numeric)


def _written(words: Wording, cells: Sequence[Cell | None]) -> list[str]:
    """Numbers keep all their digits, and those of one shape share a unit."""
    texts = [words.notation.outcome(*each) if each else "—" for each in cells]
    numbers: dict[shapes.Numeric, dict[int, float]] = {}
    for at, cell in enumerate(cells):
        if cell and isinstance(cell.outcome, Estimate) and isinstance(cell.shape, shapes.Numeric):
            numbers.setdefault(cell.shape, {})[at] = cell.outcome.value
    for shape, values in numbers.items():
        for at, text in zip(values, given.column(words, list(values.values()), shape), strict=True):
            texts[at] = text
    return texts
