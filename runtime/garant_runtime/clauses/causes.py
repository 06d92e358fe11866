"""Finds the causes of a failed clause: the few cut sets behind most of its shortfall."""

import math
from itertools import islice
from typing import Literal, NamedTuple

from garant_compiler import ir
from garant_compiler.ir.comparing import ACCEPTED_SIGNS
from garant_compiler.ir.indicators import BY_KEY, Blame
from garant_compiler.ir.model import Comparison
from garant_compiler.ir.queries import measures_in
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.cut_sets import CutSets
from garant_runtime.analyses.importance.effects import is_listed_whole
from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.clauses.direction import improvement_helps
from garant_runtime.indicators import registry
from garant_runtime.indicators.cuts import name_of
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.planner import Planner
from garant_runtime.queries import Evaluator, Parts
from garant_runtime.resources.watchdog import within
from garant_runtime.solvers.refinement import until_decided

_DEEPEST = 6

Cut = tuple[int, ...]
Weight = Literal["downtime", "failures", "risk"]


class Cause(NamedTuple):
    """A minimal cut set, and its share of the system's downtime, of its failures, or of its risk at some time."""

    items: tuple[str, ...]
    share: float  # cut sets overlap, so shares need not sum to 1
    of: Weight


def _number(analysis: Analysis, measure: ir.Measure, key: str, **arguments: object) -> float:
    """Another indicator of the same subject."""
    found = registry.measure(
        analysis, measure.model_copy(update={"indicator": key, "arguments": tuple(arguments.items())})
    )
    assert isinstance(found, Estimate)
    return found.value


def _weighing(analysis: Analysis, root: int, measure: ir.Measure) -> tuple[Planner, Weight]:
    """The conditions under which cut sets are weighed for an indicator, and what they are shares of."""
    blame, arguments = BY_KEY[measure.indicator].blame, dict(measure.arguments)
    repair = arguments.get("repair", True)
    repaired = repair and all(item.kind.law.is_repaired for item in analysis.structure.items(root).values())
    if blame is Blame.RISK or (blame is Blame.FIRST_FAILURE and not repaired):
        t = arguments["t"] if "t" in arguments else _number(analysis, measure, "system.mttf", repair=repair) / 4
        return analysis.transient.planner(root, t, repair), "risk"
    by_failures = blame in (Blame.FAILURES, Blame.FIRST_FAILURE)
    planner = analysis.steady.planner_for(root, with_frequency=by_failures or blame is Blame.LONG_OUTAGES)
    return planner, "failures" if by_failures else "downtime"


def _whole(planner: Planner, root: int, of: Weight) -> Estimate:
    """What the causes are shares of."""
    found = planner.solve(root)
    return found.frequency if of == "failures" else found.down


def _deepest_order(analysis: Analysis, measure: ir.Measure) -> float | None:
    """For a question about the structure, the size of the cut sets that it is about."""
    match BY_KEY[measure.indicator].blame:
        case Blame.SINGLE_POINTS:
            return 1
        case Blame.CUTS_UP_TO_ORDER:
            return int(dict(measure.arguments)["order"])
        case Blame.SMALLEST_CUTS:
            return float(_number(analysis, measure, "system.tolerance") + 1)
    return None


def _ending_rate(cut: Cut, figures: dict[int, UpDown[float]]) -> float:
    """How fast an outage by this cut ends."""
    return sum(figures[wire].frequency / figures[wire].down for wire in cut if figures[wire].down)


def _share(cut: Cut, figures: dict[int, UpDown[float]], total: float, of: Weight) -> float:
    chance = math.prod(figures[wire].down for wire in cut) / total
    return chance * _ending_rate(cut, figures) if of == "failures" else chance


def _long_outages(shares: dict[Cut, float], figures: dict[int, UpDown[float]]) -> dict[Cut, float]:
    """The cuts whose outages last at least the mean. With fewer of the others, the mean repair time would rise."""
    mean_rate = sum(share * _ending_rate(cut, figures) for cut, share in shares.items()) / (sum(shares.values()) or 1)
    return {cut: share for cut, share in shares.items() if _ending_rate(cut, figures) <= mean_rate * (1 + 1e-9)}


def main_causes(analysis: Analysis, measure: ir.Measure, most: int = 3) -> list[Cause]:
    """The cut sets that weigh most in an indicator, the heaviest first."""
    return within(analysis.budget, lambda: _main_causes(analysis, measure, most))


def _main_causes(analysis: Analysis, measure: ir.Measure, most: int) -> list[Cause]:
    engine = analysis.engine
    if (root := engine.structure.wire(measure.subject)) == DOWN:
        # An item that is always down may be the cause.
        root = engine.structure.independent_wire(measure.subject, keeps_always_down=True)
    if root <= UP:
        return []
    planner, of = _weighing(analysis, root, measure)
    # A verdict can be decided by loose bounds, but shares need the whole that they are shares of.
    whole = analysis.refinement.answer(lambda: _whole(planner, root, of), until_decided, share=0.5)
    assert isinstance(whole, Estimate)
    total = whole.value if whole.high <= 1.1 * whole.low else 0
    ends = {each.wire for each in engine.structure.modules(root) if is_listed_whole(each)}
    figures = {wire: planner.values(wire) for wire in ends}
    searched = any(map(engine.diagrams.needs_search, engine.structure.modules(root)))
    deepest = _deepest_order(analysis, measure)
    # A group stands for several items, so it is no answer to a question about the smallest cut sets.
    groups = {each.wire for each in engine.structure.modules(root) if deepest == 1 and each.has_group}
    causes: list[Cause] = []
    for order in range(1, int(min(_DEEPEST, deepest or _DEEPEST)) + 1 if total else 0):
        cuts = CutSets(engine, root, order, ends.__contains__).most_probable(lambda wire: figures[wire].down)
        kept = (cut for cut in islice(cuts, 20 * most) if cut and groups.isdisjoint(cut))
        shares = {cut: _share(cut, figures, total, of) for cut in kept}
        blamed = _long_outages(shares, figures) if BY_KEY[measure.indicator].blame is Blame.LONG_OUTAGES else shares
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


def _at_the_means(comparison: Comparison) -> list[Comparison]:
    """A comparison of a `chance`, `percentile` or `expected`, as those of what is inside it. Any other stays."""
    for name, asks_for_more in (("left", (">", ">=")), ("right", ("<", "<="))):
        if isinstance(spread := getattr(comparison, name).query, ir.Spread):
            if spread.operator != "chance":
                return [comparison.model_copy(update={name: spread.drawn})]
            is_plain = len(spread.comparisons) == 1 and getattr(spread.drawn.query, "operator", "") in ACCEPTED_SIGNS
            return list(spread.comparisons) if is_plain and comparison.operator in asks_for_more else []
    return [comparison]


def causes_of(evaluator: Evaluator, failed: list[Comparison], parts: Parts) -> list[Cause]:
    """The causes of some failed comparisons. Of the services whose improvement would help, it explains the worst."""
    analysis = evaluator.analysis

    def badness(pair: tuple[ir.Measure, Comparison]) -> float:
        planner, of = _weighing(analysis, root := analysis.structure.wire(pair[0].subject), pair[0])
        return _whole(planner, root, of).value

    def explain() -> list[Cause]:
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
        for measure, comparison in sorted(asked, key=badness, reverse=True):
            if improvement_helps(evaluator, measure, comparison, parts):
                return main_causes(analysis, measure)
        return []

    try:
        with analysis.budget.share(0.3):
            return within(analysis.budget, explain)
    except Refusal:
        return []  # the verdict stands without it
