"""Collects the figures of each topology's nodes, links and shared risks."""

from collections import defaultdict
from collections.abc import Iterable

from garant.report.collect.questions import Questions
from garant.report.data.general import ElementGroup, ElementGroups, TopologyFigures
from garant.terms.gates import GateTerms
from garant_compiler import ir
from garant_compiler.ir.system import Element

_MOST_GROUPS = 1500


def collect(ask: Questions) -> tuple[TopologyFigures, ...]:
    if not ask.model.topologies:
        return ()
    terms = GateTerms(ask.model)
    return tuple(_figures(ask, terms, topology) for topology in ask.model.topologies)


def _figures(ask: Questions, terms: GateTerms, topology: ir.Topology) -> TopologyFigures:
    inherited = {
        element.own
        for each in ask.model.topologies
        if each.name == topology.parent
        for element in (*each.nodes, *each.links)
    }
    return TopologyFigures(
        topology,
        inherits=bool(inherited),
        nodes=_groups(ask, terms, (node for node in topology.nodes if node.own not in inherited)),
        links=_groups(ask, terms, (link for link in topology.links if link.own not in inherited)),
        risk_unavailabilities=tuple(ask.answer("system.unavailability", risk.gate) for risk in topology.risks),
    )


def _groups(ask: Questions, terms: GateTerms, elements: Iterable[Element]) -> ElementGroups:
    # The structure is part of the key, since a label that was cut short may stand for several.
    by_kind: defaultdict[tuple[str, bytes], list[Element]] = defaultdict(list)
    for element in elements:
        by_kind[element.kind, terms.inside(element.own).key].append(element)
    listed = tuple(
        ElementGroup(
            names=tuple(each.name for each in alike),
            kind=alike[0].kind,
            unavailability=ask.answer("system.unavailability", alike[0].own),
            mtbf=ask.answer("system.mtbf", alike[0].own),
        )
        for alike in list(by_kind.values())[:_MOST_GROUPS]
    )
    return ElementGroups(listed, left_out=len(by_kind) - len(listed))
