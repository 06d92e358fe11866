"""Continuous-time Markov chains. They are solved without subtraction, so repair may be far faster than failure."""

import math
from typing import Any, NamedTuple

import numpy as np

from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.estimates import TINY
from garant_runtime.numbers.poisson import poisson
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.budget import Budget
from garant_runtime.solvers.markov.sweeping import Sweeps

FAILED, UNEXPLORED = 0, 1  # the columns of `Chain.exits`
MOST_DENSE = 4000  # states, for a method that keeps a full matrix
_FEW_STATES = 1000
_MOST_SWEEPING = 1.5e9
_SETTLED = 2e-15  # the relative change in one jump that is only rounding


class Chain(NamedTuple):
    """A Markov chain as a list of transitions. It starts in state 0.

    `exits` has each state's rates into two absorbing ends: the system is down, and the state was not explored.
    """

    sources: Any
    targets: Any
    rates: Floats
    exits: Floats

    @property
    def size(self) -> int:
        return len(self.exits)

    @property
    def leaving(self) -> Floats:
        """The total rate out of each state."""
        return np.asarray(np.bincount(self.sources, self.rates, self.size) + self.exits.sum(axis=1))

    def dense(self) -> Floats:
        """The rates, with a column for each end."""
        matrix = np.zeros((self.size, self.size))
        np.add.at(matrix, (self.sources, self.targets), self.rates)
        np.fill_diagonal(matrix, 0)
        return np.hstack((matrix, self.exits))


def _eliminate(matrix: Floats, size: int, ends: int, budget: Budget) -> Floats:
    """Removes the states from the last to the second (Grassmann, Taksar and Heyman, 1985). Returns their rates out."""
    out = np.zeros(size)
    for state in range(size - 1, 0, -1):
        budget.check_time()
        row = matrix[state]
        out[state] = row[:state].sum() + row[size : size + ends].sum()
        into, onward = np.flatnonzero(matrix[:state, state]), np.flatnonzero(row)
        onward = onward[(onward < state) | (onward >= size)]
        with np.errstate(all="ignore"):
            matrix[np.ix_(into, onward)] += np.outer(matrix[into, state], row[onward] / out[state])
    return out


def too_slow_to_settle() -> OutOfReach:
    return OutOfReach(
        "the Markov chain of a group is too large, for how slowly it settles",
        "like members need fewer states; splitting the group is no remedy, as it adds spares or crews",
    )


def _stationary_by_sweeps(chain: Chain, budget: Budget) -> Floats | None:
    """From the time in each state between two visits to one. None unless every share is proved to ten digits."""
    if not (leaving := chain.leaving).all():
        return None
    sweeps, home = Sweeps(chain.sources, chain.targets, chain.rates, leaving, budget), 0
    for share in (0.01, 0.09, 0.9):
        times = sweeps.times(
            np.arange(chain.size) == home, home, 1e-13, share * _MOST_SWEEPING / sweeps.work_of_a_round
        )
        if times.are_within(1e-10):
            return np.asarray((times.low + times.high) / (times.low + times.high).sum())
        home = times.busiest  # the cycle is shortest from there
    return None


def stationary(chain: Chain, budget: Budget) -> Floats:
    """The long-run share of time in each state. Raises OutOfReach if a large chain settles too slowly."""
    if chain.size > _FEW_STATES and (shares := _stationary_by_sweeps(chain, budget)) is not None:
        return shares
    if chain.size > MOST_DENSE:
        raise too_slow_to_settle()
    matrix = chain.dense()
    out, weights = _eliminate(matrix, chain.size, 0, budget), np.ones(chain.size)
    for state in range(1, chain.size):
        if out[state]:
            weights[state] = weights[:state] @ matrix[:state, state] / out[state]
        else:
            weights[:state] = 0  # the earlier states are left for good
        if weights[state] > 1e100:
            weights[: state + 1] /= weights[state]
    return np.asarray(weights / weights.sum())


def first_passage(chain: Chain, budget: Budget) -> tuple[float, float, float]:
    """The mean time before an end is reached, and the chances of each end, all times one unknown factor."""
    matrix = np.hstack((chain.dense(), np.ones((chain.size, 1))))
    _eliminate(matrix, chain.size, 2, budget)
    down, unexplored, time = matrix[0, -3:]
    return float(time), float(down), float(unexplored)


def can_last_forever(chain: Chain) -> bool:
    """Whether some state has no way to an end."""
    order = np.argsort(chain.targets)
    first = np.searchsorted(chain.targets[order], np.arange(chain.size + 1))
    ending = set(np.flatnonzero(chain.exits.any(axis=1)).tolist())
    stack = list(ending)
    while stack:
        state = stack.pop()
        fresh = set(chain.sources[order[first[state] : first[state + 1]]].tolist()) - ending
        ending |= fresh
        stack += fresh
    return len(ending) < chain.size


def mean_between(time: float, chance: float) -> tuple[float, float]:
    """Bounds on a mean time over a chance. They are equal unless the quotient is too large for a float."""
    if chance >= TINY and (mean := time / chance) < math.inf:
        return mean, mean
    return min(time / max(chance, TINY), 1 / TINY), math.inf


