"""Indicators by visiting every state."""

from itertools import combinations, product
from math import fsum, prod


def flipped(state, item):
    return (*state[:item], not state[item], *state[item + 1 :])


class Enumeration:
    def __init__(self, rates, is_up):
        self.rates = rates
        self.up = {state: is_up(state) for state in product([True, False], repeat=len(rates))}
        self.chance = {
            state: prod((mu if up else lam) / (lam + mu) for up, (lam, mu) in zip(state, rates, strict=True))
            for state in self.up
        }
        self.availability = fsum(self.chance[state] for state, up in self.up.items() if up)
        self.unavailability = fsum(self.chance[state] for state, up in self.up.items() if not up)
        self.frequency = fsum(
            self.chance[state] * rates[item][0 if state[item] else 1]
            for state, up in self.up.items()
            for item in range(len(rates))
            if up and not self.up[flipped(state, item)]
        )

    def cuts(self):
        """Every down set of items that has no down subset. An item that is never up, or never down, stays so."""
        free = [at for at, (lam, mu) in enumerate(self.rates) if lam and mu]
        found = []
        for size in range(len(free) + 1):
            for cut in map(set, combinations(free, size)):
                state = tuple(bool(mu) and at not in cut for at, (_, mu) in enumerate(self.rates))
                if not self.up[state] and not any(each <= cut for each in found):
                    found.append(cut)
        return found
