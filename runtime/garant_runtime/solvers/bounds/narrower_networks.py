"""Bounds from two narrower networks: one with its far parts made perfect, and one with them taken away."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import assert_never

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.graph import Graph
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


def _distances(net: Net, sources: set[int]) -> dict[int, tuple[int, int]]:
    """Each vertex's hops from the sources, and the vertex before it."""
    neighbours: defaultdict[int, list[int]] = defaultdict(list)
    for a, b, _ in net.edges:
        neighbours[a].append(b)
        neighbours[b].append(a)
    found, queue = {vertex: (0, vertex) for vertex in sources}, sorted(sources)
    for vertex in queue:
        for other in neighbours[vertex]:
            if other not in found:
                found[other] = found[vertex][0] + 1, vertex
                queue.append(other)
    return found


def _narrowed(circuit: Circuit, net: Net, radius: int, optimistic: bool) -> int:
    """The network's wire, with all beyond `radius` hops of its terminals up if `optimistic`, and else down."""
    core = set(net.terminals)
    if not optimistic:  # the terminals must stay joined, so shortest paths between them are kept too
        before = {vertex: previous for vertex, (_, previous) in _distances(net, {min(core)}).items()}
        for vertex in net.terminals:
            while (vertex := before[vertex]) not in core:
                core.add(vertex)
    near = {vertex for vertex, (hops, _) in _distances(net, core).items() if hops < radius + (not optimistic)}
    far = UP if optimistic else DOWN
    wires = {vertex: wire if vertex in near else far for vertex, wire in net.vertices}
    edges = [(a, b, wire if a in near or b in near else far) for a, b, wire in net.edges]
    return Graph(circuit, wires, edges, set()).among(net.terminals)


def narrowed(circuit: Circuit, module: Module, radius: int, optimistic: bool) -> int:
    """The wire of a monotone module with each of its networks narrowed to this radius.

    If `optimistic`, it is up whenever the module is. Otherwise it is up only when the module is.
    """
    replaced: dict[int, int] = {}
    for wire, part in zip(module.body, module.parts, strict=True):
        match part:
            case Net():
                replaced[wire] = _narrowed(circuit, part, radius, optimistic)
            case Vote():
                replaced[wire] = circuit.at_least(part.need, [replaced.get(each, each) for each in part.members])
            case (
                Leaf()
                | Scaled()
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
                raise AssertionError(f"{part} has no narrower form")
            case _:
                assert_never(part)
    return replaced[module.wire]


def frequency_bounds(best: UpDown[float], worst: UpDown[float], inputs: Sequence[UpDown[float]]) -> tuple[float, float]:
    """Bounds on a module's failure frequency, from the figures of a better and a worse structure.

    It differs from theirs by the net flow out of the states in which they disagree, whose probability is the gap in U.
    """
    gap = max(min(worst.down - best.down, best.up - worst.up, key=abs), 0) + 1e-15 * min(worst.down, best.up)
    failing = sum(rate / up for up, _, rate in inputs if up)
    fastest = max((rate / down for _, down, rate in inputs if down), default=0)
    mean, flow = sum(down for _, down, _ in inputs), sum(rate for _, _, rate in inputs)

    def repair_flow(count: int) -> float:
        """A bound on the flow out of those states by repair.

        States with up to `count` inputs down are repaired at a bounded rate, and Chernoff's bound limits the others.
        """
        tail = math.exp(count - mean + count * math.log(mean / count)) if count > mean > 0 else 1
        return gap * count * fastest + flow * tail

    leaving = min(map(repair_flow, range(1, len(inputs) + 2)))
    low = max(best.frequency - gap * failing, worst.frequency - leaving, 0)
    return low, min(best.frequency + leaving, worst.frequency + gap * failing, flow)
