"""A tested item's state at each phase of its test cycle, long after the start. Phase 0 is just after a test."""

import math
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import Protocol

import numpy as np

from garant_compiler.ir.timing import RandomTime
from garant_runtime.circuit.calendar import as_fraction
from garant_runtime.numbers.arrays import Floats
from garant_runtime.solvers.calendar.panels import ORDER, Piecewise, gauss_rule, halved, nodes_in, unsettled
from garant_runtime.solvers.calendar.repairs import MOST_PANELS, repairs_under_way
from garant_runtime.solvers.calendar.work import does_not_settle


class Cycle(Protocol):
    """The item's chances through one cycle."""

    cuts: Floats  # phases between which they change smoothly and gently
    jump_at: Fraction  # the one phase at which the item can come up with a finite chance
    jump: tuple[float, float]  # the chances that it was up before that, and that it comes up then
    doubt: float  # the absolute error of the chance of being up, where that is too small to keep its digits

    def chances(self, t: Floats) -> tuple[Floats, Floats]:
        """Of being up and down."""

    def repair_flow(self, t: Floats) -> Floats:
        """How often it comes up per hour, but for the jump."""


def _decay_cuts(rate: float, every: float) -> Floats:
    """Powers of two that follow exp(−rate·t) until it vanishes. Items with nearly equal rates share them."""
    cuts = 2.0 ** (math.floor(-math.log2(rate)) + np.arange(1, 7))
    return np.asarray(cuts[cuts < every])


def _decayed(rate: float, t: Floats) -> Floats:
    """The integral of exp(−rate·u) up to t."""
    return np.asarray(-np.expm1(-rate * t) / rate) if rate > 1e-200 else t


class _RestoredByTest:
    """Every failure is hidden, and the test makes the item new."""

    jump_at, doubt = Fraction(0), 0.0

    def __init__(self, rate: float, every: float) -> None:
        self._rate, self.cuts = rate, _decay_cuts(rate, every)
        self.jump = math.exp(-rate * every), -math.expm1(-rate * every)

    def chances(self, t: Floats) -> tuple[Floats, Floats]:
        return np.exp(-self._rate * t), -np.expm1(-self._rate * t)

    def repair_flow(self, t: Floats) -> Floats:
        return 0 * t


class _ExponentialRepair:
    """A chain of three states: up, under repair, and failed unnoticed. No term of its solution is negative."""

    jump_at, doubt = Fraction(0), 0.0

    def __init__(self, rate: float, hidden: float, every: float, mending: float) -> None:
        self._noticed, self._unnoticed, self._mending = rate * (1 - hidden), rate * hidden, mending
        # The first two states decay at the rates `slow` and `fast`, which are `gap` apart.
        self._gap = math.sqrt((rate - mending) ** 2 + 4 * self._noticed * mending)
        self._fast = (rate + mending + self._gap) / 2
        self._slow = self._unnoticed * mending / self._fast
        larger = (abs(rate - mending) + self._gap) / 2
        smaller = self._noticed * mending / larger if larger else 0.0
        self._stays = (larger, smaller) if mending > rate else (smaller, larger)  # `fast` less λ, and less μ
        end = np.array([every])
        fails, recovers = float(np.sum(self._from(1, 0, end)[1:])), float(self._from(0, 1, end)[0][0])
        self._start = recovers / (fails + recovers), fails / (fails + recovers)
        self.cuts = np.union1d(_decay_cuts(self._fast, every), _decay_cuts(max(self._slow, 1 / every), every))
        self.jump = self._start[0], 0.0

    def _from(self, up: float, in_repair: float, t: Floats) -> tuple[Floats, Floats, Floats]:
        """The chances of the three states at t, from those of the first two at 0."""
        slow, fast = self._slow, self._fast
        direct, passed = np.exp(-fast * t), np.exp(-slow * t) * _decayed(self._gap, t)
        to_up = self._stays[0] * up + self._mending * in_repair
        to_repair = self._noticed * up + self._stays[1] * in_repair
        # The integral of `passed`. Its closed form cancels for short times, where its series is quick.
        short = np.minimum(t, 0.25 / fast)
        factors = np.cumsum((slow / fast) ** np.arange(14)) / [math.factorial(k + 2) for k in range(14)]
        series = short**2 * np.polynomial.polynomial.polyval(-fast * short, factors)
        all_passed = np.where(t > short, (_decayed(slow, t) - passed) / fast, series)
        time_up = up * _decayed(fast, t) + to_up * all_passed
        return direct * up + passed * to_up, direct * in_repair + passed * to_repair, self._unnoticed * time_up

    def chances(self, t: Floats) -> tuple[Floats, Floats]:
        up, in_repair, unnoticed = self._from(*self._start, t)
        return up, in_repair + unnoticed

    def repair_flow(self, t: Floats) -> Floats:
        return self._mending * self._from(*self._start, t)[1]


def _integrals_up_to_nodes(edges: Floats) -> Floats:
    """The matrix that takes a function's values at all nodes to its integrals from 0 to each of them."""
    rule, widths = gauss_rule(), np.diff(edges)
    legendre = np.polynomial.legendre
    within = legendre.legval(2 * rule.nodes - 1, legendre.legint(rule.to_terms.T, lbnd=-1)).T / 2
    earlier = np.kron(np.tri(len(widths), k=-1) * widths, np.tile(rule.weights, (ORDER, 1)))
    return np.asarray(earlier + np.kron(np.diag(widths), within))


