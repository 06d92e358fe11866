"""Builds the levels of the frontier method for the all-pairs pass.

Unlike frontier.py, it does not stop at a state whose outcome is known. It also records what becomes of each group
of each state, so that a vertex can be followed after it has left the frontier.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from garant_runtime.diagrams.schedule import SLOTS, Step
from garant_runtime.diagrams.transition import ALL_APART, CLOSED_SHIFT, TERMINAL_GROUPS, enter, join, label_of, leave
from garant_runtime.numbers.arrays import Ints, Words
from garant_runtime.resources.budget import Budget

DROPPED = -1  # in place of a state or a label that is not followed

Labels = NDArray[np.int8]


class Layer(NamedTuple):
    """What one step does, by state and branch. The label after the last slot's stands for every closed group."""

    children: Ints  # the next state
    next_labels: Labels  # also by label: the label that this group has in the next state
    merged: Ints  # a bit for each of the two labels that the step joins
    next_size: int  # the number of states in the next layer


class _Branch(NamedTuple):
    """Where each state of a layer goes on one outcome of a step."""

    labels: Words
    flags: Words
    ruled_out: NDArray[np.bool_]
    next_labels: Labels
    merged: Words


def partition_layers(steps: list[Step], width: int, split: bool, budget: Budget) -> list[Layer]:
    """A layer for each step. `width` is the number of slots in use.

    With `split`, only outcomes whose terminals are up and in exactly two groups are kept, and only those groups.
    """
    labels, flags = np.array([ALL_APART]), np.zeros(1, np.int64)
    layers: list[Layer] = []
    stored, slots, departures = 0, np.arange(width), np.zeros(SLOTS, np.int64)
    for step in steps:
        budget.check_time()
        budget.check_memory(stored + 32 * width * len(labels))
        departures[step.a], departures[step.b] = step.a_departure, step.b_departure
        in_use = np.where(label_of(labels[:, None], slots) == slots, slots, DROPPED)
        in_use = np.column_stack((in_use, np.full(len(labels), width))).astype(np.int8)
        low, high = (
            _branch(step, up, labels, flags, in_use.copy(), departures, split) for up in (not step.can_fail, True)
        )
        labels, flags, children = _distinct_states(low, high)
        next_labels = np.stack((low.next_labels, high.next_labels), axis=1)
        merged = np.stack((low.merged, high.merged), axis=1).astype(np.int32)
        layers.append(Layer(children, next_labels, merged, len(labels)))
        stored += 2 * children.nbytes + next_labels.nbytes
    return layers


def _distinct_states(low: _Branch, high: _Branch) -> tuple[Words, Words, Ints]:
    """The labels and flags of the next layer's states, and which of them each state and branch leads to."""
    labels, flags = np.concatenate((low.labels, high.labels)), np.concatenate((low.flags, high.flags))
    kept = np.flatnonzero(~np.concatenate((low.ruled_out, high.ruled_out)))
    kept = kept[np.lexsort((labels[kept], flags[kept]))]
    is_new = np.ones(len(kept), bool)
    is_new[1:] = (np.diff(labels[kept]) != 0) | (np.diff(flags[kept]) != 0)
    children = np.full(len(labels), DROPPED, np.int32)
    children[kept] = np.cumsum(is_new) - 1
    return labels[kept[is_new]], flags[kept[is_new]], np.ascontiguousarray(children.reshape(2, -1).T)


def _branch(
    step: Step, up: bool, labels: Words, flags: Words, next_labels: Labels, departures: Words, split: bool
) -> _Branch:
    """Takes one step from every state of a layer. `next_labels` comes in with each group's present label."""
    closed_label, count = next_labels.shape[1] - 1, len(labels)
    terminal_is_down = step.a == step.b and not up and bool(step.new_terminals)
    ruled_out, merged = np.full(count, terminal_is_down), np.zeros(count, np.int64)
    flags = enter(flags, step, up)
    if up and step.a != step.b:
        labels, flags, kept, lost = join(labels, flags, step, departures)
        next_labels[np.arange(count), lost] = kept
        merged = 1 << kept | 1 << lost
    for slot in [step.a] * step.a_leaves + [step.b] * step.b_leaves:
        closed_before = flags >> CLOSED_SHIFT
        labels, flags = leave(labels, flags, slot)
        is_followed = (flags >> CLOSED_SHIFT > closed_before) | (not split)
        closed_as = np.where(is_followed, closed_label, DROPPED).astype(np.int8)
        next_labels = np.where(next_labels == slot, closed_as[:, None], next_labels)
    if split:
        closed, still_open = flags >> CLOSED_SHIFT, np.bitwise_count(flags & TERMINAL_GROUPS)
        ruled_out |= (closed > 2) | ((closed == 2) & ((still_open > 0) | (step.terminals_ahead > 0)))
        ruled_out |= (closed + still_open < 2) & (step.terminals_ahead == 0)
    return _Branch(labels, flags, ruled_out, next_labels, merged)
