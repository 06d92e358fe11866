"""Forecasts how a ZG group's gain W grows with its number m of spare channels.

The approximation is W*(m) = n^y·q₁/q, with y = (n² + nm − 1)/n^x. Here q is a channel's unavailability, q₁ is that with
the group's overhead, and the exponent x is fitted to the exact gains.
"""

from dataclasses import replace
from functools import cache, cached_property

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.indicators.registry import indicator
from garant_runtime.indicators.zg import ZgGroup, gain_of_like, with_overhead
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Outcome
from garant_runtime.numbers.precise import Big, estimate, mp, peak_between
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.numbers.remarks import Remark


class Forecast:
    """The approximation of one ZG group's gain, fitted over a range of m."""

    def __init__(
        self, analysis: Analysis, position: int, fit: tuple[int, int], weights: str, exponent: float | None
    ) -> None:
        self._group = group = analysis.subject(ZgGroup, position)
        self.n, self.q = group.n, group.like_q()
        self.points = range(fit[0], fit[1] + 1)
        self._weights, self._stated = weights, exponent
        self._method = Method.NUMERICAL_SEARCH if weights == "equal" and exponent is None else Method.CLOSED_FORM
        self._exact = cache(lambda m: gain_of_like(self.q, self.n, m))

    def _approximate(self, m: int, scale: Big) -> Big:
        """The approximate gain W* with m spares. `scale` is n^−x."""
        return self.n ** ((self.n**2 + self.n * m - 1) * scale) * with_overhead(self.q, self.n, m)[1] / self.q

    def _scale_through(self, m: int) -> Big:
        """The scale with which the approximation is exact at m."""
        return mp.log(self._exact(m) / self._approximate(m, 0), self.n) / (self.n**2 + self.n * m - 1)

    def _squares(self, scale: Big) -> Big:
        return mp.fsum((self._approximate(m, scale) - self._exact(m)) ** 2 for m in self.points)

    @cached_property
    def _scale(self) -> Big:
        if self._stated is not None:
            if (scale := mp.mpf(self.n) ** -self._stated) > 1e6:
                raise Refusal("with this `exponent` the approximation is beyond all range", "use an exponent near 2")
            return scale
        scale = self._scale_through(self.points[-1])
        if self._weights == "equal":
            # Each point alone has a scale that fits it exactly. The best scale for all lies between those.
            through = [self._scale_through(m) for m in self.points]
            grid = mp.linspace(min(through), max(through), 65)
            at = min(range(len(grid)), key=lambda index: self._squares(grid[index]))
            scale = peak_between(lambda each: -self._squares(each), grid[max(at - 1, 0)], grid[min(at + 1, 64)], 80)
        if scale <= 0:
            raise Refusal(
                "no exponent fits, since the gain is too small over the fitted range",
                "fit smaller values of m, or use `gain`",
            )
        return scale

    def _beside_exact(self, value: Big, m: int) -> Estimate:
        """A forecast, with remarks that give the exact gain and warn if it is past the peak."""
        remarks = {Remark("the exact gain at m = {m} is {gain}", (("m", m), ("gain", mp.nstr(self._exact(m), 5))))}
        if m > (peak := self._group.best_spares):
            remarks.add(
                Remark(
                    "the forecast runs past the gain's peak at m = {m}, beyond which the true gain falls",
                    (("m", peak),),
                    warning=True,
                )
            )
        return replace(estimate(value, Method.FORECAST), remarks=frozenset(remarks))

    def _spread(self) -> Big:
        return mp.sqrt(self._squares(self._scale) / (len(self.points) - 1))

    @indicator("forecast.exponent")
    def exponent(self) -> Outcome:
        return estimate(-mp.log(self._scale, self.n), self._method)

    @indicator("forecast.spread")
    def spread(self) -> Outcome:
        return estimate(self._spread(), self._method)

    @indicator("forecast.gain")
    def gain(self, m: int) -> Outcome:
        return estimate(self._exact(m))

    @indicator("forecast.approximation")
    def approximation(self, m: int) -> Outcome:
        return self._beside_exact(self._approximate(m, self._scale), m)

    def _error(self, m: int) -> Big:
        difference = self._approximate(m, self._scale) - self._exact(m)
        return difference if abs(difference) > 1e-30 * self._exact(m) else mp.zero

    @indicator("forecast.absolute_error")
    def absolute_error(self, m: int) -> Outcome:
        return estimate(self._error(m), self._method)

    @indicator("forecast.relative_error")
    def relative_error(self, m: int) -> Outcome:
        return estimate(self._error(m) / self._exact(m), self._method)

    @indicator("forecast.variation")
    def variation(self, m: int) -> Outcome:
        return estimate(self._spread() / self._exact(m), self._method)

    @indicator("forecast.recurrent")
    def recurrent(self, m: int, steps: int, base: str) -> Outcome:
        if m < self.points[0] or (m > self.points[-1] and len(self.points) < 3):
            raise Refusal("the recurrence needs three fitted values before the m that it forecasts", "widen `fit`")
        gains = [self._exact(k) if base == "exact" else self._approximate(k, self._scale) for k in self.points]
        for _ in range(self.points[-1], m):
            reach = min(steps, len(gains))
            gains.append(gains[-1] + (gains[-1] - gains[-reach]) / reach)
        return self._beside_exact(gains[m - self.points[0]], m)
