"""Finds the `lag`s whose members decide a link's capacity, state by state."""

import math
from collections.abc import Iterator

from garant_compiler import ir
from garant_compiler.builtins.link_figures import LinkFigures, members_of
from garant_compiler.builtins.structures.holdup import Bridged
from garant_compiler.evaluate.structures import Combination, Single, Structure
from garant_compiler.evaluate.topologies import Element, Link
from garant_compiler.evaluate.workspace import Workspace
from garant_compiler.ir.model import gate_inputs
from garant_dsl.diagnostics import error


def bundles_of(workspace: Workspace, link: Link, figures: LinkFigures) -> Iterator[ir.Bundle]:
    """Those that stand on a link alone or in series, in any layer, and can leave it less than its full capacity.

    It walks a structure together with the gate that was built from it.
    """
    full = figures.of(link).intact
    stack: list[tuple[Structure, int, tuple[int, ...]]] = [(link, link.gate, ())]
    seen: set[tuple[Structure, int]] = set()
    while stack and not isinstance(full, str):
        structure, gate, around = stack.pop()
        own = figures.of(structure)
        if isinstance(own.capacity, str) or own.capacity >= full or (structure, gate) in seen:
            continue
        seen.add((structure, gate))
        if isinstance(structure, Combination):
            around += tuple(structure.layers_of(workspace.gates, gate))
            gates = list(gate_inputs(workspace.gates[around[-1]], ()))
            if structure.form == "lag":
                if any(isinstance(workspace.gates[at], ir.Holdup) for at in around):
                    message = "for traffic, this `lag` loses a member's capacity at once, even under `holdup`"
                    hint = "put `holdup` on the members, as in `lag(4 * holdup(wave, 1 s))`"
                    workspace.warn("unused-figure", structure.span, message, hint)
                capacities = _member_capacities(structure, figures)
                yield ir.Bundle(link=link.index, members=tuple(gates), capacities=capacities, around=around)
            else:
                stack += [(*pair, around) for pair in zip(structure.members, gates, strict=True)]
        elif isinstance(structure, Bridged):
            (inner,) = gate_inputs(workspace.gates[gate], ())
            stack.append((structure.inner, inner, (*around, gate)))
        else:
            assert isinstance(structure, Single)
            inside = structure.own if isinstance(structure, Element) and structure.own is not None else gate
            for member in members_of(structure):
                stack.append((member, _gate_of(workspace, member, inside), (*around, gate, inside)))


def _gate_of(workspace: Workspace, member: Structure, owner: int) -> int:
    """The gate of what a part, service or link is made of. A copy of kinds has the gate of its owner."""
    if isinstance(member, Single):
        return member.gate
    return owner if member.kinds else workspace.gates_built_once[member]


def _member_capacities(lag: Combination, figures: LinkFigures) -> tuple[float, ...]:
    found = (figures.of(member).capacity for member in lag.members)
    return tuple(math.inf if isinstance(each, str) else each for each in found)


def require_capacities_of_members(figures: LinkFigures) -> None:
    """Refuses a `lag` in which only some members have a capacity. The others would count as never full."""
    for lag, own in figures.known.items():
        if isinstance(lag, Combination) and lag.form == "lag" and lag.capacity is None and own.capacity != "not stated":
            for member in lag.members:
                if figures.known[member].capacity == "not stated":
                    message = f"`{member.label}` has no capacity, but others in this `lag` have"
                    hint = "add `capacity` to its kind, or put it in `series` with a kind that has one"
                    raise error("properties", lag.span, message, hint)
