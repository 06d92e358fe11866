"""The equations of one item, from the data that its kind states."""

from collections.abc import Collection

from garant.report.collect.structures.terms import (
    NoFormula,
    chance,
    datum,
    decay,
    equation,
    minus,
    over,
    power,
    product,
    total,
)
from garant.report.data.structures import Equation, Number, Term
from garant_compiler import ir
from garant_compiler.ir import laws
from garant_compiler.ir.laws import Declined

LAMBDA, MTBF, MTTR, PER_HOUR = r"\lambda", r"\mathrm{MTBF}", r"\mathrm{MTTR}", "per h"


class ItemEquations:
    """Each method adds its equations, data first, to `equations`, and returns the number that they end in.

    `stated` has the names of the properties that the kind states, so that a formula starts from those.
    """

    def __init__(self, kind: ir.Kind, block: int, stated: Collection[str]) -> None:
        self._kind, self._law, self._block, self._stated = kind, kind.law, block, stated
        self._by_symbol: dict[str, Equation] = {}

    @property
    def equations(self) -> list[Equation]:
        return list(self._by_symbol.values())

    def _add(self, found: Equation) -> Number:
        return self._by_symbol.setdefault(found.result.symbol, found).result

    def _datum(self, symbol: str, value: float, unit: str = "") -> Number:
        return self._add(Equation(datum(symbol, self._block, value, unit)))

    def _chance(self, symbol: str, term: Term) -> Number:
        return self._add(equation(symbol, self._block, term, is_chance=True))

    def _share(self) -> Term:
        """The share of the stated failures that common causes leave to this item. It is 1 if there are none."""
        factors: list[Term] = []
        kind = self._kind
        while kind.share_of:
            share, whole = kind.share_of
            beta = self._datum(r"\beta" + "'" * len(factors), float(share if kind.is_common_cause else 1 - share))
            factors.append(beta if kind.is_common_cause else minus(1, beta))
            kind = whole
        return product(*factors)

    def rate(self) -> Number:
        """Raises NoFormula unless the failure rate is constant."""
        try:
            whole = self._kind.declared.law.constant_failure_rate()
        except Declined:
            raise NoFormula("law") from None
        if "mtbf" in self._stated:
            term = over(self._share(), self._datum(MTBF, 1 / whole, "h"))
        elif self._kind.share_of:
            term = product(self._share(), self._whole_rate(whole))
        else:
            return self._whole_rate(whole)
        return self._add(equation(LAMBDA, self._block, term, PER_HOUR))

    def _whole_rate(self, value: float) -> Number:
        """Before a common cause takes its share. A kind may leave it to follow from its other two figures."""
        symbol = r"\Lambda" if self._kind.share_of else LAMBDA
        if not self._leaves_out(laws.FAILURE):
            return self._datum(symbol, value, PER_HOUR)
        down = self._stated_chance()
        return self._add(
            equation(symbol, self._block, over(down, product(minus(1, down), self._repair_time())), PER_HOUR)
        )

    def _leaves_out(self, names: Collection[str]) -> bool:
        """Whether it has constant rates, and states a share of the time in place of these properties."""
        is_steady = any(name in self._stated for name in laws.STEADY)
        return is_steady and isinstance(self._law, laws.Repairable) and not any(name in self._stated for name in names)

    def _stated_chance(self) -> Number:
        """The unavailability that the kind states, before a common cause takes its share."""
        symbol, (up, down) = "u" if self._kind.share_of else "U", self._kind.declared.law.steady_state()
        if "availability" in self._stated:
            return self._chance(symbol, minus(1, self._add(Equation(chance("A", self._block, up, down)))))
        return self._add(Equation(chance(symbol, self._block, down, up)))

    def _repair_time(self) -> Number:
        law = self._law
        if isinstance(law, laws.Renewal) and law.repair_time:
            return self._datum(MTTR, law.repair_time.mean, "h")
        if not isinstance(law, laws.Repairable):
            raise NoFormula("law")
        if self._leaves_out(laws.REPAIR) and not self._leaves_out(laws.FAILURE):
            down, rate = self._stated_chance(), self._kind.declared.law.constant_failure_rate()
            if "mtbf" in self._stated:
                term = over(product(down, self._datum(MTBF, 1 / rate, "h")), minus(1, down))
            else:
                term = over(down, product(minus(1, down), self._whole_rate(rate)))
            return self._add(equation(MTTR, self._block, term, "h"))
        if "repair_rate" not in self._stated:
            return self._datum(MTTR, 1 / law.repair_rate, "h")
        return self._add(equation(MTTR, self._block, over(1, self._datum(r"\mu", law.repair_rate, PER_HOUR)), "h"))

    def _down_for(self, time: Number) -> Number:
        """U of an item with a constant failure rate, and this mean time down."""
        failing = product(self.rate(), time)
        return self._chance("U", over(failing, total([1, failing])))

    def _states_a_chance(self) -> bool:
        is_stated = any(name in self._stated for name in laws.STEADY) and not self._kind.share_of
        return is_stated or isinstance(self._law, laws.FixedProbability)

    def unavailability(self) -> Number:
        law = self._law
        if self._states_a_chance():
            return self._chance("U", product(self._share(), self._stated_chance()))
        if isinstance(law, laws.Planned):
            return self._chance("U", over(self._datum("d", law.planned, "h"), self._datum("T", law.every, "h")))
        if isinstance(law, laws.ProofTested):
            if law.repair_time or law.revealed:
                return self._down_for(self._datum(r"\mathrm{MDT}", law.mean_down_time, "h"))
            exposure = self.rate(), self._datum("T", law.test_every, "h")
            return self._chance("U", minus(1, over(minus(1, decay(*exposure)), product(*exposure))))
        if isinstance(law, laws.Renewal) and law.lifetime.family != "exponential":
            if law.replace_every:
                raise NoFormula("law")
            life = self._datum(MTBF, law.lifetime.mean, "h")
        elif isinstance(law, laws.Repairable) and "repair_rate" in self._stated:
            rate = self.rate()
            return self._chance("U", over(rate, total([rate, self._datum(r"\mu", law.repair_rate, PER_HOUR)])))
        elif "mtbf" in self._stated and not self._kind.share_of:
            life = self._datum(MTBF, 1 / law.constant_failure_rate(), "h")
        else:
            return self._down_for(self._repair_time())
        repair = self._repair_time()
        return self._chance("U", over(repair, total([life, repair])))

    def frequency(self) -> Number:
        law, down = self._law, self.unavailability()
        if isinstance(law, laws.Planned):
            term = over(1, self._datum("T", law.every, "h"))
        elif MTTR in self._by_symbol or (isinstance(law, laws.Repairable) and "mttr" in self._stated):
            term = over(down, self._repair_time())
        else:
            term = product(self.rate(), minus(1, down))
        return self._add(equation("f", self._block, term, PER_HOUR))

    def failed_by(self, time: Number) -> Number:
        """The chance of a first failure within a time."""
        law = self._kind.declared.law
        life = law.lifetime if isinstance(law, laws.Weibull) else None
        if isinstance(law, laws.Renewal) and law.lifetime.family == "weibull" and not law.replace_every:
            life = law.lifetime.parameters[0], law.lifetime.parameters[1]
        if life is None:
            return self._chance("Q", minus(1, decay(self.rate(), time)))
        shape, scale = self._datum("b", life[0]), self._datum(r"\eta", life[1], "h")
        return self._chance("Q", minus(1, decay(self._share(), power(over(time, scale), shape))))

    def down_at(self, time: Number) -> Number:
        """The chance of being down at a time, with its repair, for an item that starts new."""
        if not self._law.is_repaired:
            return self._chance("V", self.failed_by(time))
        if not isinstance(self._law, laws.Repairable):
            raise NoFormula("law")
        settling = total([self.rate(), over(1, self._repair_time())])
        return self._chance("V", product(self.unavailability(), minus(1, decay(settling, time))))
