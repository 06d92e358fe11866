"""The steady state of a chain's timers.

Whether a timer holds its wire down depends only on a window of time that ends now. So the chain is started in its
steady state at the opening of the longest window, and carries a flag for each timer from the opening of that timer's
own: that a switchover has started, or that what is held up has been up. No step subtracts.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.parts import Holdup
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.resources.budget import Budget
from garant_runtime.solvers.timed.chains import Steady
from garant_runtime.solvers.timed.cores import timer_of

_MOST_WORK = 3e8  # transitions times jumps
_MOST_TRANSITIONS, _MOST_DENSE, _MOST_OUTPUTS = 4e6, 600, 60
_WORK_OF_A_JUMP = 5000  # whatever the size of the chain


class Joint(NamedTuple):
    """The joint steady state of some wires. A *class* is one state of them all, with bit i set while wire i is up."""

    classes: list[int]
    chances: Floats
    flows: Floats  # [a, b]: how often class a is left for class b, where that takes some wire down

    def alone(self) -> UpDown[float]:
        """The figures of its only wire."""
        chances = dict(zip(self.classes, self.chances.tolist(), strict=True))
        return UpDown(chances.get(1, 0.0), chances.get(0, 0.0), float(self.flows.sum()))

    @property
    def only_falls(self) -> bool:
        """Whether no change takes one wire down and another up."""
        return not any(self.classes[b] & ~self.classes[a] for a, b in np.argwhere(self.flows))


def watched_for(circuit: Circuit, outputs: Sequence[int]) -> list[int]:
    """The wires whose states `joint_state` reads from the chain."""
    return [part.member if isinstance(part := circuit.parts[wire], Holdup) else wire for wire in outputs]


def joint_state(circuit: Circuit, steady: Steady, outputs: Sequence[int], budget: Budget) -> Joint | None:
    """None if it is too much work."""
    chain, times = steady.traced.chain, [timer_of(circuit.parts[wire]) for wire in outputs]
    count = sum(map(bool, times))
    if len(outputs) > _MOST_OUTPUTS or len(chain.rates) << count > _MOST_TRANSITIONS:
        return None
    windows = _Windows(circuit, steady, outputs)
    openings = sorted({*times, 0.0}, reverse=True)
    for opening, following in pairwise(openings):
        windows.open(opening)
        if not windows.advance(opening - following, budget):
            return None
    return windows.joint()


class _Windows:
    """The chain with its flags. A state's number is its flags times the size of the chain, plus its own number."""

    def __init__(self, circuit: Circuit, steady: Steady, outputs: Sequence[int]) -> None:
        chain, self._up, starts = steady.traced
        self._outputs, self._watched, self._size = outputs, watched_for(circuit, outputs), chain.size
        timers = [wire for wire in outputs if timer_of(circuit.parts[wire])]
        self._flag = {wire: 1 << at for at, wire in enumerate(timers)}
        self._times = {wire: timer_of(circuit.parts[wire]) for wire in timers}
        self._holdups = 0  # their flags
        by_state, by_transition = np.zeros(chain.size, int), np.zeros(len(chain.rates), int)
        for wire, flag in self._flag.items():
            if isinstance(part := circuit.parts[wire], Holdup):
                self._holdups, by_state = self._holdups | flag, by_state | self._up[part.member] * flag
            else:
                by_transition |= starts[wire] * flag
        copies = 1 << len(timers)
        self._flags, self._states = np.divmod(np.arange(copies * chain.size), chain.size)
        self._set_in = by_state[self._states]  # the flags that each state sets, and each transition
        self._set_by = np.tile(by_transition | by_state[chain.targets], copies)
        self._sources = (np.arange(copies)[:, None] * chain.size + chain.sources).ravel()
        self._reached, self._rates = np.tile(chain.targets, copies), np.tile(chain.rates, copies)
        self._targets, self._open = self._flags[self._sources] * chain.size + self._reached, 0
        self._chances = np.concatenate((steady.shares, np.zeros((copies - 1) * chain.size)))
        # By the flags of some hold-ups and of their window: the rate of outages that began as the window opened.
        self._onsets: dict[tuple[int, int], Floats] = {}

    def open(self, time: float) -> None:
        """Opens the windows of this length."""
        opened = sum(flag for wire, flag in self._flag.items() if self._times[wire] == time)
        self._open |= opened
        flags = self._flags[self._sources]
        self._targets = (flags | self._set_by & self._open) * self._size + self._reached
        count = len(self._chances)
        falling = self._set_in[self._sources] & ~self._set_by & opened
        flow = self._chances[self._sources] * self._rates
        moved = (self._flags | self._set_in & opened) * self._size + self._states
        self._chances = _sums(moved, self._chances, count)
        self._onsets = {key: _sums(moved, rates, count) for key, rates in self._onsets.items()}
        # A switchover that starts at that instant ends just as those hold-ups run out.
        starting = self._set_by & opened & ~self._holdups
        after = (flags | self._set_by & self._open & ~starting) * self._size + self._reached
        for fallen, started in {*zip(falling[falling > 0].tolist(), starting[falling > 0].tolist(), strict=True)}:
            these = (falling == fallen) & (starting == started)
            self._onsets[fallen | started, opened] = _sums(after[these], flow[these], count)

    def advance(self, time: float, budget: Budget) -> bool:
        """False if that is too much work."""
        moves = self._sources != self._targets
        vectors = np.array([self._chances, *self._onsets.values()])
        found = _after(self._sources[moves], self._targets[moves], self._rates[moves], vectors, time, budget)
        if found is not None:
            self._chances, self._onsets = found[0], dict(zip(self._onsets, found[1:], strict=True))
        return found is not None

    def joint(self) -> Joint:
        code = np.zeros(len(self._chances), np.int64)
        for at, (wire, watched) in enumerate(zip(self._outputs, self._watched, strict=True)):
            flag = self._flag.get(wire, 0)
            is_set, is_up = self._flags & flag != 0, self._up[watched][self._states]
            code |= (is_set if flag & self._holdups else is_up & ~is_set).astype(np.int64) << at
        changes = [(code[self._sources], code[self._targets], self._chances[self._sources] * self._rates)]
        for (flags, _), rates in self._onsets.items():
            changes.append((code[(self._flags | flags) * self._size + self._states], code, rates))
        before, after, rates = map(np.concatenate, zip(*changes, strict=True))
        falls = (before & ~after != 0) & (rates > 0)
        before, after, rates = before[falls], after[falls], rates[falls]
        likely = self._chances > 0
        classes = np.unique(np.concatenate((code[likely], before, after)))
        count = len(classes)
        chances = _sums(np.searchsorted(classes, code[likely]), self._chances[likely], count)
        pairs = np.searchsorted(classes, before) * count + np.searchsorted(classes, after)
        flows = _sums(pairs, rates, count * count).reshape(count, count)
        return Joint(classes.tolist(), chances, flows)


