"""What the simulator can be asked. Each answer is the estimate so far, and its refiner narrows it."""

from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.search.state_test import StateJudge


def _needs_simulation() -> OutOfReach:
    return OutOfReach("it needs a simulation of events", "simplify the model")


class Simulations:
    def __init__(self, judge: StateJudge) -> None:
        self._judge = judge

    def steady(self, wire: int) -> UpDown[Estimate]:
        raise _needs_simulation()

    def at(self, wire: int, t: float, repair: bool) -> UpDown[Estimate]:
        raise _needs_simulation()

    def survival(self, wire: int, t: float, repair: bool) -> UpDown[Estimate]:
        raise _needs_simulation()

    def readiness(self, wire: int, t: float) -> UpDown[Estimate]:
        raise _needs_simulation()

    def breach(self, wire: int, over: float, allowed: float) -> UpDown[Estimate]:
        raise _needs_simulation()

    def mttf(self, wire: int, repair: bool) -> Estimate:
        raise _needs_simulation()

    def life(self, wire: int, level: float, repair: bool) -> Estimate:
        raise _needs_simulation()

    def downtime_percentile(self, wire: int, level: float, over: float) -> Estimate:
        raise _needs_simulation()
