"""Splits a system into independent factors, of which the first to fail brings it down."""

from dataclasses import replace

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.groups import has_timers
from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import UP, Coverage, Crews, Leaf, Pool, Scaled, Spares, Standby, Vote
from garant_runtime.circuit.structure import Structure


def is_one_item(circuit: Circuit, wire: int) -> bool:
    """Whether a wire is an item, perhaps with a ZG overhead."""
    while isinstance(part := circuit.parts[wire], Scaled):
        wire = part.member
    return isinstance(part, Leaf)


def _series_members(circuit: Circuit, wire: int) -> tuple[int, ...]:
    part = circuit.parts[wire]
    return part.members if isinstance(part, Vote) and part.need == len(part.members) else ()


def fails_with_any_item(circuit: Circuit, root: int) -> bool:
    """Whether a wire is a series of single items."""
    return all(_series_members(circuit, each) or is_one_item(circuit, each) for each in circuit.below(root))


def _first_in_use(structure: Structure, wire: int) -> int | None:
    """The member whose first failure starts a switchover, and so is the first failure of this wire."""
    part = structure.circuit.parts[wire]
    if isinstance(part, Standby | Pool) and part.switchover and structure.is_monotone(wire):
        return part.members[0]
    return None


def _unrelated_members(circuit: Circuit, root: int) -> tuple[int, ...]:
    """The members of nested series, gathered into series that share nothing. None if there would be only one."""
    members, waiting = {}, [root]
    while waiting:
        if (wire := waiting.pop()) not in members:
            members[wire] = not (inner := _series_members(circuit, wire))
            waiting += inner
    gathered: list[tuple[list[int], set[int]]] = []  # each with all that it reads
    for wire in sorted(each for each, is_member in members.items() if is_member):
        together, read = [wire], set(circuit.below(wire))
        for other in [each for each in gathered if not each[1].isdisjoint(read)]:
            gathered.remove(other)
            together, read = other[0] + together, other[1] | read
        gathered.append((together, read))
    return tuple(circuit.all_of(each) for each, _ in gathered) if len(gathered) > 1 else ()


def _pieces(structure: Structure, module: Module) -> tuple[int, ...]:
    """Independent wires, of which the first to fail is the module's first failure. None if it cannot be split."""
    circuit = structure.circuit
    part = circuit.parts[module.wire]
    if module.closed_form:
        return _series_members(circuit, module.wire)
    if _series_members(circuit, module.wire):
        return _unrelated_members(circuit, module.wire)
    if isinstance(part, Crews | Spares) and fails_with_any_item(circuit, part.member):
        return (part.member,)  # every repair comes too late
    if (first := _first_in_use(structure, module.wire)) is not None and first in module.inputs:
        return (first,)
    return ()


def _without_switchovers(structure: Structure, root: int) -> int:
    """A wire with the same first failure, in which each switchover that brings it down is a failure of that member."""
    circuit = structure.circuit
    part = circuit.parts[root]
    if members := _series_members(circuit, root):
        return circuit.all_of([_without_switchovers(structure, each) for each in members])
    if isinstance(part, Coverage | Spares | Crews) and part.member > UP:
        member = _without_switchovers(structure, part.member)
        return circuit.add(replace(part, member=member), (member, *circuit.inputs[root][1:]))
    if (first := _first_in_use(structure, root)) is not None:
        assert isinstance(part, Standby | Pool)
        return circuit.all_of([first, circuit.add(replace(part, switchover=0.0), circuit.inputs[root])])
    return root


def series_factors(structure: Structure, root: int) -> list[int]:
    """The wires whose R(t) multiply to the root's. They share no item, so the calendar alone cannot tie them.

    The root must start up. A network in which nothing can fail is then always up, and is left out.
    """
    circuit, factors, waiting = structure.circuit, [], [root]
    modules: dict[int, Module] = {}
    while waiting:
        if (wire := waiting.pop()) <= UP:
            continue
        if wire not in modules:
            modules |= {module.wire: module for module in structure.modules(wire)}
        if pieces := _pieces(structure, modules[wire]):
            waiting += pieces
            if not modules[wire].closed_form:  # what it tied together may now fall apart
                modules |= {module.wire: module for each in pieces for module in structure.modules(each)}
        elif circuit.inputs[wire] and structure.has_group(wire) and has_timers(circuit, wire):
            simpler = _without_switchovers(structure, wire)
            factors.append(wire if has_timers(circuit, simpler) else simpler)
        else:
            factors.append(wire)
    return [wire for wire in factors if structure.items(wire)]
