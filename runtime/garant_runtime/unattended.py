"""The state at a time t of a system that starts all up and is not repaired."""

import math

from garant_compiler import ir
from garant_runtime.budget import Refusal
from garant_runtime.engine import Engine
from garant_runtime.voting import Triple


def survival(kind: ir.Kind, t: float) -> Triple:
    if kind.failure_rate is None:
        raise Refusal(
            "`{kind}` has only a probability, which does not say how often it fails",
            "add `mtbf` or `mttr` to `{kind}`",
            kind=kind.name,
        )
    hazard = kind.failure_rate * t
    return math.exp(-hazard), -math.expm1(-hazard), 0.0


class Unattended:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def chances(self, gate: int, t: float) -> tuple[float, float]:
        """P(up) and P(down). A ZG channel's clock runs faster by its overhead."""
        engine = self._engine
        root = engine.lowering.wire(gate)
        items, speeds = engine.items(root), engine.overheads(root)
        return engine.solve(root, lambda wire: survival(items[wire].kind, t * speeds[wire]), {}, steady=False)[:2]
