"""The spectrum's Z by sampling, where the exact counts are out of reach."""

from itertools import accumulate

import numpy as np

from garant_runtime.circuit.modules import down_to_items
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.solvers.engine import Engine
from garant_runtime.solvers.sampling.gates import gates_of
from garant_runtime.solvers.sampling.sampler import Sampler
from garant_runtime.solvers.sampling.turnip import SpectrumTarget

_ENOUGH = 2**18  # a Z that is truly 0 is never known to 1 %


class SampledSpectrum:
    """Samples orders in which the items fail. It is its own refiner."""

    ends_soon = False

    def __init__(self, engine: Engine, root: int, items: int) -> None:
        whole = down_to_items(engine.circuit, root)
        self._items = items
        rates = np.ones(len(whole.inputs))
        self._sampler = Sampler(gates_of(engine.circuit, whole), rates, SpectrumTarget(items), engine.resources)
        self.improve()

    def improve(self) -> bool:
        return self._sampler.count * max(self._items / 200, 1) ** 2 < _ENOUGH and self._sampler.look_again()

    def z(self) -> list[Estimate]:
        """Z for 0, 1, … failed items. Z never falls, so where the sample is too thin, the next entry bounds it."""
        found = [self._sampler.interval(i) or (0.0, 0.0, 1.0) for i in range(self._items + 1)]
        highs = list(accumulate((min(high, 1.0) for _, _, high in reversed(found)), min))[::-1]
        methods, sources = frozenset([Method.SAMPLING]), frozenset([self])
        return [
            Estimate(min(value, high), min(low, high), high, "sampled", methods, refiners=sources)
            for (value, low, _), high in zip(found, highs, strict=True)
        ]
