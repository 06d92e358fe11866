"""`coverage` as a plain structure, for a module that has no other dependence.

Each item under it gets a *coin*: an input that is down if the item's present failure is not covered. The coin is
tossed apart from all else, and at any instant only one outage of the item matters. So a constant chance stands for it.
"""

from dataclasses import replace
from typing import NamedTuple, assert_never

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
from garant_runtime.numbers.up_down import UpDown


class Expanded(NamedTuple):
    circuit: Circuit  # of its own
    root: int
    leaves: dict[int, int | UpDown[float]]  # for each of its leaves, the wire that it stands for, or a coin's figures


def _rewired(net: Net, wires: dict[int, int]) -> Net:
    vertices = tuple((vertex, wires[wire]) for vertex, wire in net.vertices)
    return Net(vertices, tuple((a, b, wires[wire]) for a, b, wire in net.edges), net.terminals)


def with_coins(source: Circuit, module: Module) -> Expanded | None:
    """None if the module has some other part that the states of its inputs do not settle."""
    circuit, wires = Circuit(), {DOWN: DOWN, UP: UP}
    leaves: dict[int, int | UpDown[float]] = {}

    def leaf(meaning: int | UpDown[float]) -> int:
        leaves[wire := circuit.add(Leaf(len(leaves)))] = meaning
        return wire

    wires |= {wire: leaf(wire) for wire in module.inputs}
    for wire, part in zip(module.body, module.parts, strict=True):
        match part:
            case Vote():
                wires[wire] = circuit.at_least(part.need, [wires[each] for each in part.members])
            case Not():
                wires[wire] = circuit.negated(wires[part.member])
            case Net():
                wires[wire] = circuit.net(_rewired(part, wires))
            case LatencyNet():
                wires[wire] = circuit.net(replace(part, net=_rewired(part.net, wires)))
            case Coverage():
                coin = UpDown(part.covered, part.uncovered, 0.0)
                harmless = [circuit.any_of([wires[item], leaf(coin)]) for item in part.items]
                wires[wire] = circuit.all_of([wires[part.member], *harmless])
            case Scaled():
                readers = [each for each in module.body if part.member in source.inputs[each] and each != wire]
                if part.member not in module.inputs or not all(
                    isinstance(source.parts[at], Coverage) for at in readers
                ):
                    return None
                wires[wire] = wires[part.member]
                leaves[wires[wire]] = wire  # the item is seen only with its overhead
            case Leaf() | Carried() | Standby() | Pool() | Spares() | Holdup() | Crews():
                return None
            case _:
                assert_never(part)
    return Expanded(circuit, wires[module.wire], leaves)
