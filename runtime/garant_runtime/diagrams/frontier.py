"""The frontier method (Hardy, Lucet and Limnios, 2007; Kawahara and others, 2017).

A state says how the vertices that still have undecided links, each in a slot, are joined so far:

- `labels` has four bits for each slot: the slot of the member of its group that leaves last. No renumbering is
  then needed, and a group is closed exactly when that member leaves. A free slot is labelled with itself.
- `flags` has a bit for each label whose group holds a terminal, a bit for each slot whose vertex is down, and
  CLOSED once the terminals' group is closed, after which every further terminal must be down.
"""

import numpy as np

from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.diagrams.diagram import Diagram
from garant_runtime.diagrams.schedule import SLOTS, Shape, schedule
from garant_runtime.numbers.refusals import too_large
from garant_runtime.resources.bundle import Resources
from garant_runtime.resources.jit import Ints, Kernel, Words, helper

APART = 0xFEDCBA9876543210 - 2**64
NIBBLES = 0x1111111111111111
MARKS, DEAD_SHIFT, CLOSED = 0xFFFF, 16, 1 << 32
FAILED, SUCCEEDED = -2, -1  # in place of flags; two less than DOWN and UP


def sweep(shape: Shape, order: list[int], predicted: float, most: float, resources: Resources) -> Diagram:
    """The diagram's variables are the shape's vertices and then its links."""
    budget = resources.budget
    listed, elements = schedule(shape, order)
    steps = np.array([step[:-1] for step in listed], np.int64)
    starts = np.zeros(len(steps) + 2, np.int64)
    starts[:2] = 2, 3
    room = int(min(max(predicted / 8, 256), 2**14))
    children = np.zeros((8 * room, 2), np.int32)
    states = np.zeros((2, room, 2), np.int64)
    states[0, 0, 0] = APART
    last_steps = np.zeros(SLOTS, np.int64)
    level, quota = 0, max(min(predicted, 4e6), 500)
    while level < len(steps):
        budget.check_time()
        size = int(starts[level + 1] - starts[level])
        if starts[level + 1] > most:
            raise too_large()
        if starts[level + 1] > 4e6:
            resources.progress.step(f"decision diagram: step {level} of {len(steps)}, {starts[level + 1]:,} states")
        room = max(states.shape[1], 4 * size if 2 * size > states.shape[1] else 0)
        length = max(
            len(children), int(1.25 * starts[level + 1]) + 2 * size if starts[level + 1] > len(children) else 0
        )
        budget.check_memory(8 * length + 48 * room)
        if length > len(children):
            children.resize((length, 2), refcheck=False)
        if room > states.shape[1]:
            grown = np.empty((2, room, 2), np.int64)
            grown[level & 1, :size] = states[level & 1, :size]
            states = grown
        table = np.empty(4 * room + 8, np.int32)
        advance = _advance.ready(budget, 4 * quota)
        level = advance(steps, level, starts, children, states, table, last_steps, int(quota))
        quota = min(2 * quota, 4e6)
    children.resize((starts[-2], 2), refcheck=False)
    failing = shape.failing + shape.failing_links
    variables = np.array([element if failing[element] else -1 for element in elements], np.int32)
    monotone = not any(terminal and fails for terminal, fails in zip(shape.terminal, shape.failing, strict=True))
    return Diagram(variables, starts[:-1], children, 2, int(2 * np.diff(starts[:-1]).max()), monotone, False)


@helper
def _leave(labels: int, flags: int, slot: int, ahead: int, sure_ahead: int) -> tuple[int, int]:
    if flags < 0:
        return labels, flags
    label = (labels >> 4 * slot) & 15
    if not (flags >> slot) & 1:
        return labels ^ ((label ^ slot) << 4 * slot), flags & ~(1 << (slot + DEAD_SHIFT))
    if flags & MARKS != 1 << slot or sure_ahead:
        return labels, FAILED
    return APART, CLOSED if ahead else SUCCEEDED


@helper
def _join(labels: int, flags: int, a: int, b: int, last_steps: Words) -> tuple[int, int]:
    kept, lost = (labels >> 4 * a) & 15, (labels >> 4 * b) & 15
    if last_steps[kept] < last_steps[lost]:
        kept, lost = lost, kept
    differing = labels ^ (lost * NIBBLES)
    differing |= differing >> 1
    differing |= differing >> 2
    mark = (flags >> lost) & 1
    return labels ^ ((~differing & NIBBLES) * (kept ^ lost)), (flags & ~(mark << lost)) | (mark << kept)


@Kernel
def _advance(
    steps: Words, level: int, starts: Words, children: Ints, states: Words, table: Ints, last_steps: Words, quota: int
) -> int:
    """Builds levels until the quota of states is spent or an array is full. Returns the next level."""
    while level < len(steps) and quota > 0:
        first, base = starts[level], starts[level + 1]
        size = base - first
        if base > len(children) or 2 * size > states.shape[1]:
            break
        a, b, can_fail, marks = steps[level, 0], steps[level, 1], steps[level, 2], steps[level, 3]
        a_leaves, b_leaves, ahead, sure_ahead = steps[level, 4], steps[level, 5], steps[level, 8], steps[level, 9]
        last_steps[a], last_steps[b] = steps[level, 6], steps[level, 7]
        blocked = ((1 << a) | (1 << b)) << DEAD_SHIFT
        old, new = level & 1, 1 - (level & 1)
        bits = 2
        while 1 << bits < 4 * size:
            bits += 1
        mask, made = (1 << bits) - 1, 0
        for place in range(mask + 1):
            table[place] = -1
        for state in range(size):
            for branch in range(2):
                labels, flags = states[old, state, 0], states[old, state, 1]
                up = branch == UP or not can_fail
                if flags == CLOSED:
                    flags = FAILED if marks and up else CLOSED if ahead else SUCCEEDED
                else:
                    if a == b:
                        flags |= marks if up else blocked
                    else:
                        flags |= marks
                        if up and not flags & blocked:
                            labels, flags = _join(labels, flags, a, b, last_steps)
                    groups = flags & MARKS
                    if not ahead and not groups & (groups - 1):
                        flags = SUCCEEDED if groups else FAILED
                    if a_leaves:
                        labels, flags = _leave(labels, flags, a, ahead, sure_ahead)
                    if b_leaves and flags != CLOSED:
                        labels, flags = _leave(labels, flags, b, ahead, sure_ahead)
                if flags < 0:
                    children[first + state, branch] = DOWN if flags == FAILED else UP
                    continue
                mixed = labels + np.int64(flags) * 0x2545F4914F6CDD1D
                place = (((mixed ^ (mixed >> 31)) * 0x5851F42D4C957F2D) >> (64 - bits)) & mask
                found = table[place]
                while found >= 0 and (states[new, found, 0] != labels or states[new, found, 1] != flags):
                    place = (place + 1) & mask
                    found = table[place]
                if found < 0:
                    table[place] = found = made
                    states[new, made, 0], states[new, made, 1] = labels, flags
                    made += 1
                children[first + state, branch] = base + found
        level += 1
        starts[level + 1] = base + made
        quota -= size
    return level
