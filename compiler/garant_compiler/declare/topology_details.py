"""What the compiler knows of a topology's nodes and links beyond the IR: their rows, capacities and latencies."""

from typing import Any, NamedTuple

from garant_compiler.builtins.link_figures import LinkFigures, members_of
from garant_compiler.evaluate.structures import Combination, KindTemplate, Structure
from garant_compiler.evaluate.topologies import Element, Topology
from garant_compiler.importers.plain_cells import plain_cells


class ElementDetails(NamedTuple):
    """One node or link. Its figures are in base units, and are None where the spec gives none."""

    cells: dict[str, Any]
    bit_rate: float | None = None
    packet_rate: float | None = None
    latency: float | None = None
    metric: float | None = None  # every link has one if any link of its topology states one


def details_of(topology: Topology) -> tuple[list[ElementDetails], list[ElementDetails]]:
    """The details of its nodes and of its links, in the order of the IR."""
    in_bits, in_packets = LinkFigures(False, None), LinkFigures(True, None)
    figures = [(link, in_bits.of(link), in_packets.of(link)) for link in topology.links.values()]
    with_latency: set[Structure] = set()
    for each in in_bits.known:  # members come before their structures
        own = each.latency if isinstance(each, KindTemplate | Combination) else None
        if own is not None or not with_latency.isdisjoint(members_of(each)):
            with_latency.add(each)
    has_metrics = any(link.metric for link in topology.links.values())
    links = [
        ElementDetails(
            _cells(link),
            _number(bits.intact),
            _number(packets.intact) if packets.intact != bits.intact else None,
            _number(bits.latency) if link in with_latency else None,
            (link.metric or 1.0) if has_metrics else None,
        )
        for link, bits, packets in figures
    ]
    return [ElementDetails(_cells(node)) for node in topology.nodes.values()], links


def _cells(element: Element) -> dict[str, Any]:
    return plain_cells(element.row.sheet, element.row.record) if element.row else {}


def _number(figure: float | str) -> float | None:
    return None if isinstance(figure, str) else figure
