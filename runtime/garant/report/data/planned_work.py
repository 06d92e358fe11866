"""Whether a system's figures count planned work, which decides what its availability is called."""

from collections.abc import Iterable
from enum import Enum, auto

from garant_compiler import ir
from garant_compiler.ir.laws import FailureLaw


class PlannedWork(Enum):
    NONE = auto()
    COUNTED = auto()  # its availability is the technical utilisation factor
    LEFT_OUT = auto()  # as by `unplanned`


def planned_work_in(model: ir.Model, gate: int) -> PlannedWork:
    if counts_planned_work(model, [gate]):
        return PlannedWork.COUNTED
    has_some = any(item.kind.law.is_planned for item in model.items(gate).values())
    return PlannedWork.LEFT_OUT if has_some else PlannedWork.NONE


def counts_planned_work(model: ir.Model, gates: Iterable[int], held: ir.Held = ir.NOTHING_HELD) -> bool:
    """Whether any of these gates has planned work that nothing holds."""
    fixed = frozenset[int]().union(*held)
    return any(law.is_planned for at in gates if at not in fixed for law in laws_in_effect(model, at, fixed))


def laws_in_effect(model: ir.Model, root: int, held: frozenset[int] = frozenset()) -> list[FailureLaw]:
    """Those of the items under a gate that no `given` or `unplanned` holds."""
    found, stack = [], [(root, held)]
    seen = set(stack)
    while stack:
        at, held = stack.pop()
        match gate := model.gate(at):
            case ir.Item():
                found.append(gate.kind.law)
            case ir.Given():
                held = held.union(gate.down, gate.up)
            case ir.Carried():
                held = held.union(*gate.held)
        fresh = {(each, held) for each in model.inputs(at) if each not in held} - seen
        seen |= fresh
        stack += fresh
    return found
