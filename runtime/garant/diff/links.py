"""Matches the links of two versions of a topology."""

import re
from collections.abc import Hashable

from garant.core.naming import numbered
from garant.terms.pairing import paired
from garant_compiler import ir
from garant_dsl.source import name_key

LinkNames = dict[str, list[str]]  # by topology, in the order of its links


def is_unnamed(topology: ir.Topology, link: ir.Link) -> bool:
    """Whether a link has only the name that the compiler makes of its ends, such as `A -- B` or `A -- B #2`."""
    ends = " -- ".join(topology.nodes[end].name for end in link.ends)
    return ends in (link.name, re.sub(r" #\d+$", "", link.name))


def link_key(topology: ir.Topology, link: ir.Link) -> str:
    """Gives what identifies a link across versions: its own name, or else its ends in either order."""
    ends = sorted(name_key(topology.nodes[end].name) for end in link.ends)
    return " -- ".join(ends) if is_unnamed(topology, link) else name_key(link.name)


def common_link_names(old: ir.Model, new: ir.Model) -> tuple[LinkNames, LinkNames]:
    """Names the links of both versions, so that a link that both have gets one name, which no other link has."""
    names = tuple({each.name: [link.name for link in each.links] for each in model.topologies} for model in (old, new))
    for before, after in paired(old.topologies, new.topologies, lambda each: each.name):
        if before and after:
            # Parallel links share a key, so those of one kind and metric are matched first.
            keys = (lambda each: each[1:]), (lambda each: each[1:3]), (lambda each: each[1])
            pairs = paired(_keyed(before), _keyed(after), *keys)
            wanted = [link.name for link in after.links]
            wanted += [before.links[was[0]].name for was, now in pairs if was and not now]
            for pair, name in zip(pairs, numbered(wanted), strict=True):
                for own, link in zip(names, pair, strict=True):
                    if link:
                        own[after.name][link[0]] = name
    return names[0], names[1]


def _keyed(topology: ir.Topology) -> list[tuple[int, Hashable, str, float]]:
    """Lists the position, key, kind and metric of each link."""
    return [
        (at, link_key(topology, link), name_key(link.kind or "perfect"), link.metric)
        for at, link in enumerate(topology.links)
    ]


def item_keys(model: ir.Model) -> dict[str, str]:
    """Maps the path of each item on a link to a key that is the same for `A -- B` and `B -- A`."""
    keys = {}
    for topology in model.topologies:
        for link in topology.links:
            prefix = f"{topology.name}/{link.name}/"
            for item in model.items(link.own).values():
                if item.path.startswith(prefix):
                    keys[item.path] = f"{topology.name}/{link_key(topology, link)}/{item.path.removeprefix(prefix)}"
    return keys
