"""Says which batteries run out in a cut set, since its name gives only their feed."""

from collections.abc import Iterator

from garant_compiler import ir
from garant_runtime.circuit.parts import Holdup
from garant_runtime.circuit.structure import Structure
from garant_runtime.clauses.explanation import SpentHoldup
from garant_runtime.clauses.outline import Cut

_MOST_CUTS = 12


def spent_holdups(structure: Structure, subject: int, cut: Cut) -> Iterator[SpentHoldup]:
    """The members of a cut set that are a `holdup`, each with the subject's nodes that have it."""
    model = structure.model
    for wire in cut:
        if isinstance(part := structure.circuit.parts[wire], Holdup):
            below = set(model.below(subject))
            gates = {at for at in below if isinstance(model.gate(at), ir.Holdup) and structure.wire(at) == wire}
            nodes: dict[int, str] = {}  # by gate, since a variant of a topology repeats its parent's nodes
            for topology in model.topologies:
                for node in topology.nodes:
                    if node.gate in below and not gates.isdisjoint(model.below(node.own)):
                        nodes.setdefault(node.gate, f"{topology.name}/{node.name}")
            yield SpentHoldup(part.time, tuple(nodes.values()))


def _terminals(model: ir.Model, subject: int) -> set[str]:
    gates = (gate for gate in map(model.gate, model.below(subject)) if isinstance(gate, ir.Connectivity))
    return {
        f"{model.topologies[gate.topology].name}/{model.topologies[gate.topology].nodes[at].name}"
        for gate in gates
        for at in gate.terminals
    }


def holdups_of_all(structure: Structure, subject: int, cuts: list[Cut]) -> tuple[SpentHoldup, ...]:
    """Those that run out, if one does in each of these cut sets. The service's own end points are named first."""
    if len(cuts) > _MOST_CUTS or not all(any(map(structure.has_timers, cut)) for cut in cuts):
        return ()
    spent = [tuple(spent_holdups(structure, subject, cut)) for cut in cuts]
    nodes: dict[float, dict[str, None]] = {}
    for time, names in (each for own in spent if all(spent) for each in own):
        nodes.setdefault(time, {}).update(dict.fromkeys(names))
    ends = _terminals(structure.model, subject) if nodes else set()
    return tuple(
        SpentHoldup(time, tuple(sorted(names, key=lambda each: each not in ends))) for time, names in nodes.items()
    )
