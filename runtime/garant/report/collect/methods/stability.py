"""Collects the figures of functional stability: the pair matrix, its weights, and the best new links."""

from collections.abc import Iterator

from garant.report.collect.questions import Questions
from garant.report.data.scope import name_of
from garant.report.data.stability import (
    FunctionalStability,
    NewLink,
    NewLinks,
    PairMatrices,
    StabilitySteps,
    WeightClass,
)
from garant_compiler import ir
from garant_compiler.ir.model import held_in

_INDICATORS = ("traffic.stability", "traffic.relative_stability", "traffic.delivered")
_WEIGHTS = (2.0, 1.0, 0.5)
_MOST_LINKS, _MOST_GIVEN = 10, 4


def collect(ask: Questions) -> FunctionalStability:
    model, asked = ask.model, ask.scope.asked
    traffics = dict.fromkeys((each.subject, held_in(each)) for each in asked if each.indicator in _INDICATORS)
    surplus = [(at, held) for at, held in traffics if any(held)][_MOST_GIVEN:]  # a loop may ask for very many
    for key in surplus:
        del traffics[key]
    topologies = {(model.traffics[at].topology, held) for at, held in traffics}
    topologies |= {(each.subject, ir.NOTHING_HELD) for each in asked if each.indicator == "topology.pair_availability"}
    topologies |= {
        (gate.topology, ir.NOTHING_HELD)
        for gate in map(model.gate, ask.scope.gates)
        if isinstance(gate, ir.Connectivity) and gate.test == "worst_pair"
    }
    link_kinds = {
        (each.subject, dict(each.arguments)["kind"]): None
        for each in asked
        if each.indicator in ("system.sensitivity", "system.best_links")
    }
    return FunctionalStability(
        pairs=tuple((*each, ask.as_far_as_possible(_pairs(ask, *each))) for each in sorted(topologies)),
        traffics=tuple((*each, ask.as_far_as_possible(_stability(ask, *each))) for each in traffics),
        new_links=tuple((at, ask.as_far_as_possible(_new_links(ask, at, kind))) for at, kind in link_kinds),
        left_out=len(surplus),
    )


def _pairs(ask: Questions, topology: int, held: ir.Held) -> Iterator[PairMatrices]:
    chances = ask.workings.pair_chances(topology, held).view()
    chances.flags.writeable = False
    yield PairMatrices(*chances)


def _stability(ask: Questions, traffic: int, held: ir.Held) -> Iterator[StabilitySteps]:
    stability, relative, delivered = (ask.number(key, traffic, held=held) for key in _INDICATORS)
    demands = ask.workings.demands(traffic) / 3600
    _, up = ask.workings.pair_chances(ask.model.traffics[traffic].topology, held)
    weights = ask.workings.demand_weights(demands)
    yield StabilitySteps(
        pairs=len(up) * (len(up) - 1),
        total_demand=float(demands.sum()),
        mean_demand=ask.workings.mean_demand(demands),
        classes=tuple(WeightClass(w, int((weights == w).sum()), float(up[weights == w].sum())) for w in _WEIGHTS),
        total_weight=float(weights.sum()),
        delivered_demand=float((demands * up).sum()),
        stability=stability,
        relative_stability=relative,
        delivered_share=delivered,
    )


def _new_links(ask: Questions, gate: int, kind: int) -> Iterator[NewLinks]:
    ranking = ask.elements("system.best_links", gate, kind=kind)
    yield NewLinks(
        candidates=len(ranking),
        total_gain=sum(row["gain"].value for row in ranking),
        sensitivity=ask.number("system.sensitivity", gate, kind=kind),
        best=tuple(NewLink(row["link"], row["gain"], row["availability"]) for row in ranking[:_MOST_LINKS]),
        kind=item.kind.label if isinstance(item := ask.model.gate(kind), ir.Item) else name_of(ask.model, kind, ""),
    )
