"""Small models with every law and structure: as plain data, as the text of a spec, and drawn at random.

A model is its top structure. All times are in hours. Each use of a kind or a structure is a copy of its own,
while a part or a bridge is one thing wherever it stands.
"""

import random
from dataclasses import dataclass, replace
from math import inf

from oracles.operations_simulation import FirstFailures, LongRun, Refused


@dataclass(frozen=True)
class Time:
    form: str  # fixed, exponential, uniform, gamma, weibull or lognormal
    values: tuple  # in the order of the language


def time(form, *values):
    return Time(form, values)


@dataclass(frozen=True)
class Kind:
    name: str
    mtbf: float | None = None
    lifetime: Time | None = None
    replace_every: float | None = None
    mttr: float | None = None
    repair_time: Time | None = None
    test_every: float | None = None
    test_offset: float = 0
    hidden: float = 1
    planned: float | None = None
    every: float | None = None
    offset: float = 0
    form, members = "kind", ()

    @property
    def repaired(self):
        return bool(self.mttr or self.repair_time)

    @property
    def restored(self):
        return self.repaired or bool(self.test_every)


@dataclass(frozen=True)
class Structure:
    form: str  # series, parallel, of, zg or standby
    members: tuple
    need: int | None = None  # for `of` and `zg`
    dormancy: float | None = None
    switch: float | None = None
    revert: bool | None = None
    switchover: float | None = None
    coverage: float | None = None
    common_cause: float | None = None
    spares: int | None = None
    resupply: float | None = None
    crews: int | None = None


@dataclass(frozen=True)
class Holdup:
    inner: object
    time: float
    form = "holdup"

    @property
    def members(self):
        return (self.inner,)


@dataclass(frozen=True)
class Part:
    name: str
    inner: object
    form = "part"

    @property
    def members(self):
        return (self.inner,)


@dataclass(frozen=True)
class Bridge:
    """The service from A to D. The members stand on the links AB, AC, BC, BD and CD, and on the node B."""

    name: str
    members: tuple
    form = "bridge"


def series(*members, **options):
    return Structure("series", members, **options)


def parallel(*members, **options):
    return Structure("parallel", members, **options)


def standby(*members, **options):
    return Structure("standby", members, **options)


def k_of(need, *members, **options):
    return Structure("of", members, need, **options)


def things_in(thing):
    """The thing and all inside it, without repeats."""
    return list(dict.fromkeys([*(each for member in thing.members for each in things_in(member)), thing]))


def kinds_in(thing):
    return [each for each in things_in(thing) if each.form == "kind"]


def has_steady_state(model):
    return all(kind.restored or kind.planned for kind in kinds_in(model))


TIMES = {"mtbf", "mttr", "replace_every", "test_every", "test_offset", "planned", "every", "offset"}
TIMES |= {"switchover", "resupply"}
TIME_TEXTS = {
    "fixed": "{} h",
    "exponential": "exponential({} h)",
    "uniform": "uniform({} h, {} h)",
    "gamma": "gamma({}, {} h)",
    "weibull": "weibull({}, {} h)",
    "lognormal": "lognormal({} h, {})",
}


def settings(thing):
    """The properties or options that are not at their defaults."""
    for name, value in vars(thing).items():
        if name in ("name", "form", "members", "need") or value == getattr(type(thing), name):
            continue
        if isinstance(value, Time):
            yield f"{name}: {TIME_TEXTS[value.form].format(*value.values)}"
        else:
            yield f"{name}: {str(value).lower()}{' h' * (name in TIMES)}"


def text_of(thing):
    match thing.form:
        case "kind" | "part":
            return thing.name
        case "bridge":
            return f"{thing.name}.between(A, D)"
        case "holdup":
            return f"holdup({text_of(thing.inner)}, {thing.time} h)"
    members, size = [text_of(member) for member in thing.members], len(thing.members)
    copies = len(set(members)) == 1
    if thing.form == "zg":
        members = [str(thing.need), str(size - thing.need), members[0] if copies else f"[{', '.join(members)}]"]
    elif copies and thing.common_cause:
        members = [f"{size} * {members[0]}"]
    word = f"{thing.need} of " if thing.form == "of" else thing.form
    return f"{word}({', '.join([*members, *settings(thing)])})"


