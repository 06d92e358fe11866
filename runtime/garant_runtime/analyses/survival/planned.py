"""The first failure where planned work alone decides it."""

import math

import numpy as np

from garant_runtime.circuit.calendar import as_fraction, common_period
from garant_runtime.circuit.modules import down_to_items
from garant_runtime.circuit.parts import UP, Holdup, Leaf, Pool, Standby
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.search.state_test import StateTest

_MOST_STATES = 2**20  # of items, over all the moments that are looked at


def refuse_work_at_the_start(engine: Engine, root: int) -> None:
    """Refuses a system that planned work takes down at t = 0, though it is up with everything up."""
    items, circuit = engine.structure.items(root), engine.circuit
    laws = {wire: item.kind.law for wire, item in items.items()}
    working = [wire for wire, law in laws.items() if law.is_planned and law.state_at(0.0, 1.0, False)[1]]
    if not working:
        return
    body = down_to_items(circuit, root).body
    parts = {wire: circuit.parts[wire] for wire in body}
    known = {wire: wire not in working for wire in items}
    known |= {wire: engine.states.starts_up(wire) for wire, part in parts.items() if isinstance(part, Holdup)}

    def is_up(wire: int) -> bool:
        test = StateTest(engine.states, [each for each in body if each not in known], list(known))
        return bool(test.truths(np.array([list(known.values())]).T, [wire])[0, 0])

    for wire, part in parts.items():
        if isinstance(part, Standby | Pool) and part.switchover and not is_up(first := part.members[0]):
            known |= {wire: False} if engine.states.starts_up(first) else {}
    if not is_up(root):
        raise Refusal(
            "the planned work `{kind}` starts at t = 0 and brings it down, so it fails at once",
            "leave planned work out with `unplanned`, as in `x.unplanned.mttf`; or give `{kind}` the `offset` "
            "at which its first work starts",
            kind=items[working[0]].kind.name,
        )


def first_outage(engine: Engine, root: int) -> float | None:
    """When a wire of planned items first goes down, which may be never. None if the calendar is too long to tell."""
    structure, part = engine.structure, engine.circuit.parts[root]
    timings = {wire: item.kind.law.timing(1.0, True) for wire, item in structure.items(root).items()}
    works = [(*timing.work, timing.planned) for timing in timings.values() if timing.work]
    if isinstance(part, Leaf):
        return works[0][1]
    if isinstance(part, Holdup) and part.member in timings:
        _, offset, planned = works[0]
        return offset + part.time if as_fraction(planned) > as_fraction(part.time) else math.inf
    if structure.has_group(root):
        return None
    exact = [list(map(as_fraction, work)) for work in works]
    ticks = math.lcm(*(each.denominator for work in exact for each in work))  # in an hour
    repeats = max(offset for _, offset, _ in exact) + common_period(every for every, _, _ in works)
    end = min(repeats, _MOST_STATES // len(works) / sum(2 / every for every, _, _ in exact))
    if (end + max(map(max, exact))) * ticks >= 2**62:
        return None
    every, offset, planned = np.array([[int(each * ticks) for each in work] for work in exact]).T[:, :, None]
    starts = [np.arange(first, int(end * ticks) + 1, step) for (first,), (step,) in zip(offset, every, strict=True)]
    moments = np.unique(
        np.concatenate([*starts, *(each + length for each, length in zip(starts, planned, strict=True))])
    )
    are_up = (moments < offset) | ((moments - offset) % every >= planned)
    test = StateTest(engine.states, down_to_items(engine.circuit, root).body, list(timings))
    down = moments[(test.truths(are_up, [root])[:, 0] != UP) & (moments <= int(end * ticks))]
    return int(down[0]) / ticks if len(down) else math.inf if end == repeats else None
