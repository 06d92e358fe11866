"""By what factor a comparison is met or missed, and how much room a whole clause has."""

import math
from typing import NamedTuple

from garant.core.notation import Notation
from garant.core.results import Clause, Comparison
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.numbers.estimates import Estimate

_LEAST = 1 + 1e-9  # a smaller factor says nothing that the margin does not


class Factor(NamedTuple):
    """The larger of a value and its limit, over the smaller. The bounds show that it is at least `times`."""

    times: float
    at_most: float
    is_above: bool  # the value is the larger
    of_complement: bool  # a probability near 1 is judged by what it lacks of 1
    indicator: str  # the name of the indicator that the value is, if it is one

    def written(self, notation: Notation) -> tuple[str, bool]:
        """The number, never rounded to 1, and whether it is only a lower bound. Such a bound is rounded down."""
        digits = 2 if self.times >= 1.95 else 2 - math.floor(math.log10(self.times - 1))
        digits = max(digits, len(str(int(self.times))) if self.times < 1e4 else 2)
        low, high = (float(f"{each:.{digits}g}") for each in (self.times, self.at_most))
        if is_bound := low != high or self.at_most > 1.05 * self.times:
            step = 10.0 ** (math.floor(math.log10(self.times)) - digits + 1)
            low = math.floor(self.times / step + 1e-9) * step
        return notation.number(low, digits), is_bound


def _lacking(chance: Estimate) -> Estimate:
    return chance.complement or Estimate(1 - chance.value, 1 - chance.high, 1 - chance.low)


def _bases(comparison: Comparison) -> tuple[Estimate, Estimate, bool, bool]:
    """The value and the limit whose ratio counts, whether the value must be the smaller, and if they are 1 − p."""
    value, limit, shape = comparison.left.outcome, comparison.right.outcome, comparison.left.shape
    assert isinstance(value, Estimate) and isinstance(limit, Estimate) and isinstance(shape, shapes.Numeric)
    is_ceiling = comparison.operator[0] == "<"
    if shape.flavour == "probability" and limit.value > 0.5:
        return _lacking(value), _lacking(limit), not is_ceiling, True
    return value, limit, is_ceiling, False


def _indicator(query: ir.Query) -> str:
    """The name of the indicator that a query is, or that it is the least or the greatest of."""
    elements = query.operands if isinstance(query, ir.Operation) and query.operator in ("min", "max") else (query,)
    names = {each.indicator.partition(".")[2] if isinstance(each, ir.Measure) else "" for each in elements}
    return names.pop() if len(names) == 1 else ""


def _has_a_ratio(this: Comparison) -> bool:
    """A ratio means nothing for an equality, for what an indicator counts, and for two confidences."""
    if this.operator[0] not in "<>" or not (this.margin and this.written):
        return False
    queries = this.written.left.query, this.written.right.query
    if any(isinstance(each, ir.Spread) and each.operator == "chance" for each in queries):
        return False
    value, limit, _, _ = _bases(this)
    return this.left.is_constant or not (isinstance(value.value, int) and isinstance(limit.value, int))


def is_at_its_limit(comparison: Comparison) -> bool:
    """Whether a comparison that could have a factor has sides that count as equal."""
    margin = comparison.margin
    return _has_a_ratio(comparison.subject_first()) and margin is not None and margin.low == margin.high == 0


def factor_of(comparison: Comparison) -> Factor | None:
    """None where a ratio means nothing, and where the bounds do not tell the sides apart."""
    this = comparison.subject_first()
    if this.verdict == "inconclusive" or not (_has_a_ratio(this) and this.written):
        return None
    value, limit, is_ceiling, of_complement = _bases(this)
    is_above = is_ceiling == (this.verdict == "fail")
    larger, smaller = (value, limit) if is_above else (limit, value)
    if not (smaller.low >= 0 and smaller.high > 0 and _LEAST < larger.low / smaller.high < 1e300):
        return None
    subject = this.written.right if this.is_mirrored else this.written.left
    at_most = larger.high / smaller.low if smaller.low else math.inf
    return Factor(larger.low / smaller.high, at_most, is_above, of_complement, _indicator(subject.query))


def _room(comparison: Comparison) -> float:
    """The logarithm of the factor, negative for a miss, or else the like of it from the margin.

    A comparison that is not known to fail is taken at the worse of its bounds.
    """
    this = comparison.subject_first()
    value, limit, is_ceiling, _ = _bases(this)
    if this.verdict == "fail":
        x, bound = value.value, limit.value
    else:
        x, bound = (value.high, limit.low) if is_ceiling else (value.low, limit.high)
    if this.operator[0] in "<>" and x >= 0 and 0 < bound < math.inf:
        ratio = math.log(x) - math.log(bound) if x else -math.inf
        return -ratio if is_ceiling else ratio
    if not (this.margin and isinstance(margin := this.margin.outcome, Estimate)):
        return math.inf if this.verdict == "pass" else -math.inf
    return math.copysign(math.log1p(abs(margin.low) / (abs(bound) or 1)), margin.low)


def rooms_of(clause: Clause) -> list[float]:
    """The room of each piece that is a condition. An `and` has that of its worst part, and an `or` of its best."""
    compared = {id(each.written): each for each in clause.comparisons}
    rooms: list[float] = []
    for piece, value in zip(clause.requirement.pieces, clause.piece_values, strict=False):
        parts = [rooms[at] for at in piece.parts]
        if piece.comparison and (comparison := compared.get(id(piece.comparison))):
            rooms.append(_room(comparison))
        elif piece.shape is not shapes.TRUTH or not isinstance(value, Estimate):
            rooms.append(math.nan)
        elif piece.operator in ("and", "or") and (known := [each for each in parts if each == each]):
            rooms.append(min(known) if piece.operator == "and" else max(known))
        elif piece.operator == "not":
            rooms.append(-parts[0])
        elif piece.operator == "if":
            rooms.append(parts[1 if getattr(clause.piece_values[piece.parts[0]], "value", True) else 2])
        else:
            rooms.append(math.inf if value.low else 0.0 if value.high else -math.inf)
    return rooms


def room_of(clause: Clause) -> float:
    """How far a clause is from turning, on one scale for all indicators and limits. It is negative if it fails."""
    rooms = rooms_of(clause)[-1:] or list(map(_room, clause.comparisons))
    return rooms[0] if rooms and rooms[0] == rooms[0] else math.inf
