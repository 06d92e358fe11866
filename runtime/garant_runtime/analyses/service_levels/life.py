"""The gamma-percent life: the first time at which R(t) has fallen to a level."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from garant_compiler.ir.laws.durations import support
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.first_failure import FirstFailure
from garant_runtime.analyses.service_levels.roots import crossing
from garant_runtime.analyses.truncated_chain import TruncatedChain
from garant_runtime.circuit.laws import ask
from garant_runtime.numbers.estimates import Estimate, exact, in_order
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.bounds.then_sampling import ThenSampling

_EARLIEST, _LATEST = 1e-250, 1e250  # hours
_EXACT, _ROUGH = 1e-13, 1e-4  # the tolerances of the search, where R(t) is exact and where it has bounds
_ROUNDING = 1e-11  # of the logarithm of an exact hazard
_NEAR = 1e-8  # so soon after the time that is found, R(t) must have fallen by more than its rounding


def _log_hazard(up: float, down: float) -> float:
    """ln(−ln R), which is straight in ln t for an exponential or a Weibull life."""
    hazard = -math.log1p(-down) if down < 0.5 else -math.log(up) if up > 0 else math.inf
    return math.log(hazard) if hazard > 0 else -math.inf


def _first_time(rising: Callable[[float], float], start: float, tolerance: Callable[[], float]) -> tuple[float, float]:
    """A time at which a function is below zero or 0, and one at which it no longer is or infinity."""
    t, is_early, reach = start, rising(start) < 0, 8.0
    while True:
        # First as if the failure rate were constant, and then ever more boldly.
        step = (
            min(1.01 * abs(rising(t)) + 1e-6, 30)
            if reach == 8
            else min(reach * abs(rising(t)) + reach**2 / 1e4, reach, 500)
        )
        following = min(max(t * math.exp(step if is_early else -step), _EARLIEST), _LATEST)
        if following == t:
            return (t, math.inf) if is_early else (0.0, t)
        if (rising(following) < 0) != is_early:
            return crossing(rising, min(t, following), max(t, following), tolerance(), in_logs=True)
        t, reach = following, 2 * reach


class _Search:
    """The time at which the lower bound on R(t) reaches the level, and the time at which the upper one does."""

    ends_soon = False

    def __init__(self, first: FirstFailure, start: float, up: float, down: float) -> None:
        self._first, self._start, self._wanted = first, start, _log_hazard(up, down)
        self._seen: list[Estimate] = []
        self.found = self._search()

    def _survival(self, t: float) -> UpDown[Estimate]:
        self._seen.append((found := self._first.guaranteed(t)).down)
        return found

    def is_curve_exact(self) -> bool:
        return all(each.high - each.low <= _ROUNDING * each.low + _EARLIEST for each in self._seen)

    def _levels_off(self) -> bool:
        """Whether R(t) has stopped falling by the latest time, and does not merely fall too slowly for a float."""
        earlier, last = (self._first.guaranteed(t).down.value for t in (_LATEST / 2, _LATEST))
        return last <= earlier * (1 + _NEAR) if last else self._first.is_certain(_LATEST)

    def _search(self) -> Estimate:
        survival, self._seen = cache(self._survival), []

        def excess(is_harsh: bool, margin: float, t: float) -> float:
            up, down, _ = survival(t)
            if "sampled" in (up.certainty, down.certainty):
                return math.inf if is_harsh else -math.inf
            return _log_hazard(*((up.low, down.high) if is_harsh else (up.high, down.low))) - self._wanted - margin

        def first_time(is_harsh: bool, margin: float, start: float) -> tuple[float, float]:
            return _first_time(
                partial(excess, is_harsh, margin), start, lambda: _EXACT if self.is_curve_exact() else _ROUGH
            )

        low, high = first_time(True, 0, self._start)
        if self.is_curve_exact() and (
            self._levels_off() if high == math.inf else excess(False, _ROUNDING, high * (1 + _NEAR)) >= 0
        ):
            # At a step, the time is one that the spec states, and so has few digits.
            low = high = short if math.isclose(short := float(f"{high:.11g}"), high, rel_tol=2 * _EXACT) else high
        else:
            low = first_time(True, -_ROUNDING, self._start)[0] if self.is_curve_exact() else low
            high = first_time(False, _ROUNDING, min(high, _LATEST))[1]
        low, high = in_order(low, high)
        methods = frozenset[Method]().union(*(each.methods for each in self._seen))
        value = low if low == high or high == math.inf else (low + high) / 2
        refiners = frozenset([self] if low < high else [])
        return Estimate(value, low, high, "bounded" if refiners else "exact", methods, refiners=refiners)

    def improve(self) -> bool:
        """Only a truncated chain can be made to serve every time better. False once it gains little."""
        chains = {one for each in self._seen for one in each.refiners if isinstance(one, TruncatedChain)}
        for chain in chains:
            chain.starts_large = True
        if not [chain for chain in chains if chain.improve()]:
            return False
        before, self.found = self.found, self._search()
        return self.found.high - self.found.low <= 0.9 * (before.high - before.low)


class Life:
    """Of one wire, with or without repair."""

    def __init__(self, analysis: Analysis, root: int, repair: bool) -> None:
        self._analysis, self._root, self._repair = analysis, root, repair
        self._first = FirstFailure(analysis, root, repair)  # its own, since the search changes how its chains grow
        self._kinds = [item.kind for item in analysis.structure.items(root).values()]
        self._found: dict[tuple[float, float], Callable[[], Estimate]] = {}

    def at(self, up: float, down: float) -> Estimate:
        """The first time at which R(t) is at most `up`, whose complement is `down`."""
        if not (self._first.starts_up and down):
            return exact(0.0, Method.CLOSED_FORM)
        if not self._kinds:
            return exact(math.inf, Method.CLOSED_FORM)
        if not up:
            return self._certain_failure()
        sampled = partial(self._analysis.engine.simulations.life, self._root, up, self._repair)
        if self._first.needs_simulation:
            return sampled()
        if (up, down) not in self._found:
            count = len(self._kinds)
            start = min(ask(kind, lambda law: law.time_scale(count)) for kind in self._kinds)
            search = _Search(self._first, min(max(start, _EARLIEST), _LATEST), up, down)
            if search.is_curve_exact():  # any doubt is where R(t) is flat, and no sample can tell more
                self._found[up, down] = partial(replace, search.found, refiners=frozenset())
            else:
                self._found[up, down] = ThenSampling(lambda: search.found, sampled).bounds
        return self._found[up, down]()

    def _certain_failure(self) -> Estimate:
        """R(t) is above 0 for as long as every item may last, even where it is too small for a float."""
        for kind in self._kinds:
            life = ask(kind, lambda law: law.timing(1.0, self._repair)).life
            if life is None or support(life)[1] < math.inf:
                raise Refusal(
                    "`{kind}` is sure to go down by some time, and a search cannot tell when R(t) becomes exactly 0",
                    "ask for a small level, such as `life(0.001 %)`",
                    kind=kind.name,
                )
        return exact(math.inf, Method.CLOSED_FORM)
