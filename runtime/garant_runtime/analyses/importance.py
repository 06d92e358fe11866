"""The importance of every item, from one backward and one forward pass over each module."""

from typing import NamedTuple

import numpy as np

from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import DOWN, UP, Scaled
from garant_runtime.planner import Planner
from garant_runtime.resources.jit import Floats, Ints, Kernel, Words, helper
from garant_runtime.solvers.engine import Engine


class Effect(NamedTuple):
    """What one module does to the system."""

    unavailability: float  # its own
    if_down: float  # the system's U
    if_up: float
    birnbaum: float
    doubt: float  # of the Birnbaum measure, from rounding


def is_listed_whole(module: Module) -> bool:
    """Whether tables and causes give it one name: an item, a dependent group or a ZG channel."""
    return module.is_item or module.has_group or isinstance(module.parts[-1], Scaled)


def items_and_groups(engine: Engine, root: int) -> list[int]:
    """The outermost modules that count as one item. They are independent of each other."""
    reached, found = {root}, []
    for module in reversed(engine.structure.modules(root)):
        if module.wire in reached and is_listed_whole(module):
            found.append(module.wire)
        elif module.wire in reached:
            reached.update(module.inputs)
    return found


def effects(engine: Engine, planner: Planner, root: int) -> dict[int, Effect]:
    """By module, down to those that count as one item."""
    found = {root: Effect(planner.values(root).down, 1.0, 0.0, 1.0, 0.0)}
    for module in reversed(engine.structure.modules(root)):
        if (outer := found.get(module.wire)) is None or is_listed_whole(module):
            continue
        diagram = engine.diagrams.of(module)
        engine.budget.check_memory(36 * len(diagram.children))
        up, down, _ = np.array([planner.values(wire) for wire in module.inputs]).reshape(-1, 3).T
        run = _conditionals.ready(engine.budget, 4 * diagram.steps)
        table = run(diagram.starts, diagram.children, diagram.root, diagram.by_level(up, 1), diagram.by_level(down, 0))
        for variable, (a0, u0, a1, u1, gain, size) in zip(diagram.variables.tolist(), table.tolist(), strict=True):
            if variable >= 0:
                doubt = outer.doubt * abs(gain) + abs(outer.birnbaum) * size * 2.0**-50
                held = a0 * outer.if_up + u0 * outer.if_down, a1 * outer.if_up + u1 * outer.if_down
                found[module.inputs[variable]] = Effect(float(down[variable]), *held, outer.birnbaum * gain, doubt)
    return found


@helper
def _add_over(tree: Floats, first: int, end: int, up: float, down: float) -> None:
    """Adds to a range of levels in a segment tree, since a running sum would have to subtract."""
    first, end = first + len(tree) // 2, end + len(tree) // 2
    while first < end:
        for at, odd in ((first, first & 1), (end - 1, end & 1)):
            if odd:
                tree[at, 0] += up
                tree[at, 1] += down
        first, end = (first + 1) >> 1, end >> 1


@Kernel
def _conditionals(starts: Words, children: Ints, root: int, p: Floats, q: Floats) -> Floats:
    """By level: A and U with its variable down, A and U with it up, their difference, and the size of its terms."""
    levels = len(p)
    values, level_of = np.zeros((len(children), 3)), np.full(len(children), levels, np.int32)
    values[UP, 0] = values[DOWN, 1] = 1.0
    for level in range(levels - 1, -1, -1):
        for node in range(starts[level], starts[level + 1]):
            level_of[node] = level
            for part in range(2):
                values[node, part] = (
                    p[level] * values[children[node, UP], part] + q[level] * values[children[node, DOWN], part]
                )
    table, passing = np.zeros((levels, 6)), np.zeros((2 * levels, 2))
    values[root, 2] = 1.0
    _add_over(passing, 0, int(level_of[root]), values[root, 0], values[root, 1])
    for level in range(levels):
        for node in range(starts[level], starts[level + 1]):
            reach, low, high = values[node, 2], children[node, DOWN], children[node, UP]
            for branch in range(2):
                child, mass = children[node, branch], reach * (p[level] if branch else q[level])
                values[child, 2] += mass
                table[level, 2 * branch] += reach * values[child, 0]
                table[level, 2 * branch + 1] += reach * values[child, 1]
                _add_over(passing, level + 1, int(level_of[child]), mass * values[child, 0], mass * values[child, 1])
            if low != high:
                small = values[low, 1] < values[high, 0]
                table[level, 4] += reach * (
                    values[low, 1] - values[high, 1] if small else values[high, 0] - values[low, 0]
                )
                table[level, 5] += reach * min(values[low, 1], values[high, 0])
        at = level + levels
        while at:
            for column in range(4):
                table[level, column] += passing[at, column & 1]
            at >>= 1
    return table
