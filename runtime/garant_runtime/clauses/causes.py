"""Finds the causes of a failed clause: the few cut sets and mechanisms behind most of its shortfall."""

import math
from collections.abc import Callable

from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY, Blame
from garant_compiler.ir.model import Comparison, is_for_a_mission
from garant_compiler.ir.system import GroupGate
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.clauses.deciding import deciding_measures
from garant_runtime.clauses.explanation import NEARLY_ALL, Cause, CauseGroup, Explanation, Place
from garant_runtime.clauses.groups import Grouping, Listing
from garant_runtime.clauses.holdups import spent_holdups
from garant_runtime.clauses.mechanisms import add_mechanisms
from garant_runtime.clauses.places import Places
from garant_runtime.clauses.scales import Scale, other_indicator, scales_for
from garant_runtime.clauses.shares import EXPLAINED, Findings, explained, in_order, share_after
from garant_runtime.clauses.unions import HeavyUnions
from garant_runtime.indicators.cuts import name_of
from garant_runtime.numbers.estimates import Estimate, Refiner, is_loose
from garant_runtime.numbers.refusals import OutOfReach, Refusal
from garant_runtime.queries import Evaluator, Parts
from garant_runtime.resources.watchdog import within

_Grouper = Callable[[], Explanation]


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
    ranked = [causes[at] for at in in_order(causes)]
    cuts = [each for each in ranked if not each.through][:most]
    # A mechanism that is nearly all of a group's weight says more than the group's own line.
    said: dict[tuple[str, ...], float] = {
        each.items: each.share for each in ranked if each.is_weighed and each.through and len(each.items) == 1
    }
    cuts = [each for each in cuts if not said.get(each.items, -1) >= NEARLY_ALL * each.share]
    return [each for each in ranked if each.through or each in cuts]


def _weigh(
    analysis: Analysis, measure: ir.Measure, root: int, scale: Scale, most: int, found: Findings
) -> _Grouper | None:
    """Adds the causes to `found`, and gives the means to group them."""
    size, by_length = _size_in_question(analysis, measure), BY_KEY[measure.indicator].blame is Blame.LONG_OUTAGES
    # A clause on the structure is broken by a cut set however little that weighs.
    if (whole := _whole(analysis, root, scale, found)) and not whole.high and size is None:
        return None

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

    def listing(by_place: bool = False, listed: int | None = None) -> Listing:
        heavy = HeavyUnions(analysis, root, scale, whole, size, most, by_place, listed)
        cuts = heavy.likeliest(needs_light_ones=by_length)
        return Listing(heavy, heavy.long_outages(cuts) if by_length else cuts, heavy.floor(cuts))

    def grouped() -> Explanation:
        by_owner = size is None and not by_length and not analysis.subject(Places).owner(root)
        grouping = Grouping(analysis, measure, first, found, by_owner, most)
        return Explanation(groups=grouping.groups(listing), is_cut_short=grouping.is_cut_short)

    heavy = HeavyUnions(analysis, root, scale, whole, size, most)
    cuts = heavy.likeliest(needs_light_ones=by_length)
    first = Listing(heavy, heavy.long_outages(cuts) if by_length else cuts, heavy.floor(cuts))
    try:
        for cut, share in heavy.weighed(first.cuts):
            if size is not None or not share.is_negligible:
                # Two batteries on one feed both go by its name.
                names = tuple(dict.fromkeys(name_of(analysis.engine, wire) for wire in cut))
                found.add(names, share, holdups=tuple(spent_holdups(analysis.structure, measure.subject, cut)))
        found.most_unweighed = heavy.most_unweighed(cuts)
    except Refusal as refusal:
        found.leave_out(share_after(refusal))
    return grouped


def _serves_better(later: Findings, first: Findings) -> bool:
    """Lack of time alone changes the scale only if the first has no share at all, and the later explains much."""
    if not first.causes:
        return bool(later.causes) or later.is_cut_short
    if first.is_cut_short:
        return not explained(first.causes) and explained(later.causes) >= EXPLAINED
    return explained(later.causes) > explained(first.causes)


def _in_groups(causes: list[Cause], grouper: _Grouper | None) -> Explanation:
    """If they cannot be grouped, each cause stands for itself, and of several none is the main one."""
    is_cut_short = False
    try:
        if grouper:
            return grouper()
    except Refusal as refusal:
        is_cut_short = isinstance(refusal, OutOfReach)
    ways = [() if each.through else (tuple(Place("item", name, ()) for name in each.items),) for each in causes]
    totals = [each._replace(is_main=each.is_main and len(causes) == 1) for each in causes]
    return Explanation(is_cut_short=is_cut_short, groups=tuple(map(CauseGroup, totals, ways)))


