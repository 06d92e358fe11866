"""Tells, without building it, that a machine's chain is too large."""

import math
from collections import Counter

from garant_runtime.circuit.parts import Coverage, Pool, Standby
from garant_runtime.solvers.markov.machine import Machine


def _cold_items(machine: Machine) -> tuple[set[int], set[int]]:
    """The slots of the items that cannot fail while they wait, and of those that are sure to get their turn."""
    layout, depth = machine.layout, Counter[int]()
    members: set[int] = set()
    for wire, part in layout.parts.items():
        if isinstance(part, Standby | Pool) and not part.dormancy:
            depth.update(machine.circuit.below(wire))
            if (isinstance(part, Pool) or part.switch) and all(each in layout.slot for each in part.members):
                members.update(part.members)
    cold = [leaf for leaf in layout.leaves if depth[leaf]]
    in_turn = [leaf for leaf in cold if leaf in members and depth[leaf] == 1 and machine.rates[leaf][1]]
    return {layout.slot[leaf] for leaf in cold}, {layout.slot[leaf] for leaf in in_turn}


def _like_items(machine: Machine) -> list[int]:
    """For each item, the first of those that it can be swapped with."""
    first = list(range(machine.layout.size))
    for members in machine.symmetry.classes:  # the inner ones come first
        for slots in members[1:]:
            for slot, like in zip(slots, members[0], strict=True):
                first[slot] = first[like]
    return first[: len(machine.leaves)]


def least_transitions(machine: Machine) -> float:
    """A low count of the transitions: from the sets of items that can be down, and the orders of a crew's queue."""
    layout, like = machine.layout, _like_items(machine)
    cold, in_turn = _cold_items(machine)
    failing = [item for item, leaf in enumerate(layout.leaves) if machine.rates[leaf][0]]
    kinds = Counter(like[item] for item in failing if item not in cold or item in in_turn)
    coverages = [(wire, part) for wire, part in layout.parts.items() if isinstance(part, Coverage)]
    uncertain = {wire for wire, part in coverages if part.covered and part.uncovered}
    sets = 0.0
    for item, count in kinds.items():
        ways = 2 ** min(sum(wire in uncertain for wire, _ in layout.covers[item]), 30)
        sets += math.log(math.comb(count + ways, count))
    shelves = {like[each.items[0]]: each.spares for each in layout.stocks.values() if not cold.issuperset(each.items)}
    sets += sum(math.log1p(min(spares, 10**9)) for spares in shelves.values())
    logs = [sets + math.log(max(len(kinds) / 2, 1))]
    for team in layout.teams.values():
        queue = Counter(like[item] for item in set(team.items).intersection(failing) - cold)
        orders = math.lgamma(queue.total() + 1) - sum(math.lgamma(count + 1) for count in queue.values())
        if layout.is_ordered:
            logs.append(orders - math.lgamma(team.crews + 1) + math.log(4))
        else:  # about half of the unlike items are down, and any of those may be in repair
            logs[0] += math.log(math.comb(half := max(len(queue) // 2, 1), min(team.crews, half)))
    # Each place in a queue also says whether that failure was covered.
    doubtful = {item for item in failing if like[item] in kinds and not uncertain.isdisjoint(dict(layout.covers[item]))}
    queues = [(each.items, each.crews) for each in layout.teams.values() if layout.is_ordered]
    queues += [(each.items, 0) for each in layout.stocks.values()]
    logs += [math.log(2) * (len(doubtful.intersection(items)) - served) for items, served in queues]
    return math.exp(min(max(logs), 700))
