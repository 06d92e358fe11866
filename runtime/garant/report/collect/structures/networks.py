"""Reduces a network, as its terminals see it, to links and nodes in series, in parallel and in a ring."""

from typing import NamedTuple

from garant_compiler import ir


class Group(NamedTuple):
    """Up while `need` of its members are. A number among them is a gate."""

    need: int
    members: tuple["Group | int", ...]


def _series(*members: Group | int) -> Group:
    flat: list[Group | int] = []
    for each in members:
        flat += each.members if isinstance(each, Group) and each.need == len(each.members) else [each]
    return Group(len(flat), tuple(flat))


def _parallel(one: Group | int, other: Group | int) -> Group:
    return Group(1, (*one.members, other) if isinstance(one, Group) and one.need == 1 else (one, other))


def joining(topology: ir.Topology, terminals: tuple[int, ...]) -> Group | None:
    """What must be up for the terminals to be up and joined. None if the network does not reduce that far."""
    nodes, ends = topology.nodes, set(terminals)
    around: dict[int, dict[int, Group | int]] = {at: {} for at, node in enumerate(nodes) if node.transit or at in ends}

    def join(a: int, b: int, way: Group | int) -> None:
        around[a][b] = around[b][a] = _parallel(around[a][b], way) if b in around[a] else way

    for link in topology.links:
        if link.ends[0] in around and link.ends[1] in around:
            join(*link.ends, link.gate)
    if len(ends) > 2 and any(not nodes[at].transit and len(around[at]) > 1 for at in ends):
        return None  # such a terminal joins none of the others

    needed: list[Group | int] = [nodes[at].gate for at in dict.fromkeys(terminals)]
    waiting = list(around)
    while waiting and len(ends) > 1:
        at = waiting.pop()
        if at not in around or len(around[at]) > (1 if at in ends else 2):
            continue
        ways = around.pop(at)
        for neighbour in ways:
            del around[neighbour][at]
        waiting += ways
        if at in ends:
            if not ways:
                return Group(1, ())
            ((neighbour, way),) = ways.items()
            needed += [way] if neighbour in ends else [way, nodes[neighbour].gate]
            ends = ends - {at} | {neighbour}
        elif len(ways) == 2:
            (a, first), (b, second) = ways.items()
            join(a, b, _series(first, nodes[at].gate, second))
    if len(ends) <= 1:
        return _series(*needed)
    ring = _ring(around, min(ends))
    return _series(*needed, Group(len(ring) - 1, ring)) if len(ring) == len(ends) else None


def _ring(around: dict[int, dict[int, Group | int]], start: int) -> tuple[Group | int, ...]:
    """The sides of the ring through a node, if no node on it has a third neighbour. Otherwise there are none."""
    sides: list[Group | int] = []
    before, at = None, start
    while len(around[at]) == 2:
        after = next(each for each in around[at] if each != before)
        sides.append(around[at][after])
        if after == start:
            return tuple(sides)
        before, at = at, after
    return ()