def _sums(positions: Any, weights: Floats, size: int) -> Floats:
    """The sum of the weights at each position."""
    return np.asarray(np.bincount(positions, weights, size), np.float64)


def _after(sources: Any, targets: Any, rates: Floats, vectors: Floats, time: float, budget: Budget) -> Floats | None:
    """Each row of `vectors`, times exp(Q·time). None if that is too much work."""
    size = vectors.shape[1]
    leaving = _sums(sources, rates, size)
    if not (mean := float(leaving.max()) * 1.01 * time):
        return vectors
    jump, stay = rates * (time / mean), 1 - leaving * (time / mean)
    work = len(vectors) * (len(rates) + _WORK_OF_A_JUMP) * (mean + 9 * math.sqrt(mean) + 10)
    with np.errstate(under="ignore"):
        if size <= _MOST_DENSE and work > min(size**3 / 2 + 1e5, _MOST_WORK):
            matrix = np.diag(stay)
            np.add.at(matrix, (sources, targets), jump)
            return vectors @ _by_squaring(matrix, mean, budget)
        if work > _MOST_WORK:
            return None
        found, total, count = np.zeros_like(vectors), 0.0, 0
        while True:  # by uniformisation, until not even the smallest entry changes
            budget.check_time()
            weight = math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))
            found, total, count = found + weight * vectors, total + weight, count + 1
            if count > mean + 1 and (weight * vectors <= 1e-18 * found).all():
                return found / total
            vectors = np.array([row * stay + _sums(targets, row[sources] * jump, size) for row in vectors])


def _by_squaring(jump: Floats, mean: float, budget: Budget) -> Floats:
    """The chances of each move over a Poisson number of jumps."""
    halvings = max(math.ceil(math.log2(mean)), len(jump).bit_length()) + 4
    matrix = identity = np.eye(len(jump))
    for order in range(10, 0, -1):
        matrix = identity + jump @ matrix * (math.ldexp(mean, -halvings) / order)
    for _ in range(halvings):
        budget.check_time()
        matrix[matrix < 1e-300] = 0
        matrix /= matrix.sum(axis=1, keepdims=True)
        matrix = matrix @ matrix
    return matrix
