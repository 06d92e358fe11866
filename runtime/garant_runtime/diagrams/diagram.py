"""A binary decision diagram, and the steady state that it gives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.jit import Floats, Ints, Kernel, Words

_ROUNDING = 2.0**-52
_FREQUENCY_ERROR = 1e-11


@dataclass(eq=False)
class Diagram:
    """Nodes 0 and 1 are DOWN and UP. The rest follow level by level, and point only to later levels or to those two."""

    variables: Ints  # by level; −1 for an element that cannot fail
    starts: Words  # by level, and one past the last
    children: Ints  # by node: where its variable being down, and being up, leads
    root: int
    span: int  # no child is further than this from its parent
    monotone: bool
    plain: bool  # of a structure with no network, which is not worth loading numba for

    @property
    def steps(self) -> int:
        return 0 if self.plain else len(self.children)

    def by_level(self, values: Floats, sure: float) -> Floats:
        return np.append(values, sure)[self.variables]

    def fold(self, ends: NDArray[Any], step: Callable[[int, Any, Any], Any], budget: Budget, chunk: int = 2**20) -> Any:
        """The root's value, from those of DOWN and UP. `step` takes a variable and the values of some nodes'
        children.
        """
        ring = 1 << self.span.bit_length()
        values = np.zeros((ring + 2, *ends.shape[1:]), ends.dtype)
        values[:2] = ends

        def at(nodes: Any) -> Any:
            return np.where(nodes > UP, 2 + (nodes & (ring - 1)), nodes)

        for level in reversed(range(len(self.variables))):
            for first in range(self.starts[level], self.starts[level + 1], chunk):
                budget.check_time()
                end = min(first + chunk, self.starts[level + 1])
                low, high = (values[at(self.children[first:end, branch])] for branch in (DOWN, UP))
                variable = int(self.variables[level])
                values[at(np.arange(first, end))] = high if variable < 0 else step(variable, low, high)
        return values[at(self.root)]

    def steady(self, up: Floats, down: Floats, frequency: Floats, budget: Budget) -> tuple[float, float, float]:
        """A, U and the failure frequency, from those of the variables."""
        p, q, nu = self.by_level(up, 1), self.by_level(down, 0), self.by_level(frequency, 0)
        ring = 1 << self.span.bit_length()
        backward = _backward.ready(budget, 2 * self.steps)
        availability, unavailability, flow, magnitude = backward(self.starts, self.children, self.root, ring, p, q, nu)
        if nu.any() and (not self.monotone or magnitude * _ROUNDING > flow * _FREQUENCY_ERROR):
            flow = self._crossings(p, q, nu, budget)
        return float(availability), float(unavailability), float(flow)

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
            keys = pairs.min(axis=1) << 32 | pairs.max(axis=1)
            total += weights[keys == DOWN << 32 | UP].sum()
            live = (pairs[:, 0] != pairs[:, 1]) & (keys != DOWN << 32 | UP) & (weights > 0)
            keys, weights = _merged(keys[live], weights[live])
            pairs = np.stack((keys >> 32, keys & 0xFFFFFFFF), axis=1)
            nodes, mass = _merged(
                np.concatenate((nodes[~here], born[:, DOWN], born[:, UP])),
                np.concatenate((mass[~here], mass[here] * q[level], mass[here] * p[level])),
            )
        return total


def _merged(keys: Words, weights: Floats) -> tuple[Words, Floats]:
    distinct, which = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(which, weights, len(distinct)).astype(np.float64)


@Kernel
def _backward(
    starts: Words, children: Ints, root: int, ring: int, p: Floats, q: Floats, nu: Floats
) -> tuple[float, float, float, float]:
    """For each node: A, U, Σ Birnbaum·ν, and the size of what that sum subtracted. Old nodes are overwritten."""
    values = np.zeros((ring + 2, 4))
    values[UP, 0] = values[DOWN, 1] = 1.0
    for level in range(len(p) - 1, -1, -1):
        up, down, rate = p[level], q[level], nu[level]
        for node in range(starts[level + 1] - 1, starts[level] - 1, -1):
            low, high, at = children[node, DOWN], children[node, UP], 2 + (node & (ring - 1))
            low = low if low <= UP else 2 + (low & (ring - 1))
            high = high if high <= UP else 2 + (high & (ring - 1))
            # Of the two ways to write the difference, the one between small numbers keeps its digits.
            if values[low, 1] < values[high, 0]:
                gain, size = values[low, 1] - values[high, 1], values[low, 1]
            else:
                gain, size = values[high, 0] - values[low, 0], values[high, 0]
            values[at, 0] = up * values[high, 0] + down * values[low, 0]
            values[at, 1] = up * values[high, 1] + down * values[low, 1]
            values[at, 2] = up * values[high, 2] + down * values[low, 2] + rate * gain
            values[at, 3] = up * values[high, 3] + down * values[low, 3] + (rate * size if low != high else 0.0)
    at = root if root <= UP else 2 + (root & (ring - 1))
    return values[at, 0], values[at, 1], values[at, 2], values[at, 3]
