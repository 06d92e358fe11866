"""A kind's failure data, from the properties that state it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from garant_compiler import expect, ir
from garant_compiler.distributions import RandomTime
from garant_compiler.evaluate.values import Entity, Quantity, Real, Value
from garant_compiler.properties import POSITIVE_RATE, POSITIVE_TIME, TIME, Properties, Reader
from garant_compiler.structures import KindUse
from garant_dsl import syntax, units
from garant_dsl.source import Span

if TYPE_CHECKING:
    from garant_compiler.evaluator import Evaluator, Scope


class _Unlimited(Entity):
    @property
    def noun(self) -> str:
        return "an unlimited capacity"

    @property
    def text(self) -> str:
        return "unlimited"


UNLIMITED = _Unlimited()
PERFECT = KindUse(label="perfect", kind=ir.Kind(name="perfect", label="perfect"))


def read_capacity(value: Value, span: Span, what: str = "`capacity`") -> Quantity | Literal["unlimited"]:
    if value is UNLIMITED:
        return "unlimited"
    in_packets = isinstance(value, Quantity) and value.shape.dimension == units.PACKET_RATE
    expect.positive(value, span, what, units.PACKET_RATE if in_packets else units.BIT_RATE)
    assert isinstance(value, Quantity)
    return value


def _failure_rate(value: Value, span: Span, what: str) -> Real:
    # Zero is meant where a length of 0 km multiplies the rate.
    return expect.non_negative(value, span, what, units.RATE) and expect.positive(value, span, what, units.RATE)


def _lifetime(value: Value, span: Span, what: str) -> tuple[float, ...]:
    if not (isinstance(value, RandomTime) and value.distribution.family == "weibull"):
        raise expect.wrong(
            value, span, what, "a Weibull law", "write `weibull(shape, scale)`; for a constant rate, use `mtbf`"
        )
    return value.distribution.parameters


_READERS: dict[str, Reader] = {
    "failure_rate": _failure_rate,
    "mtbf": POSITIVE_TIME,
    "repair_rate": POSITIVE_RATE,
    "mttr": POSITIVE_TIME,
    "availability": expect.probability,
    "unavailability": expect.probability,
    "lifetime": _lifetime,
    "capacity": read_capacity,
    "latency": TIME,
    "error": expect.positive,
    "cost": expect.quantity,
    "source": expect.text,
}
_FAILURE, _REPAIR, _STEADY = ("failure_rate", "mtbf"), ("repair_rate", "mttr"), ("availability", "unavailability")


def declare_kind(evaluator: Evaluator, block: syntax.Block, label: str, scope: Scope) -> KindUse:
    properties = Properties(evaluator, block, _READERS, scope)
    name = block.name.text
    for row in (_FAILURE, _REPAIR, _STEADY):
        properties.at_most_one(*row)
    failure, repair, steady = (properties.given(*row) for row in (_FAILURE, _REPAIR, _STEADY))
    if properties.given("lifetime") and (other := failure + repair + steady):
        message = f"`{name}` has a `lifetime`, so it ages and is not repaired, and cannot have `{other[0]}`"
        properties.refuse(properties.given("lifetime", other[0])[1], message, "keep one of them")
    elif failure and repair and steady:
        given = properties.given(failure[0], repair[0], steady[0])
        message = f"`{name}` has `{given[2]}`, which `{given[0]}` and `{given[1]}` already decide"
        properties.refuse(given[2], message, "keep any two of the three")
    elif repair and not (failure or steady):
        message = f"`{name}` has `{repair[0]}` but no failure data"
        properties.lacks(repair[0], message, "add `mtbf`, `failure_rate` or `availability`")
    values = properties.finish()
    data = _failure_data(properties, values)
    properties.finish()
    error = float(values["error"]) if "error" in values else None
    kind = ir.Kind(
        name=name,
        label=label,
        lifetime=values.get("lifetime"),
        error=error,
        cost=float(values.get("cost", 0)),
        source=values.get("source", ""),
        **data,
    )
    return KindUse(
        label=label, names=(label, name), kind=kind, capacity=values.get("capacity"), latency=values.get("latency", 0.0)
    )


def _failure_data(properties: Properties, values: dict[str, Any]) -> dict[str, Any]:
    """λ, μ, A and U, as far as those given decide them."""
    failure = 1 / values["mtbf"] if "mtbf" in values else values.get("failure_rate")
    repair = 1 / values["mttr"] if "mttr" in values else values.get("repair_rate")
    down = 1 - values["availability"] if "availability" in values else values.get("unavailability")
    up: Any = None if down is None else values.get("availability", 1 - down)
    if down is None:
        if repair is not None:
            up, down = repair / (failure + repair), failure / (failure + repair)
    elif failure is not None or repair is not None:
        if down == 0 and not failure:
            failure = 0
        elif not (min(up, down) > 1e-140 and failure != 0):
            steady, rate = properties.given(*_STEADY)[0], properties.given(*_FAILURE, *_REPAIR)[0]
            message = f"this `{steady}` of `{properties.owner.text}` contradicts its `{rate}`"
            properties.refuse(
                steady, message, "an item that fails and is repaired is up part of the time, not all or none"
            )
        elif failure is None:
            failure = repair * down / up
        else:
            repair = failure * up / down
    data = {"failure_rate": failure, "repair_rate": repair, "availability": up, "unavailability": down}
    return {name: float(value) for name, value in data.items() if value is not None}
