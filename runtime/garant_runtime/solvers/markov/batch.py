"""The steady state of a small group with standby or crews, for a whole batch of failure data at once."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.resources.budget import Budget
from garant_runtime.solvers.markov.machine import Machine

_MOST_STATES = 120
_MATRIX_BYTES = 8 * 2**20


@dataclass(frozen=True)
class Varying:
    """A rate or a chance with a value for each point of a batch. A `Machine` takes it in place of a float.

    Two are equal if their keys are, so a machine lumps only the members that are alike at every point.
    """

    key: Hashable
    values: Floats = field(compare=False, repr=False)

    def __mul__(self, other: "Varying | float") -> "Varying":
        return Varying(None, self.values * _values(other))

    __rmul__ = __mul__

    def __bool__(self) -> bool:
        return bool(self.values.any())

    def __gt__(self, other: "Varying | float") -> bool:
        return bool((self.values > _values(other)).any())

    def __lt__(self, other: "Varying | float") -> bool:
        return bool((self.values < _values(other)).any())


def _values(number: Any) -> Any:
    return number.values if isinstance(number, Varying) else number


def steady_in_batch(machine: Machine, count: int, budget: Budget) -> UpDown[Floats] | None:
    """None if the machine has too many states. A point whose chain cannot be solved in this way gets NaN."""
    states, number, moves = [machine.start], {machine.start: 0}, []
    for source, state in enumerate(states):
        budget.check_time()
        for rate, target in machine.moves(state):
            if number.setdefault(target, len(states)) == len(states):
                states.append(target)
            if number[target] != source:
                moves.append((source, number[target], np.broadcast_to(_values(rate), count)))
        if len(states) > _MOST_STATES:
            return None
    up, found = np.array(list(map(machine.is_up, states))), np.zeros((3, count))
    at_once = max(_MATRIX_BYTES // (8 * len(states) ** 2), 1)
    for first in range(0, count, at_once):
        budget.check_time()
        some = slice(first, first + at_once)
        matrix = np.zeros((len(states), len(states), min(at_once, count - first)))
        for row, column, rates in moves:
            matrix[row, column] += rates[some]
        failing = matrix[up][:, ~up].sum(axis=1)
        shares = _stationary(matrix)
        found[:, some] = shares[up].sum(axis=0), shares[~up].sum(axis=0), (shares[up] * failing).sum(axis=0)
    return UpDown(*found)


def _stationary(matrix: Floats) -> Floats:
    """As `chain.stationary`, with one more axis for the points. It overwrites the matrix."""
    size = len(matrix)
    out, weights = np.zeros(matrix.shape[1:]), np.ones(matrix.shape[1:])
    for state in range(size - 1, 0, -1):
        out[state] = matrix[state, :state].sum(axis=0)
        into, onward = (np.flatnonzero(each.any(axis=1)) for each in (matrix[:state, state], matrix[state, :state]))
        chances = np.divide(matrix[state, onward], np.where(out[state] > 0, out[state], 1))
        matrix[np.ix_(into, onward)] += matrix[into, state][:, None] * chances
    for state in range(1, size):
        returns = out[state] > 0  # if not, the earlier states are left for good
        weights[state] = np.where(returns, (weights[:state] * matrix[:state, state]).sum(axis=0) / out[state], 1)
        weights[:state] *= returns
    return np.asarray(weights / weights.sum(axis=0))
