"""The MTTF of the few structures that have a formula for it, whatever the distributions of their times."""

import math

import numpy as np

from garant_compiler.ir.laws.durations import life_span, mean_up_to, split_at, support, transform
from garant_compiler.ir.timing import Timing
from garant_runtime.analyses.quadrature import beyond_range
from garant_runtime.circuit.laws import overheads
from garant_runtime.circuit.modules import down_to_items
from garant_runtime.circuit.parts import DOWN, UP, Crews, Holdup, Pool, Standby, makes_items_dependent
from garant_runtime.numbers.estimates import TINY
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.search.state_test import StateTest

_MOST_ITEMS = 100


def mean_by_formula(engine: Engine, root: int, repair: bool) -> float | None:
    """None if no formula applies."""
    structure, circuit = engine.structure, engine.circuit
    factors = overheads(structure, root, repair)
    timings = {wire: item.kind.law.timing(factors[wire], repair) for wire, item in structure.items(root).items()}
    if any(each.life is None or each.tests for each in timings.values()):
        return None
    # In each of these, at most one item is under repair before the failure, so it never waits for a crew.
    inner = part.member if isinstance(part := circuit.parts[root], Crews) else root
    if inner <= UP:
        return None
    part = circuit.parts[inner]
    if isinstance(part, Holdup):
        return _under_holdup(timings[part.member], part.time) if list(timings) == [part.member] else None
    if isinstance(part, Standby | Pool):
        if part.switchover or sorted(part.members) != sorted(timings):
            return None
        members = [timings[each] for each in part.members]
        is_cold = isinstance(part, Standby) or part.need == 1
        if is_cold and not part.dormancy and not any(each.repair for each in members):
            return _one_after_another(members, part.switch if isinstance(part, Standby) else 1.0)
        return _with_one_spare(part, members)
    return _while_one_is_repaired(engine, inner, timings)


def _quotient(time: float, chance: float) -> float:
    """The mean time until a cycle is the last, from a cycle's mean length and that chance."""
    if chance < TINY or (mean := time / chance) == math.inf:
        raise beyond_range()
    return mean


def _under_holdup(timing: Timing, time: float) -> float:
    """A cycle of a life and a repair is the last if the repair outlasts the battery."""
    assert timing.life
    span, failing = life_span(timing.life, timing.replace_every)
    if timing.repair and time >= support(timing.repair)[1]:
        return math.inf
    bridged = float(mean_up_to(timing.repair, time)) if timing.repair else time
    last = failing * float(split_at(timing.repair, time)[0]) if timing.repair else failing
    return _quotient(span + failing * bridged, last)


def _one_after_another(units: list[Timing], switch: float) -> float:
    """Cold spares with no repair: the lives add up."""
    lives = [_quotient(*life_span(each.life, each.replace_every)) for each in units if each.life]
    return math.fsum(life * switch**at for at, life in enumerate(lives))


def _constant_rate(timing: Timing) -> float | None:
    return 1 / timing.life.mean if timing.life and timing.life.family == "exponential" else None


def _overtaken(timing: Timing, rate: float) -> float:
    """The chance that a failure at this rate comes before the item's repair ends."""
    return float(transform(timing.repair, np.array([complex(rate)]))[1][0].real) if timing.repair else 1.0


def _with_one_spare(part: Standby | Pool, members: list[Timing]) -> float | None:
    """Like items with a constant failure rate, of which all but one are needed."""
    need, switch, miss = (1, part.switch, part.miss) if isinstance(part, Standby) else (part.need, 1.0, 0.0)
    if len(set(members)) > 1 or len(members) != need + 1 or (rate := _constant_rate(members[0])) is None:
        return None
    running = need * rate
    weakened = (switch * running + part.dormancy * rate) * _overtaken(members[0], running)
    return _quotient(1 + weakened / running, miss * running + weakened)


def _while_one_is_repaired(engine: Engine, root: int, timings: dict[int, Timing]) -> float | None:
    """Independent items with constant failure rates, of which any two bring the system down."""
    rates = [rate for each in timings.values() if (rate := _constant_rate(each))]
    whole, count = down_to_items(engine.circuit, root), len(timings)
    if not 2 <= len(rates) == count <= _MOST_ITEMS or any(map(makes_items_dependent, whole.parts)):
        return None
    if root in timings or not engine.structure.is_monotone(root):
        return None
    test, one_down = StateTest(engine.states, whole.body, list(timings)), ~np.eye(count, dtype=bool)
    first, second = np.triu_indices(count, 1)
    alone = test(one_down)
    if not np.isin(alone, (DOWN, UP)).all() or (test(one_down[:, first] & one_down[:, second]) != DOWN).any():
        return None
    time, failing = 1.0, 0.0  # of a cycle from all up, times the sum of the rates
    for at, timing in enumerate(timings.values()):
        others = math.fsum(rates[:at] + rates[at + 1 :])
        fatal = rates[at] * (_overtaken(timing, others) if alone[at] == UP else 1.0)
        time, failing = time + (fatal / others if alone[at] == UP else 0.0), failing + fatal
    return _quotient(time, failing)
