"""Turns a finished topology into gates and IR, and warns of what looks unmeant."""

from collections import defaultdict

from garant_compiler import ir
from garant_compiler.capacities import LinkFigures
from garant_compiler.faults import each
from garant_compiler.layers import warn_of_thin_layers
from garant_compiler.places import Element, Layout, Link
from garant_compiler.structures import instantiate_apart
from garant_compiler.workspace import Workspace
from garant_dsl import syntax
from garant_dsl.diagnostics import counted, error, listing


def seal(workspace: Workspace, layout: Layout, block: syntax.Block) -> None:
    nodes, links, risks = list(layout.nodes.values()), list(layout.links.values()), list(layout.risks.values())
    each(lambda link: _refuse_two_endpoints(layout, link), links)
    threats: defaultdict[object, list[int]] = defaultdict(list)
    for risk in risks:
        risk.gate = _own_gate(workspace, layout, risk)
        for origin in risk.covers:
            threats[origin].append(risk.gate)
    for elements in (nodes, links):
        for index, element in enumerate(elements):
            element.index = index
            element.gate = _own_gate(workspace, layout, element)
            if covering := threats.get(element.origin):
                members = (element.gate, *covering)
                element.gate = workspace.add_shared(ir.Threshold(form="series", need=len(members), members=members))

    def common(element: Element) -> dict[str, object]:
        return {
            "name": element.label,
            "kind": element.inner.label if element.inner else "",
            "own": element.own,
            "gate": element.gate,
        }

    by_origin = {element.origin: element for element in (*nodes, *links)}

    def covered(origins: frozenset[object], what: str) -> list[int]:
        return sorted(by_origin[one].index for one in origins if one in by_origin and by_origin[one].what == what)

    topology = {
        "name": layout.name,
        "about": block.about,
        "parent": block.base.text if block.base else None,
        "nodes": [common(node) | {"transit": node.transit, "position": node.position} for node in nodes],
        "links": [common(link) | {"ends": [layout.nodes[end].index for end in link.ends]} for link in links],
        "risks": [
            {
                "name": risk.label,
                "kind": risk.inner.label if risk.inner else "",
                "gate": risk.gate,
                "nodes": covered(risk.covers, "node"),
                "links": covered(risk.covers, "link"),
            }
            for risk in risks
        ],
    }
    layout.index = len(workspace.topologies)
    workspace.topologies.append(ir.Topology.model_validate(topology))
    _warn_of_kindless_links(workspace, layout, block)
    _warn_if_disconnected(workspace, workspace.topologies[-1], block)
    for in_packets in (False, True) if layout.index else ():  # the first topology has none to ride on
        warn_of_thin_layers(workspace, layout, LinkFigures(in_packets, None))


def _refuse_two_endpoints(layout: Layout, link: Link) -> None:
    a, b = (layout.nodes[end] for end in link.ends)
    if not (a.transit or b.transit):
        message = f"the link between `{a.label}` and `{b.label}` joins two endpoints"
        raise error(
            "endpoints", link.span, message, "declare one of them with `node`, which also lets it carry transit"
        )


def _own_gate(workspace: Workspace, layout: Layout, element: Element) -> int:
    if element.inner is None and element.what in layout.defaults:
        element.inner, element.own = layout.defaults[element.what], None
    if element.own is None:
        element.own = instantiate_apart(workspace, element.inner, f"{layout.name}/{element.label}", element.span)
    return element.own


def _warn_of_kindless_links(workspace: Workspace, layout: Layout, block: syntax.Block) -> None:
    if bare := [link for link in layout.links.values() if not link.inner]:
        which = f"the link `{bare[0].label}`" if len(bare) == 1 else counted(len(bare), "link")
        verbs = "has no kind, so it never fails" if len(bare) == 1 else "have no kind, so they never fail"
        own = bare[0].span.source is block.span.source and block.span.start <= bare[0].span.start < block.span.end
        hint = "give a kind after `:` or with `links: kind`; `perfect` says that it is meant"
        workspace.warn("no-kind", bare[0].span if own else block.name.span, f"{which} of `{layout.name}` {verbs}", hint)


def _warn_if_disconnected(workspace: Workspace, topology: ir.Topology, block: syntax.Block) -> None:
    neighbours: list[list[int]] = [[] for _ in topology.nodes]
    for a, b in (link.ends for link in topology.links):
        neighbours[a].append(b)
        neighbours[b].append(a)
    largest: set[int] = set()
    done: set[int] = set()
    for start, node in enumerate(topology.nodes):
        if node.transit and start not in done:
            group, stack = {start}, [start]
            while stack:
                fresh = set(neighbours[stack.pop()]) - group
                group |= fresh
                stack += [other for other in fresh if topology.nodes[other].transit]
            done |= group
            largest = max(largest, group, key=len)
    if topology.links and (off := [node.name for index, node in enumerate(topology.nodes) if index not in largest]):
        message = f"`{topology.name}` is disconnected: no path leads to {listing(off)} even with everything up"
        workspace.warn(
            "disconnected",
            block.name.span,
            message,
            "add the missing links; `remove` those nodes only if no service has to reach them",
        )
