"""A sweep that keeps every state, and where each group of the frontier goes, so that nodes can be followed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from garant_runtime.diagrams.frontier import APART, DEAD_SHIFT, MARKS, NIBBLES
from garant_runtime.diagrams.schedule import SLOTS, Step
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Ints, Words

LOST = -1
_CLOSED_SHIFT = 32


class Layer(NamedTuple):
    """By state and branch: the next state, and the next label of each group. One label more stands for a closed
    group.
    """

    children: Ints
    labels: NDArray[np.int8]
    merged: Ints  # a bit for each of the two labels that the step joins
    following: int  # the number of states in the next layer


def partition_layers(steps: list[Step], width: int, split: bool, budget: Budget) -> list[Layer]:
    """With `split`, only outcomes whose terminals are up and in exactly two groups are kept, and only those groups."""
    labels, flags = np.array([APART]), np.zeros(1, np.int64)
    layers: list[Layer] = []
    stored, last_steps = 0, np.zeros(SLOTS, np.int64)
    for step in steps:
        budget.check_time()
        budget.check_memory(stored + 32 * width * len(labels))
        last_steps[[step.a, step.b]] = step.a_last_step, step.b_last_step
        shifts = 4 * np.arange(width)
        own = np.where((labels[:, None] >> shifts) & 15 == np.arange(width), np.arange(width), LOST)
        own = np.column_stack((own, np.full(len(labels), width))).astype(np.int8)
        branches = [_branch(step, up, labels, flags, own.copy(), last_steps, split) for up in (not step.can_fail, True)]
        labels, flags = np.concatenate([branch[:2] for branch in branches], axis=1)
        kept = np.flatnonzero(flags >= 0)
        kept = kept[np.lexsort((labels[kept], flags[kept]))]
        fresh = np.ones(len(kept), bool)
        fresh[1:] = (np.diff(labels[kept]) != 0) | (np.diff(flags[kept]) != 0)
        children = np.full(len(labels), LOST, np.int32)
        children[kept] = np.cumsum(fresh) - 1
        labels, flags = labels[kept[fresh]], flags[kept[fresh]]
        moves = np.stack([branch[2] for branch in branches], axis=1)
        merged = np.stack([branch[3] for branch in branches], axis=1).astype(np.int32)
        layers.append(Layer(np.ascontiguousarray(children.reshape(2, -1).T), moves, merged, len(labels)))
        stored += 2 * children.nbytes + moves.nbytes
    return layers


def _branch(
    step: Step, up: bool, labels: Words, flags: Words, moves: NDArray[np.int8], last_steps: Words, split: bool
) -> tuple[Words, Words, NDArray[np.int8], Words]:
    """The same transition as in sweep.py, for a whole layer. A state that is ruled out gets negative flags."""
    width, rows = moves.shape[1] - 1, np.arange(len(labels))
    ruled_out, merged = np.zeros(len(labels), bool), np.zeros(len(labels), np.int64)
    if step.a == step.b and not up:
        flags = flags | 1 << (step.a + DEAD_SHIFT)
        ruled_out |= bool(step.marks)
    else:
        flags = flags | step.marks
    if step.a != step.b and up:
        a, b = (labels >> 4 * step.a) & 15, (labels >> 4 * step.b) & 15
        kept, lost = np.where(last_steps[a] < last_steps[b], (b, a), (a, b))
        kept = np.where(flags >> DEAD_SHIFT & (1 << step.a | 1 << step.b), lost, kept)
        differing = labels ^ lost * NIBBLES
        differing |= differing >> 1
        differing |= differing >> 2
        labels = labels ^ (~differing & NIBBLES) * (kept ^ lost)
        mark = flags >> lost & 1
        flags = flags & ~(mark << lost) | mark << kept
        moves[rows, lost] = kept
        merged = 1 << kept | 1 << lost
    for slot in [step.a] * step.a_leaves + [step.b] * step.b_leaves:
        label, marked = (labels >> 4 * slot) & 15, flags >> slot & 1
        closed_as = np.where(marked | (not split), width, LOST).astype(np.int8)
        moves = np.where(moves == slot, closed_as[:, None], moves)
        labels = labels ^ (label ^ slot) << 4 * slot
        flags = (flags & ~(1 << slot | 1 << (slot + DEAD_SHIFT))) + (marked << _CLOSED_SHIFT)
    if split:
        closed, open_groups = flags >> _CLOSED_SHIFT, np.bitwise_count(flags & MARKS)
        ruled_out |= (closed > 2) | ((closed == 2) & ((open_groups > 0) | (step.terminals_ahead > 0)))
        ruled_out |= (closed + open_groups < 2) & (step.terminals_ahead == 0)
    return labels, np.where(ruled_out, -1, flags), moves, merged
