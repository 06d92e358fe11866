"""The built-in values: `perfect`, a kind that never fails, and `unlimited`, a capacity."""

from typing import Literal

from garant_compiler import ir
from garant_compiler.evaluate import expect
from garant_compiler.evaluate.structures import KindTemplate
from garant_compiler.evaluate.values import Entity, Quantity, Value
from garant_dsl import units
from garant_dsl.source import Span


class _Unlimited(Entity):
    @property
    def noun(self) -> str:
        return "an unlimited capacity"

    @property
    def text(self) -> str:
        return "unlimited"


UNLIMITED = _Unlimited()
PERFECT = KindTemplate(label="perfect", kind=ir.Kind(name="perfect", label="perfect"))
CONSTANTS: dict[str, Value] = {"perfect": PERFECT, "unlimited": UNLIMITED}


def read_capacity(value: Value, span: Span, what: str = "`capacity`") -> Quantity | Literal["unlimited"]:
    """Checks a capacity: a positive rate in bits or packets, or `unlimited`."""
    if value is UNLIMITED:
        return "unlimited"
    in_packets = isinstance(value, Quantity) and value.shape.dimension == units.PACKET_RATE
    expect.positive(value, span, what, units.PACKET_RATE if in_packets else units.BIT_RATE)
    assert isinstance(value, Quantity)
    return value
