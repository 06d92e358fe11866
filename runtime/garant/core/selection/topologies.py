"""Cuts a topology down to some of its nodes and links."""

from collections.abc import Set
from typing import NamedTuple

from garant_compiler import ir

NO_TOPOLOGY = ir.Topology.unchecked(name="", about="", parent=None, nodes=(), links=(), risks=())


class Excerpt(NamedTuple):
    """A part of a topology. `nodes` and `links` give the new position of each that is kept, by its old one."""

    topology: ir.Topology
    nodes: dict[int, int]
    links: dict[int, int]


def ends_of_links(topology: ir.Topology, gates: Set[int]) -> list[int]:
    """The gates of the nodes without which the links among these gates could not be drawn."""
    return [topology.nodes[end].gate for link in topology.links if link.gate in gates for end in link.ends]


def excerpt_of(topology: ir.Topology, gates: Set[int]) -> Excerpt:
    """The elements among these gates, which must include the ends of the links, and the risks that cover them."""
    nodes, links = (
        {old: new for new, old in enumerate(at for at, each in enumerate(elements) if each.gate in gates)}
        for elements in (topology.nodes, topology.links)
    )
    if (len(nodes), len(links)) == (len(topology.nodes), len(topology.links)):
        return Excerpt(topology, nodes, links)

    def link_at(old: int) -> ir.Link:
        return topology.links[old].model_copy(update={"ends": tuple(nodes[end] for end in topology.links[old].ends)})

    def narrowed(risk: ir.Risk) -> ir.Risk:
        covered = {"nodes": [nodes.get(at) for at in risk.nodes], "links": [links.get(at) for at in risk.links]}
        return risk.model_copy(
            update={key: tuple(at for at in each if at is not None) for key, each in covered.items()}
        )

    kept = {
        "about": "",  # it speaks of the whole
        "parent": None,  # the parts of two variants cannot be compared
        "nodes": tuple(topology.nodes[at] for at in nodes),
        "links": tuple(map(link_at, links)),
        "risks": tuple(each for each in map(narrowed, topology.risks) if each.nodes or each.links),
    }
    return Excerpt(topology.model_copy(update=kept) if nodes else NO_TOPOLOGY, nodes, links)
