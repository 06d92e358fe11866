"""The total down time of a period that starts at a random moment of the steady state."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.service_levels.components import Components
from garant_runtime.analyses.service_levels.narrowing import Narrowing
from garant_runtime.analyses.service_levels.roots import crossing, log_odds
from garant_runtime.analyses.service_levels.switchovers import Switchovers, Tail
from garant_runtime.analyses.service_levels.table import Chances, Question
from garant_runtime.circuit.parts import UP
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import TINY, Estimate, bounded, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.bounds.then_sampling import ThenSampling

_MEETING = 1e-10  # bounds that are this close, relative to the value, make it exact
_SIMULATED = 6  # points of a curve

Curve = dict[float, UpDown[Estimate]]  # by the down time


def _certainly(is_within: bool) -> UpDown[Estimate]:
    return up_down.exactly(up_down.certain(is_within), frozenset([Method.CLOSED_FORM]))


def _as_estimates(found: Chances) -> UpDown[Estimate]:
    low, high = (found.within_low, found.beyond_low, 0.0), (found.within_high, found.beyond_high, 0.0)
    side = int(found.beyond_high < found.within_high)
    is_exact = high[side] - low[side] <= _MEETING * low[side] or high[side] < TINY
    return up_down.between(low, low if is_exact else high, Method.MARKOV_CHAIN)


def _percentile(within: float, beyond: float, over: float, tail: Tail, most: float) -> Estimate:
    """The least down time that is enough, by the kindest and by the harshest bounds. `tail` holds up to `most`."""
    wanted, at = log_odds(within, beyond), cache(tail)

    def surplus(is_kind: bool, allowed: float) -> float:
        found = at(allowed)
        if within < beyond:
            return log_odds(chance := found.within_high if is_kind else found.within_low, 1 - chance) - wanted
        return log_odds(1 - (chance := found.beyond_low if is_kind else found.beyond_high), chance) - wanted

    def enough(is_kind: bool) -> tuple[float, float]:
        if surplus(is_kind, 0) >= 0:
            return 0.0, 0.0
        return (most, over) if surplus(is_kind, most) < 0 else crossing(partial(surplus, is_kind), 0, most, 1e-13)

    low, high = enough(True)[0], enough(False)[1]
    return bounded(high if high - low <= _MEETING * high else low, high, Method.MARKOV_CHAIN)


class Downtime:
    """Of one wire. In the answers, `up` is the chance of staying within a down time, and `down` of exceeding it.

    `plain` is a wire with no memory, and the switchovers that are all it lacks. Without one, all is simulated.
    """

    def __init__(self, analysis: Analysis, root: int, plain: tuple[int, Switchovers] | None) -> None:
        self._analysis, self._root = analysis, root
        self._simulations = analysis.engine.simulations
        self._plain, self._switchovers = plain[0] if plain else None, plain[1] if plain else Switchovers()
        self._chances: dict[Hashable, ThenSampling[UpDown[Estimate]]] = {}
        self._curves: dict[Hashable, Callable[[], Curve]] = {}
        self._percentiles: dict[Hashable, ThenSampling[Estimate]] = {}

    @cached_property
    def _components(self) -> Components | None:
        try:
            return None if self._plain is None else Components(self._analysis, self._plain)
        except OutOfReach:
            self._analysis.budget.check_time()
            return None

    @property
    def needs_simulation(self) -> bool:
        return self._root > UP and self._components is None

    def beyond(self, over: float, allowed: float) -> UpDown[Estimate]:
        if self._root <= UP or allowed >= over:
            return _certainly(self._root == UP or allowed >= over)
        sampled = partial(self._simulations.breach, self._root, over, allowed)
        if self._components is None:
            return sampled()
        if (over, allowed) not in self._chances:
            so_far = self._guaranteed(self._components, over, (allowed,))
            self._chances[over, allowed] = ThenSampling(lambda: so_far()[allowed], sampled)
        return self._chances[over, allowed].bounds()

    def curve(self, over: float, amounts: Sequence[float]) -> Curve:
        """For many down times, which share one table. Of those that need a simulation each, it keeps only a few."""
        inside = tuple(sorted({each for each in amounts if each < over and self._root > UP}))
        found = {each: self.beyond(over, each) for each in amounts if each not in inside}
        if self._components is None or not inside:
            few = {inside[at * (len(inside) - 1) // (_SIMULATED - 1)] for at in range(_SIMULATED * bool(inside))}
            found |= {each: self.beyond(over, each) for each in few}
        else:
            if (over, inside) not in self._curves:
                self._curves[over, inside] = self._guaranteed(self._components, over, inside)
            found |= self._curves[over, inside]()
        return dict(sorted(found.items()))

    def _guaranteed(self, components: Components, over: float, amounts: Sequence[float]) -> Callable[[], Curve]:
        """A function that gives the bounds so far."""

        def read(tail: Tail, _: float) -> Curve:
            return {each: _as_estimates(tail(each)) for each in amounts}

        work = Narrowing(components, self._switchovers, Question(over, amounts[0], amounts[-1]), read)
        return lambda: {
            amount: up_down.with_refiners(each, [] if up_down.is_exact(each) else [work])
            for amount, each in work.found.items()
        }

    def percentile(self, within: float, beyond: float, over: float) -> Estimate:
        """The least down time that is kept to with the chance `within`, whose complement is `beyond`."""
        if self._root <= UP or not within:
            return exact(over if within and self._root != UP else 0.0, Method.CLOSED_FORM)
        if self._components is None or (not beyond and self._switchovers.time):
            return self._simulations.downtime_percentile(self._root, within, over)
        if not beyond:
            return self._worst_case(over)
        if (key := (within, beyond, over)) not in self._percentiles:
            read = partial(_percentile, within, beyond, over)
            work = Narrowing(self._components, self._switchovers, Question(over, 0, 0), read, (within, beyond))
            self._percentiles[key] = ThenSampling(
                lambda: (
                    work.found if work.found.certainty == "exact" else replace(work.found, refiners=frozenset([work]))
                ),
                partial(self._simulations.downtime_percentile, self._root, within, over),
            )
        return self._percentiles[key].bounds()

    def _worst_case(self, over: float) -> Estimate:
        """A repair that has no memory can last for any time, so what is ever down can be down for the whole period."""
        down = self._analysis.steady.of_wire(self._root).down
        if down.low or not down.high:
            return exact(over if down.low else 0.0, Method.CLOSED_FORM)
        return replace(bounded(0, over, Method.CLOSED_FORM), refiners=down.refiners)
