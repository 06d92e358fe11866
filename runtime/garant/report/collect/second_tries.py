"""Spends the time that is left at the end on what a collector's share of it was too short for."""

from collections.abc import Callable, Sequence
from typing import Any

from garant.report.collect.questions import Questions
from garant.report.data.answers import Refused
from garant.report.data.report import ReportData

FirstTry = tuple[Callable[[Questions], Any], Any]  # a collector, and what it gave

_LEAST_SHARE = 0.85
_LEAST_LEFT = 0.1  # of the budget: with less, a second try would get no more time than the first


def with_second_tries(ask: Questions, tries: Sequence[FirstTry], data: ReportData) -> ReportData:
    """Runs each collector again whose field has gaps for lack of time, and keeps its new data if they have fewer."""
    run = ask.run
    if not run.budget.cut_short:
        return data
    fields = {id(value): name for name, value in data._asdict().items()}
    gapped = [(collect, fields[id(found)]) for collect, found in tries if id(found) in fields and _gaps(found)]
    for done, (collect, name) in enumerate(gapped):
        if run.budget.is_abandoned or run.budget.left < _LEAST_LEFT * run.budget.seconds:
            break
        run.session = run.session.afresh(run.resources)  # the solvers remember what they had no time for
        with run.budget.share(1 / min(len(gapped) - done, 2)), run.budget.shares_of_at_least(_LEAST_SHARE):
            found = collect(ask)
        if _gaps(found) < _gaps(getattr(data, name)):
            data = data._replace(**{name: found})
    return data._replace(model=ask.model, methods=frozenset(ask.methods))


def _gaps(found: object) -> int:
    """Counts the refusals in a collector's records that more time may mend."""
    if isinstance(found, Refused):
        return found.is_out_of_reach
    if isinstance(found, dict):
        return sum(map(_gaps, found.values()))
    return sum(map(_gaps, found)) if isinstance(found, tuple | list) else 0
