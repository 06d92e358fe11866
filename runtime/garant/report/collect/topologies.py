"""Collects the figures of each topology's nodes, links and shared risks."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from garant.figures.maps.grid import grid_of
from garant.figures.maps.positions import positions
from garant.figures.maps.sheet import can_be_drawn
from garant.report.collect.questions import Questions
from garant.report.data.general import ElementGroup, SharedRisk, TopologyFigures
from garant.report.data.routes import Layering
from garant.terms.gates import GateTerms
from garant_compiler import ir
from garant_compiler.ir.system import Element
from garant_runtime.numbers.arrays import Floats

_MOST_ASKED = 1500  # groups, of a topology's nodes and of its links
_LONGEST_LABEL, _LONGEST_KIND = 100, 2000  # the compiler cuts a label at the first

_Likeness = tuple[int, float]


def collect(ask: Questions, layers: Sequence[Layering]) -> tuple[TopologyFigures, ...]:
    """One for each position in the model. That of a topology which the report leaves out is empty."""
    if not ask.scope.topologies:
        return ()
    terms = GateTerms(ask.model)
    places = _places(ask.model.topologies, layers)
    return tuple(_figures(ask, terms, at, places.get(at)) for at in range(len(ask.model.topologies)))


def _places(topologies: Sequence[ir.Topology], layers: Sequence[Layering]) -> dict[int, Floats]:
    """Where each topology's nodes are drawn. One with no coordinates lies over its parent, or the layer below it."""
    places: dict[int, Floats] = {}
    for at, topology in enumerate(topologies):  # a lower layer comes first, and so does a parent
        parents = [each for each in places if topologies[each].name == topology.parent]
        alike = [each for each in parents if _node_places(topologies[each]) == _node_places(topology)]
        lower = [each.lower for each in layers if topologies[each.upper].name in (topology.name, topology.parent)]
        below = {
            node.name: point
            for each in lower[:1]
            if each in places
            for node, point in zip(topologies[each].nodes, places[each], strict=True)
        }
        if can_be_drawn(topology):
            places[at] = places[alike[0]] if alike else positions(topology, below)
    return places


def _node_places(topology: ir.Topology) -> list[tuple[str, tuple[float, float] | None]]:
    return [(node.name, node.position) for node in topology.nodes]


def _figures(ask: Questions, terms: GateTerms, position: int, points: Floats | None) -> TopologyFigures:
    topology, whole = ask.model.topologies[position], ask.run.model.topologies[position]
    parent = next((each for each in ask.model.topologies if each.name == topology.parent), None)
    inherited = {_likeness(each) for each in (*parent.nodes, *parent.links)} if parent else set()
    # A variant with other nodes has a grid of its own, so its list must give the squares of all.
    has_own_squares = parent and grid_of(points) and _node_places(parent) != _node_places(topology)
    return TopologyFigures(
        topology,
        position,
        points,
        parent,
        is_excerpt=len(topology.element_gates) < len(whole.element_gates),
        nodes=tuple(_groups(ask, terms, topology.nodes, () if has_own_squares else inherited)),
        links=tuple(_groups(ask, terms, topology.links, inherited)),
        risks=tuple(_risks(ask, topology)),
    )


def _likeness(element: Element) -> _Likeness:
    """Its equipment and its metric, which are the same in a variant that has not changed it."""
    return element.own, element.metric if isinstance(element, ir.Link) else 1.0


def _groups(
    ask: Questions, terms: GateTerms, elements: Sequence[Element], left_out: Collection[_Likeness]
) -> Iterator[ElementGroup]:
    # The structure is part of the key, since a label that was cut short may stand for several.
    by_kind: defaultdict[tuple[str, bytes, float], list[int]] = defaultdict(list)
    for at, element in enumerate(elements):
        if (likeness := _likeness(element)) not in left_out:
            by_kind[element.kind, terms.inside(element.own).key, likeness[1]].append(at)
    for count, ((kind, _, metric), alike) in enumerate(by_kind.items()):
        gate = elements[alike[0]].own
        if "…" in kind or len(kind) >= _LONGEST_LABEL:
            kind = terms.inside(gate).text(_LONGEST_KIND)
        keys = ("system.unavailability", "system.mtbf")
        unavailability, mtbf = (ask.answer(key, gate) if count < _MOST_ASKED else None for key in keys)
        yield ElementGroup(tuple(alike), kind, metric, unavailability, mtbf)


def _risks(ask: Questions, topology: ir.Topology) -> Iterator[SharedRisk]:
    """The declared risks, and then the parts that several links share."""
    for risk in topology.risks:
        yield SharedRisk(risk.name, risk.kind, risk.nodes, risk.links, ask.answer("system.unavailability", risk.gate))
    parts = {each.gate: each.name for each in ask.model.subjects if each.keyword == "part" and each.gate is not None}
    shared: defaultdict[int, list[int]] = defaultdict(list)
    for at, link in enumerate(topology.links if parts else ()):
        for gate in parts.keys() & set(ask.model.below(link.own)):
            shared[gate].append(at)
    for gate in sorted((each for each in shared if len(shared[each]) > 1), key=parts.__getitem__):
        yield SharedRisk(parts[gate], "", (), tuple(shared[gate]), ask.answer("system.unavailability", gate), True)
