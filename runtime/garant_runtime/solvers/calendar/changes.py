"""What happens to a structure at an instant at which several of its inputs may change together.

A *change* is four chances: of being up or down just before the instant, and up or down just after it. Arrays of them
have these four along one axis, and the instants along the last.
"""

from collections import defaultdict
from itertools import product

import numpy as np

from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.diagrams.diagram import NO_VARIABLE, Diagram
from garant_runtime.numbers.arrays import Floats
from garant_runtime.solvers.calendar.work import Work

STAYS_DOWN, RISES, FALLS, STAYS_UP = range(4)  # 2·before + after, with DOWN as 0 and UP as 1
_STEPS_FOR_A_PAIR, _STEPS_FOR_A_LEVEL = 40, 20_000


def unchanged(up: Floats, down: Floats) -> Floats:
    return np.array([down, 0 * up, 0 * up, up])


def in_series(members: Floats) -> Floats:
    """The change of a series, from its members'. Reversing the four chances negates, and so gives a parallel."""
    found = members[0]
    for member in members[1:]:
        both = np.zeros_like(found)
        for first, second in product(range(4), repeat=2):
            both[first & second] += found[first] * member[second]
        found = both
    return np.asarray(found)


def through_diagram(diagram: Diagram, inputs: Floats, work: Work) -> Floats:
    """The change of any structure. Instants at which the same inputs move share one pass."""
    alike = defaultdict(list)
    for instant, moves in enumerate(np.moveaxis(inputs[:, [RISES, FALLS]] > 0, -1, 0)):
        alike[moves.tobytes()].append(instant)
    found = np.zeros(inputs.shape[1:])
    for instants in alike.values():
        found[:, instants] = _follow_pairs(diagram, inputs[..., instants], work)
    return found


def _follow_pairs(diagram: Diagram, inputs: Floats, work: Work) -> Floats:
    """Walks the diagram for the state before and the state after at once. Nothing is subtracted."""
    pairs, chances = np.full((1, 2), diagram.root, np.int64), np.ones((1, inputs.shape[-1]))
    certain = unchanged(np.ones(inputs.shape[-1]), np.zeros(inputs.shape[-1]))
    for level, variable in enumerate(diagram.variables.tolist()):
        work.spend(_STEPS_FOR_A_LEVEL + _STEPS_FOR_A_PAIR * chances.size)
        work.budget.check_memory(100 * chances.size + 300 * len(pairs))
        change = certain if variable == NO_VARIABLE else inputs[variable]
        asks = (pairs >= diagram.starts[level]) & (pairs < diagram.starts[level + 1])
        moves = asks[:, 0] | asks[:, 1]
        movers, asks, weights = pairs[moves], asks[moves], chances[moves]
        cases = np.flatnonzero(change.any(axis=1)).tolist()
        reached = [np.where(asks, diagram.children[movers, divmod(case, 2)], movers) for case in cases]
        pairs = np.concatenate([pairs[~moves], *reached])
        chances = np.concatenate([chances[~moves], *(weights * change[case] for case in cases)])
        order = np.argsort(keys := pairs[:, 0] << 32 | pairs[:, 1])
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        pairs, chances = pairs[order[firsts]], np.add.reduceat(chances[order], firsts)
    assert np.isin(pairs, (DOWN, UP)).all()
    found = np.zeros(inputs.shape[1:])
    found[2 * pairs[:, 0] + pairs[:, 1]] = chances
    return found
