"""Evaluates part of a circuit on a batch of states."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from garant_runtime.circuit.parts import DOWN, UP, Carried, Leaf, Net, Not, Standby, Vote
from garant_runtime.circuit.statuses import OPEN, Statuses, statuses_of, too_close
from garant_runtime.diagrams.composing import shape_of
from garant_runtime.resources.jit import Ints, Kernel, helper
from garant_runtime.solvers.engine import Engine

Truths = NDArray[np.bool_]


class StateTest:
    def __init__(self, engine: Engine, body: Sequence[int], inputs: Sequence[int]) -> None:
        self._engine, self._body = engine, body
        self._row = {wire: row for row, wire in enumerate([DOWN, UP, *inputs, *body])}
        self._reads: dict[int, list[int]] = {}
        self._nets: dict[int, tuple[Ints, Ints]] = {}
        for wire in body:
            part, wires = engine.circuit.parts[wire], engine.circuit.inputs[wire]
            if isinstance(part, Net):
                shape, wires = shape_of(part)
                self._nets[wire] = np.array(shape.ends, np.int32).reshape(-1, 2), np.array(shape.terminal, np.int32)
            wires = part.elements if isinstance(part, Carried) else part.members if isinstance(part, Standby) else wires
            self._reads[wire] = [self._row[each] for each in wires]
        # A link may rest on another traffic's `carried`, which may be undecided.
        networks = [part for wire in body if isinstance(part := engine.circuit.parts[wire], Net | Carried)]
        self._has_two_layers = any(isinstance(part, Carried) for part in networks[:-1])

    @property
    def width(self) -> int:
        """About the bytes that one state takes."""
        return 2 * len(self._row) + 9 * max(map(len, self._reads.values()), default=0)

    def __call__(self, inputs: Truths) -> Statuses:
        """`inputs` has a row for each input and a column for each state. The last wire is the answer."""
        # Each wire is kept twice: whether it is surely up, and whether it may be.
        values = np.ones((2, len(self._row), inputs.shape[1]), bool)
        values[:, DOWN], values[:, 2 : 2 + len(inputs)] = False, inputs
        for wire in self._body:
            part, reads = self._engine.circuit.parts[wire], self._reads[wire]
            if isinstance(part, Vote | Standby):
                found = values[:, reads].sum(axis=1, dtype=np.int32) >= (part.need if isinstance(part, Vote) else 1)
            elif isinstance(part, Net | Carried):
                found = self._network(wire, part, np.ascontiguousarray(values[0, reads].T, np.int32))
                if self._has_two_layers:
                    undecided = (values[0, reads] != values[1, reads]).any(axis=0)
                    found = np.where(undecided, [[False], [True]], found)
            else:
                found = ~values[::-1, reads[0]] if isinstance(part, Not) else values[:, reads[0]]
            values[:, self._row[wire]] = found
        return statuses_of(values[0, -1], values[1, -1])

    def _network(self, wire: int, part: Net | Carried, states: Ints) -> Truths:
        if isinstance(part, Net):
            return _joined.ready(self._engine.budget, 3 * states.size)(*self._nets[wire], states)
        verdicts = self._engine.carrier(part).verdicts(states, part.drop)
        return np.stack((verdicts == UP, verdicts != DOWN))


def starts_up(engine: Engine, root: int) -> bool:
    """Whether a wire is up while all its items are."""
    parts = {wire: engine.circuit.parts[wire] for wire in engine.circuit.below(root) if wire > UP}
    if not any(isinstance(part, Not | Net | Carried) for part in parts.values()):
        return root != DOWN
    leaves = [wire for wire, part in parts.items() if isinstance(part, Leaf)]
    body = [wire for wire, part in parts.items() if not isinstance(part, Leaf)]
    if (status := StateTest(engine, body, leaves)(np.ones((len(leaves), 1), bool))[0]) == OPEN:
        raise too_close()
    return bool(status == UP)


@helper
def leader_of(leaders: Ints, vertex: int) -> int:
    while leaders[vertex] != vertex:
        leaders[vertex] = leaders[leaders[vertex]]
        vertex = leaders[vertex]
    return vertex


@Kernel
def _joined(ends: Ints, terminal: Ints, states: Ints) -> Truths:
    count = len(terminal)
    found, leaders = np.zeros(len(states), np.bool_), np.zeros(count, np.int32)
    for state in range(len(states)):
        for vertex in range(count):
            leaders[vertex] = vertex
        for link in range(len(ends)):
            a, b = ends[link, 0], ends[link, 1]
            if states[state, count + link] and states[state, a] and states[state, b]:
                leaders[leader_of(leaders, a)] = leader_of(leaders, b)
        group, groups = -1, 0
        for vertex in range(count):
            if terminal[vertex] and states[state, vertex] and leader_of(leaders, vertex) != group:
                group, groups = leader_of(leaders, vertex), groups + 1
        found[state] = groups == 1
    return found
