"""Finds out whether a member of a standby group or a pool is also used outside it, in one system."""

from collections import Counter
from collections.abc import Iterable

from garant.report.data.scope import Scope
from garant_compiler import ir


def has_shared_member(model: ir.Model, scope: Scope) -> bool:
    groups = {at for at in scope.gates if _has_waiting_members(model.gate(at))}
    # Most specs share nothing even between their systems, and then none of those need be walked.
    anywhere = _readings(model, scope.gates) if groups else Counter()
    inside = {at: _readings(model, model.below(at)) for at in groups}
    suspects = {at for at in groups if _is_read_outside(model, inside[at], anywhere)}
    for system in _systems(model, scope, anywhere) if suspects else ():
        gates = model.below(system)
        readings = _readings(model, gates)
        if any(_is_read_outside(model, inside[at], readings) for at in suspects.intersection(gates)):
            return True
    return False


def _has_waiting_members(gate: ir.Gate) -> bool:
    if isinstance(gate, ir.Pool):
        return gate.dormancy is not None and gate.need < len(gate.members)
    return isinstance(gate, ir.Standby) and len(gate.members) > 1


def _distinct(model: ir.Model, gates: Iterable[int]) -> Iterable[int]:
    """These gates, with one standing for all the connections over each topology."""
    return {~gate.topology if isinstance(gate := model.gate(at), ir.Connectivity) else at: at for at in gates}.values()


def _readings(model: ir.Model, gates: Iterable[int]) -> Counter[int]:
    """How often these gates read each gate."""
    return Counter(each for at in _distinct(model, gates) for each in model.inputs(at))


def _systems(model: ir.Model, scope: Scope, readings: Counter[int]) -> Iterable[int]:
    """The gates that nothing else reads."""
    return _distinct(model, (at for at in scope.gates if at not in readings))


def _is_read_outside(model: ir.Model, inside: Counter[int], in_all: Counter[int]) -> bool:
    shared = (at for at, count in inside.items() if in_all[at] > count)
    return any(item.kind.law.can_fail and not item.kind.is_extra for item in model.items(*shared).values())
