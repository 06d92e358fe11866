"""Writes a system into the kernel's tables.

The order of the rows comes from the spec alone, and not from the order in which questions were asked. So one seed gives
one result, however the clauses are shared out among processes.
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple, assert_never

import numpy as np

from garant_compiler.ir.laws.durations import exponential_mean
from garant_compiler.ir.timing import RandomTime, Timing
from garant_runtime.circuit import parts
from garant_runtime.circuit.calendar import as_fraction
from garant_runtime.circuit.uses import always_running, uses
from garant_runtime.diagrams.schedule import skeleton_of
from garant_runtime.numbers.arrays import Floats, Words
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.solvers.simulation.kernel import tables
from garant_runtime.solvers.simulation.kernel.tables import NONE, Plant
from garant_runtime.solvers.simulation.system import System, ages, variance

_FAMILIES = {
    "fixed": tables.FIXED,
    "exponential": tables.EXPONENTIAL,
    "uniform": tables.UNIFORM,
    "gamma": tables.GAMMA,
    "weibull": tables.WEIBULL,
    "lognormal": tables.LOGNORMAL,
}
_MOST_TICKS = 2**61
_MICROSECOND = Fraction(1, 3_600_000_000)


class Judged(NamedTuple):
    """A gate whose verdicts come from outside the kernel, and the wires that its slots read."""

    wire: int
    inputs: list[int]


class Tables(NamedTuple):
    plant: Plant
    judged: dict[int, Judged]  # by gate

    @property
    def size(self) -> int:
        """About the time that one step of the kernel takes, in no unit."""
        ageing = int((self.plant.items[:, tables.LIFE_FAMILY] > tables.EXPONENTIAL).sum())
        return 30 + (2 + self.plant.has_ages) * len(self.plant.items) + 20 * ageing + len(self.plant.slots) // 2

    @property
    def digest(self) -> bytes:
        """The same for systems that behave alike, such as copies of one structure."""
        digest = hashlib.sha256(repr(self.judged).encode())
        for field in self.plant:
            digest.update(repr(np.shape(field)).encode() + np.asarray(field).tobytes())
        return digest.digest()


class _Gate(NamedTuple):
    sort: int
    members: list[int]  # their wires
    need: int = 0
    dormancy: float = 1.0
    miss: float = 0.0
    reverts: bool = False
    ends: tuple[tuple[int, int], ...] = ()  # for a network, by slot


def _gate_of(system: System, wire: int) -> _Gate | int:
    """How the kernel evaluates a wire, or the wire whose state it only passes on."""
    match part := system.circuit.parts[wire]:
        case parts.Scaled() | parts.Crews() | parts.Spares():
            return part.member
        case parts.Vote():
            return _Gate(tables.VOTE, list(part.members), part.need)
        case parts.Not():
            return _Gate(tables.NOT, [part.member], 1)
        case parts.Net():
            skeleton, wires = skeleton_of(part)
            ends = (*((int(each), 0) for each in skeleton.terminal), *skeleton.ends)
            return _Gate(tables.NET, wires, len(part.vertices), ends=ends)
        case parts.LatencyNet() | parts.Carried():
            return _Gate(tables.JUDGED, list(dict.fromkeys(system.circuit.inputs[wire])))
        case parts.Standby():
            return _Gate(tables.STANDBY, list(part.members), 1, part.dormancy, part.miss, part.revert)
        case parts.Pool():
            return _Gate(tables.POOL, list(part.members), part.need, part.dormancy, reverts=part.revert)
        case parts.Coverage():
            return _Gate(tables.COVERAGE, [part.member, *part.items], miss=part.uncovered)
        case parts.Holdup():
            return _Gate(tables.HOLDUP, [part.member])
        case parts.Leaf():
            raise AssertionError("an item is no gate")
        case _:
            assert_never(part)


def _in_order(system: System, row: dict[int, int]) -> dict[int, _Gate]:
    """The gates by wire, each after its members. `row` has the rows of the items and constants, and gains the rest."""
    depth, levels = dict.fromkeys(row, 0), defaultdict(list)
    found = {wire: _gate_of(system, wire) for wire in system.wires if wire not in row}
    for wire, gate in found.items():
        depth[wire] = 1 + max(map(depth.__getitem__, [gate] if isinstance(gate, int) else gate.members), default=0)
        levels[depth[wire]].append(wire)
    gates: dict[int, _Gate] = {}
    first = len(row)
    for level in sorted(levels):
        waiting = []
        for wire in levels[level]:
            if isinstance(gate := found[wire], int):
                row[wire] = row[gate]
                continue
            if gate.sort == tables.COVERAGE:
                gate.members[1:] = sorted(gate.members[1:], key=row.__getitem__)
            waiting.append((sorted(row[each] for each in gate.members), gate.sort, system.delay(wire), wire, gate))
        for *_, wire, gate in sorted(waiting):
            row[wire], gates[wire] = first + len(gates), gate
    return gates


def _always_running(system: System) -> set[int]:
    used = {each for wire in system.wires for each in uses(system.circuit, wire)}
    return always_running(system.circuit, system.root) | (set(system.wires) - used)


def _long_outages(system: System, allowed: float) -> dict[int, set[float]]:
    """By wire: how long it must stay down to outlast the batteries above it, and then an allowance of down time.

    In a group that outlasts many failures, it must also stay down while the others come.
    """
    found: dict[int, set[float]] = defaultdict(set, {system.root: {allowed}})
    for wire in reversed(system.wires):
        added = system.delay(wire) if isinstance(system.circuit.parts[wire], parts.Holdup) else 0.0
        for each in system.circuit.inputs[wire]:
            found[each] |= {time + added for time in sorted(found[wire])[-2 * tables.STRETCHES :]}
    for wire, failures in system.long_queues.items():
        if (repair := system.timings[wire].repair) and repair.mean:
            most = failures * (3 if repair.family == "lognormal" else 1)  # whose tail is the longest
            found[wire] |= set((repair.mean * np.geomspace(1.5, most, tables.STRETCHES)).tolist())
    return found


def _stretches(repair: RandomTime | None, outages: set[float]) -> list[float]:
    """The factors that make a repair as long as each of these outages. Bounded times are never stretched."""
    if repair is None or repair.family in ("fixed", "uniform"):
        return [1.0] * tables.STRETCHES
    factors = sorted(1 + time / repair.mean for time in outages if time > repair.mean) or [1.0]
    return [factors[at * len(factors) // tables.STRETCHES] for at in range(tables.STRETCHES)]


def _push(repair: RandomTime) -> float:
    """The rate of pushed failures during a repair. One that varies is stretched as well, and so needs fewer."""
    return 2 / (repair.mean + 1.5 * min(math.sqrt(variance(repair)), repair.mean)) if repair.mean else 0.0


def calendar_ticks(system: System) -> tuple[Fraction, int]:
    """The length of a tick, of which every date is a whole number, and the calendar's period in ticks."""
    schedules = {each for timing in system.timings.values() if (each := timing.tests or timing.work)}
    times = [as_fraction(time) for schedule in schedules for time in schedule]
    if not times:
        return Fraction(0), 0
    tick = Fraction(math.gcd(*(each.numerator for each in times)), math.lcm(*(each.denominator for each in times)))
    if max(times) / tick > _MOST_TICKS:
        tick = _MICROSECOND
        if max(times) / tick > _MOST_TICKS or min(each.every for each in schedules) < 1e6 * tick:
            raise OutOfReach("its calendar has times too unlike for the simulator", "round them to whole seconds")
    return tick, min(math.lcm(*(round(as_fraction(each.every) / tick) for each in schedules)), _MOST_TICKS)


