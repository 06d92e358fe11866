"""The field's names for the indicators in an expression, where the language's own names could mislead."""

from collections.abc import Iterator

from garant.report.data.planned_work import PlannedWork, laws_in_effect, planned_work_in
from garant.report.data.report import ReportData
from garant.report.document import Inline
from garant.report.languages.language import Language
from garant.report.sections.wording import as_note
from garant_compiler import ir
from garant_compiler.ir import laws
from garant_compiler.ir.queries import measures_in

_MOST_MEASURES = 6


class Terms:
    """It keeps what it has found out about each system, since many clauses may ask about one."""

    def __init__(self, data: ReportData, t: Language) -> None:
        self._model, self._t = data.model, t
        self._has_calendar = any(kind.law.follows_calendar for kind in data.scope.kinds)
        self._known: dict[tuple[str, int], list[Inline]] = {}

    def notes(self, query: ir.Query) -> list[Inline]:
        keys = [(each.indicator, each.subject) for each in measures_in([query])[:_MOST_MEASURES]]
        self._known |= {key: list(self._terms(*key)) for key in keys if key not in self._known}
        distinct = {repr(term): term for key in keys for term in self._known[key]}
        return list(map(as_note, distinct.values()))

    def _terms(self, indicator: str, gate: int) -> Iterator[Inline]:
        t = self._t
        match indicator:
            case "system.readiness":
                yield t.rich("`readiness` is the operational readiness.")
            case "system.life":
                yield t.rich("`life` is the gamma-percent life.")
            case "system.availability" if self._has_calendar:
                work = planned_work_in(self._model, gate)
                if work is PlannedWork.COUNTED:
                    yield t.rich("`availability` is here the technical utilisation factor: planned work counts.")
                elif work is PlannedWork.LEFT_OUT:
                    yield t.rich("`availability` is here the availability factor: planned work is left out.")
            case "system.unavailability" if self._has_calendar:
                if any(isinstance(law, laws.ProofTested) for law in laws_in_effect(self._model, gate)):
                    yield t.rich("`unavailability` is here the mean over the test cycle, PFDavg.")
