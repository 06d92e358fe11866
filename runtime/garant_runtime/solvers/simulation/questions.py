"""What the simulator can be asked. Each answer is the estimate so far, and its refiners narrow it."""

import math
from collections.abc import Hashable, Iterable
from functools import partial

from garant_runtime.circuit.parts import UP
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate, Refiner, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.sampling.sampler import Interval
from garant_runtime.solvers.search.state_test import StateJudge
from garant_runtime.solvers.simulation.experiments import Experiments
from garant_runtime.solvers.simulation.kernel.outcomes import FAILURES, TIME_DOWN
from garant_runtime.solvers.simulation.lifetimes import Lifetime
from garant_runtime.solvers.simulation.quantiles import Quantile
from garant_runtime.solvers.simulation.run import Run
from garant_runtime.solvers.simulation.system import System
from garant_runtime.solvers.simulation.time_scales import Usage

_METHODS = frozenset([Method.SIMULATION])
_NONE = Interval(0.0, 0.0, 0.0)
_ROUGH_LOOKS = 6


def _estimate(found: Interval, refiners: Iterable[Refiner]) -> Estimate:
    value = found.mean if found.mean < math.inf else found.low
    return Estimate(value, found.low, found.high, "sampled", _METHODS, refiners=frozenset(refiners))


def _figures(down: Interval, refiners: Iterable[Refiner], frequency: Interval = _NONE) -> UpDown[Estimate]:
    up, kept = Interval(1 - down.mean, 1 - down.high, 1 - down.low), list(refiners)
    return UpDown(*(_estimate(each, kept) for each in (up, down, frequency)))


def _chance(run: Run) -> UpDown[Estimate]:
    return _figures(run.interval(0), [run])


def _constant(wire: int) -> UpDown[Estimate]:
    return up_down.exactly(up_down.certain(wire == UP), frozenset([Method.CLOSED_FORM]))


class Simulations:
    """Of any wire. In each pair of chances, `down` is that of the bad outcome."""

    def __init__(self, judge: StateJudge) -> None:
        self._judge = judge
        self._runs: dict[Hashable, Run] = {}
        self._experiments: dict[tuple[int, bool], Experiments] = {}
        self._lifetimes: dict[tuple[int, bool], Lifetime] = {}
        self._percentiles: dict[tuple[int, float, float], Quantile] = {}

    def experiments(self, wire: int, repair: bool = True) -> Experiments:
        if (wire, repair) not in self._experiments:
            system = System(self._judge.structure, wire, repair)
            self._experiments[wire, repair] = Experiments(self._judge, system, self._usage, self._runs)
        return self._experiments[wire, repair]

    def _usage(self, wire: int) -> Usage:
        """Its run is kept apart, so that these figures do not depend on how far another question has taken one."""
        system = System(self._judge.structure, wire, repair=True)
        run = Experiments(self._judge, system, self._usage, {}).averages()
        for _ in range(_ROUGH_LOOKS):
            if not run.interval(FAILURES, math.inf).low:
                run.improve()
        length, failures = run.plan.length, run.interval(FAILURES, math.inf).mean
        return Usage(run.interval(TIME_DOWN, length).mean / length, length / failures if failures else math.inf)

    def _lifetime(self, wire: int, repair: bool) -> Lifetime:
        if (wire, repair) not in self._lifetimes:
            self._lifetimes[wire, repair] = Lifetime(self.experiments(wire, repair))
        return self._lifetimes[wire, repair]

    def steady(self, wire: int) -> UpDown[Estimate]:
        if wire <= UP:
            return _constant(wire)
        experiments = self.experiments(wire)
        run = experiments.averages()
        length = run.plan.length
        down = Interval(*(each / length for each in run.interval(TIME_DOWN, length)))
        most = experiments.scales.most_failures
        return _figures(down, [run], Interval(*(min(each / length, most) for each in run.interval(FAILURES, math.inf))))

    def at(self, wire: int, t: float, repair: bool) -> UpDown[Estimate]:
        """Its state at a time after it started all new."""
        return _constant(wire) if wire <= UP else _chance(self.experiments(wire, repair).down_at(t))

    def survival(self, wire: int, t: float, repair: bool) -> UpDown[Estimate]:
        return _constant(wire) if wire <= UP else _figures(*self._lifetime(wire, repair).failure_by(t))

    def readiness(self, wire: int, t: float) -> UpDown[Estimate]:
        return _constant(wire) if wire <= UP else _chance(self.experiments(wire).steady_outage(t))

    def breach(self, wire: int, over: float, allowed: float) -> UpDown[Estimate]:
        """Whether its down time in a period of the steady state is more than is allowed."""
        return _constant(wire) if wire <= UP else _chance(self.experiments(wire).steady_down_time(over, [allowed]))

    def mttf(self, wire: int, repair: bool) -> Estimate:
        if wire <= UP:
            return exact(math.inf if wire == UP else 0.0, Method.CLOSED_FORM)
        return _estimate(*self._lifetime(wire, repair).mean())

    def life(self, wire: int, level: float, repair: bool) -> Estimate:
        """The time at which its reliability falls to a level."""
        if wire <= UP:
            return exact(math.inf if wire == UP else 0.0, Method.CLOSED_FORM)
        return _estimate(*self._lifetime(wire, repair).life(1 - level))

    def downtime_percentile(self, wire: int, level: float, over: float) -> Estimate:
        """The least time that its down time in a period of the steady state stays within, with this chance."""
        if wire <= UP:
            return exact(0.0 if wire == UP else over, Method.CLOSED_FORM)
        if (key := (wire, level, over)) not in self._percentiles:
            run_at = partial(self.experiments(wire).steady_down_time, over, aim=1 - level)
            self._percentiles[key] = Quantile(run_at, 1 - level, rises=False, high=over, is_capped=True)
        return _estimate(self._percentiles[key].found, [self._percentiles[key]])
