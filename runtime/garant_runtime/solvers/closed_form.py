"""Formulas for one part over independent inputs. Every sum has terms of one sign, so tiny results keep their digits.

The figures may be floats, or arrays that hold a batch.
"""

from collections.abc import Sequence
from typing import Any, assert_never

import numpy as np

from garant_runtime.circuit.parts import Not, Scaled, Vote
from garant_runtime.numbers.up_down import UpDown


def solve_part(part: Vote | Scaled | Not, inputs: Sequence[UpDown[Any]], is_steady: bool = True) -> UpDown[Any]:
    match part:
        case Vote():
            return vote(part.need, inputs)
        case Not():
            return UpDown(inputs[0].down, inputs[0].up, inputs[0].frequency)
        case Scaled() if not is_steady:
            return inputs[0]  # over time, the items under it already carry the overhead
        case Scaled():
            up, down, frequency = inputs[0]
            total = up + down * part.factor**2
            return UpDown(up / total, down * part.factor**2 / total, frequency * part.factor / total)
        case _:
            assert_never(part)


def vote(need: int, members: Sequence[UpDown[Any]]) -> UpDown[Any]:
    """At least `need` of the members. It counts those that are down, or up, whichever takes fewer terms."""
    spare = len(members) - need
    if spare <= need - 1:
        return UpDown(*_at_most(spare, members))
    short, enough, frequency = _at_most(need - 1, [(down, up, rate) for up, down, rate in members])
    return UpDown(enough, short, frequency)


def _at_most(limit: int, members: Sequence[tuple[Any, Any, Any]]) -> tuple[Any, Any, Any]:
    """P(at most `limit` are down), P(more are), and how often the count crosses that line."""
    beyond = 0.0
    if limit == 0:
        none, crossing = 1.0, 0.0
        for up, down, rate in members:
            none, beyond, crossing = none * up, beyond + none * down, crossing * up + none * rate
        return none, beyond, crossing
    # Row 0: P(j are down). Row 1: the sum over members of ν·P(j of the others are down).
    batch = np.shape(members[0][0])
    counts = np.zeros((2, limit + 1, *batch))
    counts[0, 0] = 1
    for up, down, rate in members:
        beyond += counts[0, limit] * down
        following = counts * up
        following[:, 1:] += counts[:, :-1] * down
        following[1] += counts[0] * rate
        counts = following
    if batch:  # summed along a contiguous axis, so that it is rounded just as a single one is
        return np.ascontiguousarray(counts[0].T).sum(axis=1), beyond, counts[1, limit]
    return float(counts[0].sum()), float(beyond), float(counts[1, limit])
