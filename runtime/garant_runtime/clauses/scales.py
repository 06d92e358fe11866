"""The scales on which the causes of a failed clause are weighed. Each weighs any wire as it does the system."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY, Blame
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.first_failure import FirstFailure
from garant_runtime.analyses.service_levels.additions import Additions, as_plain
from garant_runtime.analyses.service_levels.downtime import Downtime
from garant_runtime.analyses.service_levels.readiness import Readiness
from garant_runtime.circuit.groups import has_constant_rates, has_timers, is_memoryless
from garant_runtime.circuit.parts import UP, Leaf, Spares
from garant_runtime.clauses.explanation import Weight
from garant_runtime.indicators import registry
from garant_runtime.indicators.cuts import chances_down, weight_for_ranking
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.planner import Planner

_SETTLING = 10  # mean repairs, after which a system with constant rates has forgotten its start


class Scale(NamedTuple):
    """Only `weigh` and `planner` enter a share. `rough` and `guess` choose the cut sets that are worth weighing."""

    of: Weight
    weigh: Callable[[int], Estimate]  # by wire, with the bounds reached so far
    rough: Callable[[int], UpDown[float]]  # the figures of an item or a group on its own
    guess: Callable[[float, float], float]  # from the chance that a cut set is down, and the rate at which that ends
    planner: Planner | None = None  # if the weight of independent members follows from this planner's figures


def other_indicator(analysis: Analysis, measure: ir.Measure, key: str, **arguments: object) -> Estimate:
    """Another indicator of the same subject."""
    asked = measure.model_copy(update={"indicator": key, "arguments": tuple(arguments.items())})
    found = registry.measure(analysis, asked)
    assert isinstance(found, Estimate)
    return found


def _downtime(analysis: Analysis, root: int, with_frequency: bool = False) -> Scale:
    planner = analysis.steady.planner_for(root, with_frequency)
    return Scale("downtime", lambda wire: planner.solve(wire).down, planner.values, lambda down, _: down, planner)


def _unweighed(analysis: Analysis, root: int, refusal: Refusal) -> Scale:
    """Cut sets need no steady state. Without one they can be put in order, but have no shares."""
    structure, chances = analysis.structure, chances_down(analysis.engine, root)

    def weigh(wire: int) -> Estimate:
        raise refusal

    def rough(wire: int) -> UpDown[float]:
        return UpDown(
            1.0, max(weight_for_ranking(item, chances[at]) for at, item in structure.items(wire).items()), 0.0
        )

    return Scale("downtime", weigh, rough, lambda down, _: down)


def _failures(analysis: Analysis, root: int) -> Scale:
    planner = analysis.steady.planner_for(root, with_frequency=True)
    return Scale("failures", lambda wire: planner.solve(wire).frequency, planner.values, float.__mul__, planner)


def _down_at(analysis: Analysis, root: int, t: float, repair: bool) -> Scale:
    """The chance of being down at t."""
    planner = analysis.transient.planner(root, t, repair)

    def weigh(wire: int) -> Estimate:
        return (planner.solve(wire) if wire <= UP else analysis.transient.at(wire, t, repair)).down

    return Scale("risk", weigh, planner.values, lambda down, _: down, planner)


def _failed_by(analysis: Analysis, t: float, repair: bool) -> Scale:
    """The chance of having been down by t."""
    structure, alike = analysis.structure, dict[int, int]()

    def weigh(wire: int) -> Estimate:
        return analysis.subject(FirstFailure, wire, repair).survival(t).down

    @cache
    def figures(wire: int) -> UpDown[float]:
        down = failed = weigh(wire).value
        laws = [item.kind.law for item in structure.items(wire).values()]
        if all(law.is_planned or (repair and law.has_steady_state) for law in laws):
            down = min(failed, analysis.steady.of_wire(wire).down.value)
        return UpDown(1 - down, down, failed / t)

    def rough(wire: int) -> UpDown[float]:
        is_item = isinstance(structure.circuit.parts[wire], Leaf)
        return figures(alike.setdefault(id(structure.item(wire).kind), wire) if is_item else wire)

    return Scale("risk", weigh, rough, lambda down, ending: down * ending * t)


def _not_ready(analysis: Analysis, root: int, t: float) -> Scale:
    """The chance of being down at a random moment, or within t of it."""

    def weigh(wire: int) -> Estimate:
        return analysis.subject(Readiness, wire).over(t).down

    return Scale("risk", weigh, _failures(analysis, root).rough, lambda down, ending: down * (1 + ending * t))


def _beyond_allowance(analysis: Analysis, root: int, measure: ir.Measure) -> Scale:
    """The chance that a period's down time exceeds what the level allows, or reaches the percentile."""
    structure, arguments = analysis.structure, dict(measure.arguments)
    own, over = other_indicator(analysis, measure, measure.indicator, **arguments), float(arguments["over"])
    allowed = float(1 - arguments["level"]) * over if "level" in arguments else own.low * (1 - 1e-6)

    def weigh(wire: int) -> Estimate:
        if wire != root:
            plain = (wire if is_memoryless(structure, wire) else None), Additions()
        elif "level" in arguments:
            return other_indicator(analysis, measure, measure.indicator, **arguments)
        else:
            plain = as_plain(structure, measure.subject)
        return analysis.subject(Downtime, wire, *plain).beyond(over, allowed).down

    def guess(down: float, ending: float) -> float:
        """One long outage, or so many that even their mean is too much."""
        return down * (1 + ending * over) * (1.0 if down * over > allowed else math.exp(-min(allowed * ending, 30)))

    return Scale("risk", weigh, _failures(analysis, root).rough, guess)


