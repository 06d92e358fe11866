"""The squares of a large map, such as C4, by which a list says where a node is."""

import math
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from garant_runtime.numbers.arrays import Floats

_MOST_WITHOUT_GRID = 40
_MOST_SQUARES = 16  # along a side, so that no column is named R, as the tags of risks are


class Grid(NamedTuple):
    """It is in the units of the nodes' positions, so it is the same on every map of a topology, at any scale."""

    left: float
    top: float
    side: float
    columns: int
    rows: int

    def square(self, point: Floats) -> str:
        column, row = int((point[0] - self.left) / self.side), int((self.top - point[1]) / self.side)
        return f"{column_name(column)}{row + 1}"


def column_name(column: int) -> str:
    return ascii_uppercase[column]


def grid_of(points: Floats | None) -> Grid | None:
    """None for a map on which the eye finds a node unaided."""
    if points is None or len(points) <= _MOST_WITHOUT_GRID:
        return None
    low, high = points.min(axis=0), points.max(axis=0)
    squares = min(round(1.1 * math.sqrt(len(points))), _MOST_SQUARES)
    side = 1.001 * float((high - low).max()) / squares
    columns, rows = (int(each) + 1 for each in (high - low) / side)
    left, top = (low + high) / 2 + np.array([-columns, rows]) * side / 2
    return Grid(float(left), float(top), side, columns, rows)
