"""Warns of one spare that stands behind several `standby` groups or pools of one system."""

from collections import defaultdict
from collections.abc import Sequence

from garant_compiler import ir
from garant_compiler.evaluate.workspace import Workspace
from garant_compiler.ir.model import gate_inputs, gates_below


def _main_and_spares(gate: ir.Gate) -> tuple[Sequence[int], Sequence[int]]:
    """The members that run at first, and those that wait. A gate in which none wait has neither."""
    if isinstance(gate, ir.Standby):
        return gate.members[:1], gate.members[1:]
    if isinstance(gate, ir.Pool) and gate.dormancy is not None:
        return gate.members[: gate.need], gate.members[gate.need :]
    return (), ()


def _groups_by_spare(workspace: Workspace) -> dict[int, set[int]]:
    """For each item that is a spare in several groups, those groups.

    An item of the units that run at first is not a spare, and nor is a common cause.
    """
    gates, topologies = workspace.gates, workspace.topologies
    found: defaultdict[int, set[int]] = defaultdict(set)
    for position in workspace.written_at:
        main, spares = _main_and_spares(gates[position])
        for at in set(gates_below(gates, topologies, spares)).difference(gates_below(gates, topologies, main)):
            if isinstance(item := gates[at], ir.Item) and item.kind.law.can_fail and not item.kind.is_extra:
                found[at].add(position)
    return {item: groups for item, groups in found.items() if len(groups) > 1}


def _group_that_meets_another(readers: dict[int, list[int]], groups: set[int]) -> int | None:
    """One of two groups that some gate or topology rests on together, or None if no two meet."""
    reached_from = {group: group for group in groups}
    stack = sorted(groups)
    while stack:
        group = reached_from[gate := stack.pop()]
        for reader in readers.get(gate, ()):
            if reader not in reached_from:
                reached_from[reader] = group
                stack.append(reader)
            elif reached_from[reader] != group:
                return group
    return None


def _readers(workspace: Workspace) -> dict[int, list[int]]:
    """For each gate, those that read it.

    A topology, under a negative number, stands between its elements and services.
    """
    readers: defaultdict[int, list[int]] = defaultdict(list)
    for index, topology in enumerate(workspace.topologies):
        for element in (*topology.nodes, *topology.links):
            readers[element.gate].append(~index)
    for position, gate in enumerate(workspace.gates):
        if isinstance(gate, ir.Connectivity | ir.Carried):
            readers[~gate.topology].append(position)
        else:
            for member in gate_inputs(gate, workspace.topologies):
                readers[member].append(position)
    return readers


def warn_of_shared_spares(workspace: Workspace) -> None:
    shared = _groups_by_spare(workspace)
    readers, warned = _readers(workspace) if shared else {}, set()
    for item, groups in shared.items():
        if (group := _group_that_meets_another(readers, groups)) is not None and (
            span := workspace.written_at[group]
        ) not in warned:
            warned.add(span)
            spare = workspace.gates[item]
            assert isinstance(spare, ir.Item)
            sort = "`standby` groups" if all(isinstance(workspace.gates[at], ir.Standby) for at in groups) else "groups"
            message = f"`{spare.path}` is a spare in several {sort}, and stands in for all of them at once"
            hint = (
                "that is right for a shared feed, which runs all the time; for one spare behind four units write "
                "`4 of (5 * unit)`, in which it replaces only one, or `4 of (5 * unit, dormancy: 0)` if it waits cold"
            )
            workspace.warn("shared-spare", span, message, hint)
