"""Warns of one spare that stands behind several `standby` groups of one system."""

from collections import defaultdict

from garant_compiler import ir
from garant_compiler.evaluate.workspace import Workspace
from garant_compiler.ir.model import gate_inputs, gates_below


def _groups_by_spare(workspace: Workspace) -> dict[int, set[int]]:
    """For each item, the groups in which it waits and is no part of the first unit."""
    gates, topologies = workspace.gates, workspace.topologies
    found: defaultdict[int, set[int]] = defaultdict(set)
    for position in workspace.standbys:
        main, *spares = gate_inputs(gates[position], topologies)
        for at in set(gates_below(gates, topologies, spares)).difference(gates_below(gates, topologies, [main])):
            if isinstance(item := gates[at], ir.Item) and item.kind.law.can_fail:
                found[at].add(position)
    return {item: groups for item, groups in found.items() if len(groups) > 1}


def _group_that_meets_another(readers: dict[int, list[int]], groups: set[int]) -> int | None:
    """One of two groups that some gate or topology rests on together."""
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
    """What reads each gate. A topology stands between its elements and its services, under a negative number."""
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
