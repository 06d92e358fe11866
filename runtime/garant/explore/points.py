"""The question that is asked at each point, and its answer. Both are plain data, which can travel between processes."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from garant.core.results import Clause, Comparison, Result
from garant_compiler import ir
from garant_compiler.ir.comparing import TOLERANCE
from garant_compiler.ir.shapes import Numeric
from garant_dsl import units
from garant_dsl.diagnostics import Diagnostic
from garant_dsl.source import Source
from garant_runtime.numbers.estimates import Estimate, derived

Values = Mapping[str, str]  # for each varied `let`, the text of its value, as `--set` would take it
_HUGE = 1e100


class Question(NamedTuple):
    """What is asked at every point."""

    source: Source
    settings: dict[str, str]  # the `--set` options, which hold at all points
    expressions: tuple[str, ...]
    judged: bool  # the verdicts on the requirements are wanted


class Criterion(NamedTuple):
    """One thing by which `optimise` judges a choice: a comparison that a clause needs, or the cost."""

    margin: Estimate  # relative to the limit; larger is better, and below zero the comparison fails
    failed: bool
    leeway: float  # a margin this far below zero may still count as equality


class ClauseSummary(NamedTuple):
    """The verdict on one requirement at one point. Unlike a `Clause`, it holds nothing of the compiled spec."""

    clause: str  # the label
    verdict: str
    file: str
    line: int
    expression: str
    comparisons: tuple[Comparison, ...]  # each with its computed side on the left
    margins: tuple[float, ...]  # of each comparison, as a share of its limit
    criteria: dict[int, Criterion]  # the comparisons that the clause cannot hold without, by position
    margin: float | None  # of the whole clause, if it only joins comparisons with `and` and `or`
    name: str = ""  # tells it from other clauses with the same label
    reason: str = ""  # why it could not be computed

    @property
    def sides(self) -> list[Result]:
        """The sides of its comparisons that are worth showing."""
        return [side for each in self.comparisons for side in shown_sides(each)]

    @property
    def comparison_verdicts(self) -> list[str]:
        return [each.verdict for each in self.comparisons]


class Point(NamedTuple):
    """What was computed for one set of values of the varied `let`s."""

    valid: bool  # the spec compiles with these values
    results: tuple[Result | None, ...] = ()  # one for each expression; None if it was refused
    clauses: tuple[ClauseSummary, ...] = ()
    faults: tuple[Diagnostic, ...] = ()  # why the spec is not valid here, or why a value was refused
    warnings: tuple[Diagnostic, ...] = ()
    needs_more_time: bool = False  # its time ran out while some bounds were still being narrowed

    @property
    def verdict(self) -> str:
        """The verdict on all requirements together, or `invalid`."""
        verdicts = {each.verdict for each in self.clauses}
        if not self.valid:
            return "invalid"
        return "fail" if "fail" in verdicts else "pass" if verdicts == {"pass"} else "inconclusive"

    @property
    def tightest(self) -> ClauseSummary | None:
        """The clause with the smallest margin."""
        measured = [each for each in self.clauses if each.margin is not None]
        return min(measured, key=lambda each: each.margin or 0, default=None)

    @property
    def note(self) -> str:
        """The messages of the faults, in one line."""
        return "; ".join(dict.fromkeys(each.message for each in self.faults))

    def by_clause(self) -> dict[tuple[str, str, int, int], ClauseSummary]:
        """The clauses, under keys that match from point to point, though clauses may come, go or share a label."""
        found: dict[tuple[str, str, int, int], ClauseSummary] = {}
        counts: dict[tuple[str, str, int], int] = {}
        for each in self.clauses:
            place = each.clause, each.file, each.line
            counts[place] = counts.get(place, -1) + 1
            found[(*place, counts[place])] = each
        return found


def shown_sides(comparison: Comparison) -> list[Result]:
    """The left side, and the right one unless it is a given limit."""
    return [comparison.left] if comparison.right.is_constant else [comparison.left, comparison.right]


def clamped(number: float) -> float:
    """The number as a float that is small enough to multiply without overflow."""
    return float(max(-_HUGE, min(number, _HUGE)))


def _estimates(comparison: Comparison) -> tuple[Estimate, Estimate, float]:
    """Both sides, and 1 if the left should be large or -1 if small. Probabilities near 1 give their complements."""
    left, right, shape = comparison.left.outcome, comparison.right.outcome, comparison.left.shape
    assert isinstance(left, Estimate) and isinstance(right, Estimate) and isinstance(shape, Numeric)
    sign = 1.0 if comparison.operator[0] == ">" else -1.0
    if shape.flavour == "probability" and right.value > 0.5 and left.complement and right.complement:
        return left.complement, right.complement, -sign
    return left, right, sign


def _relative_margin(comparison: Comparison) -> float:
    """The margin that is certain, as a share of the limit."""
    if comparison.margin is None:
        return 0.0
    margin = comparison.margin.outcome
    assert isinstance(margin, Estimate)
    return clamped(margin.low) / (abs(clamped(_estimates(comparison)[1].value)) or 1)


def _criterion(comparison: Comparison) -> Criterion:
    """The margin on a scale where parts in series add up, such as the logarithm of an availability, or 1 / MTBF."""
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

    def margin(ours: float, theirs: float) -> float:
        return clamped(sign * (scaled(ours) - scaled(theirs)) / size)

    low, high = sorted((margin(subject.low, limit.high), margin(subject.high, limit.low)))
    leeway = 4 * TOLERANCE * (1 / size if is_share else 1)
    return Criterion(derived((low + high) / 2, low, high, subject, limit), comparison.verdict == "fail", leeway)


def _margin_of_condition(
    query: ir.Query, shares: dict[tuple[object, ...], tuple[int, float]]
) -> tuple[float | None, list[int]]:
    """A condition's margin, and the comparisons that it cannot hold without."""
    if not isinstance(query, ir.Operation):
        return None, []
    if query.operator in ("and", "or"):
        parts = [_margin_of_condition(each, shares) for each in query.operands]
        margins = [margin for margin, _ in parts if margin is not None]
        if query.operator == "or":
            return max(margins, default=None), []
        return min(margins, default=None), [at for _, needed in parts for at in needed]
    found = shares.get((query.operator, *map(id, query.operands))) if query.operator in ("<", "<=", ">", ">=") else None
    return (found[1], [found[0]]) if found else (None, [])


def summarise(clause: Clause, compiled: list[ir.model.Comparison]) -> ClauseSummary:
    """Summarises a clause. `compiled` holds the comparisons of the spec that its own were computed from."""
    comparisons = [each.subject_first() for each in clause.comparisons]
    margins = tuple(map(_relative_margin, comparisons))
    keys: list[tuple[object, ...]] = [(each.operator, id(each.left.query), id(each.right.query)) for each in compiled]
    shares = {key: (at, margins[at]) for at, key in enumerate(keys)}
    margin, needed = _margin_of_condition(clause.requirement.condition.query, shares)
    return ClauseSummary(
        clause.clause,
        clause.verdict,
        clause.file,
        clause.line,
        clause.expression,
        tuple(comparisons),
        margins,
        {at: _criterion(comparisons[at]) for at in needed},
        margin,
        clause.name,
        clause.reason.message if clause.reason else "",
    )