@lru_cache(maxsize=8)
def _convolution(repair: RandomTime, mesh: tuple[float, ...]) -> Floats:
    """The matrix that takes the rate at which repairs start, at all nodes, to the chance that one is under way."""
    edges, rule, every = np.array(mesh), gauss_rule(), mesh[-1]
    under_way, widths = repairs_under_way(repair, every), np.diff(edges)
    found = np.zeros((len(widths), ORDER, len(widths), ORDER))
    for row, times in zip(found, nodes_in(edges[:-1], edges[1:]), strict=True):
        # By node, the ages of a repair between which both factors are polynomials.
        ages = np.sort(np.hstack((np.tile(under_way.edges, (ORDER, 1)), (times[:, None] - edges[:-1]) % every)))
        middles = (ages[:, 1:] + ages[:, :-1]) / 2
        pieces = under_way.panels_at(middles)
        node, span = np.nonzero(under_way.terms[pieces, 0] * every > 1e-17 * repair.mean)
        low, high, middle = ages[node, span], ages[node, span + 1], middles[node, span]
        at = nodes_in(low, high)
        weights = under_way(at, pieces[node, span, None]) * (high - low)[:, None] * rule.weights
        now = times[node] + every * (middle > times[node])
        source = np.searchsorted(edges[1:-1], now - middle, side="right")
        shares = np.clip(((now - edges[source])[:, None] - at) / widths[source, None], 0, 1)
        basis = np.polynomial.legendre.legvander(2 * shares - 1, ORDER - 1)
        np.add.at(row, (node, source), np.einsum("sn,snk->sk", weights, basis))
    return (found @ rule.to_terms.T).reshape(len(widths) * ORDER, -1)


def _graded(edges: Floats) -> Floats:
    """With no panel far wider than the one before it, whose first node would miss the echo of a quick change."""
    widths = np.diff(edges)
    before = np.maximum(np.roll(widths, 1), 1e-9 * edges[:-1])
    further = before[:, None] * 16.0 ** np.arange(1, 12)
    return np.union1d(edges, (edges[:-1, None] + further)[further < widths[:, None] / 2])


class _AnyRepair:
    """With p the chance of being up, h the hidden share and G the repairs under way, the chance of being down is

        hλ ∫₀ᵗ p + G(t)·hλ ∫₀ᵀ p + (1 − h)λ ∫₀ᵀ p(t − s) G(s) ds = 1 − p(t).

    That is solved at the nodes of panels, which are halved until a polynomial follows p on each.
    """

    def __init__(self, rate: float, hidden: float, every: float, repair: RandomTime) -> None:
        under_way = repairs_under_way(repair, every)
        edges = np.union1d(under_way.edges, [*_decay_cuts(rate, every), *self._kinks(repair, under_way.edges)])
        edges = _graded(edges)
        while True:
            if len(edges) > MOST_PANELS:
                raise does_not_settle()
            nodes, widths = nodes_in(edges[:-1], edges[1:]), np.diff(edges)
            weights = np.outer(widths, gauss_rule().weights).ravel()
            matrix = hidden * (_integrals_up_to_nodes(edges) + np.outer(under_way(nodes), weights))
            if hidden < 1:
                matrix += (1 - hidden) * _convolution(repair, tuple(edges.tolist()))
            up = np.linalg.solve(np.eye(nodes.size) + rate * matrix, np.ones(nodes.size))
            values = np.array([up, rate * (matrix @ up)]).reshape(2, *nodes.shape)
            if not (loose := unsettled(values, widths)).any():
                break
            if len(finer := halved(edges, loose)) == len(edges):
                raise does_not_settle()
            edges = finer
        self._up, self._down = (Piecewise.through(edges, each) for each in values)
        self._rate, self.cuts, self.doubt = rate, edges[1:-1], 1e-11 if up.min() < 1e-3 else 0.0
        is_fixed = repair.family == "fixed"
        self.jump_at = as_fraction(repair.mean) % as_fraction(every) if is_fixed else Fraction(0)
        found = hidden * rate * float(weights @ up) * is_fixed
        self.jump = max(float(self._up(np.array([float(self.jump_at)]))[0]) - found, 0.0), found

    @staticmethod
    def _kinks(repair: RandomTime, edges: Floats) -> list[float]:
        """Where the corners of several repairs in a row fall. Each further repair makes a corner smoother."""
        ends = repair.parameters if repair.family == "uniform" else (repair.mean, repair.mean)
        first, last, every = map(as_fraction, (*ends, float(edges[-1])))
        sums = {float((i * first + j * last) % every) for i, j in product(range(5), repeat=2) if i + j < 5}
        return [each for each in sorted(sums) if np.abs(edges - each).min() > 1e-12 * every]

    def chances(self, t: Floats) -> tuple[Floats, Floats]:
        return np.maximum(self._up(t), 0), np.maximum(self._down(t), 0)

    def repair_flow(self, t: Floats) -> Floats:
        """A slope is less accurate than its polynomial, but its errors cancel in an integral."""
        return self._rate * self._up(t) - self._down.slope()(t)


@lru_cache(maxsize=1024)
def cycle_of(rate: float, hidden: float, every: float, repair: RandomTime | None) -> Cycle:
    if repair is None:
        return _RestoredByTest(rate, every)
    if repair.family == "exponential":
        return _ExponentialRepair(rate, hidden, every, 1 / repair.mean)
    return _AnyRepair(rate, hidden, every, repair)
