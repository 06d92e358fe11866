"""The minimal cut sets of a model by enumeration, and how much of a simulated run each is down."""

import random
from collections import Counter
from itertools import combinations

from oracles.operations_simulation import Network, Standby, System, mean_of, ticks


def is_plainly_up(node, down):
    """With these items down, and no timer, failed switch or uncovered failure."""
    if not node.members:
        return node not in down
    states = [is_plainly_up(member, down) for member in node.members]
    if isinstance(node, Network):
        ab, ac, bc, bd, cd, b = states
        return (ac and cd) or (b and (ab or (ac and bc)) and (bd or (bc and cd)))
    return any(states) if isinstance(node, Standby) else sum(states) >= getattr(node, "need", 1)


class WeakPoints:
    def __init__(self, model):
        self.system = System(model)
        self.items, self.cuts = [node for node in self.system.nodes if not node.members], []
        for size in range(1, len(self.items) + 1):
            for down in map(frozenset, combinations(self.items, size)):
                if not any(cut < down for cut in self.cuts) and not is_plainly_up(self.system.top, down):
                    self.cuts.append(down)

    def run(self, hours, batches=20, seed=0):
        """Keeps, for each batch, the time spent with each set of items down and the system up or down."""
        length = -(-ticks(hours / batches) // self.system.period) * self.system.period
        self.batches = [Counter() for _ in range(batches + 1)]
        for start, end, up in self.system.history(random.Random(seed)):
            state = frozenset(item for item in self.items if not item.up), bool(up)
            for at in range(start // length, min(end // length, batches) + 1):
                self.batches[at][state] += (min(end, (at + 1) * length) - max(start, at * length)) / length
            if end >= (batches + 1) * length:
                break
        del self.batches[0]  # the warm-up
        return self

    def chance(self, event):
        """Of `event(down, up)`, for the items that are down and whether the system is up."""
        return mean_of([sum(time for state, time in batch.items() if event(*state)) for batch in self.batches])

    def with_any_of(self, cuts):
        """The chance that the system is down, and one of these cut sets too."""
        return self.chance(lambda down, up: not up and any(cut <= down for cut in cuts))
