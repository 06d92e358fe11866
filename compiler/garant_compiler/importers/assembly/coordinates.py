"""Finds each node's coordinates, and decides whether they are degrees on the Earth or a position in a drawing."""

from fractions import Fraction
from typing import NamedTuple

from garant_compiler.importers.cells import Cell, Unreadable, is_placeholder, split_cell
from garant_compiler.importers.records import Axes, Degrees, NodeRecord, is_on_globe

_GEOGRAPHIC_COLUMNS = [
    ("longitude", "latitude"),
    ("lon", "lat"),
    ("lng", "lat"),
    ("long", "lat"),
    ("долгота", "широта"),
    ("довгота", "широта"),
]
_NOT_DEGREES = "are not a longitude and a latitude"
_DRAWN = Unreadable(
    f"{_NOT_DEGREES}, but a position in a drawing",
    "give the nodes a `longitude` and a `latitude`, or use a column that holds the length",
)


class _Pair(NamedTuple):
    """A node's two coordinates, or the reason why they are not numbers, with the columns that they came from."""

    value: tuple[float, float] | Unreadable
    columns: str
    axes: Axes


def _numbers(x: Cell, y: Cell) -> tuple[float, float] | Unreadable:
    if isinstance(x, Fraction) and isinstance(y, Fraction):
        return float(x), float(y)
    if isinstance(wrong := y if isinstance(x, Fraction) else x, Unreadable):
        return Unreadable(f"cannot be read: one {wrong.fault}", wrong.hint)
    return Unreadable(f"cannot be read: `{wrong}` is not a number", "write decimal degrees, such as `50.45`")


def _best_pair(node: NodeRecord, axes: Axes) -> _Pair | None:
    """Chooses among a node's pairs of coordinates. Stated degrees come first, and then a pair that can be read."""
    cells = node.cells
    named = Axes.DRAWING if axes is Axes.MISNAMED else Axes.DEGREES
    written = [((cells.get(x), cells.get(y)), f"`{x}` and `{y}`", named) for x, y in _GEOGRAPHIC_COLUMNS]
    pos = node.typed.get("pos", cells.get("pos"))
    pos = tuple(split_cell(pos.rstrip("!"))) if isinstance(pos, str) else pos
    if isinstance(pos, tuple) and len(pos) == 2 and not isinstance(pos, Unreadable):
        written.append(((pos[0], pos[1]), "`pos`", axes))
    written.append(((cells.get("x"), cells.get("y")), "`x` and `y`", axes))
    pairs = [
        _Pair(_numbers(x, y), columns, measure)
        for (x, y), columns, measure in written
        if x is not None and y is not None and not any(isinstance(one, str) and is_placeholder(one) for one in (x, y))
    ]
    return min(
        pairs, key=lambda pair: (pair.axes is not Axes.DEGREES, isinstance(pair.value, Unreadable)), default=None
    )


def set_coordinates(nodes: list[NodeRecord], axes: list[Axes]) -> None:
    """Fills in each node's `position` and `degrees`. `axes` says, for each node, what its format tells of them."""
    placed = [(node, pair) for node, measure in zip(nodes, axes, strict=True) if (pair := _best_pair(node, measure))]
    stated = {pair.columns for _, pair in placed if pair.axes is Axes.DEGREES}
    # One point that is off the globe shows that all the others are pixels too.
    drawn = {
        pair.columns for _, pair in placed if not isinstance(pair.value, Unreadable) and not is_on_globe(pair.value)
    } - {f"`{x}` and `{y}`" for x, y in _GEOGRAPHIC_COLUMNS}
    for node, (value, columns, measure) in placed:
        node.position = None if isinstance(value, Unreadable) else value
        if stated and measure is not Axes.DEGREES:
            continue  # beside a longitude and a latitude, `x` and `y` belong to a drawing
        if isinstance(value, Unreadable):
            node.degrees = value
        elif measure is Axes.DRAWING or columns in drawn:
            node.degrees = _DRAWN
        elif not is_on_globe(value):
            node.degrees = Unreadable(_NOT_DEGREES, "correct them, or use a column that holds the length")
        else:
            node.degrees = Degrees(*value, assumed_from="" if measure is Axes.DEGREES else columns)
