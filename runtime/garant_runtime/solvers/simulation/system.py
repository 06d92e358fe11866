"""The system under one wire, as the simulator sees it: its items' times, crews and stocks, and how busy they are."""

import math
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from garant_compiler.ir.laws.durations import exponential_mean, mean_up_to, split_at
from garant_compiler.ir.timing import RandomTime, Timing
from garant_runtime.circuit.groups import crews_of, stocks_of
from garant_runtime.circuit.laws import ask, overheads
from garant_runtime.circuit.parts import Crews, Holdup, Leaf, Pool, Spares, Standby, Vote
from garant_runtime.circuit.structure import Structure

_LONG_QUEUE = 4  # members that a group can lose
_MOST_LOAD = 1.5  # with this many items down on average, all are up a fifth of the time


class Stock(NamedTuple):
    spares: int
    resupply: float
    items: list[int]


class Crew(NamedTuple):
    size: int
    items: list[int]


def ages(timing: Timing) -> bool:
    return timing.life is not None and exponential_mean(timing.life) is None


def is_restored(timing: Timing) -> bool:
    return bool(timing.repair or timing.tests or timing.work)


def time_between_renewals(timing: Timing) -> float:
    """The mean running time from new until it fails or is replaced."""
    assert timing.life is not None
    is_replaced = ages(timing) and timing.replace_every < math.inf
    return float(mean_up_to(timing.life, timing.replace_every)) if is_replaced else timing.life.mean


def failure_rate(timing: Timing) -> float:
    """Its mean failures per hour of running. The start of planned work counts as one."""
    if timing.life is None:
        return 1 / timing.work.every if timing.work else 0.0
    is_replaced = ages(timing) and timing.replace_every < math.inf
    return (float(split_at(timing.life, timing.replace_every)[1]) if is_replaced else 1) / time_between_renewals(timing)


def mean_down_time(timing: Timing) -> float:
    """Without any wait for a crew or a spare. 0 for an item that is never restored."""
    unnoticed = timing.hidden * timing.tests.every / 2 if timing.tests else 0.0
    return timing.planned + unnoticed + (timing.repair.mean if timing.repair else 0.0)


def reach(time: RandomTime) -> float:
    """A time beyond which lies no more than about 1e-5 of this one's mean."""
    first, last = time.parameters[0], time.parameters[-1]
    match time.family:
        case "fixed" | "uniform":
            return last
        case "exponential":
            return 14 * last
        case "gamma":
            return last / first * (first + 8 + 4.5 * math.sqrt(first + 1))
        case "weibull":
            return last * math.exp(min(math.log(12 + 2 / first) / first, 300))
        case "lognormal":
            return first * math.exp(min(last * (last + 4.3), 300))


def variance(time: RandomTime) -> float:
    first, last = time.parameters[0], time.parameters[-1]
    match time.family:
        case "fixed" | "uniform":
            return (last - first) ** 2 / 12
        case "exponential" | "gamma":
            return last**2 / (first if time.family == "gamma" else 1)
        case "weibull":
            return time.mean**2 * math.expm1(min(math.lgamma(1 + 2 / first) - 2 * math.lgamma(1 + 1 / first), 300))
        case "lognormal":
            return time.mean**2 * math.expm1(min(last**2, 300))


class System:
    """Items are named by their wires, and listed in the order of the spec. Without `repair`, none is restored."""

    def __init__(self, structure: Structure, root: int, repair: bool) -> None:
        self.structure, self.circuit, self.root = structure, structure.circuit, root
        self.wires = self.circuit.below(root)
        parts, factors = self.circuit.parts, overheads(structure, root, repair)
        leaves = sorted((part.gate, wire) for wire in self.wires if isinstance(part := parts[wire], Leaf))
        self.timings = {wire: self._timing(wire, factors[wire], repair) for _, wire in leaves}
        self.rates = {wire: failure_rate(timing) for wire, timing in self.timings.items()}

        crews: dict[int, Crew] = {}
        stocks: dict[tuple[int, int], Stock] = {}
        crew_of, stock_of = crews_of(self.circuit, root), stocks_of(self.circuit, root)
        for wire, timing in self.timings.items():
            if timing.repair and wire in crew_of and isinstance(part := parts[crew_of[wire]], Crews):
                crews.setdefault(crew_of[wire], Crew(part.count, [])).items.append(wire)
            if is_restored(timing) and wire in stock_of and isinstance(part := parts[stock_of[wire][0]], Spares):
                stocks.setdefault(stock_of[wire], Stock(part.count, part.resupply, [])).items.append(wire)
        self.crews, self.stocks = list(crews.values()), list(stocks.values())

    def _timing(self, wire: int, overhead: float, repair: bool) -> Timing:
        return ask(self.structure.item(wire).kind, lambda law: law.timing(overhead, repair))

    def delay(self, wire: int) -> float:
        """The time that a gate's clock runs, or 0 if it has none."""
        part = self.circuit.parts[wire]
        return part.time if isinstance(part, Holdup) else part.switchover if isinstance(part, Standby | Pool) else 0.0

    @cached_property
    def longest_delay(self) -> float:
        """How long after an item's change the clocks above it may still be running."""
        delays: dict[int, float] = {}
        for wire in self.wires:
            delays[wire] = self.delay(wire) + max(map(delays.__getitem__, self.circuit.inputs[wire]), default=0.0)
        return delays[self.root]

    @cached_property
    def long_queues(self) -> dict[int, int]:
        """The items in groups that outlast many failures, each with how many. Only a long queue brings those down."""
        spare: dict[int, int] = defaultdict(int)
        for wire in reversed(self.wires):
            if isinstance(part := self.circuit.parts[wire], Vote | Pool | Standby):
                spare[wire] += len(part.members) - (1 if isinstance(part, Standby) else part.need)
            for each in self.circuit.inputs[wire]:
                spare[each] = max(spare[each], spare[wire])
        return {wire: spare[wire] for wire in self.forced if spare[wire] >= _LONG_QUEUE and self.timings[wire].repair}

    @cached_property
    def forced(self) -> list[int]:
        """The items whose failures are forced. They must often be all up together, so the busiest are left out."""
        loads = {
            wire: self.rates[wire] * (mean_down_time(timing) + self.longest_delay)
            for wire, timing in self.timings.items()
            if timing.life and timing.life.family != "fixed"
        }
        kept, total = set(), 0.0
        for wire in sorted(loads, key=loads.__getitem__):
            if (total := total + loads[wire]) <= _MOST_LOAD:
                kept.add(wire)
        return [wire for wire in self.timings if wire in kept]

    @cached_property
    def items(self) -> list[int]:
        """In the kernel's order."""
        return list(dict.fromkeys([*self.forced, *self.timings]))

    @cached_property
    def forced_stocks(self) -> list[Stock]:
        """Those that an episode waits for. They too must often be all full."""
        forced, found, total = set(self.forced), [], 0.0
        for stock in sorted(self.stocks, key=self._orders):
            if forced.issuperset(stock.items) and (total := total + self._orders(stock)) <= _MOST_LOAD:
                found.append(stock)
        return found

    @cached_property
    def stocks_in_order(self) -> list[Stock]:
        """In the kernel's order."""
        return [*self.forced_stocks, *(each for each in self.stocks if each not in self.forced_stocks)]

    def _orders(self, stock: Stock) -> float:
        """About how many of its spares are on their way, on average."""
        return stock.resupply * sum(map(self.rates.__getitem__, stock.items))
