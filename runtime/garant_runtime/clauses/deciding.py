"""Finds the services that decide a failed clause, which may speak of many."""

import math
from collections.abc import Sequence
from contextlib import suppress

from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.comparing import ACCEPTED_SIGNS
from garant_compiler.ir.indicators import BY_KEY, Blame
from garant_compiler.ir.model import Comparison
from garant_compiler.ir.queries import measures_in
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.clauses.direction import improvement_helps
from garant_runtime.clauses.pieces import PieceValue
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.queries import Evaluator, Parts

_MOST_SERVICES = 3  # whose causes one clause gets


def _badness(analysis: Analysis, measure: ir.Measure, parts: Parts) -> float:
    """Orders the services that one clause speaks of."""
    row, found = BY_KEY[measure.indicator], parts[id(measure)]
    if not isinstance(found, Estimate) or row.blame is Blame.SMALLEST_CUTS:
        with suppress(Refusal):
            return analysis.steady.of_wire(analysis.structure.wire(measure.subject)).down.value
        return 0.0
    if not row.larger_is_better:
        return found.value
    return found.complement.value if found.complement else 1 / found.value if found.value else math.inf


def _at_the_means(comparison: Comparison) -> list[Comparison]:
    """A comparison of a `chance`, `percentile` or `expected`, as those of what is inside it. Any other stays."""
    for name, asks_for_more in (("left", (">", ">=")), ("right", ("<", "<="))):
        if isinstance(spread := getattr(comparison, name).query, ir.Spread):
            if spread.operator != "chance":
                return [comparison.model_copy(update={name: spread.drawn})]
            is_plain = len(spread.comparisons) == 1 and getattr(spread.drawn.query, "operator", "") in ACCEPTED_SIGNS
            return list(spread.comparisons) if is_plain and comparison.operator in asks_for_more else []
    return [comparison]


def idle_comparisons(pieces: Sequence[ir.Piece], values: Sequence[PieceValue]) -> set[int]:
    """The identities of those that a verdict does not rest on, such as the failed side of an `or` that holds."""
    truths = [(each.low, each.high) if isinstance(each, Estimate) else None for each in values]
    deciding = {len(pieces) - 1}
    for at in reversed(range(len(pieces))):
        parts, operator = pieces[at].parts, pieces[at].operator
        if at not in deciding:
            continue
        if operator in ("and", "or"):
            parts = tuple(each for each in parts if truths[each] == truths[at])
        elif operator == "if" and pieces[at].shape is shapes.TRUTH and (test := truths[parts[0]]):
            parts = tuple(branch for branch, is_open in zip(parts[1:], (test[1], not test[0]), strict=True) if is_open)
        deciding.update(parts)
    compared = [(at, id(each.comparison)) for at, each in enumerate(pieces) if each.comparison]
    return {key for _, key in compared} - {key for at, key in compared if at in deciding}


def deciding_measures(evaluator: Evaluator, failed: list[Comparison], parts: Parts) -> tuple[list[ir.Measure], int]:
    """For each comparison, the worst service whose improvement would help. Also how many services they speak of."""
    plain = [each for comparison in failed for each in _at_the_means(comparison)]
    for each in plain:
        if not any(each is comparison for comparison in failed):
            for side in (each.left, each.right):
                evaluator.current(side.query, parts)
    asked = [
        (measure, comparison)
        for comparison in plain
        for measure in measures_in([comparison.left.query, comparison.right.query])
        if BY_KEY[measure.indicator].blame and id(measure) in parts
    ]
    asked.sort(key=lambda pair: _badness(evaluator.analysis, pair[0], parts), reverse=True)
    found: dict[tuple[int, Blame | None], ir.Measure] = {}
    settled: set[int] = set()
    for measure, comparison in asked:
        is_open = id(comparison) not in settled and len(found) < _MOST_SERVICES
        if is_open and improvement_helps(evaluator, measure, comparison, parts):
            settled.add(id(comparison))
            found.setdefault((measure.subject, BY_KEY[measure.indicator].blame), measure)
    return list(found.values()), len({measure.subject for measure, _ in asked})
