"""The indicators that contracts are judged by: readiness, the gamma-percent life, and a period's down time."""

from garant_compiler.ir.parameters import Real
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.indicators.registry import indicator
from garant_runtime.numbers import up_down
from garant_runtime.numbers.outcomes import Outcome


class ServiceLevels:
    """A kind, part, structure or service, by the position of its gate."""

    def __init__(self, analysis: Analysis, position: int) -> None:
        self._analysis, self._gate = analysis, position

    @property
    def _root(self) -> int:
        return self._analysis.structure.wire(self._gate)

    @indicator("system.readiness")
    def readiness(self, t: float) -> Outcome:
        return up_down.as_probabilities(self._analysis.engine.simulations.readiness(self._root, t)).up

    @indicator("system.life")
    def life(self, p: Real, repair: bool) -> Outcome:
        return self._analysis.engine.simulations.life(self._root, float(p), repair)

    @indicator("system.breach")
    def breach(self, level: Real, over: float) -> Outcome:
        found = self._analysis.engine.simulations.breach(self._root, over, float(1 - level) * over)
        return up_down.as_probabilities(found).down

    @indicator("system.downtime_percentile")
    def downtime_percentile(self, p: Real, over: float) -> Outcome:
        return self._analysis.engine.simulations.downtime_percentile(self._root, float(p), over)
