"""Says which batteries run out in a cut set, since its name gives only their feed."""

from collections.abc import Iterator

from garant_compiler import ir
from garant_runtime.circuit.parts import Holdup
from garant_runtime.circuit.structure import Structure
from garant_runtime.clauses.explanation import SpentHoldup
from garant_runtime.clauses.outline import Cut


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
