"""What is known of a spec at one set of values, as plain data that can travel between processes."""

import math
from typing import Any, NamedTuple

from garant.core.notation import Notation
from garant.core.results import Clause, Comparison, Result
from garant_compiler import ir
from garant_compiler.ir.comparing import TOLERANCE
from garant_compiler.ir.shapes import Numeric
from garant_dsl import units
from garant_dsl.diagnostics import Diagnostic
from garant_runtime.numbers.estimates import Estimate

_HUGE = 1e100


class Cell(NamedTuple):
    """A result, with its `text` for people."""

    expression: str
    value: Any
    unit: str
    low: Any
    high: Any
    certainty: str
    method: str
    remarks: tuple[str, ...]
    text: str


class Gauge(NamedTuple):
    """Bounds on the room that a comparison has, relative to its limit. Its clause fails if it does."""

    low: float
    high: float
    failed: bool
    leeway: float  # room this far below zero may still count as equality


class Ruling(NamedTuple):
    """`margins` has each comparison's margin as a share of its limit, and `turns` its verdict."""

    clause: str
    verdict: str
    file: str
    line: int
    expression: str
    sides: tuple[Cell, ...]
    margins: tuple[float, ...]
    turns: tuple[str, ...]
    gauges: dict[int, Gauge]
    margin: float | None  # of the whole clause, where it is a matter of `and` and `or`
    name: str = ""  # tells it from other clauses of that label
    reason: str = ""  # why it could not be computed


class Point(NamedTuple):
    """A cell is None where its value is refused. `faults` say why, or why the spec is not valid here."""

    valid: bool
    cells: tuple[Cell | None, ...] = ()
    rulings: tuple[Ruling, ...] = ()
    faults: tuple[Diagnostic, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    hurried: bool = False  # more time might tell more

    @property
    def verdict(self) -> str:
        verdicts = {each.verdict for each in self.rulings}
        if not self.valid:
            return "invalid"
        return "fail" if "fail" in verdicts else "pass" if verdicts == {"pass"} else "inconclusive"

    @property
    def tightest(self) -> Ruling | None:
        measured = [each for each in self.rulings if each.margin is not None]
        return min(measured, key=lambda each: each.margin or 0, default=None)

    @property
    def note(self) -> str:
        return "; ".join(dict.fromkeys(each.message for each in self.faults))

    def by_clause(self) -> dict[tuple[str, str, int, int], Ruling]:
        """Under keys that hold from one point to the next, though clauses may come, go or share a label."""
        found: dict[tuple[str, str, int, int], Ruling] = {}
        counts: dict[tuple[str, str, int], int] = {}
        for each in self.rulings:
            place = each.clause, each.file, each.line
            counts[place] = counts.get(place, -1) + 1
            found[(*place, counts[place])] = each
        return found


def cell_of(result: Result, text: str = "") -> Cell:
    fields = [getattr(result, name) for name in Cell._fields[:-1]]
    return Cell._make([*fields, text or Notation().result(result)])


def clamped(number: float) -> float:
    return float(max(-_HUGE, min(number, _HUGE)))


def _estimates(comparison: Comparison) -> tuple[Estimate, Estimate, float]:
    """Both sides, and 1 if the left one should be large. Near 1, a probability is measured by what it lacks."""
    left, right, shape = comparison.left.outcome, comparison.right.outcome, comparison.left.shape
    assert isinstance(left, Estimate) and isinstance(right, Estimate) and isinstance(shape, Numeric)
    sign = 1.0 if comparison.operator[0] == ">" else -1.0
    if shape.flavour == "probability" and right.value > 0.5 and left.complement and right.complement:
        return left.complement, right.complement, -sign
    return left, right, sign


def _share(comparison: Comparison) -> float:
    """The margin that is certain, as a share of the limit."""
    if comparison.margin is None:
        return 0.0
    margin = comparison.margin.outcome
    assert isinstance(margin, Estimate)
    return clamped(margin.low) / (abs(clamped(_estimates(comparison)[1].value)) or 1)


def _gauge(comparison: Comparison) -> Gauge:
    """On a scale where parts in series add up: the logarithm of an availability, the inverse of a lifetime."""
    (subject, limit, sign), shape = _estimates(comparison), comparison.left.shape
    assert isinstance(shape, Numeric)
    is_share = shape.flavour in ("probability", "downtime")
    size = abs(clamped(limit.value)) or 1.0

    def scaled(number: float) -> float:
        if is_share:
            return -math.log1p(-min(number, 1 - 1e-16))
        if sign > 0 and shape.dimension == units.TIME and subject.low > 0 and limit.low > 0:
            return -size * size / clamped(number)
        return clamped(number)

    ends = sorted(
        clamped(sign * (scaled(ours) - scaled(theirs)) / size)
        for ours, theirs in ((subject.low, limit.high), (subject.high, limit.low))
    )
    leeway = 4 * TOLERANCE * (1 / size if is_share else 1)
    return Gauge(ends[0], ends[1], comparison.verdict == "fail", leeway)


def _walk(query: ir.Query, shares: dict[tuple[object, ...], tuple[int, float]]) -> tuple[float | None, list[int]]:
    """A condition's margin, and the comparisons that it cannot hold without."""
    if not isinstance(query, ir.Operation):
        return None, []
    if query.operator in ("and", "or"):
        parts = [_walk(each, shares) for each in query.operands]
        margins = [margin for margin, _ in parts if margin is not None]
        if query.operator == "or":
            return max(margins, default=None), []
        return min(margins, default=None), [at for _, needed in parts for at in needed]
    found = shares.get((query.operator, *map(id, query.operands))) if query.operator in ("<", "<=", ">", ">=") else None
    return (found[1], [found[0]]) if found else (None, [])


def ruling_of(clause: Clause, kept: list[ir.model.Comparison]) -> Ruling:
    """`kept` holds the comparisons of the spec that the clause's own were computed from."""
    comparisons = [each.subject_first() for each in clause.comparisons]
    margins = tuple(map(_share, comparisons))
    keys: list[tuple[object, ...]] = [(each.operator, id(each.left.query), id(each.right.query)) for each in kept]
    shares = {key: (at, margins[at]) for at, key in enumerate(keys)}
    margin, needed = _walk(clause.requirement.condition.query, shares)
    sides = []
    for each in comparisons:
        texts = Notation().sides(each)
        sides += [cell_of(each.left, texts[0]), *[cell_of(each.right, texts[1])] * (each.right.method != "arithmetic")]
    return Ruling(
        clause.clause,
        clause.verdict,
        clause.file,
        clause.line,
        clause.expression,
        tuple(sides),
        margins,
        tuple(each.verdict for each in comparisons),
        {at: _gauge(comparisons[at]) for at in needed},
        margin,
        clause.name,
        clause.reason.message if clause.reason else "",
    )
