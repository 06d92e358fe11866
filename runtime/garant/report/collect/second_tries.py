"""Spends the time that is left at the end on what a collector's share of it was too short for."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from garant.core.results import Result
from garant.report.collect.questions import Questions
from garant.report.data.answers import Partial, Refused
from garant.report.data.report import ReportData

FirstTry = tuple[Callable[[Questions], Any], Any]  # a collector, and what it gave

_LEAST_SHARE = 0.85
_LEAST_LEFT = 0.1  # of the budget: with less, a second try would get no more time than the first


def with_second_tries(ask: Questions, tries: Sequence[FirstTry], data: ReportData) -> ReportData:
    """Runs each collector again whose field has gaps for lack of time, and keeps its new data if they are fuller.

    Fewer gaps alone would not show that: one early refusal may stand for a whole study.
    """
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
        first = getattr(data, name)
        if _gaps(found) < _gaps(first) and _answers(found) >= _answers(first):
            data = data._replace(**{name: found})
    return data._replace(model=ask.model, methods=frozenset(ask.methods))


def _gaps(found: object) -> int:
    """Counts the refusals in a collector's records that more time may mend."""
    return sum(isinstance(each, Refused) and each.is_out_of_reach for each in _parts(found))


def _answers(found: object) -> int:
    """Counts the figures, and the calculations that gave anything."""
    return sum(
        isinstance(each, Result) or (isinstance(each, Partial) and each.found is not None) for each in _parts(found)
    )


def _parts(found: object) -> Iterator[object]:
    """A collector's records, and all that is in them."""
    yield found
    for each in found.values() if isinstance(found, dict) else found if isinstance(found, tuple | list) else ():
        yield from _parts(each)
