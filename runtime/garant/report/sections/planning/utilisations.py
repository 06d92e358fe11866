"""How utilisations and amounts of capacity are written. Rounding never hides an overload, or asks for too little."""

from collections.abc import Iterable
from decimal import ROUND_CEILING, Context, Decimal

from garant.core.notation import readable_unit
from garant.core.results import in_unit
from garant.core.tables import with_unit
from garant.report.data.sweeps import is_above
from garant.report.sections.wording import Wording
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_dsl import units


def as_stated(words: Wording, share: float) -> str:
    """A limit in percent, with all the digits that it was given."""
    return f"{words.notation.number(100 * share, 12)}\u00a0%"


def _side(share: float, edge: float) -> int:
    return is_above(share, edge) - is_above(edge, share)


def percent(words: Wording, utilisation: float, limit: float) -> str:
    """In whole percent, or with as many decimals as keep it on its side of the limit, of 100 % and of 0."""
    for decimals in range(12):
        shown = round(100 * utilisation, decimals)
        if all(_side(shown / 100, edge) == _side(utilisation, edge) for edge in (0, limit, 1)):
            break
    return f"{words.notation.number(shown, 14)}\u00a0%"


class Amounts:
    """Writes loads and capacities in the one unit that suits the links of a traffic."""

    def __init__(self, words: Wording, traffic: ir.Traffic, typical: Iterable[float]) -> None:
        sizes = sorted(each for each in typical if 0 < each < float("inf")) or [0.0]
        shape = shapes.Numeric(units.PACKET_RATE if traffic.in_packets else units.BIT_RATE, packet=traffic.packet)
        self._notation, self._unit = words.notation, readable_unit(sizes[(len(sizes) - 1) // 2], shape)

    def heading(self, title: str) -> str:
        return with_unit(title, self._notation.unit_name(self._unit))

    def number(self, amount: float, digits: int = 10) -> str:
        return self._notation.number(in_unit(amount, self._unit.scale), digits)

    def rounded_up(self, amount: float, digits: int) -> float:
        """The least amount with so many digits that is enough, once the noise of the arithmetic is dropped."""
        number = Decimal(f"{in_unit(amount, self._unit.scale):.12g}")
        return float(Context(max(digits, number.adjusted() + 1), ROUND_CEILING).plus(number)) * float(self._unit.scale)

    def with_unit(self, number: str) -> str:
        return self._notation.with_unit(number, self._unit)
