"""Traffic over two layers, state by state, by networkx and exact fractions. A state is the items that are down."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, permutations
from math import factorial, fsum, inf, prod

import networkx as nx

from oracles.enumeration import Enumeration, flipped
from oracles.flows import Flows
from oracles.simplex import exact_level

EQUAL = Fraction(1, 10**9)
# Ties that are exact, that rounding hides, that are just within or beyond EQUAL, and that hold only from afar.
METRICS = ["1 1 2 3", "0.1 0.2 0.3", "1e-7 2e-7 3e-7", "1 1.0000000003 1.00000001 2", "1 1 2 1.3e9"]


@dataclass(eq=False)
class Item:
    name: str
    capacity: float = inf
    rates: tuple = (0, 1)


@dataclass(eq=False)
class Group:
    """Up while `needed` members are. A bundle adds up their capacities, and any other group has the smallest."""

    form: str
    members: list
    needed: int


@dataclass(eq=False)
class Element:
    """A node or a link, with its own equipment and the risks that cover it."""

    name: str
    own: object
    ends: tuple = ()
    metric: Fraction = Fraction(1)
    risks: list = field(default_factory=list)


def series(*members):
    return Group("series", list(members), len(members))


def is_up(thing, down, held):
    if isinstance(thing, Item):
        return held.get(thing, thing not in down and thing.rates[1] > 0)
    if isinstance(thing, Group):
        return sum(is_up(member, down, held) for member in thing.members) >= thing.needed
    own = held[thing] if thing in held else is_up(thing.own, down, held)
    return own and all(is_up(risk, down, held) for risk in thing.risks)


def guaranteed(thing):
    if isinstance(thing, Group):
        each = sorted(map(guaranteed, thing.members))
        return {"lag": sum(each[: thing.needed]), "between": inf}.get(thing.form, each[0])
    return thing.capacity if isinstance(thing, Item) else guaranteed(thing.own)


def capacity(thing, down, held, whole=False):
    """Of something that is up. What is held up is `whole`: all members of its bundles count."""
    if isinstance(thing, Element):
        return capacity(thing.own, down, held, whole or thing in held)
    if isinstance(thing, Group) and thing.form == "series":
        return min(capacity(member, down, held, whole) for member in thing.members)
    if isinstance(thing, Group) and thing.form == "lag":
        return sum(guaranteed(member) for member in thing.members if whole or is_up(member, down, held))
    return guaranteed(thing)


def items_in(thing, held):
    if isinstance(thing, Item):
        return {thing} if all(thing.rates) and thing not in held else set()
    inside = thing.members if isinstance(thing, Group) else [thing.own] * (thing not in held) + thing.risks
    return set().union(*(items_in(each, held) for each in inside))


def route(links, demands, endpoints, by_metric):
    """The load of each (link, from, to), and the demands with no path."""
    loads, lost = Counter(), {}
    for target in {b for _, b in demands}:
        graph = nx.MultiDiGraph()
        graph.add_node(target)
        for link in links:
            for a, b in permutations(link.ends):
                if b == target or b not in endpoints:
                    graph.add_edge(a, b, link, weight=link.metric if by_metric else 1)
        distance = nx.shortest_path_length(graph, target=target, weight="weight")
        waiting = Counter({a: amount for (a, b), amount in demands.items() if b == target})
        lost |= {(a, target): amount for a, amount in waiting.items() if a not in distance}
        for a in sorted(distance, key=distance.get, reverse=True):
            ways = [
                (link, a, b)
                for _, b, link, weight in graph.out_edges(a, keys=True, data="weight")
                if distance.get(b, inf) < distance[a] and distance[b] + weight <= distance[a] * (1 + EQUAL)
            ]
            for way in ways:
                loads[way] += Fraction(waiting[a]) / len(ways)
                waiting[way[2]] += Fraction(waiting[a]) / len(ways)
    return loads, lost


class Network:
    """What is left in one state: the links that carry, with their capacities."""

    def __init__(self, model, capacities, demands):
        self.model, self.capacities, self.demands = model, capacities, demands
        self.total = sum(demands.values())
        self.loads, lost = route(capacities, demands, model.endpoints, model.routing == "igp")
        self.lost = Fraction(sum(lost.values())) / (self.total or 1)
        self.utilisation = Counter({arc: load / capacities[arc[0]] for arc, load in self.loads.items()})
        self.peak = max(self.utilisation.values(), default=0)
        self.level = cache(self._level)

    def delay(self, level=1):
        """Kleinrock's mean, with no latencies."""
        if self.peak * level >= 1:
            return inf
        waiting = fsum(1 / (1 - used * level) - 1 for used in self.utilisation.values())
        return waiting / (self.total * level / self.model.packet)

    def _level(self, by_bound=False):
        model = self.model
        if self.lost or not self.demands:
            return -1 if self.lost else inf
        if by_bound:
            flow = sum(route(self.capacities, self.demands, model.endpoints, False)[0].values())
            return 2 * sum(self.capacities.values()) / flow
        if model.routing == "optimal":
            links = [(*link.ends, size) for link, size in self.capacities.items()]
            if not model.max_delay:
                return exact_level(links, self.demands, model.endpoints)
            links = [(a, b, size / model.packet, 0) for a, b, size in links]
            demands = {pair: float(amount / model.packet) for pair, amount in self.demands.items()}
            return Flows(len(model.nodes), links, demands, model.endpoints).level(model.max_delay)
        low, high = 0.0, float(1 / self.peak)
        if not model.max_delay:
            return 1 / self.peak
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if self.delay(middle) <= model.max_delay else (low, middle)
        return low


