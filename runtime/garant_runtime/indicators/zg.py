"""ZG(n, m) redundancy (Ignatov, Guzii and Soraya): any n of n + m coded channels recover the signal."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import comb

import numpy as np

from garant_compiler import ir
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.down_counts import DownCounts
from garant_runtime.analyses.steady_state import exact_shares
from garant_runtime.indicators.registry import indicator
from garant_runtime.numbers.estimates import Estimate, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Outcome
from garant_runtime.numbers.precise import Big, chance, count_distribution, estimate, from_pair, mp
from garant_runtime.numbers.refusals import OutOfReach, Refusal
from garant_runtime.resources.budget import Budget


def with_overhead(q: Big, n: int, m: int) -> tuple[Big, Big]:
    """A channel's availability and unavailability in the group, 1 − q₁ and q₁, from its own unavailability q."""
    down, up = (n + m) ** 2 * q, n**2 * (1 - q)
    return up / (up + down), down / (up + down)


def tails(up: Big, down: Big, n: int, m: int) -> tuple[Big, Big]:
    """A group's availability P and unavailability Q, with like channels.

    The smaller is summed outwards from the threshold until its terms vanish.
    """
    if not (up and down):
        return up, down
    total = n + m
    q_is_smaller = m + 1 > total * down
    k, a, b = (m + 1, up, down) if q_is_smaller else (n, down, up)
    tail = term = mp.binomial(total, k) * b**k * a ** (total - k)
    while k < total and term > tail * mp.eps:
        term *= mp.mpf(total - k) / (k + 1) * b / a
        tail, k = tail + term, k + 1
    return (1 - tail, tail) if q_is_smaller else (tail, 1 - tail)


def gain_of_like(q: Big, n: int, m: int) -> Big:
    """The gain Wq of a group of like channels."""
    return n * q / tails(*with_overhead(q, n, m), n, m)[1]


