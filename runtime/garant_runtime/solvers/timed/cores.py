"""Splits a module into *cores*, whose items depend on each other or on the past, and a plain rest that reads them."""

from collections import defaultdict
from typing import NamedTuple

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import Coverage, Crews, Holdup, Part, Pool, Spares, Standby
from garant_runtime.circuit.uses import uses
from garant_runtime.solvers.timed.items import simplest_holdups


def timer_of(part: Part) -> float:
    """The time of a hold-up or a switchover, and 0 for any other part."""
    return part.time if isinstance(part, Holdup) else part.switchover if isinstance(part, Standby | Pool) else 0.0


class Core(NamedTuple):
    """It is independent of every other core, and of the inputs of the rest."""

    outputs: list[int]  # the wires that the rest reads
    tops: list[int]  # those that it is run for: the outputs in use, and the limits on crews and spares over it


class Split(NamedTuple):
    cores: list[Core]
    rest: Module  # it reads its own inputs, the cores' outputs and `holdups`
    holdups: dict[int, list[int]]  # each hold-up that the rest reads is these outputs in parallel


def _timed_wires(circuit: Circuit, root: int) -> set[int]:
    """Those that are timers, or read one."""
    timed: set[int] = set()
    for wire in circuit.below(root):
        if timer_of(circuit.parts[wire]) or not timed.isdisjoint(circuit.inputs[wire]):
            timed.add(wire)
    return timed


def split(circuit: Circuit, module: Module) -> Split | None:
    """None if a timer lies under a standby, a pool or another timer, whose own course then depends on it."""
    timed, body = _timed_wires(circuit, module.wire), set(module.body)
    holdups: dict[int, list[int]] = {}
    anchors = []  # each ties together all that lies under it
    reached = {module.wire}
    for wire in reversed(module.body):
        part = circuit.parts[wire]
        if wire not in reached:
            continue
        if isinstance(part, Holdup):
            holdups[wire] = [circuit.add(each, (each.member,)) for each in simplest_holdups(circuit, part)]
            anchors += holdups[wire]
            continue
        if isinstance(part, Standby | Pool | Crews | Spares):
            anchors.append(wire)
        reached.update(circuit.inputs[wire])
    limits = {wire for wire in anchors if wire in timed and isinstance(circuit.parts[wire], Crews | Spares)}
    if any(not timed.isdisjoint(circuit.inputs[wire]) for wire in anchors if wire not in limits):
        return None
    core_of = _tied_together(circuit, anchors, holdups)

    outputs: defaultdict[int, set[int]] = defaultdict(set)
    tops: defaultdict[int, set[int]] = defaultdict(set)
    rest, inputs, waiting = set(), set(), [(module.wire, True)]
    while waiting:
        wire, is_used = waiting.pop()
        part = circuit.parts[wire]
        if wire in holdups or (wire in core_of and (wire not in timed or timer_of(part))):
            for output in holdups.get(wire, [wire]):
                outputs[core_of[output]].add(output)
                tops[core_of[output]].update([output] * is_used)
        elif wire not in body:
            inputs.add(wire)
        elif wire not in rest:
            rest.add(wire)
            waiting += [(each, True) for each in uses(circuit, wire)]
            waiting += [(each, False) for each in part.items] if isinstance(part, Coverage) else []
    if not inputs.isdisjoint(core_of):
        return None  # a timer in a module of its own, under crews that are shared with it
    for wire in limits:
        tops[core_of[wire]].add(wire)
    cores = [Core(sorted(wires), sorted(tops[core])) for core, wires in sorted(outputs.items())]
    return Split(cores, Module(circuit, module.wire, sorted(rest), sorted(inputs)), holdups)


def _tied_together(circuit: Circuit, anchors: list[int], holdups: dict[int, list[int]]) -> dict[int, int]:
    """For each wire under an anchor, one anchor of its core."""
    leader: dict[int, int] = {}

    def find(wire: int) -> int:
        while (above := leader[wire]) != wire:
            leader[wire] = leader[above]
            wire = leader[wire]
        return wire

    for anchor in anchors:
        leader.setdefault(anchor, anchor)
        for wire in circuit.below(anchor):
            for each in (wire, *holdups.get(wire, ())):
                leader[find(leader.setdefault(each, anchor))] = find(anchor)
    return {wire: find(wire) for wire in leader}
