"""Functional reliability of a task under levels of protection (Malikov, Chudinov and Krivosheev)."""

from collections.abc import Iterable
from copy import copy

from garant_compiler import ir
from garant_runtime.analyses.adaptation import in_time, needs_quadrature
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.indicators.registry import indicator
from garant_runtime.numbers.arithmetic import compare
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Outcome
from garant_runtime.numbers.precise import Big, chance, estimate, mp, root_between
from garant_runtime.numbers.refusals import Refusal


class Task:
    """A task, or a protection: a task with levels. `g` has the failure probability of the task and of each level."""

    def __init__(self, analysis: Analysis, position: int) -> None:
        self.task = task = analysis.model.tasks[position]
        fails, works = map(mp.mpf, task.step_failure)
        # Rounding must not turn a whole number of steps into the next.
        steps = (
            mp.nint(task.steps) if abs(task.steps - mp.nint(task.steps)) < 1e-13 * task.steps else mp.ceil(task.steps)
        )
        self._log_bare = steps * (mp.log1p(-fails) if fails < 0.5 else mp.log(works))
        self.g = [-mp.expm1(self._log_bare), *(mp.mpf(level.failure_probability) for level in task.levels)]
        self._method = self.method_of(task.levels)

    def beta(self, index: int) -> tuple[Big, Big]:
        """The adaptation of the level at this index, and its complement."""
        level = self.task.levels[index]
        if level.adaptation:
            return mp.mpf(level.adaptation[0]), mp.mpf(level.adaptation[1])
        if level.recovery and level.deadline:
            return in_time(level.recovery, level.deadline)
        guarded, own = self.g[index : index + 2]
        power = -level.delta * own / (own + guarded) if own and level.delta else mp.zero
        return -mp.expm1(power), mp.exp(power)

    def _log_success(self) -> Big:
        if not self.task.levels:
            return self._log_bare
        missed = [g * self.beta(index)[1] for index, g in enumerate(self.g[:-1])]
        return mp.fsum(mp.log1p(-each) for each in [*missed, self.g[-1]])

    def _failure(self) -> Big:
        return -mp.expm1(self._log_success())

    def _failure_rate(self) -> Big:
        if self.task.rate is None:
            name = self.task.guards or self.task.name
            raise Refusal("`{task}` does not say how often it is requested", "add `rate` to `{task}`", task=name)
        return self.task.rate * self._failure()

    def method_of(self, levels: Iterable[ir.Level]) -> Method:
        """Of a figure that rests on the adaptation of these levels."""
        timed = ((each.recovery, each.deadline) for each in levels if each.recovery and each.deadline)
        return Method.QUADRATURE if any(needs_quadrature(*pair) for pair in timed) else Method.CLOSED_FORM

    def _chance(self, this: Big, other: Big) -> Outcome:
        return chance(this, other, self._method)

    @indicator("task.failure_probability")
    def failure_probability(self) -> Outcome:
        return self._chance(self._failure(), mp.exp(self._log_success()))

    @indicator("task.success_probability")
    def success_probability(self) -> Outcome:
        return self._chance(mp.exp(self._log_success()), self._failure())

    @indicator("task.reliability")
    def reliability(self, t: float) -> Outcome:
        return self._chance(mp.exp(-self._failure_rate() * t), -mp.expm1(-self._failure_rate() * t))

    @indicator("task.unreliability")
    def unreliability(self, t: float) -> Outcome:
        return self._chance(-mp.expm1(-self._failure_rate() * t), mp.exp(-self._failure_rate() * t))

    @indicator("task.mttf")
    def mttf(self) -> Outcome:
        return estimate(1 / rate if (rate := self._failure_rate()) else mp.inf, self._method)

    @indicator("task.duration")
    def duration(self) -> Outcome:
        mix = self.task.instructions
        if not mix or any(instruction.time is None for instruction in mix):
            name = self.task.guards or self.task.name
            raise Refusal(
                "`{task}` does not say how long its instructions take", "give each `instruction` a `time`", task=name
            )
        return estimate(self.task.steps * mp.fsum(each.share * mp.mpf(each.time) for each in mix))

    @indicator("protection.gain")
    def gain(self) -> Estimate:
        if not (self.g[0] or self._failure()):
            raise Refusal("it has no value, being of the form {form}", "a gain needs a task that can fail", form="0/0")
        return estimate(self.g[0] / self._failure() if self._failure() else mp.inf, self._method)

    def gain_with(self, index: int, failure_probability: float) -> Estimate:
        """The gain if one level had another size."""
        other = copy(self)
        other.g = [*self.g[: index + 1], mp.mpf(failure_probability), *self.g[index + 2 :]]
        return other.gain()


class Level:
    """One level of a protection."""

    def __init__(self, analysis: Analysis, position: int, level: int) -> None:
        self._model, self._index = Task(analysis, position), level
        self._guarded, self._own = self._model.g[level : level + 2]
        self._method = self._model.method_of(self._model.task.levels[level : level + 1])

    def _limit(self) -> Big:
        return self._guarded * self._model.beta(self._index)[0]

    def _delta(self) -> Big:
        level = self._model.task.levels[self._index]
        if level.delta is None:
            raise Refusal(
                "the adaptation of `{level}` does not depend on its size",
                "only a level that is stated with `delta` has this",
                level=level.name,
            )
        return mp.mpf(level.delta)

    @indicator("level.adaptation")
    def adaptation(self) -> Outcome:
        return chance(*self._model.beta(self._index), method=self._method)

    @indicator("level.limit")
    def limit(self) -> Outcome:
        return chance(self._limit(), method=self._method)

    @indicator("level.chain_limit")
    def chain_limit(self) -> Outcome:
        chain = self._model.g[0] * mp.fprod(self._model.beta(at)[0] for at in range(self._index + 1))
        return chance(chain, method=self._model.method_of(self._model.task.levels[: self._index + 1]))

    @indicator("level.worthwhile")
    def worthwhile(self) -> Outcome:
        return compare("<", estimate(self._own, self._method), estimate(self._limit(), self._method))

    # Both are found as x, the level's failure probability over that of what it guards.

    @indicator("level.optimum")
    def optimum(self) -> Outcome:
        if (delta := self._delta()) <= 1:
            return chance(mp.zero)
        share = root_between(lambda x: (1 + x) ** 2 - delta * mp.exp(-delta * x / (1 + x)), 0, 1)
        return chance(self._guarded * share, method=Method.NUMERICAL_SEARCH)

    @indicator("level.break_even")
    def break_even(self) -> Outcome:
        if (delta := self._delta()) <= 1:
            raise Refusal(
                "with a `delta` of 1 or less, a level never pays for itself", "the method's range is from 5 to 10"
            )
        share = root_between(lambda x: x + mp.expm1(-delta * x / (1 + x)), 0, 1)
        return chance(self._guarded * share, method=Method.NUMERICAL_SEARCH)
