"""Collects the unavailability over the test cycle, and the distribution of a period's down time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from garant.core.results import Check, Result
from garant.report.collect.questions import Questions
from garant.report.collect.urgency import NO_VERDICTS, worst_first
from garant.report.data.operations import Allowance, CycleCurve, CycleStudy, DowntimeCurve, DowntimeStudy, PeriodFigure
from garant.report.data.planned_work import laws_in_effect
from garant.report.data.scope import name_of
from garant_compiler import ir
from garant_compiler.ir import laws
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method

_MOST_PLOTS, _MOST_ALLOWANCES, _STEPS = 4, 6, 24
_OF_A_PERIOD = ("system.breach", "system.downtime_percentile")


def _limits(model: ir.Model, key: str, gate: int) -> Iterator[tuple[dict[str, float], float]]:
    """Each constant that a clause compares this indicator with, after the indicator's arguments."""
    for comparison in (each for requirement in model.requirements for each in requirement.comparisons):
        sides = comparison.left.query, comparison.right.query
        for asked, limit in (sides, sides[::-1]):
            if not (isinstance(asked, ir.Measure) and isinstance(limit, ir.Constant)):
                continue
            if (asked.indicator, asked.subject) == (key, gate):
                yield dict(asked.arguments), float(limit.value)


def cycles(ask: Questions, check: Check = NO_VERDICTS) -> tuple[CycleStudy, ...]:
    found, systems = [], _tested_systems(ask, check)
    for gate in systems[:_MOST_PLOTS]:
        limits = {limit for _, limit in _limits(ask.model, "system.unavailability", gate)}
        limits |= {1 - limit for _, limit in _limits(ask.model, "system.availability", gate)}
        with ask.run.budget.share(0.15):
            curve = ask.as_far_as_possible(_cycle(ask, gate))
        found.append(CycleStudy(gate, name_of(ask.model, gate), tuple(sorted(limits)), curve, len(systems)))
    return tuple(found)


def _tested_systems(ask: Questions, check: Check) -> list[int]:
    """Those whose unavailability is asked for. If there are none, any others that are asked about or declared."""
    if not any(isinstance(kind.law, laws.ProofTested) for kind in ask.scope.kinds):
        return []

    def tested(gates: Sequence[int]) -> list[int]:
        candidates = dict.fromkeys(gates)
        return [
            at for at in candidates if any(isinstance(law, laws.ProofTested) for law in laws_in_effect(ask.model, at))
        ]

    asked = ask.scope.asked_of("system")
    services = [each.gate for each in ask.model.subjects if each.keyword == "service" and each.gate is not None]
    first_choice = [each.subject for each in worst_first(ask.scope, check, ("system.unavailability",))]
    return tested(first_choice) or tested([*(each.subject for each in asked), *services])


def _cycle(ask: Questions, gate: int) -> Iterator[CycleCurve]:
    if curve := ask.workings.over_test_cycle(gate):
        ask.methods.add(Method.CALENDAR)
        yield CycleCurve(tuple(curve.hours.tolist()), tuple(curve.down.tolist()), curve.mean)


def downtimes(ask: Questions, check: Check = NO_VERDICTS) -> tuple[DowntimeStudy, ...]:
    """One for each system and period, those of the worst clauses first."""
    asked: defaultdict[tuple[int, float], list[ir.Measure]] = defaultdict(list)
    for measure in worst_first(ask.scope, check, _OF_A_PERIOD):
        asked[measure.subject, dict(measure.arguments)["over"]].append(measure)
    found = []
    for (gate, period), measures in list(asked.items())[:_MOST_PLOTS]:
        with ask.run.budget.share(0.2):
            allowances, left_out = _allowances(ask, gate, period, measures)
            distinct = list({(each.indicator, each.arguments): each for each in measures}.values())
            figures = tuple(_period_figures(ask, distinct[:_MOST_ALLOWANCES]))
            curve = ask.as_far_as_possible(_downtime(ask, gate, period, measures, allowances))
        study = DowntimeStudy(name_of(ask.model, gate), period, allowances, curve, len(asked), left_out)
        found.append(study._replace(figures=figures, figures_left_out=len(distinct[_MOST_ALLOWANCES:])))
    return tuple(found)


