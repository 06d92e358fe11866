"""Collects the steps to the gain of each ZG(n, m) group, and the forecasts that the spec asks for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from garant.core.repeats import VERDICT_ORDER
from garant.core.results import Check, Result
from garant.report.collect.methods import zg_forecasts
from garant.report.collect.methods.zg_groups import distinct_groups, places_by_gate
from garant.report.collect.questions import Questions
from garant.report.data.zg import (
    AccuracyGain,
    Forecast,
    GainAgainstSpares,
    Group,
    GroupRow,
    MissionGain,
    SteadyGain,
    ZgRedundancy,
)
from garant_compiler import ir
from garant_compiler.ir import laws
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.queries import measures_in
from garant_runtime.numbers.refusals import Refusal

_MOST_GROUPS, _MOST_MISSIONS, _MOST_ROWS = 8, 5, 40


def collect(ask: Questions, check: Check | None = None) -> ZgRedundancy:
    """With a `check`, what its unmet clauses ask about comes first."""
    if not any(isinstance(each, ir.Threshold) and each.form == "zg" for each in map(ask.model.gate, ask.scope.gates)):
        return ZgRedundancy((), ())
    clauses = sorted(check.requirements if check else (), key=lambda each: VERDICT_ORDER[each.verdict])
    measures = measures_in([*(each.requirement.condition.query for each in clauses), *ask.scope.asked])
    asked: defaultdict[int, list[ir.Measure]] = defaultdict(list)
    fits: defaultdict[object, list[ir.Measure]] = defaultdict(list)
    for each in measures:
        if (subject := BY_KEY[each.indicator].subject) == "zg":
            asked[each.subject].append(each)
        elif subject == "forecast":  # its first three arguments are the options of the fit
            fits[each.subject, each.arguments[:3]].append(each)
    worked, others = _worked_and_others(ask, distinct_groups(ask, list(asked)), set(asked))
    groups = tuple(_with_steps(ask, each, asked[each.gate]) for each in worked)
    places = places_by_gate(ask)
    forecasts = tuple(
        Forecast(
            places[each[0].subject].name,
            dict(each[0].arguments)["fit"],
            ask.as_far_as_possible(zg_forecasts.stages(ask, each)),
        )
        for each in list(fits.values())[:_MOST_GROUPS]
    )
    independent = sorted((each for each in others if not each.options), key=lambda each: -_unavailability(ask, each))
    rows = tuple(_row(ask, each) for each in independent[:_MOST_ROWS])
    left_out = len(independent) - len(rows), len(others) - len(independent), len(fits) - len(forecasts)
    return ZgRedundancy(groups, forecasts, rows, *left_out)


def _worked_and_others(ask: Questions, groups: list[Group], asked: set[int]) -> tuple[list[Group], list[Group]]:
    """A group gets its steps if the spec asks the method about it, or if no earlier one has the same formulas."""
    worked: list[Group] = []
    others: list[Group] = []
    forms = set()
    for group in groups:
        by_date = any(item.kind.law.follows_calendar for item in ask.model.items(group.gate).values())
        form = group.n, group.m, group.alike, by_date
        is_worked = len(worked) < _MOST_GROUPS and (group.gate in asked or group.options or form not in forms)
        (worked if is_worked else others).append(group._replace(follows_calendar=by_date))
        forms |= set() if group.options else {form}
    return worked, others


def _unavailability(ask: Questions, group: Group) -> float:
    answer = ask.answer("system.unavailability", group.gate)
    return float(answer.value) if isinstance(answer, Result) else 0.0


def _row(ask: Questions, group: Group) -> GroupRow:
    at = group.gate
    return GroupRow(
        group,
        channel=ask.answer("system.unavailability", ask.model.channels(at)[0]) if group.alike else None,
        loaded=ask.answer("zg.channel_unavailability", at) if group.alike else None,
        down=ask.answer("system.unavailability", at),
        gain=ask.answer("zg.gain", at),
    )


def _with_steps(ask: Questions, group: Group, measures: Sequence[ir.Measure]) -> Group:
    at = group.gate
    group = group._replace(accuracy=_accuracy(ask, at), asked=frozenset(BY_KEY[one.indicator].name for one in measures))
    if group.options:
        return group
    times = list({dict(each.arguments)["t"]: None for each in measures if each.indicator == "zg.mission_gain"})
    # With neither a steady state nor a mission, the refusal says what the spec lacks.
    if not times or all(item.kind.law.has_steady_state for item in ask.model.items(at).values()):
        group = group._replace(steady=ask.as_far_as_possible(_steady(ask, group)))
    missions = ask.as_far_as_possible(_missions(ask, group, times[:_MOST_MISSIONS]))
    return group._replace(missions=missions, missions_left_out=len(times[_MOST_MISSIONS:]))


def _steady(ask: Questions, group: Group) -> Iterator[SteadyGain]:
    at, m, alike = group.gate, group.m, group.alike
    channels = ask.model.channels(at)[: 1 if alike else None]
    plain = tuple(ask.number("system.unavailability", channel) for channel in channels)
    key = "zg.channel_unavailability"
    yield (found := SteadyGain(plain, loaded=(ask.number(key, at),) if alike else ask.numbers(key, at)))
    yield (found := found._replace(states=ask.numbers("zg.states", at)))
    up_and_down = ask.number("system.availability", at), ask.number("system.unavailability", at)
    yield (found := found._replace(up_and_down=up_and_down))
    yield (found := found._replace(availability_gain=ask.number("zg.availability_gain", at)))
    gains = ask.number("zg.gain", at), ask.number("zg.estimated_gain", at)
    yield (found := found._replace(gain_and_estimate=gains))
    if "exact_gain" in group.asked:
        yield (found := found._replace(exact_gain=ask.number("zg.exact_gain", at)))
    if alike and not group.follows_calendar:
        best_m = ask.number("zg.best_m", at).value
        last = min(max(2 * best_m, m + 2, 6), 3 * m + 20)
        spares = tuple(sorted({round(1 + (last - 1) * step / 15) for step in range(16)} | {max(m, 1)}))
        near = range(max(int(best_m) - 1, 1), int(best_m) + 2)
        around = tuple(zip(near, ask.workings.zg_gains(at, near), strict=True))
        yield found._replace(curve=GainAgainstSpares(best_m, spares, tuple(ask.workings.zg_gains(at, spares)), around))


def _missions(ask: Questions, group: Group, times: Sequence[float]) -> Iterator[tuple[MissionGain, ...]]:
    at, count, down = group.gate, 1 if group.alike else None, ask.workings.down_without_repair
    channels, members = ask.model.channels(at)[:count], ask.model.gate_as(at, ir.Threshold).members[:count]
    rate = None
    if group.alike and isinstance(item := ask.model.gate(channels[0]), ir.Item):
        with suppress(laws.Declined):
            rate = item.kind.law.constant_failure_rate()
    found: tuple[MissionGain, ...] = ()
    for time in times:
        gain = ask.number("zg.mission_gain", at, t=time)
        plain, loaded = (tuple(down(each, time) for each in gates) for gates in (channels, members))
        yield (found := (*found, MissionGain(time, plain, loaded, down(at, time), gain, rate)))


def _accuracy(ask: Questions, at: int) -> AccuracyGain | None:
    try:
        return AccuracyGain(*(ask.number(f"zg.{name}", at) for name in ("error", "accuracy_gain", "solutions")))
    except Refusal:
        return None
