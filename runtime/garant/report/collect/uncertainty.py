"""Collects the unknowns, and the spread of the main results that rest on them."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import replace

from garant.core.chances import with_chances
from garant.core.repeats import VERDICT_ORDER, repeats, tightness
from garant.core.results import Check, Clause, remarks_of
from garant.core.run import Run
from garant.report.collect.compared import Compared, compared_in
from garant.report.collect.questions import Questions
from garant.report.data.uncertainty import LEVELS, Driver, MainResult, ResultSpread, Uncertainty, UnknownFigures
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.queries import subqueries
from garant_compiler.ir.unknowns import uncertain
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.refusals import Refusal

_MOST_RESULTS, _MOST_OF_A_LOOP, _MOST_OF_A_CLAUSE = 12, 3, 3
_SHARE_FOR_UNKNOWNS, _SHARE_FOR_RESULTS = 0.2, 0.6


def with_settled_chances(run: Run, check: Check) -> Check:
    """The verdicts with their chances, which keep no hold on the samples behind them."""

    def settled(clause: Clause) -> Clause:
        if not (clause.chance and isinstance(found := clause.chance.outcome, Estimate)):
            return clause
        plain = replace(_as_data(found, as_complement=False), complement=_as_data(found, as_complement=True))
        return replace(clause, chance=replace(clause.chance, outcome=plain))

    return Check(tuple(map(settled, with_chances(check, run.session).requirements)))


def collect(ask: Questions, check: Check) -> Uncertainty:
    if not ask.model.unknowns:
        return Uncertainty()
    ask.methods.update(*(clause.chance.methods for clause in check.requirements if clause.chance))
    used = _used_unknowns(ask)
    with ask.run.budget.share(_SHARE_FOR_UNKNOWNS):
        unknowns = tuple(
            UnknownFigures(each, each in used, ask.as_far_as_possible(_percentiles_of_unknown(ask, each)))
            for each in ask.model.unknowns
        )
    results = []
    with ask.run.budget.share(_SHARE_FOR_RESULTS):
        chosen, is_selection = _main_results(ask, check)
        for done, (compared, clauses) in enumerate(chosen):
            ask.run.session.make_room()
            with ask.run.budget.share(1 / min(len(chosen) - done, 2)):
                spread = ask.as_far_as_possible(_stages(ask, compared))
            results.append(MainResult(compared.figure.label, tuple(sorted(clauses)), spread))
    return Uncertainty(unknowns, tuple(results), is_selection, sum(map(_rests_on_unknowns, check.requirements)))


def _used_unknowns(ask: Questions) -> set[ir.Unknown]:
    """Those that reach failure data, a clause or a `show` line."""
    model = ask.model
    figures = model.uncertain_figures(ask.scope.gates)
    figures += [each for task in model.tasks for each in task.uncertain_figures]
    asked = [*(each.condition for each in model.requirements), *model.figures]
    terms = [*(term for _, term in figures), *subqueries(each.query for each in asked)]
    return {unknown for term in terms if isinstance(term, ir.Uncertain) for unknown in term.unknowns}


def _percentiles_of_unknown(ask: Questions, unknown: ir.Unknown) -> Iterator[tuple[float, float]]:
    query = uncertain(ir.Constant(value=unknown.mean), unknown.mean, unknown)
    figure = ir.Figure(label=unknown.name, query=query, shape=unknown.shape, span=unknown.span)
    low, high = (ask.run.session.percentile(figure, level).value for level in (LEVELS[0], LEVELS[-1]))
    yield low, high


def _most_in_doubt_first(clause: Clause) -> tuple[float, int, float]:
    """Better figures can change least where a clause is all but sure to hold, or to fail."""
    chance = clause.chance
    if len(clause.comparisons) == len(written := clause.requirement.comparisons) == 1 and _is_on_a_chance(written[0]):
        chance = chance or clause.comparisons[0].subject_first().left
    doubt = 0.0 if clause.verdict == "pass" else 0.25
    if chance and isinstance(chance.outcome, Estimate):
        doubt = min(chance.outcome.value, 1 - chance.outcome.value)
    return -round(doubt, 2), VERDICT_ORDER[clause.verdict], tightness(clause)[1]


def _is_on_a_chance(comparison: ir.Comparison) -> bool:
    return any(getattr(side.query, "operator", "") == "chance" for side in (comparison.left, comparison.right))


def _rests_on_unknowns(clause: Clause) -> bool:
    if clause.chance or clause.chance_refusal:
        return True
    return any(isinstance(each, ir.Spread) for each in subqueries([clause.requirement.condition.query]))


def _main_results(ask: Questions, check: Check) -> tuple[list[tuple[Compared, set[int]]], bool]:
    """The results to show, each with the positions of its clauses, and whether any were passed over."""
    positions = {id(clause): at for at, clause in enumerate(check.requirements)}
    groups = [
        sorted(filter(_rests_on_unknowns, each.clauses), key=_most_in_doubt_first)
        for each in repeats(check.requirements)
    ]
    is_selection = any(len(group) > _MOST_OF_A_LOOP for group in groups)
    chosen: dict[Hashable, tuple[Compared, set[int]]] = {}
    for clause in sorted((each for group in groups for each in group[:_MOST_OF_A_LOOP]), key=_most_in_doubt_first):
        found = compared_in(clause.requirement, lambda query: bool(ask.run.session.unknowns_of(query)))
        if len(found) > _MOST_OF_A_CLAUSE:
            found, is_selection = sorted(found, key=lambda each: _room(ask, each))[:_MOST_OF_A_CLAUSE], True
        for compared in found:
            if (key := compared.key) not in chosen and len(chosen) == _MOST_RESULTS:
                return list(chosen.values()), True
            chosen.setdefault(key, (compared, set()))[1].add(positions[id(clause)])
    return list(chosen.values()), is_selection


def _room(ask: Questions, compared: Compared) -> float:
    """How far a result is on the right side of its limit at the means, relative to that limit."""
    try:
        spread = _at_the_means(ask, compared)
    except Refusal:
        return math.inf
    if not spread.limit:
        return math.inf
    excess = (spread.at_means.value - spread.limit.value) / (abs(spread.limit.value) or 1)
    return {"above": -excess, "below": excess, None: abs(excess)}[spread.fails] if excess == excess else math.inf


def _number(ask: Questions, figure: ir.Figure) -> Estimate:
    found = ask.result(figure).outcome
    assert isinstance(found, Estimate)
    return found


def _as_data(number: Estimate, as_complement: bool) -> Estimate:
    """A number, or 1 less it, without the solvers that could narrow it."""
    if as_complement:
        number = number.complement or replace(number, value=1 - number.value, low=1 - number.high, high=1 - number.low)
    return replace(number, complement=None, refiners=frozenset())


def _at_the_means(ask: Questions, compared: Compared) -> ResultSpread:
    figure, fails = compared.figure, compared.fails
    shape, value, limit = figure.shape, _number(ask, figure), _number(ask, compared.limit) if compared.limit else None
    assert isinstance(shape, shapes.Numeric)
    is_flipped = shape.flavour == "probability" and value.value > 0.5
    spread = ResultSpread("itself", shape, _as_data(value, is_flipped), limit and _as_data(limit, is_flipped), fails)
    if not is_flipped:
        flavour = "plain" if shape.flavour == "probability" else shape.flavour
        return spread._replace(shape=replace(shape, flavour=flavour, shown=compared.unit or shape.shown))
    spread = spread._replace(fails=fails and ("above" if fails == "below" else "below"))
    if isinstance(figure.query, ir.Measure) and figure.query.indicator == "system.availability":
        return spread._replace(shown_as="downtime", shape=shapes.DOWNTIME)
    return spread._replace(shown_as="complement", shape=shapes.NUMBER)


def _stages(ask: Questions, compared: Compared) -> Iterator[ResultSpread]:
    session, figure = ask.run.session, compared.figure
    ask.run.budget.check_time()
    yield (spread := _at_the_means(ask, compared))
    is_flipped = spread.shown_as != "itself"
    # They all read one sample, so the first, which makes most of its draws, gets the most time.
    found = [session.percentile(figure, 1 - level if is_flipped else level, share=0.4) for level in LEVELS]
    ask.methods.update(*(each.methods for each in found))
    percentiles = tuple(_as_data(each, is_flipped) for each in found)
    yield (spread := spread._replace(percentiles=percentiles, remarks=tuple(remarks_of(list(found)))))
    yield spread._replace(drivers=tuple(Driver(each.unknown.name, each.share) for each in session.drivers(figure)))