def spec_text(model):
    """A spec whose system is `s`."""
    lines = []
    for thing in things_in(model):
        if thing.form == "kind":
            lines.append(f"component {thing.name} {{ {', '.join(settings(thing))} }}")
        elif thing.form == "part":
            lines.append(f"part {thing.name} : {text_of(thing.inner)}")
        elif thing.form == "bridge":
            *links, node = map(text_of, thing.members)
            lines += [f"topology {thing.name} {{", "  node A, C, D", f"  node B : {node}"]
            ends = ["AB", "AC", "BC", "BD", "CD"]
            lines += [f"  link {a} -- {b} : {link}" for (a, b), link in zip(ends, links, strict=True)]
            lines.append("}")
    return "\n".join([*lines, f"service s = {text_of(model)}", ""])


STANDBY = {"standby", "crews", "common cause"}
MEMORYLESS = STANDBY | {"pools", "coverage", "spares", "structure causes", "parts", "bridge", "zg"}
TIMERS = {"holdup", "switchover"}
CALENDAR = {"tests", "planned"}
RENEWAL = {"lifetimes", "repair times"}
INDEPENDENT = {"common cause", "structure causes", "parts", "bridge", "zg"}
FAMILIES = {
    "standby": STANDBY,
    "memoryless": MEMORYLESS,
    "timers": TIMERS | {"standby", "pools", "parts", "crews"},
    "calendar": INDEPENDENT | CALENDAR,
    "renewal": INDEPENDENT | RENEWAL,
    "mixed": MEMORYLESS | TIMERS | CALENDAR | RENEWAL,
    "unrepaired": MEMORYLESS | TIMERS | CALENDAR | RENEWAL | {"no repair"},  # these have no steady state
}


