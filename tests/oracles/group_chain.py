"""Random groups, each with its Markov chain written out in full: nothing is lumped, and queues are lists of items."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

RATES = {"a": (0.3, 1.0), "b": (0.1, 2.0), "c": (0.2, 0.0)}  # `c` is never repaired


def declarations(scale):
    kinds = ""
    for name, (failure, repair) in RATES.items():
        mended = f", repair_rate: {repair} per h" if repair else ""
        kinds += f"component {name} {{ failure_rate: {failure * scale!r} per h{mended} }}\n"
    return kinds + "part mains : b\n"


class Item:
    def __init__(self, kind, text):
        self.kind, self.text, self.members, self.options = kind, text, [], {}


class Structure:
    """`need` is None for a standby."""

    def __init__(self, need, members, options):
        self.need, self.members, self.options = need, members, options
        words = [each.text for each in members]
        words += [f"{name}: {str(value).lower()}{' h' * (name == 'resupply')}" for name, value in options.items()]
        form = "standby" if need is None else "series" if need == len(members) else f"{need} of "
        self.text = f"{form}({', '.join(words)})"


def below(node):
    """Each once, after its members."""
    return list(dict.fromkeys([each for member in node.members for each in below(member)] + [node]))


def items_of(node):
    return [each for each in below(node) if isinstance(each, Item)]


def random_group(dice, size, kinds="aab"):
    """Like members are common. In some groups, several members use one part."""
    mains = Item("b", "mains") if dice.random() < 0.3 else None

    def copy(node):
        if node is mains:
            return node
        if isinstance(node, Item):
            return Item(node.kind, node.text)
        return Structure(node.need, list(map(copy, node.members)), node.options)

    def build(size, taken, is_root=False):
        if size == 1:
            return mains if mains and dice.random() < 0.4 else Item(kind := dice.choice(kinds), kind)
        options = {}
        for name, choice in (("crews", {"crews": dice.choice((1, 1, 2))}), ("spares", {"spares": dice.choice((0, 1))})):
            if name not in taken and (is_root or not mains) and dice.random() < 0.35:
                options |= choice | ({"resupply": 2} if name == "spares" else {})
        count, taken = dice.choice((2, 2, size)), {*taken, *options}
        sizes = [size // count + (at < size % count) for at in range(count)]
        members = [build(each, taken) for each in sizes]
        if sizes[0] == sizes[1] and dice.random() < 0.5:
            members[1] = copy(members[0])
        if sum(each is mains for each in members) > 1:
            members = [Item("b", "b") if each is mains else each for each in members]
        need = dice.choice((None, count, *range(1, count), 1))
        if need is None:
            options |= {"dormancy": dice.choice((0, 0.3)), "switch": dice.choice((1, 0.8))}
            options |= {"revert": dice.random() < 0.5}
        elif need < count:
            options |= {"dormancy": dice.choice((0, 0.3))} if dice.random() < 0.6 else {}
            options |= {"coverage": 0.7} if dice.random() < 0.35 else {}
        return Structure(need, members, options)

    return build(size, set(), is_root=True)


class State(NamedTuple):
    down: frozenset = frozenset()
    uncovered: frozenset = frozenset()  # of (structure, item)
    using: frozenset = frozenset()  # of (structure, member's position)
    orders: tuple = ()  # by stock
    queues: tuple = ()  # by stock, and then by limit on crews


class GroupChain:
    def __init__(self, root, scale=1.0, repair=True):
        self.root, self.nodes, self.items = root, below(root), items_of(root)
        self.rates = {each: (RATES[each.kind][0] * scale, RATES[each.kind][1] * repair) for each in self.items}
        self.stock = {each: (node, each.kind) for node in self._with("spares") for each in items_of(node)}
        self.team = {each: node for node in self._with("crews") for each in items_of(node)}
        self.stocks = list(dict.fromkeys(self.stock.values()))
        self.lines = self.stocks + self._with("crews")
        self.never_waits = {
            member
            for group in self._with("dormancy")
            for user in set(self.nodes) - set(below(group))
            for member in user.members
            if member in below(group)[:-1]
        }
        using = {(group, at) for group in self._with("dormancy") for at in range(group.need or 1)}
        start = State(using=frozenset(using), orders=(0,) * len(self.stocks), queues=((),) * len(self.lines))
        states, number, moves = [start], {start: 0}, []
        for source, state in enumerate(states):
            for rate, changed in self._events(state):
                for chance, target in self._switch(state, changed) if rate else ():
                    if number.setdefault(target, len(states)) == len(states):
                        states.append(target)
                    moves.append((source, number[target], rate * chance))
            if len(states) > 400:
                raise OverflowError
        self.matrix = np.zeros((len(states), len(states)))
        for source, target, rate in moves:
            self.matrix[[source, source], [target, source]] += rate, -rate
        self.up = np.array([self._is_up(root, state) for state in states])

    def _with(self, option):
        return [node for node in self.nodes if option in node.options]

    def _is_up(self, node, state):
        if isinstance(node, Item):
            return node not in state.down
        if node.need is None:
            return any(group is node for group, _ in state.using)
        is_covered = all(group is not node for group, _ in state.uncovered)
        return is_covered and sum(self._is_up(each, state) for each in node.members) >= node.need

    def _pace(self, node, state):
        if node is self.root or node in self.never_waits:
            return 1
        return max(
            self._pace(user, state) * (1 if (user, at) in state.using else user.options.get("dormancy", 1))
            for user in self.nodes
            for at, member in enumerate(user.members)
            if member is node
        )

    def _queued(self, state, line, item, leaves=False):
        if line is None:
            return state
        queues, at = list(state.queues), self.lines.index(line)
        queues[at] = tuple(each for each in queues[at] if each is not item) + (() if leaves else (item,))
        return state._replace(queues=tuple(queues))

    def _ordered(self, state, stock, count):
        return state._replace(
            orders=tuple(n + count * (each == stock) for each, n in zip(self.stocks, state.orders, strict=True))
        )

    def _events(self, state):
        queues, orders = (
            dict(zip(self.lines, state.queues, strict=True)),
            dict(zip(self.stocks, state.orders, strict=True)),
        )
        for item in self.items:
            (failure, repair), stock, team = self.rates[item], self.stock.get(item), self.team.get(item)
            if item not in state.down:
                after = state._replace(down=state.down | {item})
                if repair:
                    has_spare = not stock or orders[stock] < stock[0].options["spares"]
                    after = self._queued(self._ordered(after, stock, 1), team if has_spare else stock, item)
                covers = [node for node in self._with("coverage") if item in below(node)]
                for coins in product((True, False), repeat=len(covers)):
                    tossed = list(zip(covers, coins, strict=True))
                    chance = np.prod([abs(node.options["coverage"] - lost) for node, lost in tossed])
                    uncovered = state.uncovered | {(node, item) for node, lost in tossed if lost}
                    yield failure * self._pace(item, state) * chance, after._replace(uncovered=uncovered)
            elif item not in queues.get(stock, ()) and (not team or item in queues[team][: team.options["crews"]]):
                uncovered = frozenset(each for each in state.uncovered if each[1] is not item)
                after = state._replace(down=state.down - {item}, uncovered=uncovered)
                yield repair, self._queued(after, team, item, leaves=True)
        for stock in self.stocks:
            after = self._ordered(state, stock, -1)
            for item in queues[stock][:1]:
                after = self._queued(self._queued(after, stock, item, leaves=True), self.team.get(item), item)
            yield orders[stock] / stock[0].options["resupply"], after

    def _switch(self, before, changed):
        outcomes = [(1.0, changed)]
        for group in self._with("dormancy"):
            outcomes = [
                (chance * share, now._replace(using=frozenset(others | {(group, at) for at in chosen})))
                for chance, now in outcomes
                for others in [{each for each in now.using if each[0] is not group}]
                for share, chosen in self._choices(group, before, now)
                if share
            ]
        return outcomes

    def _choices(self, group, before, now):
        good = [at for at, each in enumerate(group.members) if self._is_up(each, now)]
        used = [at for each, at in now.using if each is group]
        if group.need:
            return [(1, sorted(good, key=lambda at: at not in used)[: group.need])]
        if used and used[0] not in good:
            return [(group.options["switch"], good[:1]), (1 - group.options["switch"], [])]
        for at in good:
            if not self._is_up(group.members[at], before) and (not used or (group.options["revert"] and at < used[0])):
                used = [at]
        return [(1, used)]

    def steady(self):
        """U, and the frequency of failures."""
        shares = np.append(1, np.linalg.solve(self.matrix[1:, 1:].T, -self.matrix[0, 1:]))
        shares /= shares.sum()
        return [shares[~self.up].sum(), (shares[self.up] @ self.matrix[self.up][:, ~self.up]).sum()]

    def down_at(self, t):
        return expm(self.matrix * t)[0, ~self.up].sum()

    def mean_life(self):
        return np.linalg.solve(-self.matrix[self.up][:, self.up], np.ones(self.up.sum()))[0]

    def failed_by(self, t):
        return expm(self.matrix * self.up[:, None] * t)[0, ~self.up].sum()
