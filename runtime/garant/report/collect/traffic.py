"""Collects each traffic's figures, its delay against load, its busiest links, and how often it is not carried."""

from collections.abc import Iterator
from typing import TypeVar, get_args

from garant.core.results import Result
from garant.report.collect.carried import from_overload
from garant.report.collect.questions import Questions
from garant.report.data.answers import Partial
from garant.report.data.scope import name_of
from garant.report.data.traffic import (
    DelayAgainstLoad,
    DropProfile,
    LinkLoad,
    Outage,
    Outages,
    Routing,
    TrafficFigure,
    TrafficIndicator,
    TrafficSteps,
    TrafficStudy,
)
from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.model import held_in
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.outcomes import without_refiners

T = TypeVar("T")

_MOST_TRAFFICS, _MOST_SERVICES, _MOST_ROWS, _MOST_GIVEN = 6, 4, 6, 4
_OF_HOPS = frozenset(["total", "mean_hops", "lost"])  # these need no capacities
_OF_FLOWS = frozenset(["delay", "utilisation", "max_utilisation"])
_OF_LEVEL = frozenset(["level", "throughput"])
_OF_BOUNDS = frozenset(["delay_bound", "level_bound", "throughput_bound"])
_WITH_A_BOUND = ("delay", "throughput", "level")
_LOADS = (0.05, 0.2, 0.4, 0.55, 0.7, 0.8, 0.88, 0.94, 0.97)  # shares of the most that the links can carry
_DROPS = tuple(step / 10 for step in range(1, 11))


def collect(ask: Questions) -> tuple[TrafficStudy, ...]:
    """A traffic whose links do not all state a capacity has only the steps of what is asked of its hops.

    Where there are too many, those that the spec asks about are kept.
    """
    asked = {each.subject for each in ask.scope.asked_of("traffic")}
    asked |= {gate.traffic for gate in map(ask.model.gate, ask.scope.gates) if isinstance(gate, ir.Carried)}
    traffics = [at for at in ask.scope.traffics if _has_capacities(ask, at) or _asked_by_condition(ask, at)]
    traffics, studies = sorted(sorted(traffics, key=lambda at: at not in asked)[:_MOST_TRAFFICS]), []
    for done, traffic in enumerate(traffics):
        with ask.run.budget.share(0.6 / (len(traffics) - done)):
            studies.append(_study(ask, traffic))
    return tuple(studies)


def _has_capacities(ask: Questions, traffic: int) -> bool:
    return "not stated" not in ask.model.traffics[traffic].capacities


def _asked_by_condition(ask: Questions, traffic: int) -> dict[ir.Held, set[str]]:
    """Those indicators of a traffic that have steps, by what their `given` holds."""
    with_steps = _OF_HOPS | _OF_FLOWS | _OF_LEVEL | _OF_BOUNDS if _has_capacities(ask, traffic) else _OF_HOPS
    found: dict[ir.Held, set[str]] = {}
    for each in ask.scope.asked_of("traffic"):
        if each.subject == traffic and (name := BY_KEY[each.indicator].name) in with_steps:
            found.setdefault(held_in(each), set()).add(name)
    return found


def _study(ask: Questions, traffic: int) -> TrafficStudy:
    def with_share(share: float, stages: Iterator[T]) -> Partial[T]:
        with ask.run.budget.share(share):
            return ask.as_far_as_possible(stages)

    figures = with_share(0.4, _figures(ask, traffic)) if _has_capacities(ask, traffic) else Partial()
    if figures.refused:
        return TrafficStudy(traffic, figures)
    asked = _asked_by_condition(ask, traffic)
    given = [held for held in asked if any(held)]
    conditions = [ir.NOTHING_HELD] * bool(figures.found or ir.NOTHING_HELD in asked) + given[:_MOST_GIVEN]
    steps = tuple((held, with_share(0.3, _steps(ask, traffic, held, asked.get(held, set())))) for held in conditions)
    study = TrafficStudy(traffic, figures, steps=steps, conditions_left_out=len(given[_MOST_GIVEN:]))
    if not figures.found:
        return study
    return study._replace(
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


def _steps(ask: Questions, traffic: int, held: ir.Held, asked: set[str]) -> Iterator[TrafficSteps]:
    """The intact network has the steps of all its figures. Under a `given`, only those that are asked for."""
    workings = ask.workings.of_traffic(traffic, held)
    capacities = tuple(ask.workings.link_capacities(traffic, held))
    yield (found := TrafficSteps(frozenset(asked), tuple(workings.demand_by_hops()), capacities))
    if not _has_capacities(ask, traffic):
        return

    def figure(name: str, wanted: frozenset[str]) -> Estimate | None:
        """None also if it is refused, which the figure's own note explains."""
        if any(held) and wanted.isdisjoint(asked):
            return None
        answer = ask.answer(f"traffic.{name}", traffic, held=held)
        return answer.outcome if isinstance(answer, Result) and isinstance(answer.outcome, Estimate) else None

    is_connected = not found.by_hops[0]
    if utilisation := figure("max_utilisation", _OF_FLOWS):
        delay = figure("delay", _OF_FLOWS) if is_connected else None
        routing = Routing(1.0, tuple(workings.offered_flows()), (delay or utilisation).certainty == "exact")
        yield (found := found._replace(offered=routing, has_delay=delay is not None))
    if is_connected and (level := figure("level", _OF_LEVEL)):
        reached, flows = workings.level_and_flows()
        yield (found := found._replace(fullest=Routing(reached, tuple(flows), level.certainty == "exact")))
    if is_connected and (bound := figure("level_bound", _OF_BOUNDS)):
        yield found._replace(level_bound=bound.value)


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
    if not (gates := _carried_gates(ask, traffic)):
        return
    services, by_options = [], {}
    for gate in gates[:_MOST_SERVICES]:
        carried = ask.model.gate_as(gate, ir.Carried)
        if (options := (carried.held, carried.survivors)) not in by_options:
            by_options[options] = ask.workings.disconnection(gate, 0.4)
        disconnected = by_options[options]
        down = ask.number("system.unavailability", gate)
        overloaded = from_overload(down, disconnected)
        services.append(Outage(gate, name_of(ask.model, gate), down, disconnected, overloaded))
    yield (found := Outages(tuple(services), left_out=len(gates[_MOST_SERVICES:])))
    explanation = ask.run.causes(ask.measure("system.unavailability", gates[0]), _MOST_ROWS)
    yield found._replace(explanation=explanation)


def _drop_profile(ask: Questions, traffic: int) -> Iterator[DropProfile]:
    if gates := _carried_gates(ask, traffic):
        curve = ask.workings.against_permitted_drop(gates[0], _DROPS)
        yield DropProfile(gates[0], _DROPS, curve.is_mtbf, _without_solvers(curve.points))


def _without_solvers(points: list[Estimate]) -> tuple[Estimate, ...]:
    """A bounded figure from the workings still refers to the solvers that could narrow it."""
    return tuple(bare for bare in map(without_refiners, points) if isinstance(bare, Estimate))
