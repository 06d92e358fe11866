"""Finds the causes of a failed clause: the few cut sets and mechanisms behind most of its shortfall."""

import math
from contextlib import suppress

from garant_compiler import ir
from garant_compiler.ir.comparing import ACCEPTED_SIGNS
from garant_compiler.ir.indicators import BY_KEY, Blame
from garant_compiler.ir.model import Comparison, is_for_a_mission
from garant_compiler.ir.queries import measures_in
from garant_compiler.ir.system import GroupGate
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.clauses.direction import improvement_helps
from garant_runtime.clauses.explanation import NEARLY_ALL, Cause, CauseGroup, Explanation, Place
from garant_runtime.clauses.heavy_cuts import HeavyCuts
from garant_runtime.clauses.holdups import spent_holdups
from garant_runtime.clauses.mechanisms import add_mechanisms
from garant_runtime.clauses.scales import Scale, other_indicator, scales_for
from garant_runtime.clauses.shares import LEAST_OF_THE_FIRST, Findings, share_after
from garant_runtime.indicators.cuts import name_of
from garant_runtime.numbers.estimates import Estimate, Refiner, is_loose
from garant_runtime.numbers.refusals import OutOfReach, Refusal
from garant_runtime.queries import Evaluator, Parts
from garant_runtime.resources.watchdog import within

_EXPLAINED = 0.5  # by the causes on one scale, or the next is tried


def _size_in_question(analysis: Analysis, measure: ir.Measure) -> float | None:
    """For a question about the structure, the size of the cut sets that it is about."""
    match BY_KEY[measure.indicator].blame:
        case Blame.SINGLE_POINTS:
            return 1
        case Blame.CUTS_UP_TO_ORDER:
            return int(dict(measure.arguments)["order"])
        case Blame.SMALLEST_CUTS:
            return float(other_indicator(analysis, measure, "system.tolerance").value + 1)
    return None


def _well_enough(number: Estimate, refiner: Refiner) -> bool:
    """Samples narrow too slowly for 1 %."""
    return is_loose(number, 0.08 if number.certainty == "sampled" else 0.01)


def _whole(analysis: Analysis, root: int, scale: Scale, found: Findings) -> Estimate | None:
    """A verdict can be decided by loose bounds, but shares need the whole that they are shares of."""
    try:
        whole = analysis.refinement.answer(lambda: scale.weigh(root), _well_enough, share=0.4)
    except Refusal as refusal:
        found.leave_out(share_after(refusal))
        return None
    assert isinstance(whole, Estimate)
    return whole


def _heaviest(causes: list[Cause], most: int) -> list[Cause]:
    """One whose share is not known is kept only where the others leave much unexplained.

    It comes last, unless the rough figures put it first and the others explain less than half.
    """
    causes = sorted(causes, key=lambda each: bool(each.through))  # in a tie, a cut set comes first
    known = sorted((each for each in causes if each.is_weighed), key=lambda each: -float(f"{each.share:.9g}"))
    known = [each for each in known if each.share >= LEAST_OF_THE_FIRST * known[0].share]
    unknown = [each for each in causes if not each.is_weighed and (each.through or _explained(known) < 0.9)]
    leading = int(bool(unknown) and unknown[0] is causes[0] and _explained(known) < _EXPLAINED)
    ranked = unknown[:leading] + known + unknown[leading:]
    cuts = [each for each in ranked if not each.through][:most]
    # A mechanism that is nearly all of a group's weight says more than the group's own line.
    said: dict[tuple[str, ...], float] = {
        each.items: each.share for each in known if each.through and len(each.items) == 1
    }
    cuts = [each for each in cuts if not said.get(each.items, -1) >= NEARLY_ALL * each.share]
    return [each for each in ranked if each.through or each in cuts]


def _explained(causes: list[Cause]) -> float:
    known = [each for each in causes if each.is_weighed]
    return max([math.fsum(each.share for each in known if not each.through), *(each.share for each in known)])


