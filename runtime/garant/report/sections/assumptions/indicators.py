"""What the indicators that a spec asks for take for granted, where their names do not say it."""

from collections.abc import Iterator

from garant.report.data.planned_work import PlannedWork, planned_work_in
from garant.report.data.report import ReportData
from garant.report.document import Inline
from garant.report.languages.language import Language
from garant_compiler.ir import laws
from garant_compiler.ir.indicators import BY_KEY

_FROM_NEW = ("reliability", "unreliability", "mttf", "life", "availability_at", "unavailability_at")


def sentences(data: ReportData, t: Language) -> Iterator[Inline]:
    measures = [each for each in data.scope.asked if BY_KEY[each.indicator].subject == "system"]
    asked = {BY_KEY[each.indicator].name for each in measures}
    if any(kind.law.is_planned for kind in data.scope.kinds):
        yield t("Where planned work counts as down time, availability is the technical utilisation factor.")
        subjects = {each.subject for each in measures} | {each.gate for each in data.steady_states}
        if any(planned_work_in(data.model, gate) is PlannedWork.LEFT_OUT for gate in subjects):
            yield t.rich(
                "With `unplanned`, planned work never takes anything down, and its hours count as any others. "
                "Availability is then the availability factor."
            )
    if not asked.isdisjoint(_FROM_NEW):
        yield t("Indicators over time count from t = 0, when all items are new.")
    finds_some = any(isinstance(kind.law, laws.ProofTested) and kind.law.revealed for kind in data.scope.kinds)
    if "failure_frequency" in asked and finds_some:
        yield t.rich(
            "`failure_frequency` also counts the failures that are found at once, so it exceeds the PFH of a system "
            "that trips when it finds one. PFH is the mean frequency of dangerous failures per hour."
        )
    if "life" in asked:
        yield t.rich("The gamma-percent life, `life`, is the time without a failure that is reached with that chance.")
    if "readiness" in asked:
        yield t.rich(
            "Operational readiness, `readiness`, is the chance of being up at a random moment of the steady state and "
            "then not failing for the stated time. Redundant members may already be down at that moment."
        )
    if not asked.isdisjoint(["breach", "downtime_percentile"]):
        yield t(
            "A period of the service level starts at a random moment of the steady state. All its down time is summed, "
            "however short each outage is."
        )
    if "breach" in asked:
        yield t("Down time that exactly equals the allowance is no breach.")
