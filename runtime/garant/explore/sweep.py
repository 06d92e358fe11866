"""A table of a spec's values over all combinations of some `let`s."""

import itertools
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from garant.core.run import SECONDS_PER_CLAUSE
from garant.explore.explorer import Explorer
from garant.explore.points import Cell, Point
from garant.explore.variables import Choice, Variable, combinations, settings_of
from garant_dsl.diagnostics import SpecError, error

MOST_POINTS = 100_000


class Column(NamedTuple):
    """Holds values or, with `is_verdict`, the verdicts on a clause. None is a gap."""

    title: str
    is_verdict: bool
    entries: list[Cell | str | None]

    @property
    def cells(self) -> list[Cell]:
        return [each for each in self.entries if isinstance(each, Cell)]


class Sweep(NamedTuple):
    variables: Sequence[Variable]
    choices: list[Choice]
    points: list[Point | None]
    columns: list[Column]

    @property
    def notes(self) -> list[str]:
        return [each.note if each else "not computed: the run ended first" for each in self.points]


def sweep(explorer: Explorer, variables: Sequence[Variable]) -> Sweep:
    if (count := combinations(variables)) > MOST_POINTS:
        message = f"the sweep has {count:,} points, past the limit of {MOST_POINTS:,}"
        raise error("limit", None, message, "vary fewer values, or let `garant optimise` search them")
    clauses = len(explorer.compilation.model.requirements) * explorer.study.judged
    explorer.budget.keep_back(SECONDS_PER_CLAUSE * (count + clauses))
    choices = list(itertools.product(*(range(len(each.texts)) for each in variables)))
    points = explorer.compute([settings_of(variables, each) for each in choices])
    computed = [each for each in points if each]
    if computed and not any(each.valid for each in computed):
        raise SpecError(*computed[0].faults)
    return Sweep(variables, choices, points, _columns(explorer.study.expressions, points))


def _columns(expressions: Sequence[str], points: list[Point | None]) -> list[Column]:
    columns: dict[Hashable, Column] = {
        at: Column(text, False, [None] * len(points)) for at, text in enumerate(expressions)
    }

    def put(key: Hashable, title: str, row: int, entry: Cell | str | None) -> None:
        if key not in columns:
            columns[key] = Column(title, isinstance(entry, str), [None] * len(points))
        columns[key].entries[row] = entry

    # A loop's values may follow the varied ones, and then no one name is true of the whole column.
    names: dict[Hashable, str] = {}
    for computed in filter(None, points):
        for key, ruling in computed.by_clause().items():
            names[key] = ruling.name if names.get(key, ruling.name) == ruling.name else ruling.clause
    for row, point in enumerate(points):
        if point is None:
            continue
        for at, cell in enumerate(point.cells):
            put(at, "", row, cell)
        uses = Counter(each.expression for each in point.rulings)
        for key, ruling in point.by_clause().items():
            repeated = uses[ruling.expression] > 1
            for side in ruling.sides:
                title = f"{names[key]}: {side.expression}" if repeated else side.expression
                put((key, side.expression, side.unit), title, row, side)
            put(key, names[key], row, ruling.verdict)
    return list(columns.values())
