"""Builds the decision diagram of a network by the frontier method (Kawahara and others, 2017).

Each step of the schedule makes one level. A node of the diagram is a state of the frontier, and equal states share a
node. The network is up if at least one terminal is up, and those that are up are joined.
"""

import numpy as np

from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.circuit.statuses import OPEN
from garant_runtime.diagrams.backward import FIRST_NODE
from garant_runtime.diagrams.diagram import NO_VARIABLE, Diagram
from garant_runtime.diagrams.schedule import SLOTS, Skeleton, Step, as_array, decisions_in_order, step_at, steps_for
from garant_runtime.diagrams.transition import ALL_APART, CLOSED_SHIFT, TERMINAL_GROUPS, enter, join, leave
from garant_runtime.numbers.arrays import Ints, Words
from garant_runtime.numbers.refusals import too_large
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.jit import Kernel, helper

_LABELS, _FLAGS = range(2)  # the columns of an array of states
_CLOSED = 1 << CLOSED_SHIFT  # the flags once the terminals' group has closed. Every later terminal must be down.
_EMPTY = -1  # in the hash table
_STATES_AT_ONCE = 4e6  # between looks at the clock


def network_diagram(
    skeleton: Skeleton, order: list[int], predicted: float, most: float, resources: Resources
) -> Diagram:
    """The diagram whose variables are the skeleton's elements, with its vertices taken in this order.

    `predicted` is about how many states it will have. It is refused once it has more than `most`.
    """
    decisions = decisions_in_order(skeleton, order)
    starts, children = _all_levels(as_array(steps_for(skeleton, decisions)), predicted, most, resources)
    failing = skeleton.failing + skeleton.failing_links
    variables = np.array([element if failing[element] else NO_VARIABLE for _, _, element in decisions], np.int32)
    terminals_fail = any(terminal and failing[vertex] for vertex, terminal in enumerate(skeleton.terminal))
    span = int(2 * np.diff(starts).max())
    return Diagram(variables, starts, children, FIRST_NODE, span, monotone=not terminals_fail, worth_compiling=True)


def _all_levels(steps: Words, predicted: float, most: float, resources: Resources) -> tuple[Words, Ints]:
    """The diagram's `starts` and `children`. Between calls of the kernel, it checks the limits and grows the arrays."""
    budget = resources.budget
    starts = np.zeros(len(steps) + 2, np.int64)
    starts[:2] = FIRST_NODE, FIRST_NODE + 1
    room = int(min(max(predicted / 8, 256), 2**14))
    children = np.zeros((8 * room, 2), np.int32)
    states = np.zeros((2, room, 2), np.int64)  # of an even level, and of an odd one
    states[0, 0, _LABELS] = ALL_APART
    departures = np.zeros(SLOTS, np.int64)
    level, quota = 0, max(min(predicted, _STATES_AT_ONCE), 500)
    while level < len(steps):
        budget.check_time()
        nodes, size = int(starts[level + 1]), int(starts[level + 1] - starts[level])
        if nodes > most:
            raise too_large()
        if nodes > _STATES_AT_ONCE:
            resources.progress.step(f"decision diagram: step {level} of {len(steps)}, {nodes:,} states")
        room = 4 * size if 2 * size > room else room
        length = int(1.25 * nodes) + 2 * size if nodes > len(children) else len(children)
        budget.check_memory(8 * length + 48 * room)
        if length > len(children):
            children.resize((length, 2), refcheck=False)
        if room > states.shape[1]:
            grown = np.empty((2, room, 2), np.int64)
            grown[level & 1, :size] = states[level & 1, :size]
            states = grown
        table = np.empty(4 * room + 8, np.int32)
        advance = _advance.ready(budget, 4 * quota)
        level = advance(steps, level, starts, children, states, table, departures, int(quota))
        quota = min(2 * quota, _STATES_AT_ONCE)
    children.resize((starts[-2], 2), refcheck=False)
    return starts[:-1], children


@helper
def _successor(labels: int, flags: int, step: Step, up: bool, departures: Words) -> tuple[int, int, int]:
    """Takes one step from a state. Returns whether the network is then DOWN, UP or still OPEN, and the next state."""
    if flags == _CLOSED:
        return DOWN if up and step.new_terminals else OPEN if step.terminals_ahead else UP, labels, flags
    flags = enter(flags, step, up)
    if up and step.a != step.b:
        labels, flags, _, _ = join(labels, flags, step, departures)
    if not step.terminals_ahead:
        groups = flags & TERMINAL_GROUPS
        if not groups & (groups - 1):  # there is at most one
            return UP if groups else DOWN, labels, flags
    if step.a_leaves:
        labels, flags = leave(labels, flags, step.a)
    if step.b_leaves:
        labels, flags = leave(labels, flags, step.b)
    if flags < _CLOSED:
        return OPEN, labels, flags
    # A group of terminals has closed, so no other terminal can be joined to it.
    if flags >= 2 * _CLOSED or flags & TERMINAL_GROUPS or step.sure_terminals_ahead:
        return DOWN, labels, flags
    return OPEN if step.terminals_ahead else UP, ALL_APART, flags & _CLOSED  # nothing else matters now


@Kernel
def _advance(
    steps: Words, level: int, starts: Words, children: Ints, states: Words, table: Ints, departures: Words, quota: int
) -> int:
    """Builds levels until the quota of states is spent or an array is full. Returns the next level to build."""
    while level < len(steps) and quota > 0:
        first, end = int(starts[level]), int(starts[level + 1])
        size = end - first
        if end > len(children) or 2 * size > states.shape[1]:
            break
        step = step_at(steps, level)
        departures[step.a], departures[step.b] = step.a_departure, step.b_departure
        old, new = level & 1, 1 - (level & 1)
        bits = 2
        while 1 << bits < 4 * size:
            bits += 1
        mask, made = (1 << bits) - 1, 0
        table[: mask + 1] = _EMPTY
        for state in range(size):
            old_labels, old_flags = states[old, state, _LABELS], states[old, state, _FLAGS]
            for branch in range(2):
                status, labels, flags = _successor(
                    old_labels, old_flags, step, branch == UP or not step.can_fail, departures
                )
                if status != OPEN:
                    children[first + state, branch] = status
                    continue
                # Finds the state among those of the next level, by linear probing, or adds it.
                mixed = labels ^ flags * 0x2545F4914F6CDD1D
                cell = (((mixed ^ (mixed >> 31)) * 0x5851F42D4C957F2D) >> (64 - bits)) & mask
                found = table[cell]
                while found > _EMPTY and (states[new, found, _LABELS] != labels or states[new, found, _FLAGS] != flags):
                    cell = (cell + 1) & mask
                    found = table[cell]
                if found == _EMPTY:
                    table[cell] = found = made
                    states[new, made, _LABELS], states[new, made, _FLAGS] = labels, flags
                    made += 1
                children[first + state, branch] = end + found
        level += 1
        starts[level + 1] = end + made
        quota -= size
    return level