class CrewEnumeration(Enumeration):
    """The like items at `queue` share one crew, so a state with k of them down is k! times as likely."""

    def __init__(self, rates, is_up, queue):
        super().__init__(rates, is_up)
        waiting = {state: sum(not state[at] for at in queue) for state in self.up}
        weight = {state: chance * factorial(waiting[state]) for state, chance in self.chance.items()}
        total = fsum(weight.values())
        self.chance = {state: each / total for state, each in weight.items()}
        self.unavailability = fsum(self.chance[state] for state, up in self.up.items() if not up)
        self.availability = fsum(self.chance[state] for state, up in self.up.items() if up)
        self.frequency = fsum(
            self.chance[state] * (lam if state[at] else mu / (waiting[state] if at in queue else 1))
            for state, up in self.up.items()
            for at, (lam, mu) in enumerate(rates)
            if up and not self.up[flipped(state, at)]
        )


class Held:
    """A model's traffic with some things held up or down, and the expression that names it."""

    def __init__(self, model, held=None, text="t"):
        self.model, self.held, self.text = model, held or {}, text
        found = set().union(*(items_in(each, self.held) for each in model.nodes + model.links))
        self.items = [item for item in model.items if item in found]

    def given(self, down=(), up=()):
        lists = [
            f"{word}: [{', '.join(self.model.references[each] for each in things)}]"
            for word, things in (("down", down), ("up", up))
            if things
        ]
        held = self.held | dict.fromkeys(down, False) | dict.fromkeys(up, True)
        return Held(self.model, held, f"{self.text}.given({', '.join(lists)})")

    def network(self, down=(), survivors=False):
        alive = [is_up(node, down, self.held) for node in self.model.nodes]
        capacities = tuple(
            (link, capacity(link, down, self.held))
            for link in self.model.links
            if is_up(link, down, self.held) and all(alive[end] for end in link.ends)
        )
        return self.model.network(capacities, frozenset(at for at, up in enumerate(alive) if survivors and not up))

    def sweep(self, order):
        sets = (frozenset(each) for size in range(order + 1) for each in combinations(self.items, size))
        return {down: self.network(down) for down in sets}

    def enumeration(self, judge, survivors=False):
        def is_carried(state):
            return judge(self.network(self.down_in(state), survivors))

        queue = [at for at, item in enumerate(self.items) if item in self.model.queue]
        return CrewEnumeration([item.rates for item in self.items], is_carried, queue)

    def down_in(self, state):
        return {item for item, up in zip(self.items, state, strict=True) if not up}


def probability(items):
    return prod(item.rates[0] / sum(item.rates) for item in items)


