"""The last step to an indicator, which counts only if it gives the session's result."""

from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from garant.core.notation import readable_unit
from garant.core.results import in_unit
from garant.report.collect.structures.items import MTBF, MTTR
from garant.report.collect.structures.ranges import bounds_of, digits_for
from garant.report.collect.structures.solving import Conditions, chance_of
from garant.report.collect.structures.terms import (
    DIGITS,
    NoFormula,
    complement,
    datum,
    decay,
    minus,
    over,
    product,
    rounded,
    value_of,
)
from garant.report.data.structures import Equation, Figure, Number, Operation, Term
from garant_compiler.ir import shapes
from garant_compiler.ir.indicators import BY_KEY
from garant_dsl.units import ONE, Unit
from garant_runtime.numbers.estimates import Estimate

SYMBOLS = {
    "unavailability": "U",
    "availability": "A",
    "downtime": "D",
    "failure_frequency": "f",
    "mtbf": MTBF,
    "mttr": MTTR,
    "unreliability": "Q",
    "reliability": "R",
    "unavailability_at": "V",
    "availability_at": "A(t)",
    "mttf": r"\mathrm{MTTF}",
    "life": "t_p",
    "readiness": "K",
}
COMPLEMENTS = ("availability", "reliability", "availability_at")
_FEWEST_DIGITS = 3
_AGREEMENT = Decimal("1e-8")


class Asked(NamedTuple):
    """An indicator of one subject, and the session's value of it."""

    indicator: str  # one of SYMBOLS
    arguments: dict[str, Any]
    value: Estimate
    wanted_unit: Unit | None = None
    limits: tuple[Estimate, ...] = ()  # that clauses compare it with

    @property
    def conditions(self) -> Conditions:
        if self.indicator in ("reliability", "unreliability"):
            return Conditions("failed", self.arguments["t"])
        if self.indicator in ("availability_at", "unavailability_at"):
            return Conditions("at", self.arguments["t"])
        if self.indicator in ("mttf", "life", "readiness"):
            return Conditions("rate", self.arguments.get("t"))
        return Conditions("frequency" if self.indicator in ("failure_frequency", "mtbf", "mttr") else "steady")

    @property
    def has_repair(self) -> bool:
        return bool(self.arguments.get("repair", True))

    @property
    def shape(self) -> shapes.Numeric:
        shape = BY_KEY[f"system.{self.indicator}"].gives
        assert isinstance(shape, shapes.Numeric)
        return shape

    @property
    def is_chance(self) -> bool:
        return self.shape.flavour == "probability"

    @property
    def unit(self) -> Unit:
        return ONE if self.is_chance else self.wanted_unit or readable_unit(self.value.value, self.shape)

    @property
    def digits(self) -> int:
        return digits_for(self.value, self.limits, self.unit)


def last_term(asked: Asked, down: Term, frequency: Term) -> Term:
    """From the chance of being down, or of having failed, and the failure frequency."""
    if asked.indicator in ("mtbf", "mttr"):
        return over(minus(1, down) if asked.indicator == "mtbf" else down, frequency)
    return (
        minus(1, down)
        if asked.indicator in COMPLEMENTS
        else frequency
        if asked.indicator == "failure_frequency"
        else down
    )


def term_by_rate(asked: Asked, rate: Number, down: Term, time: Number) -> Term:
    """For something that fails at a constant rate. Only readiness reads its unavailability `down`."""
    if asked.indicator == "readiness":
        return product(minus(1, down), decay(rate, time))
    if asked.indicator == "life":
        return over(Operation("ln", (over(1, datum("p", None, float(asked.arguments["p"]))),)), rate)
    return over(1, rate)


def _in_unit(term: Term, unit: Unit) -> Term:
    scale = Fraction(unit.scale)
    if isinstance(term, Operation) and term.operator == "/" and scale.numerator != 1:
        return over(product(term.operands[0], scale.denominator), product(term.operands[1], scale.numerator))
    return over(product(term, scale.denominator), scale.numerator)


def confirmed(asked: Asked, term: Term) -> Figure:
    """The figure, to as many digits as the printed numbers share with the session's result. Raises NoFormula."""
    term = _in_unit(term, asked.unit)
    result = chance_of("", None, asked.value) if asked.is_chance else datum("", None, asked.value.value)
    true, exact, by_hand = value_of(_in_unit(result, asked.unit)), value_of(term), value_of(term, as_shown=True)
    near = (complement(true), complement(exact)) if asked.is_chance and true > 0.5 else (true, exact)
    if abs(near[0] - near[1]) <= _AGREEMENT * near[0]:
        for digits in range(DIGITS, _FEWEST_DIGITS - 1, -1):
            if (shown := rounded(by_hand, digits, asked.is_chance)) == rounded(true, digits, asked.is_chance):
                number = Number(SYMBOLS[asked.indicator], None, shown, exact, asked.unit.text)
                return Figure(asked.indicator, Equation(number, term), asked.has_repair)
    raise NoFormula("unconfirmed")


def as_found(asked: Asked, term: Term | None = None) -> Figure:
    """The session's own value or bounds, after a formula into which no numbers are put."""
    bounds = bounds_of(asked.value, asked.digits, asked.unit)
    exact = Decimal(in_unit(asked.value.value, asked.unit.scale))
    number = Number(SYMBOLS[asked.indicator], None, bounds[0], exact, asked.unit.text, bounds)
    return Figure(asked.indicator, Equation(number, term and _in_unit(term, asked.unit)), asked.has_repair)
