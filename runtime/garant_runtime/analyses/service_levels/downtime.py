"""The total down time of a period that starts at a random moment of the steady state."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property, partial

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.service_levels.additions import Additions, fits
from garant_runtime.analyses.service_levels.components import Components
from garant_runtime.analyses.service_levels.means import Means, means_of
from garant_runtime.analyses.service_levels.narrowing import FIRST_WORK, Narrowing, SharedWork
from garant_runtime.analyses.service_levels.percentile import Percentile
from garant_runtime.analyses.service_levels.table import Chances
from garant_runtime.circuit.parts import UP
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate, bounded, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.bounds.then_sampling import ThenSampling

_REMOTE = 1e-60  # bounds on a smaller chance are not worth any more work
_NEARLY_ALL = 1 - 1e-8  # of a period: a longer allowance would tie with all of it, since ties allow for rounding
_SIMULATED = 6  # points of a curve

Curve = dict[float, UpDown[Estimate]]  # by the down time


def _certainly(is_within: bool) -> UpDown[Estimate]:
    return up_down.exactly(up_down.certain(is_within), frozenset([Method.CLOSED_FORM]))


class _Breaches:
    """The chances for some down times, which share each table."""

    def __init__(self, tables: Narrowing, amounts: Sequence[float]) -> None:
        self._tables, self._amounts, self.ends_soon = tables, amounts, tables.ends_soon
        self._found = list(map(tables.first(amounts[0], amounts[-1]), amounts))
        while self.ends_soon and tables.work < FIRST_WORK / 2 and not self._is_exact and self.improve():
            pass

    @property
    def _is_exact(self) -> bool:
        return all(each.is_exact for each in self._found)

    def improve(self) -> bool:
        if tail := self._tables.better(self._amounts[0], self._amounts[-1]):
            self._found = [old.meet(tail(amount)) for old, amount in zip(self._found, self._amounts, strict=True)]
        self.ends_soon = self._tables.ends_soon
        return tail is not None

    def bounds(self) -> Curve:
        return {amount: self._estimates(each) for amount, each in zip(self._amounts, self._found, strict=True)}

    def _estimates(self, found: Chances) -> UpDown[Estimate]:
        low, high = (found.within_low, found.beyond_low, 0.0), (found.within_high, found.beyond_high, 0.0)
        if found.is_exact:
            return up_down.between(low, low, Method.MARKOV_CHAIN)
        return up_down.with_refiners(up_down.between(low, high, Method.MARKOV_CHAIN), [self])


class Downtime:
    """Of one wire. In the answers, `up` is the chance of staying within a down time, and `down` of exceeding it.

    `plain` is a wire with no memory, and `additions` are all that it lacks. Without one, only the steady state gives
    guaranteed bounds.
    """

    def __init__(self, analysis: Analysis, root: int, plain: int | None, additions: Additions) -> None:
        self._analysis, self._root, self._plain, self._additions = analysis, root, plain, additions
        self._simulations = analysis.engine.simulations
        self._is_only_work = plain == UP and not additions.switchovers.time
        self._chances: dict[Hashable, ThenSampling[UpDown[Estimate]]] = {}
        self._curves: dict[Hashable, _Breaches] = {}
        self._percentiles: dict[Hashable, ThenSampling[Estimate]] = {}

    @cached_property
    def _components(self) -> Components | None:
        try:
            return None if self._plain is None or self._plain <= UP else Components(self._analysis, self._plain)
        except OutOfReach:
            self._analysis.budget.check_time()
            return None

    @cached_property
    def _means(self) -> Means | None:
        return means_of(self._analysis, self._root)

    @property
    def needs_simulation(self) -> bool:
        return self._root > UP and self._components is None

    def _tables(self, over: float, sizes: tuple[float, float] | None = None) -> Narrowing:
        assert self._components
        return Narrowing(self._components, self._additions, self._analysis.subject(SharedWork), over, sizes)

    def beyond(self, over: float, allowed: float) -> UpDown[Estimate]:
        if self._root <= UP or allowed >= over:
            return _certainly(self._root == UP or allowed >= over)
        if not (self._additions.are_none and self._components):
            allowed = min(allowed, _NEARLY_ALL * over)
        if not fits(self._additions.least_work(over), allowed):
            return _certainly(False)
        if self._is_only_work and fits(self._additions.most_work(over), allowed):
            return _certainly(True)

        def sampled() -> UpDown[Estimate]:
            simulations, root = self._simulations, self._root
            return simulations.breach(root, over, allowed) if allowed else simulations.readiness(root, over)

        if (over, allowed) not in self._chances:
            if self._components:
                found = _Breaches(self._tables(over), [allowed])
                self._chances[over, allowed] = ThenSampling(lambda: found.bounds()[allowed], sampled)
            elif self._means:
                self._chances[over, allowed] = ThenSampling(partial(self._means.beyond, over, allowed), sampled)
            else:
                return sampled()
        so_far = self._chances[over, allowed].bounds()
        return up_down.with_refiners(so_far, []) if min(so_far.up.high, so_far.down.high) < _REMOTE else so_far

    def curve(self, over: float, amounts: Sequence[float]) -> Curve:
        """For many down times, which share one table. Of those that need a simulation each, it keeps only a few."""
        inside = tuple(sorted({each for each in amounts if each < over and self._root > UP}))
        found = {each: self.beyond(over, each) for each in amounts if each not in inside}
        if self._components is None or not inside:
            few = {inside[at * (len(inside) - 1) // (_SIMULATED - 1)] for at in range(_SIMULATED * bool(inside))}
            found |= {each: self.beyond(over, each) for each in few}
        else:
            if (over, inside) not in self._curves:
                self._curves[over, inside] = _Breaches(self._tables(over), inside)
            found |= self._curves[over, inside].bounds()
        return dict(sorted(found.items()))

    def percentile(self, within: float, beyond: float, over: float) -> Estimate:
        """The least down time that is kept to with the chance `within`, whose complement is `beyond`."""
        if self._root <= UP or not within:
            return exact(over if within and self._root != UP else 0.0, Method.CLOSED_FORM)
        least, most = self._additions.least_work(over), self._additions.most_work(over)
        if self._is_only_work and (least == most or (not beyond and len(self._additions.works) == 1)):
            return exact(most, Method.CLOSED_FORM)
        if self._components and not beyond and (worst := self._worst_case(over)):
            return worst
        sampled = partial(self._simulations.downtime_percentile, self._root, within, over)
        if (key := (within, beyond, over)) not in self._percentiles:
            if self._components and beyond:
                first = least, most + self._components.long_downtime(over)
                found = Percentile(self._tables(over, (within, beyond)), over, within, beyond, first)
                self._percentiles[key] = ThenSampling(found.bounds, sampled)
            elif self._means:
                self._percentiles[key] = ThenSampling(partial(self._means.percentile, beyond, over, least), sampled)
            else:
                return sampled()
        return self._percentiles[key].bounds()

    def _worst_case(self, over: float) -> Estimate | None:
        """A repair that has no memory can last for any time, so what is ever down can be down for the whole period."""
        assert self._plain is not None
        down = self._analysis.steady.of_wire(self._plain).down
        if down.low:
            return exact(over, Method.CLOSED_FORM)
        if not self._additions.are_none:
            return None
        return replace(bounded(0, over if down.high else 0, Method.CLOSED_FORM), refiners=down.refiners)
