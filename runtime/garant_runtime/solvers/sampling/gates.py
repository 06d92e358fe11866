"""Turns a monotone module into the arrays of gates that the sampler reads."""

from typing import NamedTuple, assert_never

import numpy as np

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import (
    DOWN,
    UP,
    Carried,
    Coverage,
    Crews,
    Holdup,
    LatencyNet,
    Leaf,
    Net,
    Not,
    Pool,
    Scaled,
    Spares,
    Standby,
    Vote,
)
from garant_runtime.numbers.arrays import Ints

END_A, END_B, NET = range(3)  # the columns of `Gates.edge`
NOT_AN_EDGE = -1
_NEVER = 2**30  # a network comes up when its terminals are joined, and not by a count of its edges


class Gates(NamedTuple):
    """A module as gates, each of which comes up once `need` of its members have.

    The inputs come first, then the votes, the networks and their edges, and the module's own gate is the last. An
    edge needs its link and both its ends. Each `…_offsets` array says where a gate's or a vertex's list starts.
    """

    need: Ints
    member_offsets: Ints
    members: Ints
    reader_offsets: Ints
    readers: Ints  # the gates that have this one as a member
    edge: Ints  # by gate: its two vertices and its network's gate, or NOT_AN_EDGE in each column
    terminal_count: Ints  # by gate: how many terminals it has, if it is a network
    incident_offsets: Ints
    incident: Ints  # the edges at each vertex
    terminal: Ints  # by vertex


class _Gate(NamedTuple):
    need: int
    members: list[int]
    edge: tuple[int, int, int] = (NOT_AN_EDGE,) * 3
    terminal_count: int = 0


class _Vertex(NamedTuple):
    is_terminal: bool
    edges: list[int]


def gates_of(circuit: Circuit, module: Module) -> Gates:
    """The gates of a module that is made of votes and networks."""
    number = {wire: at for at, wire in enumerate(module.inputs)}
    gates = [_Gate(1, []) for _ in number]
    vertices: list[_Vertex] = []
    for wire in module.body:
        match part := circuit.parts[wire]:
            case Net():
                _add_network(part, number, gates, vertices)
            case Vote():
                gates.append(_Gate(part.need, [number[each] for each in circuit.inputs[wire]]))
            case Scaled():  # it is up exactly while its member is
                gates.append(_Gate(1, [number[part.member]]))
            case (
                Leaf()
                | Not()
                | LatencyNet()
                | Carried()
                | Standby()
                | Pool()
                | Coverage()
                | Spares()
                | Holdup()
                | Crews()
            ):
                raise AssertionError(f"{part} cannot be sampled")
            case _:
                assert_never(part)
        number[wire] = len(gates) - 1
    readers: list[list[int]] = [[] for _ in gates]
    for reader, gate in enumerate(gates):
        for member in gate.members:
            readers[member].append(reader)
    return Gates(
        np.array([gate.need for gate in gates], np.int32),
        *_packed([gate.members for gate in gates]),
        *_packed(readers),
        np.array([gate.edge for gate in gates], np.int32),
        np.array([gate.terminal_count for gate in gates], np.int32),
        *_packed([vertex.edges for vertex in vertices]),
        np.array([vertex.is_terminal for vertex in vertices], np.int32),
    )


def _add_network(net: Net, number: dict[int, int], gates: list[_Gate], vertices: list[_Vertex]) -> None:
    """Appends a network's vertices, a gate for each edge, and last its own gate. `number` has the gate of each wire."""
    wire_of = dict(net.vertices)
    position = {vertex: len(vertices) + at for at, vertex in enumerate(wire_of)}
    vertices += [_Vertex(vertex in net.terminals, []) for vertex in wire_of]
    first_edge, own_gate = len(gates), len(gates) + len(net.edges)
    for a, b, link in net.edges:
        needed = [number[each] for each in (link, wire_of[a], wire_of[b]) if each not in (UP, DOWN)]
        vertices[position[a]].edges.append(len(gates))
        vertices[position[b]].edges.append(len(gates))
        gates.append(_Gate(len(needed), needed, (position[a], position[b], own_gate)))
    gates.append(_Gate(_NEVER, list(range(first_edge, own_gate)), terminal_count=len(net.terminals)))


def _packed(lists: list[list[int]]) -> tuple[Ints, Ints]:
    """Where each list starts, and all the lists end to end."""
    return np.cumsum([0, *map(len, lists)]).astype(np.int32), np.array([x for each in lists for x in each], np.int32)
