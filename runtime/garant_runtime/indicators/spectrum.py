"""The failure spectrum, and the Markov model that is built on it."""

from fractions import Fraction
from functools import cached_property
from math import comb

from garant_compiler import ir
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.counting import down_states
from garant_runtime.analyses.down_counts import DownCounts
from garant_runtime.analyses.sampled_spectrum import SampledSpectrum
from garant_runtime.circuit.laws import constant_rates, require_steady_state
from garant_runtime.circuit.parts import Leaf
from garant_runtime.indicators.registry import indicator
from garant_runtime.indicators.zg import state_probabilities
from garant_runtime.numbers.arithmetic import multiply
from garant_runtime.numbers.estimates import Estimate, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Outcome
from garant_runtime.numbers.precise import Big, chance, count_distribution, estimate, mp
from garant_runtime.numbers.refusals import OutOfReach, Refusal
from garant_runtime.numbers.up_down import UpDown


def _big(fraction: Fraction) -> Big:
    return mp.mpf(fraction.numerator) / fraction.denominator


def _rates_of(kind: ir.Kind) -> tuple[float, float]:
    return (0.0, 0.0) if kind.law.is_always_down else constant_rates(kind)


class Spectrum:
    """The states of a system, grouped by the number of items that are down."""

    def __init__(self, analysis: Analysis, position: int) -> None:
        self._analysis, self._position = analysis, position
        self._root = analysis.structure.independent_wire(
            position, keeps_always_down=True
        )  # counts do not depend on rates
        model = analysis.model
        held = [
            at
            for gate in map(model.gate, model.below(position))
            if isinstance(gate, ir.Given)
            for at in (*gate.down, *gate.up)
        ]
        read = {analysis.engine.circuit.parts[wire] for wire in analysis.structure.items(self._root)}
        idle = {at for at in model.items(*held) if Leaf(at) not in read}
        self.items = {
            at: item for at, item in model.items(position).items() if item.kind.law.can_fail and at not in idle
        }
        self.n = len(self.items)

    @cached_property
    def counts(self) -> list[int]:
        """Y: the number of down states with 0, 1, … failed items."""
        return down_states(self._analysis.engine, self._root, self.n)

    @cached_property
    def _z(self) -> list[Fraction]:
        return [Fraction(count, comb(self.n, i)) for i, count in enumerate(self.counts)]

    @cached_property
    def _method(self) -> Method:
        return self._analysis.engine.diagrams.method(self._root)

    @indicator("spectrum.failed")
    def failed(self) -> Outcome:
        if sampled := self._sampled:
            return [multiply(z, exact(comb(self.n, i))) for i, z in enumerate(sampled.z())]
        return [exact(count, self._method) for count in self.counts]

    @cached_property
    def _sampled(self) -> SampledSpectrum | None:
        """A sampler if the exact counts are out of reach, and otherwise None."""
        engine = self._analysis.engine
        try:
            with engine.budget.share(0.6):
                _ = self.counts
            return None
        except OutOfReach:
            structure, root = engine.structure, self._root
            if not structure.is_monotone(root) or structure.has_traffic(root) or structure.has_latency_limit(root):
                raise
        return SampledSpectrum(engine, self._root, self.n)

    @indicator("spectrum.z")
    def z(self) -> Outcome:
        if sampled := self._sampled:
            return list(sampled.z())
        return [chance(_big(z), _big(1 - z), self._method) for z in self._z]

    def _steps(self, ratios: list[tuple[Fraction, Fraction]]) -> list[Outcome]:
        return [estimate(_big(rise / room) if room else 0, self._method) for rise, room in ratios]

    @indicator("spectrum.z_fail")
    def z_fail(self) -> Outcome:
        z = self._z
        return self._steps([(after - here, 1 - here) for here, after in zip(z, z[1:] + z[-1:], strict=True)])

    @indicator("spectrum.z_repair")
    def z_repair(self) -> Outcome:
        z = self._z
        return self._steps([(here - before, here) for before, here in zip(z[:1] + z[:-1], z, strict=True)])

    @cached_property
    def _factors(self) -> dict[int, float]:
        """The ZG overhead on each item that has one."""
        model, factors = self._analysis.model, {}
        for gate in map(model.gate, model.below(self._position)):
            if isinstance(gate, ir.Overhead) and gate.factor != 1:
                if not isinstance(model.gate(gate.channel), ir.Item):
                    raise Refusal(
                        "the ZG overhead is on a whole structure, so its items have no rates of their own",
                        "use `failed` or `z`",
                    )
                factors[gate.channel] = gate.factor
        return factors

    def _chances(self) -> list[tuple[Big, Big]]:
        """Each item's chances of being up and down."""
        engine, found = self._analysis.engine, []
        if engine.structure.has_group(engine.structure.wire(self._position)):
            raise Refusal("with `standby` or `crews` the items are not independent", "use `failed` or `z`")
        for at, item in self.items.items():
            require_steady_state(item.kind)
            up, down = map(mp.mpf, item.kind.law.steady_state())
            down *= self._factors.get(at, 1) ** 2
            found.append((up / (up + down), down / (up + down)))
        return found

    @indicator("spectrum.states")
    def states(self) -> Outcome:
        chances, laws = self._chances(), {at: item.kind.law for at, item in self.items.items()}
        if not any(law.follows_calendar for law in laws.values()):
            return state_probabilities(chances)
        members = [
            law.timing(self._factors.get(at, 1.0), repair=True)
            if law.follows_calendar
            else UpDown(float(up), float(down), 0.0)
            for (at, law), (up, down) in zip(laws.items(), chances, strict=True)
        ]
        return list(DownCounts(self._analysis.engine.calendars, members).each())

    def failure_rate(self) -> float:
        """The one λ of all items, as the Markov model needs."""
        for item in self.items.values():
            require_steady_state(item.kind, with_frequency=True)
        rates = {(*_rates_of(item.kind), self._factors.get(at, 1)) for at, item in self.items.items()}
        if len(rates) != 1 or not self._analysis.structure.is_monotone(self._root):
            raise Refusal(
                "the Markov model needs identical items and a structure that a failure never mends",
                "use `mtbf` and `mttr` of the service itself",
            )
        rate, _, factor = rates.pop()
        return rate * factor

    def _mean_time(self, down: bool) -> Estimate:
        """The mean length of an up period, or a down one, in the Markov model."""
        rate, z, states = self.failure_rate(), self._z, count_distribution(self._chances())
        frequency = mp.fsum(states[i] * (self.n - i) * rate * _big(z[i + 1] - z[i]) for i in range(self.n))
        share = mp.fsum(p * _big(each if down else 1 - each) for p, each in zip(states, z, strict=True))
        return estimate(share / frequency if frequency else mp.inf if share else 0, Method.MARKOV_CHAIN)

    @indicator("spectrum.mtbf")
    def mtbf(self) -> Outcome:
        return self._mean_time(down=False)

    @indicator("spectrum.mttr")
    def mttr(self) -> Outcome:
        return self._mean_time(down=True)
