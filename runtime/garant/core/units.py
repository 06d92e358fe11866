"""The units that a result's numbers are given in, found from its shape."""

from garant_compiler.ir import shapes
from garant_compiler.ir.shapes import Shape


def _element_units(shape: Shape) -> list[str]:
    """Lists the display unit of each element of a shape. A list of like elements counts as one."""
    if isinstance(shape, shapes.Listed):
        return _element_units(shape.element)
    if isinstance(shape, shapes.Mixed):
        return [unit for element in shape.elements for unit in _element_units(element)]
    return [shapes.standard_unit(shape).text if isinstance(shape, shapes.Numeric) else ""]


def column_units(shape: Shape) -> list[str]:
    """Lists the units of a shape's elements. If these are rows with the same units, it lists those of one row."""
    if isinstance(shape, shapes.Listed):
        return column_units(shape.element)
    if isinstance(shape, shapes.Mixed):
        rows = {tuple(column_units(element)) for element in shape.elements}
        if len(rows) == 1:
            return list(rows.pop())
    return _element_units(shape)


def units_in(shape: Shape) -> list[str]:
    """The units of the numbers in a shape at any depth, each once."""
    if isinstance(shape, shapes.Numeric):
        return [shapes.standard_unit(shape).text]
    return list(dict.fromkeys(unit for inner in shapes.inner_shapes(shape) for unit in units_in(inner)))


def field_units(shape: Shape) -> dict[str, str] | None:
    """The unit of each field of a record, or of a list of records with the same fields and units. Otherwise None.

    A field that itself holds numbers of several units names them all, as in `h, km`.
    """
    rows = (shape,) if isinstance(shape, shapes.Record) else shapes.inner_shapes(shape)
    if not rows or not all(isinstance(row, shapes.Record) for row in rows):
        return None
    records = [dict(row.fields) for row in dict.fromkeys(rows) if isinstance(row, shapes.Record)]
    if any(record.keys() != records[0].keys() for record in records):
        return None
    found = {name: {", ".join(units) for each in records if (units := units_in(each[name]))} for name in records[0]}
    return None if any(len(each) > 1 for each in found.values()) else {name: "".join(found[name]) for name in found}
