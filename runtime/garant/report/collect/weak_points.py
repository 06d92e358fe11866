"""Collects the weak points of the main services: their heaviest cut sets, and their most important items."""

from collections.abc import Iterator, Sequence

from garant.report.collect.questions import Questions
from garant.report.data.general import Importance, ServiceWeakPoints, WeakPoints
from garant.report.data.scope import name_of
from garant_compiler import ir
from garant_runtime.numbers.refusals import OutOfReach, Refusal

_MOST_SERVICES, _MOST_ROWS, _MOST_FOR_THE_MAP = 6, 6, 30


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
    explanation = ask.run.session.causes(measure, _MOST_ROWS)
    if not (explanation.causes or explanation.is_cut_short):
        return
    yield (found := WeakPoints(explanation))
    yield (found := found._replace(single_points=ask.elements("system.single_points", gate)))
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
    at_risk = [row for row in rows if row["unavailability"].value != 1]  # what is always down is no weak point
    yield found._replace(
        importance=tuple(
            Importance(
                row["item"],
                row["criticality"],
                row["birnbaum"],
                row["raw"],
                row["rrw"],
                row["fussell_vesely"],
            )
            for row in rows[:_MOST_ROWS]
        ),
        criticalities=tuple((row["item"], row["criticality"].low) for row in at_risk[:_MOST_FOR_THE_MAP]),
    )
