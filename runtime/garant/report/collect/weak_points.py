"""Collects the weak points of the main services: their heaviest cut sets, and their most important items."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from garant.report.collect.questions import Questions
from garant.report.data.general import Importance, ServiceWeakPoints, WeakPoints
from garant.report.data.scope import name_of
from garant_compiler import ir
from garant_runtime.numbers.refusals import OutOfReach, Refusal
from garant_runtime.session import Place, ends_above, ends_of_links, struck_by

_MOST_SERVICES, _MOST_ROWS = 6, 6
_NEGLIGIBLE = 1e-4  # of the greatest criticality
_MEASURES = "criticality", "birnbaum", "raw", "rrw", "fussell_vesely"

_Row = dict[str, Any]


def collect(ask: Questions, main_measures: Sequence[ir.Measure]) -> tuple[ServiceWeakPoints, ...]:
    measures, found = main_measures[:_MOST_SERVICES], []
    for done, measure in enumerate(measures):
        with ask.run.budget.share(0.3 / (len(measures) - done)):
            points = ask.as_far_as_possible(_stages(ask, measure))
        found.append(ServiceWeakPoints(measure.subject, name_of(ask.model, measure.subject), points))
    return tuple(found)


def _stages(ask: Questions, measure: ir.Measure) -> Iterator[WeakPoints]:
    gate = measure.subject
    if len(ask.model.items(gate)) < 2:
        return
    explanation = ask.run.causes(measure, _MOST_ROWS)
    if not (explanation.groups or explanation.is_cut_short):
        return
    yield (found := WeakPoints(explanation))
    places = _Places(ask.model, gate)
    single_points = tuple(map(places.of, ask.elements("system.single_points", gate)))
    is_imperfect = any(_is_imperfect(ask.model.gate(each)) for each in ask.model.below(gate))
    yield (found := found._replace(single_points=single_points, has_imperfect_switching=is_imperfect))
    if not found.single_points:
        yield (found := found._replace(tolerance=ask.number("system.tolerance", gate).value))
    try:  # importance needs a steady state, and is dear where that is only bounded
        if not ask.workings.is_solved_outright(gate):
            return
        rows = ask.elements("system.importance", gate)
    except OutOfReach:
        raise  # the report then says what is missing
    except Refusal:
        return
    # The report's model may lack what has no bearing on the service, and that must not be named.
    rows = tuple(row for row in rows if row["item"] in places.items or row["birnbaum"].high)
    yield found._replace(importance=tuple(_importance(rows, places)), items_ranked=len(rows))


class _Places:
    """Describes the items of one service by their names in the results."""

    def __init__(self, model: ir.Model, gate: int) -> None:
        self.items = {item.path: item for item in model.items(gate).values()}
        self._ends = ends_of_links(model)

    def of(self, name: str) -> Place:
        if (item := self.items.get(name)) is None:
            return Place("group", name, self._kinds_in_group(name), ends_above(self._ends, name))
        kinds = () if item.kind.is_extra else (item.kind.name,)
        return Place("item", name, kinds, ends_above(self._ends, name), struck_by(item))

    def _kinds_in_group(self, name: str) -> tuple[str, ...]:
        """A group is named as `owner/{a, b}`."""
        owner, _, inside = name.partition("{")
        members = (self.items.get(owner + each) for each in inside.removesuffix("}").split(", "))
        return tuple(sorted({each.kind.name for each in members if each and not each.kind.is_extra}))


def _is_imperfect(gate: ir.Gate) -> bool:
    """Whether one failure under it may be an outage although there is a spare."""
    if isinstance(gate, ir.Standby):
        return bool(gate.switchover or all(gate.switch))
    return (
        bool(gate.switchover) if isinstance(gate, ir.Pool) else isinstance(gate, ir.Coverage) and gate.coverage[1] > 0
    )


def _importance(rows: Sequence[_Row], places: _Places) -> list[Importance]:
    """Items whose measures are all the same share a row. Those that are equally critical are all shown, or none."""
    found: list[Importance] = []
    least = _NEGLIGIBLE * rows[0]["criticality"].value if rows else 0.0
    rows = [row for row in rows if not 0 <= row["criticality"].value < least]
    for _, tie in groupby(rows, lambda row: f"{row['criticality'].value:.7g}"):
        alike: dict[tuple[str, ...], list[_Row]] = {}
        for row in tie:
            alike.setdefault(tuple(f"{row[each].value:.5g}" for each in _MEASURES), []).append(row)
        if len(found) >= _MOST_ROWS or (found and len(alike) > _MOST_ROWS):
            break
        for same in alike.values():
            found.append(
                Importance(tuple(places.of(row["item"]) for row in same), *map(same[0].__getitem__, _MEASURES))
            )
    return found
