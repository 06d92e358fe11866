"""Compares what a traffic takes from its topology and from files. The inventory compares its demands."""

from collections.abc import Sequence

from garant.diff.changes import Change
from garant.terms.contrast import Contrast
from garant.terms.gates import GateTerms
from garant.terms.term import Term, amount_term, value_term
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl import units

_COMPARED_APART = ("name", "about", "topology", "demands", "others", "capacities", "latencies", "bundles", "includes")


def traffic_changes(pair: Sequence[ir.Traffic], gates: Sequence[GateTerms], listed: Sequence[Change]) -> list[Change]:
    """Lists the changes to one traffic, except those to a property or a link that is `listed` already."""
    name, topology = pair[1].name, gates[1].model.topologies[pair[1].topology].name
    reported = {each.property for each in listed if (each.what, each.name) == ("traffic", name)}
    links = {each.name for each in listed if (each.what, each.owner) == ("link", topology)}
    old, new = (_properties(*each, links) for each in zip(pair, gates, strict=True))
    contrast = Contrast()
    found = {key: contrast.texts(old[key], term) for key, term in new.items() if key in old and key not in reported}
    return [Change("changed", "traffic", name, None, key, *texts) for key, texts in found.items() if texts]


def _properties(traffic: ir.Traffic, gates: GateTerms, listed_links: set[str]) -> dict[str, Term]:
    """Gives the terms of a traffic's properties, and of the capacity and latency of each link that is not listed."""
    found = {name: value_term(value, name, named=False) for name, value in traffic if name not in _COMPARED_APART}
    # In bits where that can be, so that another packet size is not a change to each link.
    packet = (traffic.packet or 0) * traffic.in_packets
    rate = shapes.Numeric(units.PACKET_RATE if traffic.in_packets and not packet else units.BIT_RATE)
    names = gates.link_names[gates.model.topologies[traffic.topology].name]
    for link, capacity, latency in zip(names, traffic.capacities, traffic.latencies, strict=True):
        if link not in listed_links:
            found[f"capacity of {link}"] = _amount(capacity, rate, packet or 1)
            found[f"latency of {link}"] = _amount(latency, shapes.TIME)
    return found


def _amount(value: float | str, shape: shapes.Numeric, factor: float = 1) -> Term:
    """Gives the term of a capacity or a latency. In the IR, a text in its place says why it is not known."""
    return Term(value) if isinstance(value, str) else amount_term(value * factor, shape)
