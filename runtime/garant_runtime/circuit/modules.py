"""Splits a circuit into modules: parts that share nothing with the rest (Dutuit and Rauzy, 1996)."""

from typing import NamedTuple

from garant_runtime.circuit.parts import Circuit


class Module(NamedTuple):
    wire: int
    body: list[int]  # the parts that are solved together, inputs first and `wire` last
    inputs: list[int]  # smaller modules, which are independent of each other


def find_modules(circuit: Circuit, root: int) -> list[Module]:
    """Inputs come before the modules that read them. A leaf is a module with no inputs."""
    inputs = circuit.inputs
    entered, left, last_seen = {root: 0}, {}, {root: 0}
    stack, clock = [(root, iter(inputs[root]))], 0
    while stack:
        for wire in stack[-1][1]:
            last_seen[wire] = clock = clock + 1
            if wire not in entered:
                entered[wire] = clock
                if inputs[wire]:
                    stack.append((wire, iter(inputs[wire])))
                    break
        else:
            left[stack.pop()[0]] = clock
    # A part is a module if all visits to what lies under it fall within its own.
    earliest, latest = dict(entered), last_seen
    modules: dict[int, Module] = {}
    for wire in sorted(entered):
        if not inputs[wire]:
            modules[wire] = Module(wire, [wire], [])
            continue
        first, last = min(map(earliest.__getitem__, inputs[wire])), max(map(latest.__getitem__, inputs[wire]))
        if first > entered[wire] and last <= left[wire]:
            modules[wire] = _gather(circuit, wire, modules)
        earliest[wire], latest[wire] = min(first, entered[wire]), max(last, latest[wire])
    return list(modules.values())


def _gather(circuit: Circuit, root: int, modules: dict[int, Module]) -> Module:
    seen, body = {root}, [root]
    inputs: list[int] = []
    for part in body:
        for wire in circuit.inputs[part]:
            if wire not in seen:
                seen.add(wire)
                (inputs if wire in modules else body).append(wire)
    return Module(root, sorted(body), inputs)
