"""Chooses the rows that are kept of a list too long for a report, so that the worst are among them."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from garant.core.tables import Cell
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.queries import measures_in, subqueries
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.outcomes import Missing, numbers_in

Cells = Sequence[Cell | None]

_ONLY_ARRANGING = ("list", "join", "record", "for", "where")  # operators that change no number
_LARGER_IS_BETTER = {"topology.pair_availability": True}  # beyond what the table of indicators says


class Kept(NamedTuple):
    """The positions that are kept, in their order, and what chose them."""

    positions: Sequence[int]
    rule: Literal["first", "lowest", "highest", "both ends"]


def kept_of(query: ir.Query, rows: Sequence[Cells], most: int) -> Kept:
    """The rows with the worst numbers. If it is not known which way is worse, it keeps both extremes.

    A row whose number is undefined or was refused counts as the worst.
    """
    if len(rows) <= most or not any(isinstance(cell.outcome, Estimate) for row in rows for cell in row if cell):
        return Kept(range(min(len(rows), most)), "first")
    spans = list(map(_span, rows))
    lowest = sorted(range(len(rows)), key=lambda at: spans[at][0])
    highest = sorted(range(len(rows)), key=lambda at: -spans[at][1])
    match larger_is_better(query, [cell for row in rows for cell in row]):
        case True:
            return Kept(sorted(lowest[:most]), "lowest")
        case False:
            return Kept(sorted(highest[:most]), "highest")
    in_turn = dict.fromkeys(at for pair in zip(lowest, highest, strict=True) for at in pair)
    return Kept(sorted(list(in_turn)[:most]), "both ends")


def _span(row: Cells) -> tuple[float, float]:
    """The least and the greatest that the numbers of a row can be."""
    numbers = [each for cell in row if cell for each in numbers_in(cell.outcome)]
    if any(each.value != each.value for each in numbers) or any(
        isinstance(cell.outcome, Missing) for cell in row if cell
    ):
        return -math.inf, math.inf
    return min((each.low for each in numbers), default=math.inf), max(
        (each.high for each in numbers), default=-math.inf
    )


def larger_is_better(query: ir.Query, cells: Cells) -> bool | None:
    """Which way these cells are better, if they can only be indicators that agree on it."""
    sorts = {_sort_of(cell.shape) for cell in cells if cell and isinstance(cell.outcome, Estimate)}
    is_computed = any(cell.outcome.methods for cell in cells if cell and isinstance(cell.outcome, Estimate))
    if (
        len(sorts) != 1
        or not is_computed
        or any(isinstance(each, ir.Operation) and each.operator not in _ONLY_ARRANGING for each in subqueries([query]))
    ):
        return None
    ways = {
        _LARGER_IS_BETTER.get(key, BY_KEY[key].larger_is_better)
        for key in {each.indicator for each in measures_in([query])}
        if not isinstance(shape := BY_KEY[key].gives, shapes.Numeric) or _sort_of(shape) in sorts
    }
    return ways.pop() if len(ways) == 1 else None


def _sort_of(shape: shapes.Shape) -> object:
    """A shape without the unit that it is shown in."""
    return (shape.dimension, shape.flavour) if isinstance(shape, shapes.Numeric) else shape


def rows_left_out(words: Wording, kept: Kept, total: int, name: str) -> str:
    """The note under the table. `name` is that of the column which chose the rows."""
    t, counts = words.t, {"shown": len(kept.positions), "total": total}
    if len(kept.positions) >= total:
        return ""
    match kept.rule:
        case "first":
            return t("The table is cut: it shows the first {shown} of {total} rows.", **counts)
        case "both ends":
            return t(
                "The table is cut: of {total} rows, it shows the {shown} that are lowest or highest in “{name}”.",
                name=name,
                **counts,
            )
    return t("The table is cut: of {total} rows, it shows the {shown} that are worst in “{name}”.", name=name, **counts)