def _item_rows(timing: Timing, tick: Fraction, starts_new: bool, outages: set[float]) -> tuple[list[int], list[float]]:
    """An item's rows in `Plant.items`, with no crew or stock yet, and in `Plant.item_figures`."""
    life, repair, schedule = timing.life, timing.repair, timing.tests or timing.work
    row, figures = [tables.NEVER, tables.NEVER, NONE, NONE, 0, 0], [0.0] * tables.STRETCH
    figures[tables.AGE_LIMIT] = math.inf
    if life and ages(timing):
        row[tables.LIFE_FAMILY] = _FAMILIES[life.family]
        figures[tables.LIFE_A], figures[tables.LIFE_B] = life.parameters[0], life.parameters[-1]
        figures[tables.AGE_LIMIT] = min(timing.replace_every, life.mean if life.family == "fixed" else math.inf)
        if life.family == "fixed" and life.mean > timing.replace_every:
            row[tables.LIFE_FAMILY] = tables.NEVER
        figures[tables.STARTS_AGED] = not starts_new
    elif life:
        row[tables.LIFE_FAMILY], figures[tables.RATE] = tables.EXPONENTIAL, 1 / (exponential_mean(life) or math.inf)
    if repair:
        row[tables.REPAIR_FAMILY] = _FAMILIES[repair.family]
        figures[tables.REPAIR_A], figures[tables.REPAIR_B] = repair.parameters[0], repair.parameters[-1]
        figures[tables.PUSH] = _push(repair)
    elif timing.tests:
        row[tables.REPAIR_FAMILY] = tables.BY_TEST
    if schedule:
        row[tables.EVERY], row[tables.OFFSET] = (round(as_fraction(each) / tick) for each in schedule)
    figures[tables.HIDDEN], figures[tables.PLANNED] = timing.hidden if timing.tests else 0.0, timing.planned
    return row, figures + _stretches(repair, outages)


