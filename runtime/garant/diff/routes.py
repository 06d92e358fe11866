"""Compares the routes that `shortest` and `disjoint` have found in two versions."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from garant.diff.changes import Change
from garant.terms.gates import GateTerms
from garant.terms.pairing import paired
from garant_compiler.ir.routes import FoundRoute
from garant_dsl.source import name_key


class _Route(NamedTuple):
    found: FoundRoute
    purpose: Hashable  # what stays when only the options of its request change
    links: list[str]  # by the names that both versions use


def _routes(gates: GateTerms) -> list[_Route]:
    routes = []
    for each in gates.model.routes:
        topology = gates.model.topologies[each.topology].name
        ends = frozenset(name_key(each.nodes[at]) for at in (0, -1))
        routes.append(_Route(each, (topology, each.role, ends), [gates.link_names[topology][at] for at in each.links]))
    return routes


def route_changes(gates: Sequence[GateTerms]) -> Iterator[tuple[Change, tuple[bytes, bytes]]]:
    """Lists the routes that run another way now, each with the keys of its old and its new term."""
    for old, new in paired(
        _routes(gates[0]), _routes(gates[1]), lambda each: each.found.label, lambda each: each.purpose
    ):
        if old and new and set(old.links) != set(new.links):
            before, after = (" -- ".join(each.found.nodes) for each in (old, new))
            if before == after:  # only a parallel link differs
                before, after = (", ".join(each.links) for each in (old, new))
            keys = gates[0].of(old.found.gate).key, gates[1].of(new.found.gate).key
            yield Change("changed", "route", new.found.label, None, "", before, after), keys