def _period_figures(ask: Questions, measures: Sequence[ir.Measure]) -> Iterator[PeriodFigure]:
    """One that is refused is left out, since its clause says why."""
    for each in measures:
        arguments, is_breach = dict(each.arguments), each.indicator == "system.breach"
        answer = ask.answer(each.indicator, each.subject, **arguments)
        if isinstance(answer, Result) and isinstance(answer.outcome, Estimate):
            yield PeriodFigure(is_breach, arguments["level" if is_breach else "p"], answer.outcome)


def _allowances(
    ask: Questions, gate: int, period: float, measures: Sequence[ir.Measure]
) -> tuple[tuple[Allowance, ...], int]:
    """The allowances, and how many are left out: those of clauses are kept first, and the strictest among them.

    A clause that holds a percentile within a time is one on the chance of exceeding that time.
    """
    limits: dict[float | Fraction, list[float]] = {}  # by the level
    for arguments, limit in _limits(ask.model, "system.breach", gate):
        if arguments["over"] == period:
            limits.setdefault(arguments["level"], []).append(limit)
    stated = [dict(each.arguments)["level"] for each in measures if each.indicator == "system.breach"]
    for arguments, limit in _limits(ask.model, "system.downtime_percentile", gate):
        if arguments["over"] == period and 0 <= limit < period:
            limits.setdefault(1 - Fraction(limit) / Fraction(period), []).append(float(1 - arguments["p"]))
    levels = list(dict.fromkeys([*sorted(limits, reverse=True), *sorted(stated, reverse=True)]))
    kept = tuple(
        Allowance(float(1 - level) * period, float(level) if level in stated else None, tuple(limits.get(level, ())))
        for level in sorted(levels[:_MOST_ALLOWANCES], reverse=True)
    )
    return kept, len(levels) - len(kept)


def _downtime(
    ask: Questions, gate: int, period: float, measures: Sequence[ir.Measure], allowances: Sequence[Allowance]
) -> Iterator[DowntimeCurve]:
    percentiles = [each for each in measures if each.indicator == "system.downtime_percentile"]
    times = [each.hours for each in allowances]
    times += [ask.number(each.indicator, gate, **dict(each.arguments)).value for each in percentiles[:_MOST_ALLOWANCES]]
    amounts = _amounts([each for each in times if each > 0] or [ask.number("system.mttr", gate).value], period)

    def curve(points: dict[float, Estimate]) -> DowntimeCurve:
        ask.methods.update(*(each.methods for each in points.values()))
        return DowntimeCurve(tuple(sorted(points)), tuple(points[amount] for amount in sorted(points)))

    # The allowances are asked for alone, since a simulated curve keeps only a few of its points.
    allowed = ask.workings.downtime_curve(gate, period, [each.hours for each in allowances], 0.5) if allowances else {}
    if allowed:
        yield curve(allowed)
    yield curve(ask.workings.downtime_curve(gate, period, amounts, 0.8) | allowed)


def _amounts(times: Sequence[float], period: float) -> list[float]:
    """Down times up to half as much again as the longest of these. If those lie far apart, they rise by a factor."""
    least, end = min(times), min(1.5 * max(times), period)
    if not 0 < least <= period:  # it never fails, or is never repaired
        least = end = period
    if end > 50 * least:
        return [end * (least / 5 / end) ** (step / _STEPS) for step in range(_STEPS, -1, -1)]
    # The second point tells the short breaks of a switchover from the outages.
    return [0.0, end / 200, *(end * step / _STEPS for step in range(1, _STEPS + 1))]
