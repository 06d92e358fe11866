"""A binary decision diagram, and its evaluation: the probabilities and the failure frequency that it gives."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.numbers.arrays import Floats, Ints, Words
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Kernel, helper
from garant_runtime.resources.workers import in_threads

FIRST_NODE = 2  # the nodes before it are DOWN and UP
NO_VARIABLE = -1  # of a level whose element cannot fail. As an index, it picks a value appended for such levels.

_ROUNDING = 2.0**-52
_FREQUENCY_ERROR = 1e-11
_BATCH_BYTES = 16 * 2**20
_WORTH_THREADS = 10**6  # steps

# What a backward pass keeps for a node: A, U, the failure frequency Σ Birnbaum·ν, and the size of what that subtracted.
_A, _U, _FLOW, _SUBTRACTED = range(_FIGURES := 4)
_Figures = tuple[float, float, float, float]


@dataclass(eq=False)
class Diagram:
    """A Boolean function as an ordered decision diagram. It holds no probabilities.

    Nodes 0 and 1 are DOWN and UP. The rest follow level by level, and point only to later levels or to those two.
    """

    variables: Ints  # by level: the variable that its nodes ask about, or NO_VARIABLE
    starts: Words  # by level: its first node. A last entry is the number of nodes.
    children: Ints  # by node: where its variable being down, and being up, leads
    root: int
    span: int  # no child is further than this from its parent
    monotone: bool  # no failure can bring it up
    worth_compiling: bool  # false for a small structure with no network, which does not repay loading numba

    @property
    def steps(self) -> int:
        """The work of one pass over it, as `Kernel.ready` counts it."""
        return len(self.children) if self.worth_compiling else 0

    def by_level(self, values: Floats, sure: float) -> Floats:
        """Values by variable, put in the order of the levels. `sure` is for a level that cannot fail."""
        return np.concatenate((values, np.full((1, *values.shape[1:]), sure)))[self.variables]

    def fold(self, ends: NDArray[Any], step: Callable[[int, Any, Any], Any], budget: Budget, chunk: int = 2**20) -> Any:
        """Computes a value for each node from its children's, from the last level up, and returns the root's.

        `ends` has the values of DOWN and UP. `step` takes a variable, and the values of the low and the high children
        of up to `chunk` nodes that ask about it.
        """
        ring = self._ring
        values = np.zeros((ring + FIRST_NODE, *ends.shape[1:]), ends.dtype)
        values[:FIRST_NODE] = ends

        def at(nodes: Any) -> Any:
            return np.where(nodes > UP, FIRST_NODE + (nodes & (ring - 1)), nodes)

        for level in reversed(range(len(self.variables))):
            for first in range(self.starts[level], self.starts[level + 1], chunk):
                budget.check_time()
                end = min(first + chunk, self.starts[level + 1])
                low, high = (values[at(self.children[first:end, branch])] for branch in (DOWN, UP))
                variable = int(self.variables[level])
                values[at(np.arange(first, end))] = high if variable == NO_VARIABLE else step(variable, low, high)
        return values[at(self.root)]

    def solve(self, inputs: UpDown[Floats], budget: Budget) -> UpDown[float]:
        """A, U and the failure frequency, from arrays of those of the variables."""
        p, q, nu = self.by_level(inputs.up, 1), self.by_level(inputs.down, 0), self.by_level(inputs.frequency, 0)
        backward = _backward.ready(budget, 2 * self.steps)
        up, down, flow, subtracted = backward(self.starts, self.children, self.root, self._ring, p, q, nu)
        if nu.any() and self._loses_digits(flow, subtracted):
            flow = self._crossings(p, q, nu, budget)
        return UpDown(float(up), float(down), float(flow))

    def solve_batch(self, inputs: UpDown[Floats], budget: Budget, threads: int = 1) -> UpDown[Floats]:
        """As `solve`, for arrays with a column for each vector of a batch. The results agree to the last bit."""
        p, q, nu = self.by_level(inputs.up, 1), self.by_level(inputs.down, 0), self.by_level(inputs.frequency, 0)
        count = p.shape[1]
        at_once = int(min(max(_BATCH_BYTES // (8 * _FIGURES * self._ring), 1), 256))
        found = np.empty((_FIGURES, count))

        def solve_from(first: int) -> None:
            budget.check_time()
            columns = [np.ascontiguousarray(each[:, first : first + at_once]) for each in (p, q, nu)]
            backward = _backward_batch.ready(budget, 2 * self.steps * columns[0].shape[1])
            found[:, first : first + at_once] = backward(self.starts, self.children, self.root, self._ring, *columns)

        solve_from(0)  # alone, since it may have to load the kernel
        is_worth_threads = self.steps * count > _WORTH_THREADS
        in_threads(
            [partial(solve_from, at) for at in range(at_once, count, at_once)], threads if is_worth_threads else 1
        )
        for at in np.flatnonzero(nu.any(axis=0) & self._loses_digits(found[_FLOW], found[_SUBTRACTED])):
            found[_FLOW, at] = self._crossings(p[:, at], q[:, at], nu[:, at], budget)
        return UpDown(found[_A], found[_U], found[_FLOW])

    @property
    def _ring(self) -> int:
        """How many nodes' values a backward pass must keep: a power of two."""
        return 1 << self.span.bit_length()

    def _loses_digits(self, flow: Any, subtracted: Any) -> Any:
        """Whether the backward pass's frequency cannot be trusted."""
        return (not self.monotone) | (subtracted * _ROUNDING > flow * _FREQUENCY_ERROR)

    def _crossings(self, p: Floats, q: Floats, nu: Floats, budget: Budget) -> float:
        """Σ ν·P(flipping that variable flips the system), with no subtraction and for any structure.

        It follows pairs of nodes that differ in one earlier variable, until they meet or end apart.
        """
        nodes, mass = np.array([self.root]), np.ones(1)
        pairs, weights = np.zeros((0, 2), np.int64), np.zeros(0)
        total = 0.0
        for level in range(len(self.variables)):
            budget.check_time()
            budget.check_memory(self.children.nbytes + 200 * (len(pairs) + len(nodes)))
            first, end = self.starts[level], self.starts[level + 1]
            here = (nodes >= first) & (nodes < end)
            born = self.children[nodes[here]]
            moved = (pairs >= first) & (pairs < end)
            lows, highs = (np.where(moved, self.children[pairs, branch], pairs) for branch in (DOWN, UP))
            pairs = np.concatenate((lows, highs, born))
            weights = np.concatenate((weights * q[level], weights * p[level], mass[here] * nu[level]))
            lesser, greater = pairs.min(axis=1), pairs.max(axis=1)
            keys = lesser << 32 | greater
            total += weights[keys == DOWN << 32 | UP].sum()
            live = (lesser != greater) & (keys != DOWN << 32 | UP) & (weights > 0)
            keys, weights = _merged(keys[live], weights[live])
            pairs = np.stack((keys >> 32, keys & 0xFFFFFFFF), axis=1)
            nodes, mass = _merged(
                np.concatenate((nodes[~here], born[:, DOWN], born[:, UP])),
                np.concatenate((mass[~here], mass[here] * q[level], mass[here] * p[level])),
            )
        return total