def _on_the_best_scale(analysis: Analysis, measure: ir.Measure, root: int, most: int) -> Explanation:
    scales, best, is_cut_short, best_grouper = list(scales_for(analysis, root, measure)), None, False, None
    for scale in scales:
        found, grouper = Findings("risk" if is_for_a_mission(analysis.model, measure.subject) else scale.of), None
        try:
            with analysis.budget.share(0.85 if scale is scales[-1] else 0.6):
                grouper = _weigh(analysis, measure, root, scale, most, found)
        except Refusal as refusal:
            found.leave_out(share_after(refusal))
        if best is None or _serves_better(found, best):
            best, best_grouper, is_cut_short = found, grouper, is_cut_short or found.is_cut_short
        if explained(best.causes) >= EXPLAINED:
            break
    causes = _heaviest(best.causes, most) if best else []
    grouped = _in_groups(causes, best_grouper)
    if best and causes:
        causes[0] = causes[0]._replace(is_main=best.is_largest(causes[0]))
    return Explanation(tuple(causes), is_cut_short or grouped.is_cut_short, grouped.groups)


def _main_causes(analysis: Analysis, measure: ir.Measure, most: int) -> Explanation:
    structure = analysis.structure
    if is_always_down := (root := structure.wire(measure.subject)) == DOWN:
        # An item that is always down may be the cause.
        root = structure.independent_wire(measure.subject, keeps_always_down=True)
    found = _on_the_best_scale(analysis, measure, root, most) if root > UP else Explanation()
    gates = map(structure.model.gate, structure.model.below(measure.subject)) if is_always_down else ()
    if any(isinstance(gate, GroupGate) for gate in gates):  # the others were weighed as if in no group
        causes = [each for each in found.causes if math.isclose(each.share, 1)]
        return found._replace(causes=tuple(causes), groups=_in_groups(causes, None).groups)
    return found


def main_causes(analysis: Analysis, measure: ir.Measure, most: int = 3) -> Explanation:
    """The `most` cut sets that weigh most in an indicator, and any heavy mechanisms."""
    return within(analysis.budget, lambda: _main_causes(analysis, measure, most))


def _name(model: ir.Model, gate: int) -> str:
    declared = (each.name for each in model.subjects if each.gate == gate)
    return next(declared, None) or model.labels.get(gate, "")


def causes_of(evaluator: Evaluator, failed: list[Comparison], idle: set[int], parts: Parts) -> Explanation:
    """The causes of some failed comparisons. `causes` has only those of the worst service.

    `idle` has the identities of the comparisons that the verdict does not rest on. They get no groups.
    """
    analysis, causes, found = evaluator.analysis, list[Cause](), list[Explanation]()
    indicators: dict[tuple[CauseGroup, ...], str] = {}  # the first that each list of groups explains

    def explain() -> None:
        measures, services = deciding_measures(evaluator, failed, parts)
        worst = measures[0] if measures else None
        if idle:
            measures, _ = deciding_measures(evaluator, [each for each in failed if id(each) not in idle], parts)
        for done, measure in enumerate(measures):
            with analysis.budget.share(0.7 if done + 1 < len(measures) else 1):
                own = main_causes(analysis, measure)
            causes.extend(own.causes if measure is worst else ())
            name = _name(analysis.model, measure.subject) if services > 1 else ""
            found.append(own._replace(groups=tuple(each._replace(service=name) for each in own.groups)))
            indicators.setdefault(found[-1].groups, BY_KEY[measure.indicator].name)
        if worst and not any(each is worst for each in measures):
            own = main_causes(analysis, worst)
            causes.extend(own.causes)
            found.append(own._replace(groups=()))

    is_cut_short = False
    try:
        with analysis.budget.share(0.3):
            within(analysis.budget, explain)
    except Refusal as refusal:  # the verdict stands without it
        is_cut_short = isinstance(refusal, OutOfReach)
    return Explanation(
        tuple(causes),
        is_cut_short or any(each.is_cut_short for each in found),
        tuple(group._replace(indicator=name) for groups, name in indicators.items() for group in groups),
    )
