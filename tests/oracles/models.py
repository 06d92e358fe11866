"""Random small models, each as the text of a spec and as a plain function of which items are up."""

import random
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from hypothesis import strategies


class Thing(NamedTuple):
    text: str
    is_up: Callable  # of a tuple with a truth for each item
    items: frozenset = frozenset()
    monotone: bool = True


PERFECT = Thing("perfect", lambda state: True)


class RandomModel:
    def __init__(self, seed, most_items=10, survivors=True, scale=1.0, extreme=False):
        """With `extreme`, rates are 15 orders of magnitude apart, and some items never fail or are always down."""
        self.random, self.extreme = random.Random(seed), extreme
        self.most_items, self.survivors, self.scale = most_items, survivors, scale
        self.rates = []  # (λ, μ) of each item, per hour
        self.lines = ["component unit(l, r) { failure_rate: l * 1 per h, repair_rate: r * 1 per h }"]
        self.lines += ["component dead { availability: 0 }"] * extreme
        self.parts = []
        for number in range(self.random.choice([0, 0, 1, 2])):
            item = self.item()
            self.lines.append(f"part p{number} : {item.text}")
            self.parts.append(item._replace(text=f"p{number}"))
        self.extra = self.item() if self.random.random() < 0.3 else None
        self._topology()
        self.subject = self._subject()
        self.lines.append(f"service subject = {self.subject.text}")
        self.text = "\n".join(self.lines)

    def __repr__(self):
        return self.text

    def item(self):
        if len(self.rates) >= self.most_items:
            return PERFECT
        at = len(self.rates)
        self.rates.append((self.random.randint(1, 40) / 100 * self.scale, self.random.randint(5, 30) / 10))
        if self.extreme:
            lam, mu = (each * 10.0 ** self.random.randint(-12, 3) for each in self.rates[at])
            self.rates[at] = self.random.choice([(0, mu), (1, 0), *[(lam, mu)] * 6])
        text = "unit({!r}, {!r})".format(*self.rates[at]) if self.rates[at][1] else "dead"
        return Thing(text, lambda state: state[at], frozenset([at]))

    def vote(self, members):
        need = self.random.randint(1, len(members))
        word = "series" if need == len(members) else "parallel" if need == 1 else f"{need} of "
        return Thing(
            f"{word}({', '.join(each.text for each in members)})",
            lambda state: sum(each.is_up(state) for each in members) >= need,
            frozenset().union(*(each.items for each in members)),
            all(each.monotone for each in members),
        )

    def _equipment(self, chance):
        draw = self.random.random()
        if draw > chance:
            return PERFECT
        if self.parts and draw < 0.3 * chance:
            part = self.random.choice(self.parts)
            return part if draw < 0.1 * chance else self.vote([part, self.item()])
        return self.vote([self.item(), self.item()]) if draw > 0.93 * chance else self.item()

    def _topology(self):
        pick = self.random
        nodes = range(pick.randint(2, 7))
        self.endpoints = {node for node in nodes[1:] if pick.random() < 0.4} if pick.random() < 0.35 else set()
        pairs = [(a, b) for a in nodes for b in nodes if a != b and not {a, b} <= self.endpoints]
        ends = pick.choices(pairs, k=pick.randint(len(nodes) - 1, 2 * len(nodes) + 1))
        risks = [self.item() for _ in range(pick.choice([0, 0, 1, 2]))]
        node_chance = pick.choice([0, 0.4, 0.9])
        elements = [("n", node) for node in nodes] + [("k", link) for link in range(len(ends))]
        shuffled = pick.sample(elements, len(elements))
        self.own = {each: self._equipment(node_chance if each[0] == "n" else 0.9) for each in shuffled}
        self.risks = [(risk, pick.sample(elements, pick.randint(1, 3))) for risk in risks]
        self.nodes, self.ends, self._groups = nodes, ends, cache(self._groups_in)
        self.lines.append("topology net {")
        for node in nodes:
            self.lines.append(
                f"  {'endpoint' if node in self.endpoints else 'node'} n{node} : {self.own['n', node].text}"
            )
        self.lines += [f"  link k{at} = n{a} -- n{b} : {self.own['k', at].text}" for at, (a, b) in enumerate(ends)]
        for number, (risk, covered) in enumerate(self.risks):
            self.lines.append(
                f"  risk r{number} : {risk.text} {{ {', '.join(f'{sort}{at}' for sort, at in covered)} }}"
            )
        self.lines.append("}")
        self.network_items = frozenset().union(*(each.items for each in [*self.own.values(), *risks]))

    def works(self, element, state):
        threats = (risk for risk, covered in self.risks if element in covered)
        return self.own[element].is_up(state) and all(risk.is_up(state) for risk in threats)

    def _groups_in(self, state):
        """For each transit node that is up, the nodes that it reaches."""
        up = {node for node in self.nodes if self.works(("n", node), state)}
        live = [set(ends) for at, ends in enumerate(self.ends) if set(ends) <= up and self.works(("k", at), state)]
        groups, left = [], up - self.endpoints
        while left:
            before, group = set(), {left.pop()}
            while group != before:
                before, forwarding = group, group - self.endpoints
                group = group.union(*(ends for ends in live if ends & forwarding))
            groups.append(group)
            left -= group
        return groups

    def forget(self):
        """Call it after a change to the network, since who reaches whom is remembered for each state."""
        self._groups.cache_clear()

    def joined(self, terminals, state):
        return any(group.issuperset(terminals) for group in self._groups(tuple(state)))

    def service(self):
        pick = self.random
        some = pick.sample(self.nodes, pick.randint(1, len(self.nodes)))
        a, b = pick.choice(self.nodes), pick.choice(self.nodes)
        names = ", ".join(f"n{node}" for node in some)

        def survive(nodes, state):
            alive = [node for node in nodes if self.works(("n", node), state)]
            return bool(alive) and self.joined(alive, state)

        choices = [
            (f"between(n{a}, n{b})", lambda state: self.joined([a, b], state)),
            (f"among({names})", lambda state: self.joined(some, state)),
            ("connected", lambda state: self.joined(self.nodes, state)),
            (f"reach(n{a}, any: [{names}])", lambda state: any(self.joined([a, to], state) for to in some)),
            ("survivors", lambda state: survive(self.nodes, state)),
            (f"survivors({names})", lambda state: survive(some, state)),
        ]
        text, is_up = pick.choice(choices if self.survivors else choices[:4])
        return Thing(f"net.{text}", is_up, self.network_items, "survivors" not in text)

    def _subject(self):
        members = [self.service() for _ in range(self.random.choice([1, 1, 2, 3]))]
        members += [self.extra] if self.extra else []
        members += [part for part in self.parts if self.random.random() < 0.3]
        return members[0] if len(members) == 1 else self.vote(members)


def models(**options):
    return strategies.integers(0, 2**32).map(lambda seed: RandomModel(seed, **options))
