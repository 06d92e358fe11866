"""A monotone module as arrays, for the sampler."""

from typing import NamedTuple

import numpy as np

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import DOWN, UP, Net, Vote
from garant_runtime.resources.jit import Ints

_NEVER = 2**30


class Wiring(NamedTuple):
    """Gates are the inputs, then votes, networks and their edges. An edge needs its link and both its ends."""

    need: Ints
    member_offsets: Ints
    members: Ints
    reader_offsets: Ints
    readers: Ints
    ends: Ints  # of an edge: two vertices and the network's gate; else −1
    edge_offsets: Ints  # by vertex
    edges: Ints
    terminal: Ints  # by vertex
    groups: Ints  # by gate: a network's terminals


def _packed(lists: list[list[int]]) -> tuple[Ints, Ints]:
    return np.cumsum([0, *map(len, lists)]).astype(np.int32), np.array([x for each in lists for x in each], np.int32)


def wiring_of(circuit: Circuit, module: Module) -> Wiring:
    number = {wire: at for at, wire in enumerate(module.inputs)}
    gates: list[tuple[int, list[int], tuple[int, int, int]]] = [(1, [], (-1, -1, -1)) for _ in number]
    incident: list[list[int]] = []
    terminal: list[bool] = []
    groups: dict[int, int] = {}
    for wire in module.body:
        part = circuit.parts[wire]
        if isinstance(part, Net):
            vertex, own = {each: len(terminal) + at for at, (each, _) in enumerate(part.vertices)}, dict(part.vertices)
            terminal += [each in part.terminals for each in vertex]
            incident += [[] for _ in vertex]
            first, net = len(gates), len(gates) + len(part.edges)
            for a, b, link in part.edges:
                needed = [number[each] for each in (link, own[a], own[b]) if each not in (UP, DOWN)]
                incident[vertex[a]].append(len(gates))
                incident[vertex[b]].append(len(gates))
                gates.append((len(needed), needed, (vertex[a], vertex[b], net)))
            gates.append((_NEVER, list(range(first, net)), (-1, -1, -1)))
            groups[net] = len(part.terminals)
        else:
            gates.append(
                (
                    part.need if isinstance(part, Vote) else 1,
                    [number[each] for each in circuit.inputs[wire]],
                    (-1, -1, -1),
                )
            )
        number[wire] = len(gates) - 1
    readers: list[list[int]] = [[] for _ in gates]
    for gate, (_, members, _) in enumerate(gates):
        for member in members:
            readers[member].append(gate)
    need, ends = (np.array([gate[at] for gate in gates], np.int32) for at in (0, 2))
    counts = np.array([groups.get(gate, 0) for gate in range(len(gates))], np.int32)
    return Wiring(
        need,
        *_packed([gate[1] for gate in gates]),
        *_packed(readers),
        ends,
        *_packed(incident),
        np.array(terminal, np.int32),
        counts,
    )
