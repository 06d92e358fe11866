"""Warns of one spare that stands behind several `standby` groups of one system."""

from collections import defaultdict

from garant_compiler import ir
from garant_compiler.evaluate.workspace import Workspace
from garant_compiler.ir.model import gate_inputs, gates_below


def _groups_by_spare(workspace: Workspace) -> dict[int, set[int]]:
    """For each item that is a spare in several groups, those groups.

    An item of a group's main unit is not its spare.
    """
    gates, topologies = workspace.gates, workspace.topologies
    found: defaultdict[int, set[int]] = defaultdict(set)
    for position in workspace.standbys:
        main, *spares = gate_inputs(gates[position], topologies)
        for at in set(gates_below(gates, topologies, spares)).difference(gates_below(gates, topologies, [main])):
            if isinstance(item := gates[at], ir.Item) and item.kind.law.can_fail:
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
            span := workspace.standbys[group]
        ) not in warned:
            warned.add(span)
            spare = workspace.gates[item]
            assert isinstance(spare, ir.Item)
            message = f"`{spare.path}` is a spare in several `standby` groups, and stands in for all of them at once"
            hint = (
                "that is right for a shared feed; for one spare behind four units write `4 of (5 * unit)`, "
                "in which it replaces only one"
            )
            workspace.warn("shared-spare", span, message, hint)
