"""The importance of every item, from one backward and one forward pass over each module."""

from typing import NamedTuple

import numpy as np

from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import DOWN, UP, Scaled
from garant_runtime.diagrams.diagram import NO_VARIABLE, Diagram
from garant_runtime.numbers.arrays import Floats, Ints, Words
from garant_runtime.planner import Planner
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Kernel, helper
from garant_runtime.solvers.engine import Engine

_A, _U, _REACH = range(3)  # what is kept for a node: its A and U, and the chance that a path from the root reaches it
# The columns of the table of conditionals: A and U with a level's variable down, A and U with it up, the Birnbaum
# measure, and the size of the terms that it subtracted.
_IF_DOWN, _IF_UP, _BIRNBAUM, _SUBTRACTED = 0, 2, 4, 5


class Effect(NamedTuple):
    """What one module does to the system."""

    unavailability: float  # its own
    if_down: float  # the system's U while it is down
    if_up: float  # and while it is up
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
    """The effect on the root of each module under it, down to those that count as one item."""
    found = {root: Effect(planner.values(root).down, 1.0, 0.0, 1.0, 0.0)}
    for module in reversed(engine.structure.modules(root)):
        if (outer := found.get(module.wire)) is None or is_listed_whole(module):
            continue
        diagram = engine.diagrams.of(module)
        up, down, _ = np.array([planner.values(wire) for wire in module.inputs]).reshape(-1, 3).T
        table = _conditionals(diagram, up, down, engine.budget)
        for variable, row in zip(diagram.variables.tolist(), table.tolist(), strict=True):
            if variable != NO_VARIABLE:
                found[module.inputs[variable]] = Effect(
                    unavailability=float(down[variable]),
                    if_down=row[_IF_DOWN + _A] * outer.if_up + row[_IF_DOWN + _U] * outer.if_down,
                    if_up=row[_IF_UP + _A] * outer.if_up + row[_IF_UP + _U] * outer.if_down,
                    birnbaum=outer.birnbaum * row[_BIRNBAUM],
                    doubt=outer.doubt * abs(row[_BIRNBAUM]) + abs(outer.birnbaum) * row[_SUBTRACTED] * 2.0**-50,
                )
    return found


def _conditionals(diagram: Diagram, up: Floats, down: Floats, budget: Budget) -> Floats:
    """The table of conditionals, with a row for each level, from the probabilities of the variables."""
    nodes, levels = len(diagram.children), len(diagram.variables)
    budget.check_memory(36 * nodes)
    values, level_of = np.zeros((nodes, _REACH + 1)), np.full(nodes, levels, np.int32)
    table, skipping = np.zeros((levels, _SUBTRACTED + 1)), np.zeros((2 * levels, 2))
    p, q = diagram.by_level(up, 1), diagram.by_level(down, 0)
    _backward.ready(budget, 4 * diagram.steps)(diagram.starts, diagram.children, p, q, values, level_of)
    _forward.ready(budget, 0)(diagram.starts, diagram.children, diagram.root, p, q, values, level_of, skipping, table)
    return table


@Kernel
def _backward(starts: Words, children: Ints, p: Floats, q: Floats, values: Floats, level_of: Ints) -> None:
    """Fills in each node's A and U, and its level."""
    values[UP, _A] = values[DOWN, _U] = 1.0
    for level in range(len(p) - 1, -1, -1):
        for node in range(starts[level], starts[level + 1]):
            low, high, level_of[node] = children[node, DOWN], children[node, UP], level
            values[node, _A] = p[level] * values[high, _A] + q[level] * values[low, _A]
            values[node, _U] = p[level] * values[high, _U] + q[level] * values[low, _U]


@helper
def _add_over(tree: Floats, first: int, end: int, up: float, down: float) -> None:
    """Adds to a range of levels in a segment tree, since a running sum would have to subtract."""
    first, end = first + len(tree) // 2, end + len(tree) // 2
    while first < end:
        for at, odd in ((first, first & 1), (end - 1, end & 1)):
            if odd:
                tree[at, _A] += up
                tree[at, _U] += down
        first, end = (first + 1) >> 1, end >> 1


@Kernel
def _forward(
    starts: Words,
    children: Ints,
    root: int,
    p: Floats,
    q: Floats,
    values: Floats,
    level_of: Ints,
    skipping: Floats,
    table: Floats,
) -> None:
    """Finds the chance of reaching each node, and fills in the table of conditionals.

    A path that skips a level does not depend on its variable, so it counts alike with it down and up. `skipping` is a
    segment tree of the A and U of such paths.
    """
    values[root, _REACH] = 1.0
    _add_over(skipping, 0, int(level_of[root]), values[root, _A], values[root, _U])
    for level in range(len(p)):
        for node in range(starts[level], starts[level + 1]):
            reach, low, high = values[node, _REACH], children[node, DOWN], children[node, UP]
            for branch in range(2):
                child, mass = children[node, branch], reach * (p[level] if branch == UP else q[level])
                up, down, given = values[child, _A], values[child, _U], _IF_UP if branch == UP else _IF_DOWN
                values[child, _REACH] += mass
                table[level, given + _A] += reach * up
                table[level, given + _U] += reach * down
                _add_over(skipping, level + 1, int(level_of[child]), mass * up, mass * down)
            if low != high:
                # Of the two ways to write the difference, the one between small numbers keeps its digits.
                by_u, by_a = values[low, _U] - values[high, _U], values[high, _A] - values[low, _A]
                table[level, _BIRNBAUM] += reach * (by_u if values[low, _U] < values[high, _A] else by_a)
                table[level, _SUBTRACTED] += reach * min(values[low, _U], values[high, _A])
        at = level + len(p)
        while at:
            for figure in range(_U + 1):
                table[level, _IF_DOWN + figure] += skipping[at, figure]
                table[level, _IF_UP + figure] += skipping[at, figure]
            at >>= 1
