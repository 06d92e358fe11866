"""The steady state of a structure of tested, planned and plain items, by enumeration at each instant.

It walks the whole common period. Times are whole hours, and a repair is a row of exponential stages.
"""

import math
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm


class Plain(NamedTuple):
    mtbf: float
    mttr: float
    every = 1

    def text(self):
        return f"mtbf: {self.mtbf} h, mttr: {self.mttr} h"

    def events(self):
        return []

    def at(self, t):
        """The chance of being down, and the flows down and up."""
        total = self.mtbf + self.mttr
        return np.outer([self.mttr / total, 1 / total, 1 / total], np.ones(len(t)))

    def change(self, t):
        """By the state before and the state after, with 1 for up."""
        return np.diag([self.mttr, self.mtbf]) / (self.mtbf + self.mttr)


class Work(NamedTuple):
    planned: int
    every: int
    offset: int = 0

    def text(self):
        return f"planned: {self.planned} h, every: {self.every} h, offset: {self.offset} h"

    def events(self):
        return [self.offset, self.offset + self.planned]

    def at(self, t):
        return np.array([(t - self.offset) % self.every < self.planned, 0 * t, 0 * t])

    def change(self, t):
        before, after = self.at(np.array([t - 0.5, t + 0.5]))[0]
        return np.outer([before, 1 - before], [after, 1 - after])


class Proof(NamedTuple):
    """A tested item. With no `stages` the test restores it."""

    rate: float
    every: int
    offset: int = 0
    stages: int = 0
    mttr: float = 0.0
    hidden: float = 1.0

    def text(self):
        repair = f"repair_time: gamma({self.stages}, {self.mttr} h)" if self.stages > 1 else f"mttr: {self.mttr} h"
        tests = f"failure_rate: {self.rate} per h, test_every: {self.every} h, test_offset: {self.offset} h"
        return f"{tests}, {repair}, hidden: {self.hidden}" if self.stages else tests

    def events(self):
        return [self.offset]

    def _chain(self):
        """The generator, and the state after a test. The states are up, the stages of repair, and hidden."""
        size = self.stages + 2
        rates, test = np.zeros((size, size)), np.eye(size)
        rates[0, 1] += self.rate * (1 - self.hidden)
        rates[0, -1] += self.rate * self.hidden
        for stage in range(1, size - 1):
            rates[stage, (stage + 1) % (size - 1)] = self.stages / self.mttr
        rates -= np.diag(rates.sum(axis=1))
        test[-1] = test[min(self.stages, 1)]
        start = np.linalg.matrix_power(expm(rates * self.every) @ test, 4096)[0]
        return rates, start / start.sum()

    def at(self, t):
        rates, start = self._chain()
        phases, which = np.unique(((t - self.offset) % self.every).round(11), return_inverse=True)
        states = (start @ expm(rates * phases[:, None, None]))[which]
        return np.array([states[:, 1:].sum(axis=1), states[:, 0] * self.rate, states[:, 1:] @ rates[1:, 0]])

    def change(self, t):
        down = self.at(np.array([t]))[0, 0]
        if self.stages or (t - self.offset) % self.every:
            return np.diag([down, 1 - down])
        return np.array([[0, -math.expm1(-self.rate * self.every)], [0, math.exp(-self.rate * self.every)]])


def chance(items, holds):
    """The long-run share of the time for which something holds. `holds` takes a truth for each item."""
    return steady_state(items, lambda *up: not holds(*up))[0]


def declared(items):
    """The parts x0, x1, …"""
    return "".join(f"part x{at} {{ {item.text()} }}\n" for at, item in enumerate(items))


def steady_state(items, is_up, step=4):
    """U and the failure frequency. `is_up` takes a truth for each item. No panel is longer than `step` hours."""
    period = math.lcm(*(item.every for item in items))
    events = {t for item in items for each in item.events() for t in range(each % item.every, period, item.every)}
    edges = sorted({*events, *range(0, period, step), period})
    nodes, weights = np.polynomial.legendre.leggauss(12)
    t = np.concatenate([(a + b + (b - a) * nodes) / 2 for a, b in pairwise(edges)])
    weights = np.outer(np.diff(edges), weights / 2).ravel()
    figures = [item.at(t) for item in items]
    states = list(product((0, 1), repeat=len(items)))
    up = np.array([bool(is_up(*state)) for state in states])
    down = failures = 0.0
    for state, works in zip(states, up, strict=True):
        chances = [1 - each[0] if bit else each[0] for each, bit in zip(figures, state, strict=True)]
        down += (not works) * weights @ np.prod(chances, axis=0)
        for at, bit in enumerate(state):
            if works and not is_up(*state[:at], 1 - bit, *state[at + 1 :]):
                failures += weights @ np.prod([figures[at][2 - bit], *chances[:at], *chances[at + 1 :]], axis=0)
    for event in events:
        together = np.ones((1, 1))
        for item in items:
            together = np.kron(together, item.change(event))
        failures += up @ together @ ~up
    return down / period, failures / period