def _merged(keys: Words, weights: Floats) -> tuple[Words, Floats]:
    """The distinct keys, and the total weight of each."""
    distinct, which = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(which, weights, len(distinct)).astype(np.float64)


@helper
def _row(node: int, ring: int) -> int:
    """Where a node's values are kept. Those of nodes that no parent will read again are overwritten."""
    return node if node <= UP else FIRST_NODE + (node & (ring - 1))


@helper
def _shannon(low: _Figures, high: _Figures, differ: bool, up: float, down: float, rate: float) -> _Figures:
    """A node's figures, from its variable's and from those of its children with that variable down, and up."""
    # Of the two ways to write the Birnbaum measure, the one between small numbers keeps its digits.
    if low[_U] < high[_A]:
        birnbaum, size = low[_U] - high[_U], low[_U]
    else:
        birnbaum, size = high[_A] - low[_A], high[_A]
    return (
        up * high[_A] + down * low[_A],
        up * high[_U] + down * low[_U],
        up * high[_FLOW] + down * low[_FLOW] + rate * birnbaum,
        up * high[_SUBTRACTED] + down * low[_SUBTRACTED] + (rate * size if differ else 0.0),
    )


@Kernel
def _backward(starts: Words, children: Ints, root: int, ring: int, p: Floats, q: Floats, nu: Floats) -> _Figures:
    """Computes each node's figures, from the last level to the first, and returns the root's."""
    v = np.zeros((ring + FIRST_NODE, _FIGURES))
    v[UP, _A] = v[DOWN, _U] = 1.0
    for level in range(len(p) - 1, -1, -1):
        up, down, rate = p[level], q[level], nu[level]
        for node in range(starts[level + 1] - 1, starts[level] - 1, -1):
            low, high, at = _row(children[node, DOWN], ring), _row(children[node, UP], ring), _row(node, ring)
            if_down = v[low, _A], v[low, _U], v[low, _FLOW], v[low, _SUBTRACTED]
            if_up = v[high, _A], v[high, _U], v[high, _FLOW], v[high, _SUBTRACTED]
            figures = _shannon(if_down, if_up, low != high, up, down, rate)
            v[at, _A], v[at, _U], v[at, _FLOW], v[at, _SUBTRACTED] = figures
    at = _row(root, ring)
    return v[at, _A], v[at, _U], v[at, _FLOW], v[at, _SUBTRACTED]


@Kernel
def _backward_batch(starts: Words, children: Ints, root: int, ring: int, p: Floats, q: Floats, nu: Floats) -> Floats:
    """As `_backward`, with one more axis: the vectors of the batch, which each node handles together."""
    v = np.zeros((ring + FIRST_NODE, _FIGURES, p.shape[1]))
    for i in range(p.shape[1]):
        v[UP, _A, i] = v[DOWN, _U, i] = 1.0
    for level in range(len(p) - 1, -1, -1):
        for node in range(starts[level + 1] - 1, starts[level] - 1, -1):
            low, high, at = _row(children[node, DOWN], ring), _row(children[node, UP], ring), _row(node, ring)
            for i in range(p.shape[1]):
                if_down = v[low, _A, i], v[low, _U, i], v[low, _FLOW, i], v[low, _SUBTRACTED, i]
                if_up = v[high, _A, i], v[high, _U, i], v[high, _FLOW, i], v[high, _SUBTRACTED, i]
                figures = _shannon(if_down, if_up, low != high, p[level, i], q[level, i], nu[level, i])
                v[at, _A, i], v[at, _U, i], v[at, _FLOW, i], v[at, _SUBTRACTED, i] = figures
    return np.asarray(v[_row(root, ring)])
