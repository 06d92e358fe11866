"""Whether making a system better would bring a comparison closer to holding."""

from copy import copy
from typing import Any

from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.model import Comparison
from garant_compiler.ir.queries import measures_in, picks_rows
from garant_runtime.numbers.arithmetic import subtract
from garant_runtime.numbers.estimates import Estimate, exact, exact_probability
from garant_runtime.numbers.outcomes import Excerpt, Outcome
from garant_runtime.queries import Evaluator, Parts

_STEP = 1.001


def _moved(outcome: Outcome, larger: bool) -> Outcome:
    """An outcome that is a little larger, or smaller. For a list of cut sets, it is their number that moves."""
    if isinstance(outcome, Excerpt):
        moved = copy(outcome)
        moved.total = exact(outcome.total.value + (0.5 if larger else -0.5))
        return moved
    assert isinstance(outcome, Estimate)
    if outcome.complement and outcome.complement.value < 0.5:
        rest = (outcome.complement.value or 1e-9) * _STEP ** (-1 if larger else 1)
        return exact_probability(1 - rest, rest)
    step = abs(outcome.value) * (_STEP - 1) or 1e-9
    return exact(outcome.value + (step if larger else -step))


def _ideal(outcome: Estimate, larger: bool) -> Estimate:
    """The best that an indicator can be, or near enough."""
    if outcome.complement:
        return exact_probability(float(larger), float(not larger))
    return exact(outcome.value * 1e9 if larger else 0.0)


def improvement_helps(evaluator: Evaluator, measure: ir.Measure, comparison: Comparison, parts: Parts) -> bool:
    """Tries a slightly better and a slightly worse value of one indicator. `parts` has those of the others.

    Both ways are tried: of two services that tie in a `min`, neither helps alone, but each can make it worse.
    """
    sides = comparison.left.query, comparison.right.query
    known = {id(each): parts[id(each)] for each in measures_in(sides) if id(each) in parts}

    def sides_with(outcome: Outcome) -> list[Any]:
        changed = known | {id(measure): outcome}
        return [evaluator.current(side, changed) for side in sides]

    outcome, larger = known[id(measure)], bool(BY_KEY[measure.indicator].larger_is_better)
    better, worse = sides_with(_moved(outcome, larger)), sides_with(_moved(outcome, not larger))
    if (
        [each.value for each in better] == [each.value for each in worse]
        and isinstance(outcome, Estimate)
        and any(map(picks_rows, sides))
    ):
        # A count of the rows that miss a limit moves in steps, so only a large change shows in it.
        better, worse = sides_with(_ideal(outcome, larger)), sides_with(outcome)
    # Each side is compared with itself, since a small change would be lost beside a far limit.
    left, right = (0 if a == b else subtract(a, b).value for a, b in zip(better, worse, strict=True))
    is_too_large = comparison.operator in ("<", "<=") or (
        comparison.operator == "==" and worse[0].value > worse[1].value
    )
    gain = right - left if is_too_large else left - right
    # Nothing here moves a cut set's own figures, so a clause on those is taken to ask for better ones.
    return gain >= 0 if isinstance(outcome, Excerpt) else gain > 0
