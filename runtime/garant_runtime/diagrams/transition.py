"""The state of the frontier method, and how one step changes it (Hardy, Lucet and Limnios, 2007).

A state says which frontier vertices the links decided so far have joined into groups. It is two 64-bit words:

- `labels` has four bits for each slot: the slot of the member of its group that leaves the frontier last. No
  renumbering is then needed, and a group is closed exactly when that member leaves. A free slot is labelled with
  itself.
- `flags` has a bit for each label whose group holds a terminal, then a bit for each slot whose vertex is down, and
  then the number of closed groups that hold a terminal.

No function here branches on a state, so each serves a kernel for one state and numpy for an array of states.
"""

from typing import Any, TypeVar

from garant_runtime.diagrams.schedule import Step
from garant_runtime.numbers.arrays import Words
from garant_runtime.resources.jit import helper

Word = TypeVar("Word", int, Words)  # of one state, or of each of many

ALL_APART = 0xFEDCBA9876543210 - 2**64  # the labels when each slot is a group of its own
TERMINAL_GROUPS = 0xFFFF  # the bits of `flags` for the open groups that hold a terminal
_DOWN_SHIFT = 16
CLOSED_SHIFT = 32
_EACH_SLOT = 0x1111111111111111  # the lowest bit of each label


@helper
def label_of(labels: Word, slot: Any) -> Word:
    label: Word = (labels >> 4 * slot) & 15
    return label


@helper
def enter(flags: Word, step: Step, up: bool) -> Word:
    """Records the terminals that enter in a step or, if the step finds its vertex down, that it is down."""
    if up or step.a != step.b:
        return flags | step.new_terminals
    return flags | step.both << _DOWN_SHIFT


@helper
def join(labels: Word, flags: Word, step: Step, departures: Any) -> tuple[Word, Word, Word, Word]:
    """Joins the groups at the ends of a link that is up. `departures` says when the vertex in each slot leaves.

    Returns the new state, the label that is kept, and the label that it replaces. Those two are equal if nothing
    changes, because the ends are in one group already or one of them is down.
    """
    a, b = label_of(labels, step.a), label_of(labels, step.b)
    swap = a ^ b
    lost = b ^ swap * (departures[a] < departures[b])
    change = swap * ((flags >> _DOWN_SHIFT) & step.both == 0)
    kept = lost ^ change
    # Compares all sixteen labels with the lost one at once. A label's lowest bit ends up set if it differs.
    differing = labels ^ lost * _EACH_SLOT
    differing |= differing >> 1
    differing |= differing >> 2
    has_terminal = (flags >> lost) & 1
    labels = labels ^ (~differing & _EACH_SLOT) * change
    return labels, (flags ^ has_terminal << lost) | has_terminal << kept, kept, lost


@helper
def leave(labels: Word, flags: Word, slot: int) -> tuple[Word, Word]:
    """Frees the slot of a vertex that has no undecided link left. If its group bears its label, the group closes."""
    closes_terminals = (flags >> slot) & 1
    flags = flags & ~((1 | 1 << _DOWN_SHIFT) << slot)
    return labels ^ (label_of(labels, slot) ^ slot) << 4 * slot, flags + (closes_terminals << CLOSED_SHIFT)