def _mission(analysis: Analysis, root: int, measure: ir.Measure) -> float:
    """The time at which a first failure is looked into."""
    if "t" in (arguments := dict(measure.arguments)):
        return float(arguments["t"])
    own = other_indicator(analysis, measure, measure.indicator, **arguments)
    if "p" in arguments:  # just past it, for a life may end with the start of planned work
        return (own.high if own.high < 2 * own.value else own.value) * (1 + 1e-9)
    # Wear and planned work do not show early in a life.
    return own.value * (0.25 if has_constant_rates(analysis.structure, root, repair=False) else 2)


def _longest_wait(analysis: Analysis, root: int) -> float:
    """The longest mean time of a repair or a resupply, where all rates are constant."""
    circuit, items = analysis.structure.circuit, analysis.structure.items(root).values()
    stocks = (part.resupply for wire in circuit.below(root) if isinstance(part := circuit.parts[wire], Spares))
    return max(*(1 / item.kind.law.markov_rates()[1] for item in items), *stocks, 0.0)


def _first_failure(analysis: Analysis, root: int, measure: ir.Measure) -> Iterator[Scale]:
    structure, repair = analysis.structure, dict(measure.arguments).get("repair", True)
    laws, t = [item.kind.law for item in structure.items(root).values()], _mission(analysis, root, measure)
    repaired = [repair and law.is_repaired for law in laws]
    forgets = all(repaired) and has_constant_rates(structure, root)
    if t < (_SETTLING * _longest_wait(analysis, root) if forgets else math.inf):
        stays_down = not (any(repaired) or any(law.is_planned for law in laws) or has_timers(structure.circuit, root))
        yield _down_at(analysis, root, t, repair) if stays_down or not t else _failed_by(analysis, t, repair)
        forgets = forgets and not structure.has_group(root)  # a stock that is still full is nothing like a steady one
    if forgets:
        yield _failures(analysis, root)


def scales_for(analysis: Analysis, root: int, measure: ir.Measure) -> Iterator[Scale]:
    """The scale that suits an indicator best, and then any that serves where that one explains too little."""
    blame, arguments = BY_KEY[measure.indicator].blame, dict(measure.arguments)
    match blame:
        case Blame.RISK:
            yield _down_at(analysis, root, arguments["t"], repair=True)
        case Blame.FIRST_FAILURE:
            yield from _first_failure(analysis, root, measure)
        case Blame.FAILURES:
            yield _failures(analysis, root)
        case Blame.NOT_READY:
            yield _not_ready(analysis, root, arguments["t"])
            by_failures = _failures(analysis, root)
            _, down, frequency = by_failures.rough(root)
            yield by_failures if frequency * arguments["t"] > down else _downtime(analysis, root)
        case Blame.BEYOND_ALLOWANCE:
            yield _beyond_allowance(analysis, root, measure)
            yield _downtime(analysis, root)
        case Blame.SINGLE_POINTS | Blame.CUTS_UP_TO_ORDER | Blame.SMALLEST_CUTS:
            try:
                yield _downtime(analysis, root)
            except Refusal as refusal:
                yield _unweighed(analysis, root, refusal)
        case _:
            yield _downtime(analysis, root, with_frequency=blame is Blame.LONG_OUTAGES)
