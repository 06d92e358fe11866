"""Words what a search has proved, and on which assumptions."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from garant.explore.assumptions import Assumptions
from garant.explore.optimise import Search
from garant.explore.trials import COST, Trials
from garant.explore.variables import Variable
from garant_dsl.diagnostics import counted, listing


class Proof(NamedTuple):
    """How sure it is that no choice passes for less than the best, or that none passes at all."""

    kind: Literal["exhaustive", "conditional", "none"]
    summary: str
    assumptions: Sequence[str] = ()


def _stated(trials: Trials, assumptions: Assumptions, variables: Sequence[Variable]) -> list[str]:
    """The assumptions that ruled out choices, each as a sentence."""
    fails = trials.failed.sum(axis=0)
    used = [at for at, ordered in enumerate(assumptions.ordered) if ordered and (fails[at] or at in assumptions.sums)]
    summed = "is a sum with one term for each variable"
    ordered = "the values of each variable rank as measured, whatever the other variables are"
    lines = []
    if COST in used and trials.best:
        lines.append(f"the cost {summed}" if COST in assumptions.sums else f"for the cost, {ordered}")
    if names := [trials.clauses[at] for at in used if at != COST and at in assumptions.sums]:
        lines.append(f"the margin of {listing(dict.fromkeys(names))}, on a suitable scale, {summed}")
    if names := [trials.clauses[at] for at in used if at != COST and at not in assumptions.sums]:
        lines.append(f"for the margin of {listing(dict.fromkeys(names))}, {ordered}")
    pairs = zip(variables, assumptions.allowed, strict=True)
    if barred := [f"{each.name}={text}" for each, ok in pairs for text, y in zip(each.shown, ok, strict=True) if not y]:
        lines.append(f"the spec is always invalid with {listing(barred, 'or')}")
    return lines


def proof_of(search: Search, variables: Sequence[Variable]) -> Proof:
    trials = search.trials
    done, total = len(trials.points), math.prod(trials.sizes)
    extent = f"{done:,} of {total:,} choices" if total < 10**15 else f"{done:,} of over 1e{len(str(total)) - 1} choices"
    unproved = "Best found, not proved optimal" if trials.best else "No choice was found to pass"
    if not (search.is_exhausted or search.assumptions):
        return Proof("none", f"{unproved}: the run ended after {extent}.")
    if undecided := trials.undecided():
        which = counted(len(undecided), "choice") + " that may cost less" * bool(trials.best)
        why = trials.points[undecided[0]].note or "the bounds are too wide"
        return Proof("none", f"{unproved}: {which} could not be decided ({why}).")
    claim = "Proved optimal" if trials.best else "No choice passes"
    if search.is_exhausted or not search.assumptions:
        return Proof("exhaustive", f"{claim}: every choice was computed ({total:,}).")
    summary = f"{claim} if these assumptions hold. They were checked on the {extent} that were computed:"
    return Proof("conditional", summary, _stated(trials, search.assumptions, variables))