def best_spares(q: Big, n: int, budget: Budget) -> int:
    """The number of spare channels with the largest gain. A geometric scan brackets it, and thirds close in on it."""

    def odds_of_working(m: int) -> Big:
        budget.check_time()
        works, fails = tails(*with_overhead(q, n, m), n, m)
        return works / fails

    grid = [1]
    while grid[-1] < 4 * (n + 1) / mp.sqrt(q):
        grid.append(grid[-1] + 1 + grid[-1] // 3)
    with mp.workdps(40 + len(str(grid[-1]))):
        at = max(range(len(grid)), key=lambda index: odds_of_working(grid[index]))
        low, high = grid[max(at - 1, 0)], grid[min(at + 1, len(grid) - 1)]
        while high - low > 2:
            left, right = low + (high - low) // 3, high - (high - low) // 3
            low, high = (left + 1, high) if odds_of_working(left) < odds_of_working(right) else (low, right - 1)
        return max(range(low, high + 1), key=odds_of_working)


def _with_digits(found: Estimate) -> tuple[Big, Big]:
    """A probability and its complement. Refuses if one has underflowed, since a gain would then be a guess."""
    assert found.complement
    if found.low < found.high or found.complement.low < found.complement.high:
        raise OutOfReach("with tests or planned work, a gain needs chances above 1e-290", "use fewer channels")
    return mp.mpf(found.value), mp.mpf(found.complement.value)


class ZgGroup:
    """One ZG group. `q` has each channel's unavailability, without the overhead."""

    def __init__(self, analysis: Analysis, position: int) -> None:
        gate = analysis.model.gate(position)
        assert isinstance(gate, ir.Threshold)
        self._analysis, self.alike = analysis, gate.alike
        self.n, self.m = gate.need, len(gate.members) - gate.need
        self._channels: list[int] = analysis.model.channels(position)
        self._members, laws = gate.members, [item.kind.law for item in analysis.model.items(position).values()]
        self._by_date = any(law.follows_calendar for law in laws)  # so the channels are independent only at each date
        self._method = Method.CALENDAR if self._by_date else Method.CLOSED_FORM

    def _by_channel(self, function: Callable[[int], Big]) -> list[Big]:
        return (
            [function(self._channels[0])] * len(self._channels) if self.alike else list(map(function, self._channels))
        )

    @cached_property
    def q(self) -> list[Big]:
        def steady(channel: int) -> Big:
            up, down = exact_shares(self._analysis.steady_state(channel))
            return from_pair(down, up)

        return self._by_channel(steady)

    @cached_property
    def _loaded(self) -> list[tuple[Big, Big]]:
        """Each channel's chances of being up and down, with the overhead."""
        if self._by_date:
            distinct = self._members[:1] if self.alike else self._members
            figures = (exact_shares(self._analysis.steady_state(each)) for each in distinct)
            found = [(from_pair(up, down), from_pair(down, up)) for up, down in figures]
            return found * len(self._members) if self.alike else found
        known = {q: with_overhead(q, self.n, self.m) for q in set(self.q)}
        return [known[q] for q in self.q]

    def _tails(self, channels: list[tuple[Big, Big]]) -> tuple[Big, Big]:
        if self.alike:
            return tails(*channels[0], self.n, self.m)
        states = count_distribution(channels)
        return mp.fsum(states[: self.m + 1]), mp.fsum(states[self.m + 1 :])

    def _counts(self, gates: Sequence[int]) -> DownCounts:
        structure, calendars = self._analysis.structure, self._analysis.engine.calendars
        wires = list(map(structure.wire, gates))
        trees = [calendars.tree(wire, self._analysis.steady.planner_for(wire).solve_exactly) for wire in wires]
        return DownCounts(calendars, trees)

    @cached_property
    def _loaded_counts(self) -> DownCounts:
        return self._counts(self._members)

    @cached_property
    def _group(self) -> tuple[Big, Big]:
        """P and Q."""
        return _with_digits(self._loaded_counts.within(0, self.m)) if self._by_date else self._tails(self._loaded)

    @cached_property
    def _baseline(self) -> tuple[Big, Big]:
        """The chances that the first n channels, with no overhead, are all up, and that they are not."""
        if self._by_date:
            return _with_digits(self._counts(self._channels[: self.n]).within(0, 0))
        return mp.fprod(1 - q for q in self.q[: self.n]), -mp.expm1(mp.fsum(mp.log1p(-q) for q in self.q[: self.n]))

    def _ratio(self, above: Big, below: Big, method: Method | None = None) -> Estimate:
        if not (above or below):
            raise Refusal(
                "it has no value, being of the form {form}",
                "a gain needs channels that are up only part of the time",
                form="0/0",
            )
        return estimate(above / below if below else mp.inf, method or self._method)

    def like_q(self) -> Big:
        """The one q of all channels. Refuses if they differ."""
        if not self.alike:
            raise Refusal("it needs a `zg` of like channels", "with unlike channels, compare the `gain` of each design")
        if self._by_date:
            raise Refusal(
                "its formula needs independent channels, and these are tested or taken down together",
                "compare the `gain` of each design",
            )
        if not 0 < self.q[0] < 1:
            raise Refusal(
                "it has no value, being of the form {form}",
                "a gain needs channels that are up only part of the time",
                form="0/0",
            )
        return self.q[0]

    @indicator("zg.redundancy_ratio")
    def redundancy_ratio(self) -> Outcome:
        return exact(self.m / (self.n + self.m), Method.CLOSED_FORM)

    @indicator("zg.solutions")
    def solutions(self) -> Outcome:
        return exact(comb(self.n + self.m, self.n), Method.CLOSED_FORM)

    @indicator("zg.channel_unavailability")
    def channel_unavailability(self) -> Outcome:
        found: list[Outcome] = [
            chance(down, up, self._method) for up, down in self._loaded[: 1 if self.alike else None]
        ]
        return found[0] if self.alike else found

    @indicator("zg.states")
    def states(self) -> Outcome:
        return list(self._loaded_counts.each()) if self._by_date else state_probabilities(self._loaded)

    @indicator("zg.availability_gain")
    def availability_gain(self) -> Outcome:
        return self._ratio(self._group[0], self._baseline[0])

    @indicator("zg.gain")
    def gain(self) -> Outcome:
        return self._ratio(mp.fsum(self.q[: self.n]), self._group[1])

    @indicator("zg.exact_gain")
    def exact_gain(self) -> Outcome:
        return self._ratio(self._baseline[1], self._group[1])

    @indicator("zg.estimated_gain")
    def estimated_gain(self) -> Outcome:
        return self._ratio(self.n * mp.fsum(down for _, down in self._loaded[: self.n]), mp.fsum(self.q[: self.n]))

    @cached_property
    def best_spares(self) -> int:
        return best_spares(self.like_q(), self.n, self._analysis.budget)

    @indicator("zg.best_m")
    def best_m(self) -> Outcome:
        return exact(self.best_spares, Method.NUMERICAL_SEARCH)

    def _down_without_repair(self, t: float, overhead: float = 1.0) -> list[Big]:
        """Each channel's probability of having failed by a time."""
        state = self._analysis.transient.without_repair
        return self._by_channel(lambda channel: from_pair(*state(channel, t, overhead)[::-1]))

    @indicator("zg.mission_gain")
    def mission_gain(self, t: float) -> Outcome:
        loaded = [(1 - q, q) for q in self._down_without_repair(t, (self.n + self.m) / self.n)]
        return self._ratio(mp.fsum(self._down_without_repair(t)[: self.n]), self._tails(loaded)[1], Method.CLOSED_FORM)

    @cached_property
    def _variances(self) -> list[float]:
        def sigma(channel: int) -> float:
            kinds = [item.kind for item in self._analysis.model.items(channel).values()]
            stated = {kind.error for kind in kinds if kind.error}
            if len(stated) != 1:
                raise Refusal(
                    "the channel `{kind}` does not state one `error`", "add `error` to `{kind}`", kind=kinds[0].name
                )
            return stated.pop()

        return [each**2 for each in self._by_channel(sigma)]

    def _precision(self) -> Big:
        """Σ 1/σ_S² over all solutions S."""
        if len(set(self._variances)) == 1:
            return mp.mpf(comb(self.n + self.m, self.n)) / self._variances[0]
        return comb(self.n + self.m, self.n) * mp.mpf(self.n * _mean_inverse_sum(self._variances, self.n))

    @property
    def _precision_method(self) -> Method:
        return Method.CLOSED_FORM if len(set(self._variances)) == 1 else Method.QUADRATURE

    @indicator("zg.error")
    def error(self) -> Outcome:
        return estimate(1 / mp.sqrt(self._precision()), self._precision_method)

    @indicator("zg.accuracy_gain")
    def accuracy_gain(self) -> Outcome:
        if self.alike:
            return estimate(mp.sqrt(comb(self.n + self.m, self.n)))
        return estimate(
            mp.sqrt(mp.fsum(self._variances[: self.n]) / self.n * self._precision()), self._precision_method
        )


def state_probabilities(members: list[tuple[Big, Big]]) -> list[Outcome]:
    """The chances that 0, 1, … of these independent members are down, as results."""
    states = count_distribution(members)
    return [chance(p, mp.fsum(states[:k] + states[k + 1 :]) if p > 0.5 else None) for k, p in enumerate(states)]


def _mean_inverse_sum(values: list[float], n: int) -> float:
    """The mean of 1/Σ over all n-subsets, without listing them.

    1/s is the integral of exp(−ts) over t, and the mean of that product is a symmetric polynomial. In ln t the
    trapezoid rule converges so fast that every other point gives nearly the same sum, which checks it.
    """
    ordered, step = sorted(values), 0.125
    times = np.exp(np.arange(np.log(1e-17 / sum(ordered[-n:])), np.log(45 / sum(ordered[:n])), step))
    means = np.zeros((n + 1, len(times)))
    means[0] = 1
    with np.errstate(under="ignore"):
        for seen, value in enumerate(values, 1):
            low, high = max(1, n - len(values) + seen), min(seen, n) + 1
            shares = np.arange(low, high)[:, None] / seen
            means[low:high] = (1 - shares) * means[low:high] + shares * np.exp(-value * times) * means[
                low - 1 : high - 1
            ]
    terms = step * means[n] * times
    if not abs(2 * terms[::2].sum() - terms.sum()) <= 1e-12 * terms.sum():
        raise OutOfReach("its numerical integration does not settle", "check the `error` of each channel")
    return float(terms.sum())
