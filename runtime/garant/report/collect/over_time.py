"""Collects a reliability curve for each system whose reliability, MTTF or life the spec asks for."""

from collections.abc import Iterator

from garant.core.results import Check
from garant.report.collect.questions import Questions
from garant.report.collect.urgency import NO_VERDICTS, worst_first
from garant.report.data.answers import Partial, Refused
from garant.report.data.general import ReliabilityCurve
from garant.report.data.scope import name_of
from garant_compiler.ir.parameters import Real
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.refusals import Refusal

_INDICATORS = ("system.reliability", "system.unreliability", "system.mttf", "system.life")
_MOST_CURVES = 4
_STEPS = ((0, 5, 10), (2, 8), (1, 3, 4, 6, 7, 9))  # tenths of the time axis, so that a curve cut short still spans it


def collect(ask: Questions, check: Check = NO_VERDICTS) -> tuple[Partial[ReliabilityCurve], ...]:
    longest: dict[tuple[int, bool], float] = {}  # the longest mission, by gate and by whether it is repaired
    lives: dict[tuple[int, bool], Real] = {}  # the least chance that a life is asked for, likewise
    for measure in worst_first(ask.scope, check, _INDICATORS):
        arguments = dict(measure.arguments)
        key = measure.subject, arguments["repair"]
        longest[key] = max(longest.get(key, 0), arguments.get("t", 0))
        if measure.indicator == "system.life":
            lives[key] = min(lives.get(key, 1), arguments["p"])
    curves = []
    for (gate, repair), mission in list(longest.items())[:_MOST_CURVES]:
        with ask.run.budget.share(0.15):
            curves.append(ask.as_far_as_possible(_curve(ask, gate, repair, mission, lives.get((gate, repair)))))
    if len(longest) > _MOST_CURVES:
        no_room = Refusal(
            "the curves of {count} more systems, since a report has room for the {shown} with the least margin",
            "plot any other with `show`",
            count=len(longest) - _MOST_CURVES,
            shown=_MOST_CURVES,
        )
        curves.append(Partial(None, Refused.of(no_room)))
    return tuple(curves)


def _curve(ask: Questions, gate: int, repair: bool, mission: float, p: Real | None) -> Iterator[ReliabilityCurve]:
    """It runs to twice the mission or the life for the chance p or, if the spec names neither, to twice the MTTF."""
    if p is not None and (life := ask.number("system.life", gate, p=p, repair=repair).value) < 1e300:
        mission = max(mission, life)
    end = 2 * (mission or ask.number("system.mttf", gate, repair=repair).value)
    if 0 < end < 1e300:
        is_repaired = repair and any(each.kind.law.is_repaired for each in ask.model.items(gate).values())
        points: dict[float, Estimate] = {}
        for steps in _STEPS:
            for time in (end * step / 10 for step in steps):
                points[time] = ask.number("system.reliability", gate, t=time, repair=repair)
            times = tuple(sorted(points))
            yield ReliabilityCurve(name_of(ask.model, gate), is_repaired, times, tuple(points[each] for each in times))
