"""A plain event simulation of the models of `operations_models`, with means and their standard errors.

It is written to be read, not to be quick: at each instant it changes the items, then looks at every structure anew.
Time is in whole ticks, so that what ties on paper also ties here. All arguments and results are in hours.
"""

import random
from bisect import bisect_right
from collections import deque
from itertools import count, pairwise
from math import inf, lcm, log
from statistics import fmean, stdev
from typing import NamedTuple

HOUR = 3_600_000_000


def ticks(hours):
    return round(hours * HOUR)


def draw(time, dice):
    match time.form, time.values:
        case "fixed", (length,):
            return length
        case "exponential", (mean,):
            return dice.expovariate(1 / mean)
        case "uniform", (low, high):
            return dice.uniform(low, high)
        case "gamma", (shape, mean):
            return dice.gammavariate(shape, mean / shape)
        case "weibull", (shape, scale):
            return dice.weibullvariate(scale, shape)
        case "lognormal", (median, sigma):
            return dice.lognormvariate(log(median), sigma)
    raise ValueError(time)


class Refused(ValueError):
    """The model has no defined meaning."""


class Node:
    """Something that is up or down. `due` is when it next changes by itself."""

    members, dormancy = (), 1

    def reset(self, dice):
        self.up, self.due = True, inf

    def look(self, now, dice):
        """Sets `up` from the members, which have been looked at."""

    def in_use(self, at):
        return True


class Work(Node):
    def __init__(self, kind):
        self.kind = kind

    def reset(self, dice):
        self.up, self.due = True, ticks(self.kind.offset)

    def look(self, now, dice):
        if now == self.due:
            length, every = ticks(self.kind.planned), ticks(self.kind.every)
            self.up, self.due = not self.up, now + (length if self.up else every - length)


