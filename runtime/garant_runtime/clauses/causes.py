"""The few cut sets behind most of a shortfall."""

import math
from itertools import islice
from typing import NamedTuple

from garant_compiler import ir
from garant_compiler.ir.model import Comparison
from garant_compiler.ir.queries import measures_in
from garant_runtime.analyses.cut_sets import CutSets
from garant_runtime.analyses.importance import is_listed_whole
from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.clauses.direction import improvement_helps
from garant_runtime.indicators.cuts import name_of
from garant_runtime.indicators.registry import solver
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.planner import Planner
from garant_runtime.resources.watchdog import within
from garant_runtime.session import Parts, Session
from garant_runtime.solvers.closed_form import Triple

_BY_DOWNTIME = ("availability", "unavailability", "downtime", "mttr", "tolerance", "single_points", "cuts")
_BY_FAILURES = ("mtbf", "failure_frequency", "mttf", "reliability", "unreliability")
_OVER_TIME = ("mttf", "reliability", "unreliability", "availability_at", "unavailability_at")
_DEEPEST = 6

Cut = tuple[int, ...]


class Cause(NamedTuple):
    items: tuple[str, ...]
    share: float  # cut sets overlap, so shares need not sum to 1
    of: str  # downtime, failures or risk


def can_explain(measure: ir.Measure) -> bool:
    return measure.indicator.removeprefix("system.") in (*_BY_DOWNTIME, *_BY_FAILURES, *_OVER_TIME)


def _planner(session: Session, root: int, measure: ir.Measure) -> tuple[Planner, str]:
    name, arguments = measure.indicator.removeprefix("system."), dict(measure.arguments)
    repaired = arguments.get("repair", True) and all(
        item.kind.law.is_repaired for item in session.engine.items(root).values()
    )
    if name.endswith("_at") or (name in _OVER_TIME and not repaired):
        t = (
            arguments["t"]
            if "t" in arguments
            else solver(session, "system", measure.subject).mttf(arguments["repair"]).value / 4
        )
        return session.snapshots.planner(root, t, arguments.get("repair", True)), "risk"
    by_failures = name in _BY_FAILURES
    return session.steady.planner_for(
        root, rates=by_failures or name == "mttr"
    ), "failures" if by_failures else "downtime"


def _deepest_order(session: Session, measure: ir.Measure) -> float | None:
    """For a question about the structure, the size of the cut sets that it is about."""
    match measure.indicator.removeprefix("system."):
        case "single_points":
            return 1
        case "cuts":
            return int(dict(measure.arguments)["order"])
        case "tolerance":
            return float(solver(session, "system", measure.subject).tolerance().value + 1)
    return None


def _ending_rate(cut: Cut, triples: dict[int, Triple]) -> float:
    """How fast an outage by this cut ends."""
    return sum(triples[wire][2] / triples[wire][1] for wire in cut if triples[wire][1])


def _long_outages(shares: dict[Cut, float], triples: dict[int, Triple]) -> dict[Cut, float]:
    """The cuts whose outages last at least the mean. With fewer of the others, the mean repair time would rise."""
    mean_rate = sum(share * _ending_rate(cut, triples) for cut, share in shares.items()) / (sum(shares.values()) or 1)
    return {cut: share for cut, share in shares.items() if _ending_rate(cut, triples) <= mean_rate * (1 + 1e-9)}


def main_causes(session: Session, measure: ir.Measure, most: int = 3) -> list[Cause]:
    return within(session.budget, lambda: _main_causes(session, measure, most))


def _main_causes(session: Session, measure: ir.Measure, most: int) -> list[Cause]:
    engine = session.engine
    if (root := engine.lowering.wire(measure.subject)) == DOWN:
        root = engine.structure(measure.subject, keeps_always_down=True)  # such an item may be the cause
    if root <= UP:
        return []
    planner, of = _planner(session, root, measure)
    part = 2 if of == "failures" else 1
    # A verdict can be decided by loose bounds, but shares need the whole that they are shares of.
    whole = session.refine(lambda: planner.solve(root).estimate(part), exact_if_cheap=False, share=0.5)
    assert isinstance(whole, Estimate)
    total = whole.value if whole.high <= 1.1 * whole.low else 0
    ends = {each.wire for each in engine.plan(root) if is_listed_whole(engine, each)}
    triples = {wire: planner.solve(wire).value for wire in ends}
    searched = any(map(engine.needs_search, engine.plan(root)))
    deepest = _deepest_order(session, measure)
    # A group stands for several items, so it is no answer to a question about the smallest cut sets.
    groups = {each.wire for each in engine.plan(root) if deepest == 1 and engine.has_group(each)}
    causes: list[Cause] = []
    for order in range(1, int(min(_DEEPEST, deepest or _DEEPEST)) + 1 if total else 0):
        cuts = CutSets(engine, root, order, ends.__contains__).most_probable(lambda wire: triples[wire][1])
        shares = {
            cut: math.prod(triples[wire][1] for wire in cut) / total * (_ending_rate(cut, triples) if part == 2 else 1)
            for cut in islice(cuts, 20 * most)
            if cut and groups.isdisjoint(cut)
        }
        blamed = _long_outages(shares, triples) if measure.indicator == "system.mttr" else shares
        ranked = sorted(blamed, key=lambda cut: (-float(f"{shares[cut]:.9g}"), cut))[:most]
        had = causes
        causes = [
            Cause(tuple(name_of(engine, wire) for wire in sorted(cut)), min(shares[cut], 1.0), of) for cut in ranked
        ]
        # One order past the first that has cuts is enough, unless those explain little.
        enough = sum(shares.values()) > 0.5 and (had or searched)
        if causes and (enough or (searched and order >= 2) or (had and order >= 4)):
            break
    return [cause for cause in causes if cause.share >= 0.005 * causes[0].share]


def causes_of(session: Session, failed: list[Comparison], parts: Parts) -> list[Cause]:
    """Of the services whose improvement would help a failed comparison, the one that is down most is explained."""

    def badness(pair: tuple[ir.Measure, Comparison]) -> float:
        planner, of = _planner(session, root := session.engine.lowering.wire(pair[0].subject), pair[0])
        return planner.solve(root).value[2 if of == "failures" else 1]

    def explain() -> list[Cause]:
        asked = [
            (measure, comparison)
            for comparison in failed
            for measure in measures_in([comparison.left.query, comparison.right.query])
            if can_explain(measure) and id(measure) in parts
        ]
        for measure, comparison in sorted(asked, key=badness, reverse=True):
            if improvement_helps(session, measure, comparison, parts):
                return main_causes(session, measure)
        return []

    try:
        with session.budget.share(0.3):
            return within(session.budget, explain)
    except Refusal:
        return []  # the verdict stands without it
