"""The verdict on a requirement, with what it rests on."""

from collections.abc import Callable, Collection
from typing import Literal, NamedTuple

from garant_compiler.ir.model import Comparison
from garant_runtime.clauses.explanation import Explanation
from garant_runtime.clauses.pieces import PieceValue, Reasons
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.queries import Parts

Verdict = Literal["pass", "fail", "inconclusive"]


class Weighed(NamedTuple):
    """A comparison with its sides computed. `margin` is how far it is from turning: positive while it holds."""

    comparison: Comparison
    left: Estimate
    right: Estimate
    margin: Estimate | None
    verdict: Verdict


class Judgement(NamedTuple):
    """The verdict on one requirement, with what it rests on, or the reason why there is none."""

    verdict: Verdict
    comparisons: list[Weighed]
    refusal: Refusal | None = None
    explanation: Explanation = Explanation()
    parts: Parts | None = None  # the outcomes that a failure rests on
    values: tuple[PieceValue, ...] = ()  # of the requirement's pieces
    reasons: Reasons = ()


Chooser = Callable[[list[Judgement]], Collection[int]]  # gives positions


def verdict_of(truth: Estimate) -> Verdict:
    """A requirement passes only if its bounds leave no other answer."""
    return "pass" if truth.low else "inconclusive" if truth.high else "fail"
