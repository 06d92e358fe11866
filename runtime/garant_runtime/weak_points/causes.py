"""The few cut sets behind most of a shortfall."""

import math
from itertools import islice
from typing import NamedTuple

from garant_compiler import ir
from garant_compiler.ir.model import Comparison
from garant_compiler.ir.queries import measures_in
from garant_runtime.budget import Refusal
from garant_runtime.circuit import UP, Scaled
from garant_runtime.estimates import Estimate
from garant_runtime.measures import solver
from garant_runtime.planner import Planner
from garant_runtime.session import Session
from garant_runtime.weak_points.cuts import CutSets
from garant_runtime.weak_points.tables import name_of

_BY_DOWNTIME = ("availability", "unavailability", "downtime", "mttr", "tolerance", "single_points", "cuts")
_BY_FAILURES = ("mtbf", "failure_frequency", "mttf", "reliability", "unreliability")
_OVER_TIME = ("mttf", "reliability", "unreliability", "availability_at", "unavailability_at")
_DEEPEST = 6


class Cause(NamedTuple):
    items: tuple[str, ...]
    share: float  # cut sets overlap, so shares need not sum to 1
    of: str  # downtime, failures or risk


def can_explain(measure: ir.Measure) -> bool:
    return measure.indicator.removeprefix("system.") in (*_BY_DOWNTIME, *_BY_FAILURES, *_OVER_TIME)


def _planner(session: Session, root: int, measure: ir.Measure) -> tuple[Planner, str]:
    name, arguments = measure.indicator.removeprefix("system."), dict(measure.arguments)
    repaired = arguments.get("repair", True) and all(
        item.kind.repair_rate for item in session.engine.items(root).values()
    )
    if name.endswith("_at") or (name in _OVER_TIME and not repaired):
        t = (
            arguments["t"]
            if "t" in arguments
            else solver(session, "system", measure.subject).mttf(arguments["repair"]).value / 4
        )
        return session.snapshots.planner(root, t, arguments.get("repair", True)), "risk"
    by_failures = name in _BY_FAILURES
    return session.steady.planner_for(root, rates=by_failures), "failures" if by_failures else "downtime"


def main_causes(session: Session, measure: ir.Measure, most: int = 3) -> list[Cause]:
    engine = session.engine
    root = engine.lowering.wire(measure.subject)
    if root <= UP:
        return []
    planner, of = _planner(session, root, measure)
    part = 2 if of == "failures" else 1
    # A verdict can be decided by loose bounds, but shares need the whole that they are shares of.
    whole = session.refine(lambda: planner.solve(root).estimate(part), exact_if_cheap=False, share=0.5)
    assert isinstance(whole, Estimate)
    total = whole.value if whole.high <= 1.1 * whole.low else 0
    ends = {
        each.wire
        for each in engine.plan(root)
        if engine.is_atom(each) or isinstance(engine.circuit.parts[each.wire], Scaled)
    }
    triples = {wire: planner.solve(wire).value for wire in ends}
    searched = any(map(engine.needs_search, engine.plan(root)))
    causes: list[Cause] = []
    for order in range(1, _DEEPEST + 1 if total else 0):
        shares = {}
        for cut in islice(
            CutSets(engine, root, order, ends.__contains__).most_probable(lambda wire: triples[wire][1]), 20 * most
        ):
            ending = (
                sum(triples[wire][2] / triples[wire][1] for wire in cut if triples[wire][1]) if of == "failures" else 1
            )
            shares[cut] = math.prod(triples[wire][1] for wire in cut) * ending / total
        ranked = sorted(shares, key=lambda cut: (-float(f"{shares[cut]:.9g}"), cut))[:most]
        had, causes = (
            causes,
            [
                Cause(tuple(name_of(engine, wire) for wire in sorted(cut)), min(shares[cut], 1.0), of)
                for cut in ranked
                if cut
            ],
        )
        # One order past the first that has cuts is enough, unless those explain little.
        enough = sum(shares.values()) > 0.5 and (had or searched)
        if causes and (enough or (searched and order >= 2) or (had and order >= 4)):
            break
    return [cause for cause in causes if cause.share >= 0.005 * causes[0].share]


def causes_of(session: Session, failed: list[Comparison]) -> list[Cause]:
    """Of the services that the failed comparisons ask about, the one that is down most is explained."""
    asked = measures_in(side.query for comparison in failed for side in (comparison.left, comparison.right))
    known = list(filter(can_explain, asked))

    def badness(measure: ir.Measure) -> float:
        planner, of = _planner(session, root := session.engine.lowering.wire(measure.subject), measure)
        return planner.solve(root).value[2 if of == "failures" else 1]

    try:
        with session.budget.share(0.3):
            return main_causes(session, max(known, key=badness)) if known else []
    except Refusal:
        return []  # the verdict stands without it
