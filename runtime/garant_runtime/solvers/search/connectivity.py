"""Whether a network's terminals are joined, for a batch of states."""

import numpy as np
from numpy.typing import NDArray

from garant_runtime.resources.jit import Ints, Kernel, helper


@helper
def _leader_of(leaders: Ints, vertex: int) -> int:
    while leaders[vertex] != vertex:
        leaders[vertex] = leaders[leaders[vertex]]
        vertex = leaders[vertex]
    return vertex


@Kernel
def joined(ends: Ints, terminal: Ints, states: Ints) -> NDArray[np.bool_]:
    """By union-find. A state is a row with a truth for each vertex and then each link."""
    count = len(terminal)
    found, leaders = np.zeros(len(states), np.bool_), np.zeros(count, np.int32)
    for state in range(len(states)):
        for vertex in range(count):
            leaders[vertex] = vertex
        for link in range(len(ends)):
            a, b = ends[link, 0], ends[link, 1]
            if states[state, count + link] and states[state, a] and states[state, b]:
                leaders[_leader_of(leaders, a)] = _leader_of(leaders, b)
        group, groups = -1, 0
        for vertex in range(count):
            if terminal[vertex] and states[state, vertex] and _leader_of(leaders, vertex) != group:
                group, groups = _leader_of(leaders, vertex), groups + 1
        found[state] = groups == 1
    return found
