"""The rates and lifetimes of items, as the indicators over time need them."""

import math

from garant_compiler import ir
from garant_runtime.circuit.parts import Leaf, Scaled
from garant_runtime.resources.budget import Refusal
from garant_runtime.solvers.closed_form import Triple
from garant_runtime.solvers.engine import Engine


def require_lifetime(kind: ir.Kind) -> None:
    if kind.failure_rate is None and kind.lifetime is None:
        raise Refusal(
            "`{kind}` has only a probability, which does not say how often it fails",
            "add `mtbf` or `mttr` to `{kind}`",
            kind=kind.name,
        )


def overheads(engine: Engine, root: int, repair: bool) -> dict[int, float]:
    """Each leaf's ZG overhead."""
    circuit, factors = engine.circuit, {root: 1.0}
    for wire in reversed(circuit.below(root)):
        part, factor = circuit.parts[wire], factors.get(wire, 1.0)
        if isinstance(part, Scaled):
            factor *= part.factor
            if (
                repair
                and not isinstance(circuit.parts[part.member], Leaf)
                and any(each.kind.repair_rate for each in engine.items(wire).values())
            ):
                raise Refusal(
                    "the ZG overhead is on a whole structure, so its items have no rates of their own",
                    "one kind with the channel's own `mtbf` and `mttr` can be solved, but only approximates it",
                )
        for each in circuit.inputs[wire]:
            factors[each] = max(factors.get(each, 1.0), factor)
    return factors


def rates_of(engine: Engine, root: int, repair: bool) -> dict[int, tuple[float, float]]:
    """λ and μ by leaf."""
    factors, found = overheads(engine, root, repair), {}
    for wire, item in engine.items(root).items():
        require_lifetime(kind := item.kind)
        if kind.failure_rate is None:
            raise Refusal(
                "`{kind}` ages, and cannot be solved together with repair, spares or `survivors`",
                "a constant `failure_rate` can be solved, but leaves out the wear of `{kind}`",
                kind=kind.name,
            )
        found[wire] = kind.failure_rate * factors[wire], (kind.repair_rate or 0.0) / factors[wire] * repair
    return found


def item_at(kind: ir.Kind, t: float, factor: float, repair: bool) -> Triple:
    """The chances that an item that starts up is up, and down, at t."""
    require_lifetime(kind)
    if kind.lifetime:
        shape, scale = kind.lifetime
        hazard = factor * math.exp(min(shape * math.log(t / scale), 700)) if t else 0.0
        return math.exp(-hazard), -math.expm1(-hazard), 0.0
    failure, mending = (kind.failure_rate or 0.0) * factor, (kind.repair_rate or 0.0) / factor * repair
    total = failure + mending
    return (mending + failure * math.exp(-total * t)) / total, -failure * math.expm1(-total * t) / total, 0.0
