"""Results as users and scripts see them: in display units, with bounds."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from typing import Any

from garant.core.units import column_units, field_units
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.shapes import Shape
from garant_dsl.diagnostics import Diagnostic
from garant_dsl.units import Unit
from garant_runtime.numbers.estimates import Estimate, evidence_of
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.outcomes import Missing, Outcome, numbers_in
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.numbers.remarks import Remark
from garant_runtime.session import Cause, Explanation, Verdict

_UNEXPLAINED = Explanation()


@dataclass(frozen=True)
class Result:
    """A computed value in display units. It is plain data, which can travel between processes.

    `value`, `low` and `high` are numbers, booleans, strings, or lists and dicts of them. A refused field is None.
    """

    expression: str
    value: Any
    unit: str
    low: Any
    high: Any
    certainty: str
    method: str
    remarks: tuple[str, ...]
    # What follows is for Garant's own layouts, and is no part of the public API.
    outcome: Outcome = field(repr=False, compare=False)  # in base units, with the evidence for each number
    shape: Shape = field(repr=False, compare=False)

    @property
    def units(self) -> dict[str, str] | None:
        """The unit of each column, if it is a record or a list of like records. Otherwise None."""
        return field_units(self.shape)

    @property
    def methods(self) -> frozenset[Method]:
        """The methods by which its numbers were computed."""
        return frozenset().union(*(number.methods for number in numbers_in(self.outcome)))

    @property
    def is_constant(self) -> bool:
        """Whether it is arithmetic on the spec's own figures, with no indicator in it."""
        return not self.methods


@dataclass(frozen=True)
class Comparison:
    """One comparison of a clause, with both sides computed.

    `margin` is how far it is from changing its verdict, in the unit of its sides. It is positive while the comparison
    holds. `unit` is the one that the limit was written in.
    """

    operator: str
    left: Result
    right: Result
    margin: Result | None
    verdict: Verdict
    unit: Unit | None = field(repr=False, compare=False)
    written: ir.Comparison | None = field(default=None, repr=False, compare=False)
    is_mirrored: bool = field(default=False, repr=False, compare=False)  # its sides are those of `written`, swapped

    @property
    def texts(self) -> tuple[str, str]:
        """The expressions of its sides, with the values of loop variables and parameters put in."""
        if self.written is None:
            return self.left.expression, self.right.expression
        left, right = self.written.left.text, self.written.right.text
        return (right, left) if self.is_mirrored else (left, right)

    def subject_first(self) -> "Comparison":
        """The same comparison, with the computed side on the left."""
        if not self.left.is_constant or self.right.is_constant:
            return self
        mirrored = self.operator.translate(str.maketrans("<>", "><"))
        return replace(self, operator=mirrored, left=self.right, right=self.left, is_mirrored=not self.is_mirrored)


@dataclass(frozen=True)
class Clause:
    """The verdict on one requirement. `reason` says why it could not be computed, and `causes` why it fails.

    `clause` is its label. `name` is the label too, with a loop's values or a number added if other clauses share it.
    `chance` is the probability that it holds, over the unknowns that it rests on. It is None if there are none, or if
    it could not be computed; `chance_refusal` then says why. `causes_cut_short` is true if the budget ended before
    all the causes were weighed.
    """

    clause: str
    name: str
    verdict: Verdict
    file: str
    line: int
    expression: str
    comparisons: tuple[Comparison, ...]
    reason: Diagnostic | None
    causes: tuple[Cause, ...]
    requirement: ir.Requirement = field(repr=False, compare=False)
    refusal: Refusal | None = field(repr=False, compare=False)
    chance: Result | None = None
    chance_refusal: Refusal | None = field(default=None, repr=False, compare=False)
    causes_cut_short: bool = False
    explanation: Explanation = field(default=_UNEXPLAINED, repr=False, compare=False)
    # For each piece of the requirement: its value, and the sentences that say what is behind it.
    piece_values: tuple[Estimate | str | None, ...] = field(default=(), repr=False, compare=False)
    piece_reasons: tuple[tuple[int, Remark], ...] = field(default=(), repr=False, compare=False)

    @property
    def condition(self) -> str:
        """Its expression, with the values of its loop variables put in."""
        return self.requirement.condition.substituted or self.expression