def _weigh(analysis: Analysis, measure: ir.Measure, root: int, scale: Scale, most: int, found: Findings) -> None:
    size, by_length = _size_in_question(analysis, measure), BY_KEY[measure.indicator].blame is Blame.LONG_OUTAGES
    # A clause on the structure is broken by a cut set however little that weighs.
    if (whole := _whole(analysis, root, scale, found)) and not whole.high and size is None:
        return

    def helps(rest: int) -> bool:
        """To be rid of brief outages makes the mean repair time longer."""
        if not by_length or rest == UP:
            return True
        now, then = scale.rough(root), scale.rough(rest)
        return then.down * now.frequency < now.down * then.frequency

    if whole and size is None and root == analysis.structure.wire(measure.subject):
        try:
            with analysis.budget.share(0.4):
                add_mechanisms(analysis, measure.subject, scale, helps, found)
        except Refusal as refusal:
            found.leave_out(share_after(refusal))
    heavy, weighed = HeavyCuts(analysis, root, scale, whole, size, most), {}
    cuts = heavy.likeliest(needs_light_ones=by_length)
    for cut, share in heavy.weighed(heavy.long_outages(cuts) if by_length else cuts):
        weighed[cut] = share
        if size is not None or not share.is_negligible:
            # Two batteries on one feed both go by its name.
            names = tuple(dict.fromkeys(name_of(analysis.engine, wire) for wire in cut))
            found.add(names, share, holdups=tuple(spent_holdups(analysis.structure, measure.subject, cut)))
    found.most_unlisted = max(found.most_unlisted, heavy.most_unweighed(cuts, weighed))


def _serves_better(later: Findings, first: Findings) -> bool:
    """Lack of time alone changes the scale only if the first has no share at all, and the later explains much."""
    if not first.causes:
        return bool(later.causes) or later.is_cut_short
    if first.is_cut_short:
        return not _explained(first.causes) and _explained(later.causes) >= _EXPLAINED
    return _explained(later.causes) > _explained(first.causes)


def _on_the_best_scale(analysis: Analysis, measure: ir.Measure, root: int, most: int) -> Explanation:
    scales, best, is_cut_short = list(scales_for(analysis, root, measure)), None, False
    for scale in scales:
        found = Findings("risk" if is_for_a_mission(analysis.model, measure.subject) else scale.of)
        try:
            with analysis.budget.share(1 if scale is scales[-1] else 0.6):
                _weigh(analysis, measure, root, scale, most, found)
        except Refusal as refusal:
            found.leave_out(share_after(refusal))
        if best is None or _serves_better(found, best):
            best, is_cut_short = found, is_cut_short or found.is_cut_short
        if _explained(best.causes) >= _EXPLAINED:
            break
    causes = _heaviest(best.causes, most) if best else []
    if best and causes:
        causes[0] = causes[0]._replace(is_main=best.is_largest(causes[0]))
    ways = [() if each.through else (tuple(Place("item", name, ()) for name in each.items),) for each in causes]
    return Explanation(tuple(causes), is_cut_short, tuple(map(CauseGroup, causes, ways)))


def _main_causes(analysis: Analysis, measure: ir.Measure, most: int) -> Explanation:
    structure = analysis.structure
    if is_always_down := (root := structure.wire(measure.subject)) == DOWN:
        # An item that is always down may be the cause.
        root = structure.independent_wire(measure.subject, keeps_always_down=True)
    found = _on_the_best_scale(analysis, measure, root, most) if root > UP else Explanation()
    gates = map(structure.model.gate, structure.model.below(measure.subject)) if is_always_down else ()
    if any(isinstance(gate, GroupGate) for gate in gates):  # the others were weighed as if in no group
        return found._replace(causes=tuple(each for each in found.causes if math.isclose(each.share, 1)))
    return found


def main_causes(analysis: Analysis, measure: ir.Measure, most: int = 3) -> Explanation:
    """The `most` cut sets that weigh most in an indicator, and any heavy mechanisms."""
    return within(analysis.budget, lambda: _main_causes(analysis, measure, most))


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


def causes_of(evaluator: Evaluator, failed: list[Comparison], parts: Parts) -> Explanation:
    """The causes of some failed comparisons. Of the services whose improvement would help, it explains the worst."""
    analysis = evaluator.analysis

    def explain() -> Explanation:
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
        for measure, comparison in sorted(asked, key=lambda pair: _badness(analysis, pair[0], parts), reverse=True):
            if improvement_helps(evaluator, measure, comparison, parts):
                return main_causes(analysis, measure)
        return Explanation()

    try:
        with analysis.budget.share(0.3):
            return within(analysis.budget, explain)
    except Refusal as refusal:  # the verdict stands without it
        return Explanation(is_cut_short=isinstance(refusal, OutOfReach))
