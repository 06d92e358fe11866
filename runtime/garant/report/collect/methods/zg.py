"""Collects the steps to the gain of each ZG(n, m) group, and the forecasts that the spec asks for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile
from math import fsum
from typing import Any

from garant.report.collect.questions import Questions
from garant.report.data.answers import Answer, Estimates, Partial
from garant.report.data.scope import name_of
from garant.report.data.zg import (
    AccuracyGain,
    FitErrors,
    Forecast,
    ForecastCurves,
    ForecastRow,
    ForecastSteps,
    ForecastTable,
    GainAgainstSpares,
    Group,
    MissionGain,
    SteadyGain,
    ZgRedundancy,
)
from garant_compiler import ir
from garant_compiler.ir import laws
from garant_runtime.numbers.refusals import Refusal

_MOST_GROUPS, _MOST_MISSIONS, _MOST_FORECAST_ROWS = 8, 5, 40


def collect(ask: Questions) -> ZgRedundancy:
    groups = tuple(_group(ask, at, options) for at, options in _distinct_groups(ask))
    # The first three arguments are the options of the fit, which all indicators of one forecast share.
    fits = list({(each.subject, each.arguments[:3]): None for each in ask.scope.asked_of("forecast")})
    forecasts = tuple(
        Forecast(_name(ask, at), ask.as_far_as_possible(_forecast(ask, at, dict(options))))
        for at, options in fits[:_MOST_GROUPS]
    )
    return ZgRedundancy(groups, forecasts)


def _distinct_groups(ask: Questions) -> list[tuple[int, tuple[str, ...]]]:
    """One group for each choice of n, channels and options. Those that are declared or asked about come first."""
    model = ask.model
    declared = [each.gate for each in model.subjects if each.gate is not None]
    alone = [*declared, *(each.subject for each in ask.scope.asked_of("zg"))]
    groups: dict[object, tuple[int, tuple[str, ...]]] = {}
    options_over = _options_over(ask)
    for at in [
        *alone,
        *model.below(*(element.own for each in model.topologies for element in (*each.nodes, *each.links))),
        *model.below(*declared),
    ]:
        gate = model.gate(at)
        if isinstance(gate, ir.Threshold) and gate.form == "zg" and len(groups) < _MOST_GROUPS:
            kinds = [item.kind for item in model.items(at).values()]
            around = [*sorted(options_over.get(at, ())), *["common_cause"] * _has_a_cause_outside(kinds)]
            options = () if at in alone else tuple(around)
            groups.setdefault((gate.need, options, *(kind.label for kind in kinds)), (at, options))
    return list(groups.values())


def _options_over(ask: Questions) -> dict[int, set[str]]:
    """For each gate, the options of the structures around it that tie its items to each other."""
    names = {ir.Coverage: "coverage", ir.Spares: "spares", ir.Crews: "crews"}
    found: defaultdict[int, set[str]] = defaultdict(set)
    for at in reversed(ask.scope.gates):
        if options := found.get(at, set()) | {
            name for sort, name in names.items() if isinstance(ask.model.gate(at), sort)
        }:
            for each in ask.model.inputs(at):
                found[each] |= options
    return found


def _has_a_cause_outside(kinds: Sequence[ir.Kind]) -> bool:
    """Whether some of these kinds gave up a share of their failures to a common cause that is not among them."""

    def shares(kind: ir.Kind) -> list[bool]:
        return [*shares(kind.share_of[1]), kind.is_common_cause] if kind.share_of else []

    splits = {(kind.label, depth, is_common) for kind in kinds for depth, is_common in enumerate(shares(kind))}
    return any((label, depth, True) not in splits for label, depth, _ in splits)


def _name(ask: Questions, at: int) -> str:
    """A group with no name of its own is called by the path that its items share."""
    paths = [item.path.split("/")[:-1] for item in ask.model.items(at).values()]
    shared = "/".join(steps[0] for steps in takewhile(lambda steps: len(set(steps)) == 1, zip(*paths, strict=False)))
    return name_of(ask.model, at, otherwise=shared or "…")


def _group(ask: Questions, at: int, options: tuple[str, ...]) -> Group:
    gate = ask.model.gate_as(at, ir.Threshold)
    n, m = gate.need, len(gate.members) - gate.need
    if options:
        return Group(at, _name(ask, at), n, m, gate.alike, Partial(), Partial(), _accuracy(ask, at), options=options)
    item_laws = [item.kind.law for item in ask.model.items(at).values()]
    has_steady_state = all(law.has_steady_state for law in item_laws)
    by_date, ages = any(law.follows_calendar for law in item_laws), any(map(_ages, item_laws))
    times = {
        dict(each.arguments)["t"]: None
        for each in ask.scope.asked
        if each.indicator == "zg.mission_gain" and each.subject == at
    }
    # With neither a steady state nor a mission, the refusal says what the spec lacks.
    steady = (
        ask.as_far_as_possible(_steady(ask, at, m, gate.alike, by_date)) if has_steady_state or not times else Partial()
    )
    missions = ask.as_far_as_possible(_missions(ask, at, n, list(times)[:_MOST_MISSIONS]))
    return Group(at, _name(ask, at), n, m, gate.alike, steady, missions, _accuracy(ask, at), by_date, ages)


def _ages(law: laws.FailureLaw) -> bool:
    return isinstance(law, laws.Weibull) or (isinstance(law, laws.Renewal) and law.lifetime.family != "exponential")


def _steady(ask: Questions, at: int, m: int, alike: bool, by_date: bool) -> Iterator[SteadyGain]:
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
    if alike and not by_date:
        best_m = ask.number("zg.best_m", at).value
        last = min(max(2 * best_m, m + 2, 6), 3 * m + 20)
        spares = tuple(sorted({round(1 + (last - 1) * step / 15) for step in range(16)} | {max(m, 1)}))
        yield found._replace(curve=GainAgainstSpares(best_m, spares, tuple(ask.workings.zg_gains(at, spares))))


def _missions(ask: Questions, at: int, n: int, times: Sequence[float]) -> Iterator[tuple[MissionGain, ...]]:
    found: tuple[MissionGain, ...] = ()
    for time in times:
        gain = ask.number("zg.mission_gain", at, t=time)
        plain = fsum(ask.workings.down_without_repair(channel, time) for channel in ask.model.channels(at)[:n])
        yield (found := (*found, MissionGain(time, plain, ask.workings.down_without_repair(at, time), gain)))


def _accuracy(ask: Questions, at: int) -> AccuracyGain | None:
    try:
        return AccuracyGain(*(ask.number(f"zg.{name}", at) for name in ("error", "accuracy_gain", "solutions")))
    except Refusal:
        return None


def _forecast(ask: Questions, at: int, options: dict[str, Any]) -> Iterator[ForecastSteps]:
    first, last = options["fit"]
    asked = [dict(each.arguments) for each in ask.scope.asked_of("forecast") if each.subject == at]
    base = next((each["base"] for each in asked if "base" in each), "fitted")
    wanted = {*range(first, last + 4), *(each["m"] for each in asked if "m" in each)}
    spares = tuple(sorted(wanted)[:_MOST_FORECAST_ROWS])

    def curve(name: str, ms: Sequence[int], **more: Any) -> Estimates:
        return tuple(ask.number(f"forecast.{name}", at, **options, m=m, **more) for m in ms)

    def cell(name: str, m: int, **more: Any) -> Answer:
        return ask.answer(f"forecast.{name}", at, **options, m=m, **more)

    def row(m: int) -> ForecastRow:
        figures = tuple(cell(name, m) for name in ("gain", "approximation", "relative_error", "variation"))
        return ForecastRow(m, figures, tuple(cell("recurrent", m, steps=k, base=base) for k in (3, 4) if m > last))

    found = ForecastSteps(
        n=ask.model.gate_as(at, ir.Threshold).need,
        is_exponent_stated=options["exponent"] is not None,
        has_equal_weights=options["weights"] == "equal",
        exponent=ask.number("forecast.exponent", at, **options),
    )
    yield found
    fit = FitErrors(curve("absolute_error", range(first, last + 1)), ask.number("forecast.spread", at, **options))
    yield (found := found._replace(fit=fit))
    yield (found := found._replace(table=ForecastTable(tuple(map(row, spares)), starts_from_exact=base == "exact")))
    later = tuple(m for m in spares if m >= last) if last - first >= 2 else None
    curves = ForecastCurves(
        spares,
        exact=curve("gain", spares),
        approximation=curve("approximation", spares),
        later_spares=later,
        three_steps=curve("recurrent", later or (), steps=3, base=base),
    )
    yield (found := found._replace(curves=curves))
    yield found._replace(best_m=ask.number("zg.best_m", at).value)
