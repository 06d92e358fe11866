"""Makes a kind's label easy to read. The label itself stays as it is, since it identifies the kind."""

import re

from garant.core.notation import Notation, readable_unit
from garant_compiler.ir.shapes import Numeric
from garant_dsl import units
from garant_runtime.numbers.estimates import exact

# An argument that was computed has no unit of the spec's, and so stands in a base unit.
_IN_A_BASE_UNIT = re.compile(r"(?:(?<=[(\[])|(?<=, ))(\d+(?:\.\d+)?(?:e[-+]\d+)?) (bit/s|bit|per h|h|km)(?=[,)\]])")
_LONGEST_NUMBER = 6  # characters


def readable_label(label: str) -> str:
    """Writes `fibre(12 km, 1000000000 bit/s)` as `fibre(12 km, 1 Gbit/s)`, where that is shorter."""

    def shortened(argument: re.Match[str]) -> str:
        if len(argument[1]) <= _LONGEST_NUMBER:
            return argument[0]
        unit = units.unit(argument[2])
        value, shape = float(argument[1]) * float(unit.scale), Numeric(unit.dimension)
        text = Notation(digits=10).quantity(exact(value), shape, unit=readable_unit(value * (1 + 1e-10), shape))
        return min(argument[0], text, key=lambda each: len(each.partition(" ")[0]))

    return _IN_A_BASE_UNIT.sub(shortened, label)
