"""Collects the worst case of each link, and what to build, for each failure sweep that the spec calls for."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from garant.core.results import Check, remarks_of
from garant.report.collect.questions import Questions
from garant.report.data.scope import name_of
from garant.report.data.sweeps import (
    SWEEP_INDICATORS,
    FailureCounts,
    Limit,
    Sweep,
    SweepStudies,
    SweepStudy,
    Upgrades,
    WorstLoad,
    WorstLoads,
    is_above,
    limits_in,
)
from garant_compiler import ir
from garant_runtime.numbers.refusals import Refusal

_MOST_SWEEPS, _MOST_UPGRADE_LISTS, _MOST_SETS_COUNTED = 8, 4, 5000
_ORDERS_ON_THE_WAY = 4


def collect(ask: Questions, check: Check) -> SweepStudies:
    """Each sweep that the spec asks for, and the single failures of any other traffic that is routed by IGP."""
    asked = dict.fromkeys(Sweep.of(each) for each in ask.scope.asked if each.indicator in SWEEP_INDICATORS)
    swept = {sweep.traffic for sweep in asked}
    traffics = {at: ask.model.traffics[at] for at in ask.scope.traffics}
    included = {name for each in traffics.values() if each.routing == "igp" for name in each.includes}
    others = [
        Sweep(at, ir.NOTHING_HELD, 1)
        for at, each in traffics.items()
        if each.routing == "igp" and at not in swept and each.name not in included
        if not any(isinstance(one, str) for one in each.capacities)
    ]
    unmet = {sweep for each in check.requirements if each.verdict != "pass" for sweep, _ in limits_in(each.requirement)}
    sweeps = sorted([*asked, *others], key=lambda each: (each not in unmet, each not in asked, any(each.held)))
    chosen, studies = sweeps[:_MOST_SWEEPS], {}
    # A low order is quick, so it goes before one that may take all the time that it is given.
    for done, sweep in enumerate(sorted(chosen, key=lambda each: each.order)):
        with ask.run.budget.share((0.7 if sweep in asked else 0.4) / min(len(chosen) - done, 2)):
            studies[sweep] = _study(ask, check, sweep, sweep in asked)
    return SweepStudies(tuple(map(studies.__getitem__, chosen)), len(sweeps) - len(chosen))


def _study(ask: Questions, check: Check, sweep: Sweep, is_asked: bool) -> SweepStudy:
    targets = _targets(ask, check, sweep)
    limit = min((limit for limit, _ in targets), key=lambda each: (each.share, each.origin != "clause"))
    study = SweepStudy(sweep, is_asked, limit, ask.as_far_as_possible(_loads(ask, sweep)))
    if not study.complete_loads:
        return study
    upgrades = tuple(
        Upgrades(each, step, ask.as_far_as_possible(_additions(ask, sweep, each.share, step)))
        for each, step in targets[:_MOST_UPGRADE_LISTS]
    )
    with suppress(Refusal):
        study = study._replace(counts=_counts(ask, sweep, limit.share))
    return study._replace(upgrades=upgrades)


def _targets(ask: Questions, check: Check, sweep: Sweep) -> list[tuple[Limit, float | None]]:
    """The limits to build for, each with its step. Only `upgrades` states a step."""
    of_clauses = {
        share: Limit(share, "clause", clause.name)
        for clause in reversed(check.requirements)
        for each, share in limits_in(clause.requirement)
        if each == sweep
    }
    measures = (each for each in ask.scope.asked if each.indicator == "traffic.upgrades" and Sweep.of(each) == sweep)
    stated = dict.fromkeys((each["limit"], each["step"]) for each in (dict(one.arguments) for one in measures))
    targets = [(of_clauses.get(share, Limit(share, "upgrades")), step) for share, step in stated]
    targets += [(of_clauses[share], None) for share in sorted(of_clauses.keys() - {share for share, _ in stated})]
    if targets:
        return targets
    of_services = [
        Limit(gate.limit, "carried", name_of(ask.model, at))
        for at in ask.scope.gates
        if isinstance(gate := ask.model.gate(at), ir.Carried) and gate.limit
        if (gate.traffic, gate.held) == (sweep.traffic, sweep.held)
    ]
    return [(min(of_services, default=Limit(1.0, "capacity")), None)]


def _rows(ask: Questions, name: str, sweep: Sweep, **arguments: Any) -> tuple[Any, ...]:
    return ask.elements(f"traffic.{name}", sweep.traffic, held=sweep.held, order=sweep.order, **arguments)


def _link_positions(ask: Questions, sweep: Sweep) -> dict[str, int]:
    topology = ask.model.topologies[ask.model.traffics[sweep.traffic].topology]
    return {link.name: at for at, link in enumerate(topology.links)}


def _loads(ask: Questions, sweep: Sweep) -> Iterator[WorstLoads]:
    """The loads at one order after another, so that a sweep that is cut short leaves those of a lower one."""
    intact = {
        (row["link"], row["from"]): row["utilisation"].value
        for row in _rows(ask, "worst_case", sweep._replace(order=0))
    }
    capacities, position = ask.workings.link_capacities(sweep.traffic, sweep.held), _link_positions(ask, sweep)
    highest = [0.0] * len(position)
    for (name, _), used in intact.items():
        highest[position[name]] = max(highest[position[name]], used)
    for order in (*range(min(sweep.order, _ORDERS_ON_THE_WAY)), sweep.order):
        by_link: dict[int, WorstLoad] = {}
        for row in (rows := _rows(ask, "worst_case", sweep._replace(order=order))):  # the worse direction first
            link, used, load = position[row["link"]], row["utilisation"].value, row["load"].value
            capacity, before = load / used if used else capacities[link], intact[row["link"], row["from"]]
            found = WorstLoad(link, row["from"], row["to"], used, load, capacity, tuple(row["failure"]), before)
            by_link.setdefault(link, found)
        yield WorstLoads(order, tuple(by_link.values()), tuple(highest), tuple(remarks_of(list(rows[:1]))))


def _additions(
    ask: Questions, sweep: Sweep, limit: float, step: float | None
) -> Iterator[tuple[tuple[int, float], ...]]:
    position = _link_positions(ask, sweep)
    yield tuple(
        (position[row["link"]], row["add"].value) for row in _rows(ask, "upgrades", sweep, limit=limit, step=step)
    )


def _counts(ask: Questions, sweep: Sweep, limit: float) -> FailureCounts | None:
    items = len(_rows(ask, "failures", sweep._replace(order=1))) if sweep.order else 0
    sizes = range(1, min(sweep.order, items, _MOST_SETS_COUNTED.bit_length()) + 1)
    if not 0 < sum(math.comb(items, size) for size in sizes) <= _MOST_SETS_COUNTED:
        return None
    rows = _rows(ask, "failures", sweep)
    overloading = sum(is_above(row["max_utilisation"].value, limit) for row in rows)
    return FailureCounts(len(rows), overloading, sum(row["lost"].value > 0 for row in rows))
