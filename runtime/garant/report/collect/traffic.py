"""Collects each traffic's figures, its delay against load, its busiest links, and how often it is not carried."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar, get_args

from garant.core.results import Result
from garant.report.collect.questions import Questions
from garant.report.data.answers import Partial
from garant.report.data.scope import name_of
from garant.report.data.traffic import (
    DelayAgainstLoad,
    DropProfile,
    LinkLoad,
    Outage,
    Outages,
    TrafficFigure,
    TrafficIndicator,
    TrafficStudy,
)
from garant_compiler import ir
from garant_runtime.numbers import arithmetic
from garant_runtime.numbers.estimates import Estimate, exact
from garant_runtime.numbers.outcomes import without_refiners

T = TypeVar("T")

_MOST_TRAFFICS, _MOST_SERVICES, _MOST_ROWS = 6, 4, 6
_WITH_A_BOUND = ("delay", "throughput", "level")
_LOADS = (0.05, 0.2, 0.4, 0.55, 0.7, 0.8, 0.88, 0.94, 0.97)  # shares of the most that the links can carry
_DROPS = tuple(step / 10 for step in range(1, 11))


def collect(ask: Questions) -> tuple[TrafficStudy, ...]:
    """Only a traffic whose links all state a capacity is studied."""
    traffics = [at for at, each in enumerate(ask.model.traffics) if "not stated" not in each.capacities]
    traffics, studies = traffics[:_MOST_TRAFFICS], []
    for done, traffic in enumerate(traffics):
        with ask.run.budget.share(0.6 / (len(traffics) - done)):
            studies.append(_study(ask, traffic))
    return tuple(studies)


def _study(ask: Questions, traffic: int) -> TrafficStudy:
    def with_share(share: float, stages: Iterator[T]) -> Partial[T]:
        with ask.run.budget.share(share):
            return ask.as_far_as_possible(stages)

    figures = with_share(0.4, _figures(ask, traffic))
    if figures.refused:
        return TrafficStudy(traffic, figures)
    return TrafficStudy(
        traffic,
        figures,
        delay=with_share(0.4, _delay(ask, traffic)),
        busiest_links=with_share(0.4, _busiest_links(ask, traffic)),
        outages=with_share(0.4, _outages(ask, traffic)),
        drop_profile=with_share(0.9, _drop_profile(ask, traffic)),
    )


def _figures(ask: Questions, traffic: int) -> Iterator[tuple[TrafficFigure, ...]]:
    ask.number("traffic.level", traffic)  # if even this is refused, its note stands for the whole study
    figures = []
    for name in get_args(TrafficIndicator):
        if isinstance(result := ask.answer(f"traffic.{name}", traffic), Result):
            bound = ask.answer(f"traffic.{name}_bound", traffic) if name in _WITH_A_BOUND else None
            figures.append(TrafficFigure(name, result, bound))
    yield tuple(figures)


def _delay(ask: Questions, traffic: int) -> Iterator[DelayAgainstLoad]:
    if curve := ask.workings.delay_against_load(traffic, _LOADS):
        yield DelayAgainstLoad(tuple(curve.levels), _without_solvers(curve.computed), _without_solvers(curve.bound))


def _busiest_links(ask: Questions, traffic: int) -> Iterator[tuple[LinkLoad, ...]]:
    by_link: dict[str, LinkLoad] = {}
    for row in ask.elements("traffic.utilisation", traffic):  # the busiest direction first
        by_link.setdefault(row["link"], LinkLoad(row["link"], row["from"], row["to"], row["utilisation"]))
    yield tuple(by_link.values())[:_MOST_ROWS]


def _carried_gates(ask: Questions, traffic: int) -> list[int]:
    """Those under a `given` come last."""
    gates = {at: gate for at in ask.scope.gates if isinstance(gate := ask.model.gate(at), ir.Carried)}
    return sorted((at for at, gate in gates.items() if gate.traffic == traffic), key=lambda at: any(gates[at].held))


def _outages(ask: Questions, traffic: int) -> Iterator[Outages]:
    if not (gates := _carried_gates(ask, traffic)[:_MOST_SERVICES]):
        return
    services, by_options = [], {}
    for gate in gates:
        carried = ask.model.gate_as(gate, ir.Carried)
        if (options := (carried.held, carried.survivors)) not in by_options:
            by_options[options] = ask.workings.disconnection(gate, 0.4)
        disconnected = by_options[options]
        down = ask.number("system.unavailability", gate)
        overloaded = arithmetic.extreme(max, [arithmetic.subtract(down, disconnected), exact(0.0)])
        if overloaded.high < 1e-12 * down.high:  # only rounding is left
            overloaded = replace(overloaded, value=0.0, low=0.0, high=0.0)
        services.append(Outage(gate, name_of(ask.model, gate), down, disconnected, overloaded))
    yield (found := Outages(tuple(services)))
    explanation = ask.run.session.causes(ask.measure("system.unavailability", gates[0]), _MOST_ROWS)
    yield found._replace(explanation=explanation)


def _drop_profile(ask: Questions, traffic: int) -> Iterator[DropProfile]:
    if gates := _carried_gates(ask, traffic):
        curve = ask.workings.against_permitted_drop(gates[0], _DROPS)
        yield DropProfile(gates[0], _DROPS, curve.is_mtbf, _without_solvers(curve.points))


def _without_solvers(points: list[Estimate]) -> tuple[Estimate, ...]:
    """A bounded figure from the workings still refers to the solvers that could narrow it."""
    return tuple(bare for bare in map(without_refiners, points) if isinstance(bare, Estimate))
