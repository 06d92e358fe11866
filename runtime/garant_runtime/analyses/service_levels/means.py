"""What the steady state alone says of a period's down time, under any law."""

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.steady_state import InSteadyState
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate, bounded
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.planner import Planner
from garant_runtime.solvers.engine import Engine

_QUICK_DIAGRAM = 1e7  # states
_ROUNDING = 1e-7  # of figures that may come from a quadrature


def quick_steady_state(engine: Engine, root: int, held_up: frozenset[int]) -> tuple[Planner, UpDown[float]] | None:
    """The exact steady state with some wires held up, if it is quick to find."""
    structure = engine.structure
    if structure.has_traffic(root) or structure.has_latency_limit(root):
        return None
    if any(each.shares_overhead for each in structure.modules(root)):
        return None
    planner = Planner(engine, InSteadyState(engine, True), dict.fromkeys(held_up, True))
    try:
        with engine.diagrams.cache.limited_to(_QUICK_DIAGRAM):
            return planner, planner.solve_exactly(root)
    except OutOfReach:
        engine.budget.check_time()
        return None


class Means:
    """Guaranteed bounds: a period T has an outage with at most the chance U + νT, and a mean down time of UT."""

    def __init__(self, found: UpDown[Estimate]) -> None:
        self._least, self._most = found.down.low * (1 - _ROUNDING), found.down.high * (1 + _ROUNDING)
        self._frequency = found.frequency.high * (1 + _ROUNDING)
        self._method = min(found.down.methods, key=lambda each: each.value, default=Method.CLOSED_FORM)

    def beyond(self, over: float, allowed: float) -> UpDown[Estimate]:
        """The chances of staying within a down time that is shorter than the period, and of exceeding it."""
        low = max((self._least * over - allowed) / (over - allowed), 0)
        high = min(self._most + self._frequency * over, self._most * over / allowed if allowed else 1, 1)
        return up_down.between((1 - high, low, 0), (1 - low, high, 0), self._method)

    def percentile(self, beyond: float, over: float, least: float) -> Estimate:
        """The least down time that is exceeded with at most that chance. No period has less than `least`."""
        if self._most + self._frequency * over <= beyond:
            return bounded(0.0, 0.0, self._method)
        if self._least > beyond:  # the mean is more than the worst periods alone can hold
            least = max(least, over * (self._least - beyond) / (1 - beyond))
        return bounded(least, min(self._most * over / beyond, over) if beyond else over, self._method)


def means_of(analysis: Analysis, root: int) -> Means | None:
    """None unless the steady state is exact, and quick to find."""
    if quick_steady_state(analysis.engine, root, frozenset()) is None:
        return None
    found = analysis.steady.of_wire(root, with_frequency=True)
    return None if any(each.certainty == "sampled" for each in found) else Means(found)