def _instant(system: System) -> float:
    """Far shorter than any time in the model, and far longer than the rounding of a sum of such times."""
    times = [system.delay(wire) for wire in system.wires]
    for timing in system.timings.values():
        times += [timing.planned, *(each.mean for each in (timing.life, timing.repair) if each)]
    return min([1e-9, *(1e-5 * each for each in times if each)])


def _words(rows: object, columns: int | None = None) -> Words:
    return np.array(rows, np.int64).reshape((-1, columns) if columns else -1)


def tables_of(system: System, allowed: float = 0.0, new_items: Collection[int] = ()) -> Tables:
    """Forced repairs are stretched towards `allowed` hours of down time. `new_items` never start with a random age."""
    items = system.items
    row = {wire: at for at, wire in enumerate([*items, parts.DOWN, parts.UP])}
    gates = _in_order(system, row)
    stocks = system.stocks_in_order
    (tick, period), outages = calendar_ticks(system), _long_outages(system, allowed)

    rows = [_item_rows(system.timings[wire], tick, wire in new_items, outages[wire]) for wire in items]
    item_table: Words = np.array([each for each, _ in rows], np.int64)
    for at, crew in enumerate(system.crews):
        item_table[[row[wire] for wire in crew.items], tables.CREW] = at
    for at, stock in enumerate(stocks):
        item_table[[row[wire] for wire in stock.items], tables.STOCK] = at

    count = len(items) + 2 + len(gates)
    wires: Words = np.zeros((count, tables.ALWAYS_RUNS + 1), np.int64)
    figures: Floats = np.zeros((count, tables.DELAY + 1))
    wires[[row[wire] for wire in _always_running(system)], tables.ALWAYS_RUNS] = 1
    slots: list[list[int]] = []
    readers: list[set[int]] = [set() for _ in range(count)]
    timed = [row[wire] for wire in gates if system.delay(wire)]
    clocks = {gate: len(items) + at for at, gate in enumerate(timed)}
    for wire, gate in gates.items():
        at, members = row[wire], [row[each] for each in gate.members]
        wires[at, [tables.SORT, tables.NEED, tables.REVERTS]] = gate.sort, gate.need, gate.reverts
        wires[at, [tables.FIRST, tables.END]] = len(slots), len(slots) + len(members)
        wires[at, tables.TIMER] = clocks.get(at, NONE)
        wires[at, tables.IS_MONOTONE] = parts.is_monotone(system.circuit.parts[wire])
        figures[at, [tables.DORMANCY, tables.MISS, tables.DELAY]] = gate.dormancy, gate.miss, system.delay(wire)
        members = sorted(members) if gate.sort == tables.VOTE else members
        slots += ([each, *ends, 0] for each, ends in zip(members, gate.ends or [(0, 0)] * len(members), strict=True))
        for each in members:
            readers[each].add(at)
    wires[:, tables.END_READER] = np.cumsum(list(map(len, readers)))
    wires[1:, tables.FIRST_READER] = wires[:-1, tables.END_READER]
    slot_table = _words(slots, tables.KEY + 1)
    slot_table[:, tables.KEY] = np.random.default_rng(0).integers(2**60, size=len(slots)) * 4

    plant = Plant(
        items=item_table,
        item_figures=np.array([each for _, each in rows]),
        wires=wires,
        wire_figures=figures,
        slots=slot_table,
        readers=_words([gate for each in readers for gate in sorted(each)]),
        timed=_words(timed),
        crews=_words([each.size for each in system.crews]),
        stocks=_words([each.spares for each in stocks]),
        resupply=np.array([each.resupply for each in stocks], np.float64),
        root=row[system.root],
        forced=len(system.forced),
        forced_stocks=len(system.forced_stocks),
        has_ages=any(map(ages, system.timings.values())),
        tick=float(tick),
        period=period,
        instant=_instant(system),
    )
    return Tables(plant, {row[w]: Judged(w, gate.members) for w, gate in gates.items() if gate.sort == tables.JUDGED})
