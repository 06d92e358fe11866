"""The section of assumptions, with what never fails and what is shared."""

from collections import defaultdict
from collections.abc import Iterator

from garant.core.labels import readable_label
from garant.report.data.report import ReportData
from garant.report.document import Block, Bullets, Inline, Section, Table, code
from garant.report.sections.assumptions import indicators, items, networks, structures, tasks
from garant.report.sections.uncertainty import unknowns
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir.laws import BasicEvent

_MOST_NAMES = 1000
_MOST_IN_ONE_LIST = 14


def section(data: ReportData, words: Wording) -> Section:
    """A long list is split under headings."""
    t = words.t
    topics: list[tuple[str, str, list[Inline]]] = [
        ("items", t("Failures and repair"), [*items.sentences(data, words), *_never_failing(data, words)]),
        ("structures", t("Structures"), structures.sentences(data, words)),
        ("networks", t("Networks"), networks.sentences(data, t)),
        ("tasks", t("Tasks and their protection"), [*tasks.sentences(data, t)]),
        ("indicators", t("Indicators"), [*indicators.sentences(data, t)]),
        ("unknowns", t("The unknowns"), [*unknowns.assumptions(data, words)]),
    ]
    entries = [each for _, _, listed in topics for each in listed]
    blocks: list[Block] = [Bullets(entries)] if entries else []
    if len(entries) > _MOST_IN_ONE_LIST:
        blocks = [Section(f"assumed-{key}", title, [Bullets(listed)]) for key, title, listed in topics if listed]
    if users := _users_of_parts(data):
        rows: list[list[Inline]] = [[code(part), words.names(names) or "—"] for part, names in users.items()]
        table = Table([t("Part"), t("Shared by")], rows, "ll", t("Each part is one item, and counts once."))
        blocks.append(
            Section("assumed-parts", t("Shared parts"), [table]) if len(entries) > _MOST_IN_ONE_LIST else table
        )
    return Section("assumptions", t("Assumptions"), blocks)


def _gates_that_can_fail(data: ReportData) -> set[int]:
    failing: set[int] = set()
    for at in data.scope.gates:  # inputs come first
        match gate := data.model.gate(at):
            case ir.Item():
                can_fail = gate.kind.law.can_fail
            case ir.Not():
                can_fail = True
            case ir.Connectivity():
                can_fail = True  # taken for granted, since its inputs are a whole topology
            case _:  # every other gate fails only through its inputs
                can_fail = not failing.isdisjoint(data.model.inputs(at))
        if can_fail:
            failing.add(at)
    return failing


def _never_failing(data: ReportData, words: Wording) -> Iterator[Inline]:
    """Names the kinds, nodes and links that have no failure data, since that is easily an oversight."""
    t, failing = words.t, _gates_that_can_fail(data)
    declared = (kind for kind in data.scope.kinds if kind.name != "perfect" and not isinstance(kind.law, BasicEvent))
    if kinds := {readable_label(kind.label): None for kind in declared if not kind.law.can_fail}:
        yield t.rich("These kinds never fail: {names}.", names=words.names(kinds))
    for at in data.scope.topologies:
        topology, is_whole = data.model.topologies[at], not data.topologies[at].is_excerpt
        name = topology.name
        if nodes := [node.name for node in topology.nodes if node.own not in failing]:
            if is_whole and len(nodes) == len(topology.nodes):
                yield t.rich("No node of `{name}` fails by itself.", name=name)
            else:
                names = words.names(nodes, _MOST_NAMES)
                yield t.rich("These nodes of `{name}` never fail by themselves: {names}.", name=name, names=names)
        if links := [link.name for link in topology.links if link.own not in failing]:
            if is_whole and len(links) == len(topology.links):
                yield t.rich("No link of `{name}` fails by itself.", name=name)
            else:
                names = words.names(links, _MOST_NAMES)
                yield t.rich("These links of `{name}` never fail by themselves: {names}.", name=name, names=names)


def _users_of_parts(data: ReportData) -> dict[str, dict[str, None]]:
    """For each part, the names of the declarations, nodes, links and risks that use it directly, as an ordered set."""
    model, topologies = data.model, [data.model.topologies[at] for at in data.scope.topologies]
    parts = {each.gate: each.name for each in reversed(model.subjects) if each.keyword == "part"}
    if not parts:
        return {}
    owners = [(each.name, each.gate) for each in model.subjects if each.keyword in ("part", "service", "redundancy")]
    for topology in topologies:
        owners += [(f"{topology.name}/{each.name}", each.own) for each in (*topology.nodes, *topology.links)]
        owners += [(f"{topology.name}/{risk.name}", risk.gate) for risk in topology.risks]
    elements = {element.gate for each in topologies for element in (*each.nodes, *each.links)} - parts.keys()
    users: defaultdict[str, dict[str, None]] = defaultdict(dict, {name: {} for name in reversed(parts.values())})
    for name, root in owners:
        # The walk stops at a part, and at a topology or its elements, which are owners in their own right.
        stack, seen = [root], {root}
        while stack:
            at = stack.pop()
            if at in parts and parts[at] != name:
                users[parts[at]][name] = None
            elif (
                at is not None
                and not isinstance(model.gate(at), ir.Connectivity)
                and (at == root or at not in elements)
            ):
                stack += [each for each in model.inputs(at) if each not in seen]
                seen.update(stack)
    return users
