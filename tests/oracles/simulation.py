"""A discrete-event simulation of random structures with standby, crews and common causes."""

import random
from statistics import fmean, stdev


class Item:
    def __init__(self, failure, repair):
        self.failure, self.repair, self.queue = failure, repair, None
        self.text = f"unit({failure!r}, {repair!r})"
        self.items = [self]

    def reset(self):
        self.up = True

    def update(self, dice):
        """An item changes only by its own events."""

    def wear(self, share):
        yield self, share


class Vote:
    def __init__(self, need, members, text):
        self.need, self.members, self.text = need, members, text
        self.items = [item for member in members for item in member.items]

    def reset(self):
        self.up = True
        for member in self.members:
            member.reset()

    def update(self, dice):
        for member in self.members:
            member.update(dice)
        self.up = sum(member.up for member in self.members) >= self.need

    def wear(self, share):
        for member in self.members:
            yield from member.wear(share)


class Standby(Vote):
    def __init__(self, members, dormancy, switch, revert):
        options = f"dormancy: {dormancy}, switch: {switch}, revert: {str(revert).lower()}"
        super().__init__(1, members, f"standby({', '.join(each.text for each in members)}, {options})")
        self.dormancy, self.switch, self.revert = dormancy, switch, revert

    def reset(self):
        super().reset()
        self.using, self.were_up = 0, [True] * len(self.members)

    def update(self, dice):
        super().update(dice)
        now = [member.up for member in self.members]
        if self.using is not None and not now[self.using]:
            self.using = now.index(True) if any(now) and dice.random() < self.switch else None
        for at, (was, works) in enumerate(zip(self.were_up, now, strict=True)):
            if works and not was and (self.using is None or (self.revert and at < self.using)):
                self.using = at
        self.were_up, self.up = now, self.using is not None

    def wear(self, share):
        for at, member in enumerate(self.members):
            yield from member.wear(share if at == self.using else share * self.dormancy)


def random_structure(dice, room):
    """A structure of at most `room` items."""
    rates = dice.choice([0.3, 0.5, 0.8]), dice.choice([1, 2])
    if room < 2 or (room < 4 and dice.random() < 0.3):
        return Item(*rates)
    count, draw = dice.randint(2, min(room, 3)), dice.random()
    need = dice.randint(1, count)
    if draw < 0.15 and count < room:
        own = Vote(need, [Item(0.75 * rates[0], rates[1]) for _ in range(count)], "")
        built = Vote(
            2, [own, Item(0.25 * rates[0], rates[1])], f"{need} of ({count} * {Item(*rates).text}, common_cause: 25 %)"
        )
    else:
        seeds = [dice.random()] * count if dice.random() < 0.5 else [dice.random() for _ in range(count)]
        members = [random_structure(random.Random(seed), room // count) for seed in seeds]
        if draw < 0.6:
            built = Standby(members, dice.choice([0, 0.4, 1]), dice.choice([1, 0.7]), dice.random() < 0.5)
        else:
            built = Vote(need, members, f"{need} of ({', '.join(each.text for each in members)})")
    if dice.random() < 0.4 and all(item.queue is None for item in built.items):
        crews, queue = dice.randint(1, 2), []
        for item in built.items:
            item.queue, item.crews = queue, crews
        built.text = f"{built.text[:-1]}, crews: {crews})"
    return built


def history(system, dice, repair=True):
    """Yields each stay of one run: when it ends, and whether the system was up."""
    system.reset()
    for item in system.items:
        item.queue and item.queue.clear()
    now = 0.0
    while True:
        clocks = []
        for item, share in system.wear(1.0):
            attended = repair and not item.up and (item.queue is None or item.queue.index(item) < item.crews)
            if rate := item.failure * share if item.up else item.repair * attended:
                clocks.append((dice.expovariate(rate), id(item), item))
        wait, _, item = min(clocks, default=(float("inf"), 0, None))
        now += wait
        yield now, system.up
        item.up = not item.up
        if item.queue is not None:
            (item.queue.remove if item.up else item.queue.append)(item)
        system.update(dice)


def first_failure(system, dice, repair):
    start = 0.0
    for end, up in history(system, dice, repair):
        if not up:
            return start
        start = end
    raise AssertionError


def up_at(system, dice, t):
    return next(up for end, up in history(system, dice) if end > t)


def long_run(system, dice, length):
    """The share of time down, and the failures per unit time."""
    start, was_up, down, failures = 0.0, True, 0.0, 0
    for end, up in history(system, dice):
        down, failures = down + (end - start) * (not up), failures + (was_up and not up)
        start, was_up = end, up
        if end > length:
            return down / end, failures / end
    raise AssertionError


def mean_and_error(samples):
    return fmean(samples), stdev(samples) / len(samples) ** 0.5
