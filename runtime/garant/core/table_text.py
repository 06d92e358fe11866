"""The columns of a table as text for people: each in one unit that reads well, which its heading names."""

from typing import NamedTuple

from garant.core.columns import notation_for
from garant.core.notation import Notation, common_unit
from garant.core.tables import Cell, Column, with_unit
from garant_compiler.ir import shapes
from garant_compiler.ir.shapes import Numeric
from garant_dsl.units import Unit
from garant_runtime.numbers.estimates import Estimate


class WrittenColumn(NamedTuple):
    """A column's heading and cells. Numbers are set to the right."""

    heading: str
    cells: list[str]
    is_numeric: bool


def written_column(column: Column, notation: Notation) -> WrittenColumn:
    """Writes a column. A value that is not exact is written as its bounds, and one that was refused is left empty."""
    numbers = column.numbers
    unit = _unit_for(numbers)
    suited = notation_for([each for each, _ in numbers], unit, notation) if unit else notation

    def write(cell: Cell | None) -> str:
        if cell and unit and isinstance(cell.outcome, Estimate) and isinstance(cell.shape, Numeric):
            return suited.quantity(cell.outcome, cell.shape, unit=unit._replace(text=""))
        return notation.outcome(*cell) if cell else ""

    heading = with_unit(column.name, notation.unit_name(unit) if unit else "")
    return WrittenColumn(heading, list(map(write, column.cells)), bool(numbers))


def _unit_for(numbers: list[tuple[Estimate, Numeric]]) -> Unit | None:
    """The unit that suits the middle one of these numbers. None if each must name its own."""
    if len({(shape.dimension, shapes.standard_unit(shape).text) for _, shape in numbers}) != 1:
        return None
    return common_unit([each for each, _ in numbers], numbers[0][1])