class Builder:
    """Draws one model. Fixed times come from a coarse grid, so that they often tie."""

    def __init__(self, dice, features):
        self.dice, self.features = dice, features
        self.kinds, self.parts, self.bridges = [], [], 0

    def uses(self, feature, chance):
        return feature in self.features and self.dice.random() < chance

    def pick(self, *choices):
        return self.dice.choice(choices)

    def spread(self, mean):
        """A random time of about that mean."""
        return self.pick(
            time("exponential", mean),
            time("uniform", mean / 4, 1.75 * mean),
            time("gamma", self.pick(0.5, 3), mean),
            time("weibull", self.pick(0.8, 2, 3), mean),
            time("lognormal", 0.75 * mean, self.pick(0.4, 0.8)),
        )

    def declare(self, **properties):
        self.kinds.append(Kind(f"k{len(self.kinds)}", **properties))
        return self.kinds[-1]

    def work(self):
        length, every, offset = self.pick(0.5, 1, 2), self.pick(12, 24, 36), self.pick(1, 3, 11, 12)
        if (works := [kind for kind in self.kinds if kind.planned]) and self.dice.random() < 0.75:
            # It abuts the last one, starts with it or overlaps it.
            offset = works[-1].offset + works[-1].planned * self.pick(1, 1, 0, 0.5)
        return self.declare(planned=length, every=every, offset=offset)

    def kind(self, constant_rate=False):
        life, mend = self.pick(8, 12, 20, 30), self.pick(1, 2, 3)
        failure, repair = {"mtbf": life}, {"mttr": mend}
        if self.uses("repair times", 0.55):
            repair = {"repair_time": self.pick(time("fixed", mend), self.spread(mend))}
        if self.uses("no repair", 0.5):
            repair = {}
        if not constant_rate and self.uses("lifetimes", 0.4):
            failure = {"lifetime": self.spread(life)}
            if self.dice.random() < 0.4:
                failure["replace_every"] = life * self.pick(0.75, 1)
            elif "mttr" in repair and self.dice.random() < 0.25:
                # With a fixed repair too it would never forget its start. No two kinds fail at one moment.
                failure = {"lifetime": time("fixed", life + (len(self.kinds) + 1) / 64)}
        elif self.uses("tests", 0.5):
            failure |= {"test_every": self.pick(4, 6, 6, 12), "test_offset": self.pick(0, 0, 0, 1, 3)}
            if self.dice.random() < 0.3:
                repair = {}
            elif repair:
                failure["hidden"] = self.pick(1, 0.7, 0.4)
        return self.declare(**failure, **repair)

    def leaf(self):
        if self.parts and self.dice.random() < 0.5:
            return self.pick(*self.parts)
        if self.uses("planned", 0.25):
            return self.work()
        return self.pick(*self.kinds) if self.kinds and self.dice.random() < 0.25 else self.kind()

    def thing(self, room, top=False):
        """Something with at most `room` items, besides parts."""
        thing = self.leaf() if room < 2 or (not top and self.dice.random() < 0.25) else self.structure(room)
        while self.uses("holdup", 0.1 if thing.form == "holdup" else 0.4 if thing.form == "part" else 0.18):
            repairs = [kind.repair_time for kind in kinds_in(thing) if kind.repair_time]
            ties = [each.values[0] for each in repairs if each.form == "fixed"]
            ties += [kind.planned for kind in kinds_in(thing) if kind.planned]
            ties += [each.switchover for each in things_in(thing) if getattr(each, "switchover", None)]
            thing = Holdup(thing, self.pick(*ties) if ties and self.dice.random() < 0.7 else self.pick(0.5, 1, 2))
        return thing

    def structure(self, room):
        size = self.dice.randint(2, min(room, 3 + (self.dice.random() < 0.2)))
        if room >= 6 and not self.bridges and self.uses("bridge", 0.25):
            self.bridges += 1
            return self.supplied(series(Bridge("net", tuple(self.thing(1) for _ in range(6)))))
        if self.parts and self.dice.random() < 0.4:
            # Sites on one feed, each with a battery, a spare or a load of its own.
            feed = self.pick(*self.parts)
            return self.supplied(self.combined([self.site(feed) for _ in range(size)]))
        if room >= 4 and self.uses("planned", 0.15):
            routes = [series(self.kind(), self.work()) for _ in range(2)]
            return self.supplied(self.combined(routes))
        if self.uses("zg", 0.06):
            kind = self.kind()
            if kind.repaired and not kind.replace_every:
                coverage = 0.8 if self.uses("coverage", 0.5) else None
                return self.supplied(Structure("zg", (kind,) * size, self.dice.randint(1, size - 1), coverage=coverage))
        if size < room and self.uses("common cause", 0.15):
            return self.supplied(replace(self.combined([self.kind(True)] * size), common_cause=self.pick(0.1, 0.25)))
        if room >= 6 and self.uses("structure causes", 0.12):
            copy = self.pick(series, parallel)(self.kind(True), self.kind(True))
            return self.supplied(self.pick(parallel, parallel, series)(copy, copy, common_cause=self.pick(0.1, 0.25)))
        members = [self.thing(room // size) for _ in range(size)]
        if self.dice.random() < 0.3 and not any(each.form == "bridge" for each in things_in(members[0])):
            members = [members[0]] * size
        return self.supplied(self.combined(members))

    def site(self, feed):
        if self.uses("holdup", 0.5):
            return series(Holdup(feed, self.pick(0.5, 1, 2)), self.kind())
        return self.combined(self.dice.sample([feed, self.kind()], 2))

    def combined(self, members):
        switchover = self.pick(0.25, 0.5, 1) if self.uses("switchover", 0.45) else None
        if self.uses("standby", 0.3):
            dormancy, switch, revert = self.pick(None, 0.25, 0.5, 1), self.pick(None, 0.7), self.pick(None, True)
            return standby(*members, dormancy=dormancy, switch=switch, revert=revert, switchover=switchover)
        need = self.pick(1, self.dice.randint(1, len(members)))
        if need == len(members):
            return series(*members)
        dormancy = self.pick(0, 0.25, 0.5, 1) if self.uses("pools", 0.4) else None
        coverage = self.pick(0.7, 0.9) if self.uses("coverage", 0.3) else None
        if need == 1:
            return parallel(*members, dormancy=dormancy, coverage=coverage, switchover=switchover)
        return k_of(need, *members, dormancy=dormancy, coverage=coverage)

    def supplied(self, structure):
        kinds = kinds_in(structure)
        if any(kind.restored for kind in kinds) and self.uses("spares", 0.2):
            structure = replace(structure, spares=self.pick(0, 1, 1, 2), resupply=self.pick(2, 4, 8))
        if any(kind.repaired for kind in kinds) and self.uses("crews", 0.3):
            structure = replace(structure, crews=self.pick(1, 1, 2))
        return structure

    def model(self, room):
        while len(self.parts) < 2 and room > 3 and self.uses("parts", 0.35):
            size = self.pick(1, 1, 2)
            self.parts.append(Part(f"p{len(self.parts)}", self.thing(size)))
            room -= size
        return self.thing(self.dice.randint(min(room, 2), room) if self.dice.random() < 0.5 else room, top=True)


def shows(family, model):
    """Whether the model has what its family is about."""
    kinds, things = kinds_in(model), things_in(model)

    def has(*options):
        return any(getattr(thing, option, None) is not None for thing in things for option in options)

    grouped = has("dormancy", "coverage", "spares", "crews") or any(thing.form == "standby" for thing in things)
    timed, on_calendar = has("switchover", "time"), has("planned", "test_every")
    renewing = any(kind.lifetime or kind.repair_time for kind in kinds)
    return {
        "standby": grouped,
        "memoryless": grouped,
        "timers": timed,
        "calendar": on_calendar,
        "renewal": renewing,
        "mixed": grouped + timed + on_calendar + renewing >= 2,
        "unrepaired": not has_steady_state(model),
    }[family]


def is_easy_to_sample(model):
    """By short trial runs: outages are common, and no group can settle on a member that hardly ever fails."""
    if any(inf in FirstFailures(model, repair=repair, runs=4, limit=500).lives for repair in (True, False)):
        return False
    if not has_steady_state(model):
        return True

    def trial(thing, hours):
        return LongRun(thing, hours=hours, batches=2, warm_up=50)

    run = trial(model, 600)
    if not (0.015 < run.unavailability().value < 0.27 and run.failure_frequency().value > 0.01):
        return False
    groups = [
        each for each in things_in(model) if each.form == "standby" or getattr(each, "dormancy", None) is not None
    ]
    members = [member for group in groups for member in group.members if member.form != "kind"]
    return all(trial(member, 300).failure_frequency().value > 0.01 for member in dict.fromkeys(members))


def repeats_a_part(model):
    parts = ([member for member in thing.members if member.form == "part"] for thing in things_in(model))
    return any(len(set(each)) < len(each) for each in parts)


def queues_in_no_order(model):
    """Copies with a fixed lifetime fail at one moment, and nothing says which is served first."""
    queues = [thing for thing in things_in(model) if getattr(thing, "crews", None) or getattr(thing, "resupply", None)]
    return any(kind.lifetime and kind.lifetime.form == "fixed" for thing in queues for kind in kinds_in(thing))


def random_model(family, seed, most_items=6):
    """A model of one of the `FAMILIES`. With a steady state, it is down for about 1 to 30 % of the time."""
    dice = random.Random(f"{family} {seed}")
    while True:
        model = Builder(dice, FAMILIES[family]).model(most_items)
        if repeats_a_part(model) or queues_in_no_order(model):
            continue
        try:
            if shows(family, model) and is_easy_to_sample(model):
                return model
        except Refused:
            continue
