"""Prepares a topology for the all-pairs pass: its shape, and its elements' chances given what they share."""

from collections import Counter
from collections.abc import Collection
from itertools import product

import numpy as np

from garant_runtime.analyses.steady_state import atom_triple
from garant_runtime.circuit.laws import require_steady_state
from garant_runtime.circuit.parts import UP, Vote
from garant_runtime.diagrams.all_pairs import Chances, pair_chances
from garant_runtime.diagrams.schedule import Shape
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.jit import Floats
from garant_runtime.session import Session
from garant_runtime.solvers.closed_form import Triple

_MOST_SHARED_BY_ONE = 10


class Pairwise:
    """Elements are the nodes and then the links."""

    def __init__(self, session: Session, index: int) -> None:
        self._engine = engine = session.engine
        self.topology = topology = session.model.topologies[index]
        self.wires = [engine.lowering.wire(element.gate) for element in (*topology.nodes, *topology.links)]
        members = tuple(wire for wire in self.wires if wire > UP)
        # One made-up gate over all elements shows which modules they share.
        whole = engine.circuit.add(Vote(-1, members), members)
        self._items = engine.items(whole) if members else {}
        for item in self._items.values():
            require_steady_state(item.kind)
        if members and engine.has_group(engine.plan(whole)[-1]):
            raise OutOfReach(
                "a group with `standby` or `crews` shares an item with another link or node", "ask about single pairs"
            )
        inputs = set(engine.plan(whole)[-1].inputs) if members else set()
        reads = [sorted(inputs.intersection(engine.circuit.below(wire))) for wire in self.wires]
        uses = Counter(module for modules in reads for module in modules)
        self.shared = {module: self._down_and_up(module, {}) for module, count in uses.items() if count > 1}
        self._depends = [tuple(module for module in modules if module in self.shared) for modules in reads]

    def _down_and_up(self, wire: int, given: dict[int, Triple]) -> Floats:
        up, down, _ = self._engine.solve(wire, lambda leaf: atom_triple(self._engine, leaf, rates=False), given)
        return np.array([down, up])

    def chances(self, element: int) -> Chances:
        shared = self._depends[element]
        if len(shared) > _MOST_SHARED_BY_ONE:
            raise OutOfReach("one link or node depends on too many shared items", "ask about single pairs")
        table = [
            self._down_and_up(
                self.wires[element], {at: (up, 1 - up, 0.0) for at, up in zip(shared, states, strict=True)}
            )
            for states in product((0.0, 1.0), repeat=len(shared))
        ]
        return Chances(shared, np.array(table).reshape((2,) * (len(shared) + 1)))

    def signature(self, element: int) -> tuple[object, ...]:
        """Elements with one signature are interchangeable."""
        shared = self._depends[element]
        return (shared, self.chances(element).table.tobytes()) if len(shared) <= _MOST_SHARED_BY_ONE else (element,)

    def matrices(self, nodes: list[int], terminals: Collection[int] = ()) -> Floats:
        """`pair_chances` on the part of the topology that these nodes make."""
        count, number = len(self.topology.nodes), {node: at for at, node in enumerate(nodes)}
        links = [at for at, link in enumerate(self.topology.links) if all(end in number for end in link.ends)]
        elements = nodes + [count + link for link in links]
        fails = tuple(self.wires[element] != UP for element in elements)
        ends = tuple((number[a], number[b]) for a, b in (self.topology.links[link].ends for link in links))
        shape = Shape(fails[: len(nodes)], tuple(node in terminals for node in nodes), ends, fails[len(nodes) :])
        order = self._engine.diagrams.order(
            len(nodes), {(min(e), max(e)) for e in ends}, any(shape.failing), patience=10
        )
        chances = [self.chances(element) for element in elements]
        return pair_chances(shape, order.vertices.tolist(), chances, self.shared, bool(terminals), self._engine.budget)
