"""The indicators that contracts are judged by: readiness, the gamma-percent life, and a period's down time."""

import math
from collections.abc import Sequence
from functools import cached_property

from garant_compiler.ir.parameters import Real
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.service_levels.additions import as_plain
from garant_runtime.analyses.service_levels.downtime import Downtime
from garant_runtime.analyses.service_levels.life import Life
from garant_runtime.analyses.service_levels.readiness import Readiness
from garant_runtime.analyses.underflow import with_honest_zeros
from garant_runtime.indicators.registry import indicator
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Outcome
from garant_runtime.numbers.up_down import UpDown


class ServiceLevels:
    """A kind, part, structure or service, by the position of its gate."""

    def __init__(self, analysis: Analysis, position: int) -> None:
        self._analysis, self._gate = analysis, position

    @cached_property
    def _steady_root(self) -> int:
        """Refuses unless every item has a steady state, and says how often it fails."""
        root = self._analysis.structure.wire(self._gate)
        self._analysis.steady.planner_for(root, with_frequency=True)
        return root

    @cached_property
    def _downtime(self) -> Downtime:
        return Downtime(self._analysis, self._steady_root, *as_plain(self._analysis.structure, self._gate))

    def _chances(self, found: UpDown[Estimate]) -> UpDown[Estimate]:
        """A zero that a chain gives may only have underflowed."""
        if Method.MARKOV_CHAIN not in found.down.methods:
            return up_down.as_probabilities(found)
        return with_honest_zeros(self._analysis.engine, self._steady_root, found, with_frequency=False)

    @indicator("system.readiness")
    def readiness(self, t: float) -> Outcome:
        return self._analysis.subject(Readiness, self._steady_root).over(t).up

    @indicator("system.life")
    def life(self, p: Real, repair: bool) -> Outcome:
        root = self._analysis.structure.wire(self._gate)
        return self._analysis.subject(Life, root, repair).at(float(p), float(1 - p))

    @indicator("system.breach")
    def breach(self, level: Real, over: float) -> Outcome:
        # Only a level of 0 allows the whole period, even where 1 − level rounds to 1.
        allowed = min(float(1 - level) * over, math.nextafter(over, 0)) if level else over
        return self._chances(self._downtime.beyond(over, allowed)).down

    @indicator("system.downtime_percentile")
    def downtime_percentile(self, p: Real, over: float) -> Outcome:
        return self._downtime.percentile(float(p), float(1 - p), over)

    def downtime_curve(self, over: float, amounts: Sequence[float]) -> dict[float, Estimate]:
        """The chance that a period's down time exceeds each amount. Where that is simulated, only a few of them."""
        return {amount: self._chances(found).down for amount, found in self._downtime.curve(over, amounts).items()}
