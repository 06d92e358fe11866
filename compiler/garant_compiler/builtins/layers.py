"""Tells the topologies that a system is over from the lower layers that these ride on."""

from collections.abc import Iterable, Set

from garant_compiler import ir
from garant_compiler.evaluate.context import Context
from garant_compiler.evaluate.topologies import Topology
from garant_compiler.ir.model import gate_inputs


def layers_of(context: Context, gate: int, reached: Set[int]) -> tuple[list[Topology], list[Topology]]:
    """The topologies in which a bare name is looked for first, and the others. `reached` has all the system's gates.

    The first are the topmost over which something reroutes, even under a fixed path, as language 1 has it.
    """
    rerouted, fixed = _met_first(context, gate)
    gates = (context.workspace.gates[at] for at in reached)
    rerouted = rerouted or {each.topology for each in gates if isinstance(each, ir.Connectivity | ir.Carried)}
    own = [each for each in context.topologies if each.index in rerouted] or _homes(context.topologies, fixed)
    others = (each for each in context.topologies if each not in own)
    return own, _homes(others, reached - {at for each in own for one in each.elements for at in (one.own, one.gate)})


def _met_first(context: Context, root: int) -> tuple[set[int], set[int]]:
    """The topologies of the services that reroute, and the gates of nodes and links, that are inside no others."""
    workspace, elements = context.workspace, {one.gate for each in context.topologies for one in each.elements}
    rerouted, stack, seen = set(), [root], {root}
    while stack:
        gate = workspace.gates[at := stack.pop()]
        if isinstance(gate, ir.Connectivity | ir.Carried):
            rerouted.add(gate.topology)
        elif at not in elements:
            fresh = set(gate_inputs(gate, workspace.topologies)) - seen
            seen |= fresh
            stack += fresh
    return rerouted, seen & elements


def _homes(topologies: Iterable[Topology], gates: Set[int]) -> list[Topology]:
    """Those that have these gates as elements. A variant that has only some of those of another is left out."""
    has = {each: {one.origin for one in each.elements if one.gate in gates} for each in topologies}
    distinct = set(map(frozenset, has.values()))
    return [each for each, own in has.items() if own and not any(own < other for other in distinct)]
