"""Whether a network's terminals are joined, for a batch of states."""

import numpy as np
from numpy.typing import NDArray

from garant_runtime.numbers.arrays import Ints
from garant_runtime.resources.jit import Kernel, helper

_END_A, _END_B = range(2)
_NO_GROUP = -1


@helper
def _leader_of(leaders: Ints, vertex: int) -> int:
    """The vertex that stands for this one's group. It halves the path on the way."""
    while leaders[vertex] != vertex:
        leaders[vertex] = leaders[leaders[vertex]]
        vertex = leaders[vertex]
    return vertex


@Kernel
def joined(ends: Ints, terminal: Ints, states: Ints) -> NDArray[np.bool_]:
    """For each state, whether some terminal is up and those that are up are joined. It uses union-find.

    A state is a row with a truth for each vertex and then each link.
    """
    count = len(terminal)
    found, leaders = np.zeros(len(states), np.bool_), np.zeros(count, np.int32)
    for state in range(len(states)):
        for vertex in range(count):
            leaders[vertex] = vertex
        for link in range(len(ends)):
            a, b = ends[link, _END_A], ends[link, _END_B]
            if states[state, count + link] and states[state, a] and states[state, b]:
                leaders[_leader_of(leaders, a)] = _leader_of(leaders, b)
        group, groups = _NO_GROUP, 0
        for vertex in range(count):
            if terminal[vertex] and states[state, vertex] and _leader_of(leaders, vertex) != group:
                group, groups = _leader_of(leaders, vertex), groups + 1
        found[state] = groups == 1
    return found