def doublings(chain: Chain, t: float, count: int, budget: Budget) -> Floats:
    """The distribution over the states and the two ends at t, 2t, 4t, …, by scaling and squaring.

    Every entry is a sum of positive terms, and rows are kept summing to 1, so small probabilities keep their digits.
    """
    size, fastest = chain.size + 2, float(chain.leaving.max())
    if not fastest * t:
        return np.tile(np.eye(1, size), (count, 1))
    halvings = max(math.ceil(math.log2(fastest) + math.log2(t)), size.bit_length()) + 4
    step = math.ldexp(t, -halvings)
    jumps = np.vstack((chain.dense(), np.zeros((2, size)))) * step
    np.fill_diagonal(jumps, np.maximum(fastest * step - jumps.sum(axis=1), 0))
    found = []
    with np.errstate(under="ignore"):
        matrix = np.eye(size)
        for order in range(10, 0, -1):
            matrix = np.eye(size) + jumps @ matrix / order
        for done in range(halvings + count):
            budget.check_time()
            matrix[matrix < 1e-290] = 0
            matrix /= matrix.sum(axis=1, keepdims=True)
            if done >= halvings:
                found.append(matrix[0].copy())
            if done + 1 < halvings + count and matrix[:-2, :-2].any():
                matrix = matrix @ matrix
    return np.array(found)


def _jump_matrix(chain: Chain, scale: Floats, stay: Floats) -> Any:
    """The sparse matrix of one jump, with each state's rates divided by `scale` and the chance `stay` of no move."""
    from scipy import sparse

    states, size = np.arange(chain.size), chain.size
    rows = np.concatenate((chain.targets, states, np.full(size, size), np.full(size, size + 1), [size, size + 1]))
    columns = np.concatenate((chain.sources, states, states, states, [size, size + 1]))
    values = np.concatenate((chain.rates / scale[chain.sources], stay, *(chain.exits.T / scale), [1, 1]))
    return sparse.csr_array((values, (rows, columns)), shape=(size + 2, size + 2))


def uniform_jumps(chain: Chain) -> tuple[Any, float]:
    """The matrix of one jump, and the rate at which all states then jump, if only to themselves."""
    leaving = chain.leaving
    fastest = float(leaving.max()) * 1.01
    return _jump_matrix(chain, np.full(chain.size, fastest), 1 - leaving / fastest), fastest


def _chances_of_jumps(mean: float) -> Floats:
    """Poisson's chances of 0, 1, 2, … jumps, as far as they matter."""
    return poisson(mean, int(mean + 9 * math.sqrt(mean)) + 40).exactly


def uniformised(chain: Chain, t: float, budget: Budget) -> Floats:
    """The distribution at t, by uniformisation. It suits a large sparse chain, and takes a step for each jump that fits
    in t.
    """
    jumps, rate = uniform_jumps(chain)
    vector, found, total = np.eye(1, chain.size + 2)[0], np.zeros(chain.size + 2), 0.0
    for weight in _chances_of_jumps(rate * t):
        budget.check_time()
        if weight:
            found, total = found + weight * vector, total + weight
        vector = jumps @ vector
    return found / total


class Survival:
    """As `uniformised`, but only the chances of being in a state and of having failed. All times share the steps.

    Once a jump shrinks the chance of every state by the same factor, so does each later one, and none need be made.
    """

    def __init__(self, chain: Chain) -> None:
        self._chain, self._vector = chain, np.eye(1, chain.size + 2)[0]
        self._by_jumps = [(1.0, 0.0)]
        self._is_settled = False

    def at(self, t: float, budget: Budget) -> tuple[float, float]:
        jumps, rate = uniform_jumps(self._chain)  # too large to keep
        weights = _chances_of_jumps(rate * t)
        while len(self._by_jumps) < len(weights) and not self._is_settled:
            budget.check_time()
            before, self._vector = self._vector, jumps @ self._vector
            self._by_jumps.append((self._vector[:-2].sum(), self._vector[-2]))
            self._is_settled = not len(self._by_jumps) % 64 and _are_in_proportion(before[:-2], self._vector[:-2])
        rows = np.array(self._by_jumps[: len(weights)])
        if more := len(weights) - len(rows):
            rows = np.vstack((rows, self._after_settling(more, rate)))
        survives, fails = (float((weights * each).sum() / weights.sum()) for each in rows.T)
        return survives, fails

    def _after_settling(self, count: int, rate: float) -> Floats:
        """Both chances after each of so many further jumps."""
        (survives, fails), ends = self._by_jumps[-1], self._vector[:-2] @ self._chain.exits
        if not ends.any():
            return np.tile((survives, fails), (count, 1))
        logs = np.arange(1, count + 1) * math.log1p(-ends.sum() / survives / rate)
        with np.errstate(under="ignore"):
            failing = survives * (ends[FAILED] / ends.sum()) * -np.expm1(logs)
            return np.column_stack((survives * np.exp(logs), fails + failing))


def _are_in_proportion(before: Floats, after: Floats) -> bool:
    """Whether every entry has changed by one factor."""
    if not before.all():
        return False
    with np.errstate(over="ignore"):
        factors = after / before
    return bool(factors.max() <= factors.min() * (1 + _SETTLED))


def excursion(chain: Chain, budget: Budget) -> tuple[float, float, float]:
    """As `first_passage`, for a large chain: it follows one cycle from state 0 and back.

    A cycle that lasts too long counts as unexplored.
    """
    leaving = np.maximum(chain.leaving, 1e-300)
    jumps = _jump_matrix(chain, leaving, np.zeros(chain.size))
    vector, time = np.eye(1, chain.size + 2)[0], 0.0
    for _ in range(int(3e8 / (len(chain.rates) + 3000))):
        budget.check_time()
        time += float(vector[:-2] @ (1 / leaving))
        vector = jumps @ vector
        vector[0] = 0
        if vector[:-2].sum() <= 1e-15 * vector[-2]:
            break
    return time, float(vector[-2]), float(vector[-1] + vector[:-2].sum())
