"""Collects the figures of each topology's nodes, links and shared risks."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from garant.figures.layout import positions
from garant.figures.map_drawing import can_be_drawn
from garant.report.collect.questions import Questions
from garant.report.data.general import ElementGroup, ElementGroups, TopologyFigures
from garant.report.data.routes import Layering
from garant.terms.gates import GateTerms
from garant_compiler import ir
from garant_compiler.ir.system import Element
from garant_runtime.numbers.arrays import Floats

_MOST_GROUPS = 1500


def collect(ask: Questions, layers: Sequence[Layering]) -> tuple[TopologyFigures, ...]:
    """One for each position in the model. That of a topology which the report leaves out is empty."""
    if not ask.scope.topologies:
        return ()
    terms = GateTerms(ask.model)
    places = _places(ask.model.topologies, layers)
    return tuple(_figures(ask, terms, each, places.get(at)) for at, each in enumerate(ask.model.topologies))


def _places(topologies: Sequence[ir.Topology], layers: Sequence[Layering]) -> dict[int, Floats]:
    """Where each topology's nodes are drawn. One that has no coordinates lies over the layer that it rides on."""
    places: dict[int, Floats] = {}
    for at, topology in enumerate(topologies):  # a lower layer comes first, and so does a parent
        lower = [each.lower for each in layers if topologies[each.upper].name in (topology.name, topology.parent)]
        below = {
            node.name: point
            for each in lower[:1]
            if each in places
            for node, point in zip(topologies[each].nodes, places[each], strict=True)
        }
        if topology.nodes and can_be_drawn(topology):
            places[at] = positions(topology, below)
    return places


def _figures(ask: Questions, terms: GateTerms, topology: ir.Topology, points: Floats | None) -> TopologyFigures:
    inherited = {
        element.own
        for each in ask.model.topologies
        if each.name == topology.parent
        for element in (*each.nodes, *each.links)
    }
    return TopologyFigures(
        topology,
        points,
        inherits=bool(inherited),
        nodes=_groups(ask, terms, (node for node in topology.nodes if node.own not in inherited)),
        links=_groups(ask, terms, (link for link in topology.links if link.own not in inherited)),
        risk_unavailabilities=tuple(ask.answer("system.unavailability", risk.gate) for risk in topology.risks),
    )


def _metric(element: Element) -> float:
    return element.metric if isinstance(element, ir.Link) else 1.0


def _groups(ask: Questions, terms: GateTerms, elements: Iterable[Element]) -> ElementGroups:
    # The structure is part of the key, since a label that was cut short may stand for several.
    by_kind: defaultdict[tuple[str, bytes, float], list[Element]] = defaultdict(list)
    for element in elements:
        by_kind[element.kind, terms.inside(element.own).key, _metric(element)].append(element)
    listed = tuple(
        ElementGroup(
            names=tuple(each.name for each in alike),
            kind=alike[0].kind,
            metric=_metric(alike[0]),
            unavailability=ask.answer("system.unavailability", alike[0].own),
            mtbf=ask.answer("system.mtbf", alike[0].own),
        )
        for alike in list(by_kind.values())[:_MOST_GROUPS]
    )
    return ElementGroups(listed, left_out=len(by_kind) - len(listed))