class Item(Node):
    """Its `state` goes round: up, hidden, found (and waiting for a spare or a crew), repair."""

    def __init__(self, kind, share=1, overhead=1):
        self.kind, self.share, self.overhead = kind, share, overhead
        self.stock = self.crews = None

    def reset(self, dice):
        kind = self.kind
        if kind.lifetime is None:
            life = dice.expovariate(self.share * self.overhead / kind.mtbf)
        elif kind.lifetime.form == "weibull" and not kind.restored:
            life = draw(kind.lifetime, dice) / self.overhead ** (1 / kind.lifetime.values[0])
        else:
            life = draw(kind.lifetime, dice) / self.overhead
        self.will_fail = kind.replace_every is None or life <= kind.replace_every
        self.left = max(1, ticks(life if self.will_fail else kind.replace_every))  # in age, not in time
        self.up, self.state, self.due, self.pace, self.since = True, "up", inf, 0, 0

    def set_pace(self, now, pace):
        if self.up and pace != self.pace:
            self.left -= (now - self.since) * self.pace
            self.pace, self.since = pace, now
            self.due = now + max(1, round(self.left / pace)) if pace else inf

    def change(self, now, dice, repair):
        """What is due happens. True if a failure is found now."""
        kind = self.kind
        if self.state == "repair":
            if self.crews:
                self.crews.free += 1
            self.reset(dice)
        elif self.state == "hidden":
            self.state, self.due = "found", inf
        elif not self.will_fail:
            self.reset(dice)
        else:
            self.up, self.failed_at = False, now
            if not (repair and kind.restored):
                self.state, self.due = "lost", inf
            elif kind.test_every and dice.random() < kind.hidden:
                first, every = ticks(kind.test_offset), ticks(kind.test_every)
                self.state, self.due = "hidden", first + max(0, (now - first) // every + 1) * every
            else:
                self.state, self.due = "found", inf
        return self.state == "found"

    def ask_for_spare(self, now, dice):
        if self.stock:
            self.stock.order(self, now, dice)
        else:
            self.ask_for_crew(now, dice)

    def ask_for_crew(self, now, dice):
        if not self.kind.repaired:
            self.reset(dice)
        elif self.crews:
            self.crews.queue.append(self)
        else:
            self.start_repair(now, dice)

    def start_repair(self, now, dice):
        kind = self.kind
        length = dice.expovariate(1 / kind.mttr) if kind.mttr else draw(kind.repair_time, dice)
        self.state, self.due = "repair", now + max(1, ticks(length * self.overhead))


class Crews:
    def __init__(self, size):
        self.size = size

    def reset(self):
        self.free, self.queue = self.size, deque()

    def serve(self, now, dice):
        while self.free and self.queue:
            self.free -= 1
            self.queue.popleft().start_repair(now, dice)


class Stock:
    def __init__(self, size, resupply):
        self.size, self.resupply = size, resupply

    def reset(self):
        self.shelf, self.queue, self.arrivals = self.size, deque(), []

    def order(self, item, now, dice):
        self.arrivals.append(now + max(1, ticks(dice.expovariate(1 / self.resupply))))
        self.queue.append(item)
        self.serve(now, dice)

    def serve(self, now, dice):
        while now in self.arrivals:
            self.arrivals.remove(now)
            self.shelf += 1
        while self.shelf and self.queue:
            self.shelf -= 1
            self.queue.popleft().ask_for_crew(now, dice)


class Vote(Node):
    def __init__(self, need, members):
        self.need, self.members = need, members

    def look(self, now, dice):
        self.up = sum([member.up for member in self.members]) >= self.need


class Network(Node):
    def __init__(self, members):
        self.members = members

    def look(self, now, dice):
        ab, ac, bc, bd, cd, b = [member.up for member in self.members]
        self.up = (ac and cd) or (b and (ab or (ac and bc)) and (bd or (bc and cd)))


class Switching(Node):
    def switched(self, now, lost_one):
        """False while a switchover lasts."""
        if lost_one:
            self.due = now + self.switchover
        if self.due == now:
            self.due = inf
        return self.due == inf


class Pool(Switching):
    """With no dormancy, the members in use are always the first that are up."""

    def __init__(self, need, members, dormancy, switchover):
        self.need, self.members, self.switchover = need, members, switchover
        self.goes_back, self.dormancy = dormancy is None, 1 if dormancy is None else dormancy

    def reset(self, dice):
        super().reset(dice)
        self.running = list(range(self.need))

    def look(self, now, dice):
        good = [at for at, member in enumerate(self.members) if member.up]
        kept = [at for at in self.running if at in good]
        ready = self.switched(now, kept != self.running)
        self.running = (good if self.goes_back else kept + [at for at in good if at not in kept])[: self.need]
        self.up = ready and len(self.running) == self.need

    def in_use(self, at):
        return at in self.running


class Standby(Switching):
    def __init__(self, members, dormancy, switch, revert, switchover):
        self.members, self.dormancy, self.switchover = members, dormancy, switchover
        self.switch, self.revert = switch, revert

    def reset(self, dice):
        super().reset(dice)
        self.using, self.were_good = 0, list(range(len(self.members)))

    def look(self, now, dice):
        good = [at for at, member in enumerate(self.members) if member.up]
        lost = self.using is not None and self.using not in good
        if lost:
            self.using = good[0] if good and dice.random() < self.switch else None
        for at in good:
            if at not in self.were_good and (self.using is None or (self.revert and at < self.using)):
                self.using = at
        self.were_good, self.up = good, self.switched(now, lost) and self.using is not None

    def in_use(self, at):
        return at == self.using


class Coverage(Node):
    def __init__(self, inner, coverage):
        self.members, self.coverage = [inner], coverage
        self.items = [node for node in below(inner) if not node.members]

    def reset(self, dice):
        super().reset(dice)
        self.covered = {}  # for each item that is down

    def look(self, now, dice):
        for item in self.items:
            if item.up:
                self.covered.pop(item, None)
            elif item not in self.covered:
                self.covered[item] = dice.random() < self.coverage
        self.up = self.members[0].up and all(self.covered.values())


class Battery(Node):
    def __init__(self, inner, time):
        self.members, self.time = [inner], time

    def look(self, now, dice):
        if self.members[0].up:
            self.up, self.due = True, inf
        elif self.up and self.due == inf:
            self.due = now + self.time
        if self.due == now:
            self.up, self.due = False, inf


def plain_copy(kind):
    return Work(kind) if kind.planned else Item(kind)


def below(node):
    """The node and all under it, each once, members before their readers."""
    return list(dict.fromkeys([*(each for member in node.members for each in below(member)), node]))


class System:
    def __init__(self, model):
        self.named, self.stocks, self.crews = {}, [], []
        self.top = self.build(model, plain_copy)
        self.nodes = below(self.top)
        self.items = [node for node in self.nodes if isinstance(node, Item)]
        self.full_pace = dict.fromkeys([self.top], 1)
        for group in self.nodes:
            if group.dormancy < 1:
                inside = below(group)
                read_outside = (member for node in self.nodes if node not in inside for member in node.members)
                self.full_pace |= {node: 1 for node in read_outside if node in inside and node is not group}
        kinds = [node.kind for node in self.nodes if not node.members]
        self.period = lcm(*(ticks(every) for kind in kinds if (every := kind.every or kind.test_every)))

    def build(self, thing, copy_of):
        """`copy_of` makes the node for a use of a kind."""
        match thing.form:
            case "kind":
                return copy_of(thing)
            case "holdup":
                return Battery(self.build(thing.inner, copy_of), ticks(thing.time))
            case "part" | "bridge":
                if thing.name not in self.named:
                    members = [self.build(member, plain_copy) for member in thing.members]
                    self.named[thing.name] = members[0] if thing.form == "part" else Network(members)
                return self.named[thing.name]
        members, causes = self.members_of(thing, copy_of)
        node = self.combine(thing, members)
        if thing.coverage is not None:
            node = Coverage(node, thing.coverage)
        if causes:
            node = Vote(2, [node, *causes])
        self.supply(thing, [each for each in below(node) if isinstance(each, Item)])
        return node

    def members_of(self, thing, copy_of):
        """The members, and the common cause that stands in series with them all, if there is one."""
        overhead = len(thing.members) / thing.need if thing.form == "zg" else 1
        if not (beta := thing.common_cause):
            maker = copy_of if overhead == 1 else lambda kind: Item(kind, 1, overhead)
            return [self.build(member, maker) for member in thing.members], []
        first, *others = thing.members
        if any(other != first for other in others):
            raise Refused("a common cause on unlike members")

        def share_of(kind, share):
            if kind.mtbf is None:
                raise Refused("a common cause on an item with no constant failure rate")
            return Item(kind, share, overhead)

        if first.form == "kind":
            return [share_of(first, 1 - beta) for _ in thing.members], [share_of(first, beta)]
        extras = {}

        def one_copy():
            places = count()

            def with_extra(kind):
                return Vote(2, [share_of(kind, 1 - beta), extras.setdefault(next(places), share_of(kind, beta))])

            return self.build(first, with_extra)

        return [one_copy() for _ in thing.members], []

    @staticmethod
    def combine(thing, members):
        switchover = ticks(thing.switchover or 0)
        if thing.form == "standby":
            switch = 1 if thing.switch is None else thing.switch
            return Standby(members, thing.dormancy or 0, switch, thing.revert, switchover)
        need = {"series": len(members), "parallel": 1}.get(thing.form, thing.need)
        if thing.dormancy is None and not switchover:
            return Vote(need, members)
        return Pool(need, members, thing.dormancy, switchover)

    def supply(self, thing, items):
        if thing.spares is not None:
            stocks = {item.kind.name: Stock(thing.spares, thing.resupply) for item in items}
            self.stocks += stocks.values()
            for item in items:
                if item.stock:
                    raise Refused("an item under two stocks")
                item.stock = stocks[item.kind.name]
        if thing.crews is not None:
            self.crews.append(Crews(thing.crews))
            for item in items:
                if item.crews:
                    raise Refused("an item under two limits on crews")
                item.crews = self.crews[-1]

    def step(self, now, dice, repair):
        found = [item for item in self.items if item.due == now and item.change(now, dice, repair)]
        for stock in self.stocks:
            stock.serve(now, dice)
        for item in sorted(found, key=lambda item: item.failed_at):
            item.ask_for_spare(now, dice)
        for crews in self.crews:
            crews.serve(now, dice)
        for node in self.nodes:
            node.look(now, dice)
        paces = dict(self.full_pace)
        for node in reversed(self.nodes):
            for at, member in enumerate(node.members):
                pace = paces[node] if node.in_use(at) else paces[node] * node.dormancy
                if pace > paces.get(member, -1):
                    paces[member] = pace
        for item in self.items:
            item.set_pace(now, paces[item])

    def history(self, dice, repair=True):
        """Yields each stay of one run from all up: when it starts, when it ends, and whether the system is up."""
        for node in self.nodes:
            node.reset(dice)
        for each in self.stocks + self.crews:
            each.reset()
        now = 0
        while now < inf:
            self.step(now, dice, repair)
            end = min([node.due for node in self.nodes] + [at for stock in self.stocks for at in stock.arrivals])
            yield now, end, self.top.up
            now = end


class Mean(NamedTuple):
    value: float
    error: float  # the standard error

    def covers(self, low, high=None, errors=4.2):
        """Whether that value, or some value from low to high, is within so many standard errors."""
        slack = errors * self.error + 1e-9 * abs(self.value)
        return low - slack <= self.value <= (low if high is None else high) + slack


def mean_of(samples):
    return Mean(fmean(samples), stdev(samples) / len(samples) ** 0.5)


def share_of(outcomes):
    """The error is that of Agresti and Coull, which is not 0 when all outcomes are the same."""
    hits, runs = sum(outcomes), len(outcomes)
    middle = (hits + 2) / (runs + 4)
    return Mean(hits / runs, (middle * (1 - middle) / (runs + 4)) ** 0.5)


def unavailability_at(model, t, *, repair=True, runs=2000, seed=0):
    """What changes at t itself has changed."""
    system, dice, moment = System(model), random.Random(seed), ticks(t)
    return share_of([next(not up for _, end, up in system.history(dice, repair) if end > moment) for _ in range(runs)])


class FirstFailures:
    """The times of the first failure in many runs from all up. A run that outlasts `limit` counts as endless."""

    def __init__(self, model, *, repair=True, runs=2000, seed=0, limit=1e5):
        system, dice = System(model), random.Random(seed)
        self.limit, self.lives = limit, [self.first(system.history(dice, repair), ticks(limit)) for _ in range(runs)]

    @staticmethod
    def first(history, limit):
        for start, end, up in history:
            if not up or end > limit:
                return inf if up else start
        raise AssertionError

    def reliability(self, t):
        assert t <= self.limit
        return share_of([life > ticks(t) for life in self.lives])

    def mttf(self):
        assert inf not in self.lives, "some runs did not fail within the limit"
        return mean_of([life / HOUR for life in self.lives])


class LongRun:
    """One run of about `hours` after a warm-up, cut into batches of whole calendar periods."""

    def __init__(self, model, *, hours=50_000, batches=40, warm_up=1000, seed=0):
        system, self.seed = System(model), seed
        self.history = system.history(random.Random(seed))
        start, self.length = (-(-ticks(time) // system.period) * system.period for time in (warm_up, hours / batches))
        self.batches = list(pairwise(start + self.length * at for at in range(batches + 1)))
        # The moments of change, a failure first, and the total down time before each.
        self.changes, self.totals, self.known = [], [], 0

    def changes_by(self, moment):
        """How many changes came up to that moment, itself included. The system is down after an odd number."""
        while self.known <= moment:
            start, self.known, up = next(self.history)
            was_down = len(self.changes) % 2 == 1
            if up == was_down:
                total = self.totals[-1] if self.totals else 0
                self.totals.append(total + (start - self.changes[-1] if was_down else 0))
                self.changes.append(start)
        return bisect_right(self.changes, moment)

    def down_by(self, moment):
        if not (changes := self.changes_by(moment)):
            return 0
        return self.totals[changes - 1] + (moment - self.changes[changes - 1]) * (changes % 2)

    def down_in(self, start, end):
        return self.down_by(end) - self.down_by(start)

    def failures_in(self, start, end):
        return (self.changes_by(end) + 1) // 2 - (self.changes_by(start) + 1) // 2

    def unavailability(self):
        return mean_of([self.down_in(*batch) / self.length for batch in self.batches])

    def failure_frequency(self):
        return mean_of([self.failures_in(*batch) / self.length * HOUR for batch in self.batches])

    def from_random_moments(self, measure, moments=500):
        dice = random.Random(f"moments {self.seed}")
        return mean_of([fmean(measure(dice.randrange(*batch)) for _ in range(moments)) for batch in self.batches])

    def readiness(self, t):
        return self.from_random_moments(
            lambda start: self.changes_by(start) % 2 == 0 and not self.failures_in(start, start + ticks(t))
        )

    def downtime_above(self, allowed, over):
        """The chance that a period's down time is more than `allowed`."""
        return self.from_random_moments(lambda start: self.down_in(start, start + ticks(over)) > ticks(allowed))

    def breach(self, level, over):
        return self.downtime_above((1 - level) * over, over)
