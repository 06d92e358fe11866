"""A table of a spec's values over all combinations of some `let`s."""

import itertools
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from garant.core.results import Comparison, Result
from garant.core.run import SECONDS_PER_CLAUSE
from garant.explore.explorer import Explorer
from garant.explore.points import Point, shown_sides
from garant.explore.variables import Choice, Variable, combinations, settings_of
from garant_dsl.diagnostics import SpecError, error

MOST_POINTS = 100_000


class Column(NamedTuple):
    """One column of a sweep: results or, with `is_verdict`, the verdicts on a clause. An entry of None is a gap."""

    title: str
    is_verdict: bool
    entries: list[Result | str | None]
    comparisons: dict[int, Comparison]  # by row, for an entry that is a side of one

    @property
    def results(self) -> list[Result]:
        return [each for each in self.entries if isinstance(each, Result)]


class Sweep(NamedTuple):
    """A finished sweep. It has a row for each choice, whose point is None if the budget did not reach it."""

    variables: Sequence[Variable]
    choices: list[Choice]
    points: list[Point | None]
    columns: list[Column]

    @property
    def notes(self) -> list[str]:
        """For each row, why it has gaps."""
        return [each.note if each else "not computed: the run ended first" for each in self.points]


def sweep(explorer: Explorer, variables: Sequence[Variable]) -> Sweep:
    """Computes every combination of the values. Raises SpecError if the spec is invalid with all of them."""
    if (count := combinations(variables)) > MOST_POINTS:
        message = f"the sweep has {count:,} points, past the limit of {MOST_POINTS:,}"
        raise error("limit", None, message, "vary fewer values, or let `garant optimise` search them")
    clauses = len(explorer.compilation.model.requirements) * explorer.question.judged
    explorer.budget.keep_back(SECONDS_PER_CLAUSE * (count + clauses))
    choices = list(itertools.product(*(range(len(each.texts)) for each in variables)))
    points = explorer.compute([settings_of(variables, each) for each in choices])
    computed = [each for each in points if each]
    if computed and not any(each.valid for each in computed):
        raise SpecError(*computed[0].faults)
    return Sweep(variables, choices, points, _columns(explorer.question.expressions, points))


def _columns(expressions: Sequence[str], points: list[Point | None]) -> list[Column]:
    """A column for each expression, for each computed side of a comparison, and for the verdicts on each clause."""
    columns: dict[Hashable, Column] = {
        at: Column(text, False, [None] * len(points), {}) for at, text in enumerate(expressions)
    }

    def put(key: Hashable, title: str, row: int, entry: Result | str | None) -> None:
        if key not in columns:
            columns[key] = Column(title, isinstance(entry, str), [None] * len(points), {})
        columns[key].entries[row] = entry

    # A loop's values may follow the varied ones, and then no one name is true of the whole column.
    names: dict[Hashable, str] = {}
    for computed in filter(None, points):
        for key, summary in computed.by_clause().items():
            names[key] = summary.name if names.get(key, summary.name) == summary.name else summary.clause
    for row, point in enumerate(points):
        if point is None:
            continue
        for at, result in enumerate(point.results):
            put(at, "", row, result)
        uses = Counter(each.expression for each in point.clauses)
        for key, summary in point.by_clause().items():
            repeated = uses[summary.expression] > 1
            for comparison in summary.comparisons:
                for side in shown_sides(comparison):
                    title = f"{names[key]}: {side.expression}" if repeated else side.expression
                    put(side_key := (key, side.expression, side.unit), title, row, side)
                    columns[side_key].comparisons[row] = comparison
            put(key, names[key], row, summary.verdict)
    return list(columns.values())