class RandomLayers:
    """An optical ring `low`, a topology `net` of which some links ride on it, and a traffic `t` with its classes."""

    def __init__(
        self, random, routing, failing=6, most_nodes=5, max_delay=None, crews=False, spread=True, reroutes=False
    ):
        self.random, self.routing, self.max_delay, self.reroutes = random, routing, max_delay, reroutes
        self.in_bits = random.random() < 0.3
        self.unit = "bit/s" if self.in_bits else "packet/s"
        self.items, self.kinds, self.declared, self.references = [], [], [], {}
        self.queue, self.cause, self.crews, self.shared = [], None, crews, None
        self.network = cache(self._network)
        self._lower_layer()
        self._upper_layer(random.randint(3, most_nodes))
        self._classes(spread)
        self._failure_data(failing)

    def _network(self, capacities, dead):
        demands = {pair: amount for pair, amount in self.demands.items() if not dead & set(pair)}
        return Network(self, dict(capacities), demands)

    def _copies(self, count, sizes=(inf,)):
        name, size = f"i{len(self.kinds)}", self.random.choice(sizes)
        copies = [Item(name + f"[{at + 1}]" * (count > 1), size) for at in range(count)]
        self.kinds.append((name, copies))
        self.items += copies
        return copies, name

    def _item(self, sizes=(inf,)):
        (item,), name = self._copies(1, sizes)
        return item, name

    def _element(self, layer, name, structure, *rest):
        element = Element(name, structure[0], *rest)
        self.references[element] = name if layer == "net" else f"low.{'link' if rest else 'node'}({name})"
        return element

    def _risk(self, name, elements):
        item, kind = self._item()
        covered = self.random.sample(elements, 2)
        for element in covered:
            element.risks.append(item)
        self.references[item] = name
        return f"risk {name} : {kind} {{ {', '.join(each.name for each in covered)} }}"

    def _lower_layer(self):
        self.sites, self.spans, self.lower = [], [], []
        for at in range(3):
            site = self._item()
            self.sites.append(self._element("low", f"o{at}", site))
            self.lower.append(f"node o{at} : {site[1]}")
        for at in range(3):
            span = self._bundle(riding=False) if self.random.random() < 0.2 else self._item([60, 400, inf])
            self.spans.append(self._element("low", f"s{at}", span, (at, (at + 1) % 3)))
            self.lower.append(f"link s{at} = o{at} -- o{(at + 1) % 3} : {span[1]}")
        self.lower.append(self._risk("duct", self.spans))

    def _ride(self):
        if self.reroutes and self.random.random() < 0.3:
            either = Group("between", [self.spans[0], series(self.spans[1], self.sites[2], self.spans[2])], 1)
            return series(*self.sites[:2], either), "low.between(o0, o1)"
        if self.random.random() < 0.4:
            span = self.random.choice(self.spans)
            return span, f"low.link({span.name})"
        stops = self.random.sample(range(3), self.random.randint(2, 3))
        spans = [span for pair in pairwise(stops) for span in self.spans if set(span.ends) == set(pair)]
        return series(*spans, *(self.sites[at] for at in stops)), f"low.path({', '.join(f'o{at}' for at in stops)})"

    def _group(self, form, members, needed=None, options=""):
        group = Group(form, [member for member, _ in members], needed or len(members))
        return group, f"{form}({', '.join(text for _, text in members)}{options})"

    def _wave(self):
        return self._item([10, 20, 20, 40])

    def _riding_wave(self):
        return self._group("series", [self._ride(), self._wave()])

    def _bundle(self, riding=True):
        random = self.random
        count = random.randint(2, 3)
        needed = random.choice([1, 1, 2])
        options = f", min_links: {needed}" * (needed > 1)
        if random.random() < 0.5 and not (self.crews and not self.queue):
            members = [self._riding_wave() if riding and random.random() < 0.4 else self._wave() for _ in range(count)]
            return self._group("lag", members, needed, options)
        members, kind = self._copies(count, [10, 20])
        if self.crews and not self.queue:
            self.queue, options = members, options + ", crews: 1"
        elif not self.cause and random.random() < 0.4:
            self.cause, options = (Item("common cause"), members), options + ", common_cause: 25 %"
            self.items.append(self.cause[0])
            members = [series(member, self.cause[0]) for member in members]
        return Group("lag", members, needed), f"lag({count} * {kind}{options})"

    def _named(self, word):
        if word == "part" and self.shared:
            return self.shared
        structure, text = self._bundle(riding=False)
        name = f"d{len(self.declared)}"
        self.declared.append(f"part {name} : {text}" if word == "part" else f"redundancy {name} = {text}")
        if word == "part":
            self.shared = Element(name, structure), name
            self.references[self.shared[0]] = name
            return self.shared
        return structure, name

    def _link(self):
        return self.random.choice(
            [
                self._wave,
                self._wave,
                self._bundle,
                self._riding_wave,
                lambda: self._group("series", [self._ride(), self._bundle()]),
                lambda: self._group("series", [self._bundle(), self._bundle()]),
                lambda: self._group("parallel", [self._bundle(), self._wave()], 1),
                lambda: self._group("lag", [self._bundle(), self._wave()], 1),
                lambda: self._named("part"),
                lambda: self._named("redundancy"),
            ]
        )()

    def _upper_layer(self, count):
        random = self.random
        self.endpoints = {count - 1} if random.random() < 0.3 else set()
        self.nodes, self.links, self.upper, self.link_lines = [], [], [], []
        for at in range(count):
            site = random.choice(self.sites)
            node = (site, f"low.node({site.name})") if random.random() < 0.1 else self._item()
            self.nodes.append(self._element("net", f"n{at}", node))
            self.upper.append(f"{'endpoint' if at in self.endpoints else 'node'} n{at} : {node[1]}")
        ends = [(random.randrange(at), at) for at in range(1, count)]
        ends += random.choices(list(permutations(range(count), 2)), k=random.randint(1, count))
        metrics = random.choice(METRICS).split()
        for at, (a, b) in enumerate(ends):
            structure, metric = self._bundle() if self.crews and not at else self._link(), random.choice(metrics)
            self.links.append(self._element("net", f"k{at}", structure, (a, b), Fraction(metric)))
            self.link_lines.append(f"link k{at} = n{a} -- n{b} : {structure[1]}, metric: {metric}")
        self.flood = self._risk("flood", self.links + self.nodes[:1])

    def _classes(self, spread):
        """`t` includes some of the classes before it, which include each other."""
        random, pairs = self.random, list(permutations(range(len(self.nodes)), 2))
        scales = [1, 1, Fraction(1, 10**7), Fraction(1, 10**13)] if spread and random.random() < 0.3 else [1]
        self.classes, own, reached = [], {}, {}
        for name in [*["gold", "silver", "bronze"][: random.choice([0, 0, 1, 3])], "t"]:
            packet, in_bits = random.choice([1, 2, 4]), random.random() < 0.5
            unit = "bit/s" if in_bits else "packet/s"
            chosen = random.sample(pairs, random.randint(1, 4))
            stated = {pair: Fraction(random.randint(1, 8)) * random.choice(scales) for pair in chosen}
            lines = [f"demand n{a} -> n{b} : {float(amount)!r} {unit}" for (a, b), amount in stated.items()]
            if random.random() < 0.3:
                lines.append(f"demand all : 0.5 {unit}")
                stated = dict.fromkeys(pairs, Fraction(1, 2)) | stated
            own[name] = {pair: each * Fraction(packet) ** (self.in_bits - in_bits) for pair, each in stated.items()}
            included = [other for other in reached if random.random() < 0.7]
            reached[name] = {name}.union(*(reached[other] for other in included))
            lines += [f"include: [{', '.join(included)}]"] * bool(included)
            lines += [f"max_mean_delay: {self.max_delay} s"] * bool(self.max_delay and name == "t")
            self.classes.append((f"traffic {name} on net {{ routing: {self.routing}, packet: {packet} bit", lines))
        self.packet = packet if self.in_bits else 1
        self.demands = sum((Counter(own[name]) for name in sorted(reached["t"])), Counter())

    def _failure_data(self, failing):
        """Only a few items fail, so that all states can be visited. One may be always down."""
        random = self.random
        for item in self.items:
            item.rates = (1, 1)
        used = set(Held(self).items)
        for item in self.items:
            item.rates = (0, 1)
        kinds = [copies for _, copies in random.sample(self.kinds, len(self.kinds)) if copies[0] in used]
        grouped = [copies for copies in (self.queue, self.cause and self.cause[1]) if copies]
        for copies in grouped + [copies for copies in kinds if copies not in grouped]:
            if copies in grouped or len(copies) <= failing:
                rates = random.randint(1, 20) / 100, random.randint(5, 20) / 10
                failing -= len(copies)
                for item in copies:
                    item.rates = rates
            elif len(copies) == 1 and random.random() < 0.03:
                copies[0].rates = (1, 0)
        self.stated = {name: copies[0].rates for name, copies in self.kinds}
        if self.cause:
            cause, copies = self.cause
            lam, mu = copies[0].rates
            cause.rates = (lam / 4, mu)
            for item in copies:
                item.rates = (lam * 3 / 4, mu)

    def text(self, shuffle=None):
        def rows(lines):
            return shuffle.sample(lines, len(lines)) if shuffle else lines

        def kind(name, item):
            lam, mu = self.stated[name]
            data = [f"failure_rate: {lam} per h, repair_rate: {mu} per h" if mu else "availability: 0"] * bool(lam)
            data += [f"capacity: {item.capacity} {self.unit}"] * (item.capacity < inf)
            return f"channel {name} {{ {', '.join(data)} }}"

        lines = [kind(name, copies[0]) for name, copies in self.kinds] + self.declared
        lines += ["topology low {", *self.lower, "}", "topology net {", *rows(self.upper), *rows(self.link_lines)]
        lines += [self.flood, "}"]
        for head, body in self.classes:
            lines += [head, *rows(body), "}"]
        return "\n".join(lines) + "\n"

    def __repr__(self):
        return self.text()