@dataclass(frozen=True)
class Check:
    """The verdicts on a spec. It is true only if every requirement passes."""

    requirements: tuple[Clause, ...]

    @property
    def verdict(self) -> Verdict:
        verdicts = {clause.verdict for clause in self.requirements}
        return "fail" if "fail" in verdicts else "pass" if verdicts == {"pass"} else "inconclusive"

    def __bool__(self) -> bool:
        return self.verdict == "pass"


def parts_of(outcome: list[Outcome] | dict[str, Outcome], shape: Shape) -> list[tuple[Outcome, Shape]]:
    """The elements of a list or the fields of a record, each with its shape."""
    if isinstance(outcome, dict):
        assert isinstance(shape, shapes.Record)
        return [(outcome[name], inner) for name, inner in shape.fields]
    if isinstance(shape, shapes.Mixed):
        return list(zip(outcome, shape.elements, strict=True))
    assert isinstance(shape, shapes.Listed)
    return [(element, shape.element) for element in outcome]


def in_unit(number: float, scale: Fraction) -> float:
    """Converts a number from base units to a unit of this scale. One too large for a float becomes an integer."""
    if scale == 1 or (isinstance(number, float) and not math.isfinite(number)):
        return number
    if not -1e250 < number < 1e250:
        huge = Fraction(number) / scale
        return float(huge) if abs(huge) < 10**308 else int(huge)
    converted = float(number) * scale.denominator / scale.numerator
    # The round trip through base units must not turn 99.9 % into 99.90000000000001.
    short = float(f"{converted:.15g}")
    return short if abs(short - converted) <= 2 * math.ulp(converted) else converted


def plain_value(outcome: Outcome, shape: Shape, pick: Callable[[Estimate], float]) -> Any:
    """Turns an outcome into plain data in display units. `pick` takes the value or a bound from each estimate."""
    if isinstance(outcome, str):
        return None if isinstance(outcome, Missing) else outcome
    if not isinstance(outcome, Estimate):
        values = [plain_value(*each, pick) for each in parts_of(outcome, shape)]
        return dict(zip(dict(shape.fields), values, strict=True)) if isinstance(shape, shapes.Record) else values
    if isinstance(shape, shapes.Numeric):
        return in_unit(pick(outcome), shapes.standard_unit(shape).scale)
    return bool(pick(outcome))


def remarks_of(outcome: Outcome) -> list[Remark]:
    """Lists the remarks on the numbers of an outcome, each only once."""
    found = (remark for number in numbers_in(outcome) for remark in sorted(number.remarks, key=str))
    return list(dict.fromkeys(found))


@cache
def _method_text(methods: frozenset[Method]) -> str:
    return ", ".join(sorted(methods)) or "arithmetic"


def _result_of_number(expression: str, number: Estimate, shape: shapes.Numeric) -> Result:
    """As `result_of`, but quick enough for the three results of each of many clauses."""
    unit = shapes.standard_unit(shape)
    value = low = high = in_unit(number.value, unit.scale)
    if not (number.low is number.value is number.high):
        low, high = in_unit(number.low, unit.scale), in_unit(number.high, unit.scale)
    remarks = tuple(map(str, remarks_of(number))) if number.remarks else ()
    method = _method_text(number.methods)
    return Result(expression, value, unit.text, low, high, number.certainty, method, remarks, number, shape)


def result_of(expression: str, outcome: Outcome, shape: Shape) -> Result:
    """Makes the result that users see from the runtime's outcome, which is in base units."""
    if isinstance(outcome, Estimate) and isinstance(shape, shapes.Numeric):
        return _result_of_number(expression, outcome, shape)
    summary = evidence_of(*numbers_in(outcome))
    units = column_units(shape)
    return Result(
        expression=expression,
        value=plain_value(outcome, shape, lambda number: number.value),
        unit=", ".join(units) if len(set(units)) > 1 else "".join(units[:1]),
        low=plain_value(outcome, shape, lambda number: number.low),
        high=plain_value(outcome, shape, lambda number: number.high),
        certainty=summary.certainty,
        method=_method_text(summary.methods),
        remarks=tuple(map(str, remarks_of(outcome))),
        outcome=outcome,
        shape=shape,
    )
