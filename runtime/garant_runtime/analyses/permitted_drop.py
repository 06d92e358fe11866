"""A traffic's steady state against the drop in throughput that is permitted, for all drops in one search."""

from collections.abc import Sequence

from garant_compiler import ir
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import UP
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.outcomes import Outcome
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.refinement import Refinement, as_far_as_it_goes, for_a_plot
from garant_runtime.solvers.search.best_first import BestFirst

_CLOSE_ENOUGH = 0.05  # for a plot


def _one_by_one(analysis: Analysis, roots: list[int]) -> list[UpDown[Estimate]]:
    """Where a state's chance is no product of exact figures of the elements."""

    def solve() -> list[UpDown[Estimate]]:
        return [analysis.steady.of_wire(root) for root in roots]

    analysis.refinement.answer(lambda: [figure for each in solve() for figure in each[1:]], for_a_plot, share=1)
    with analysis.budget.grace():
        return [up_down.with_refiners(each, ()) for each in solve()]


def against_drop(analysis: Analysis, carried: int, drops: Sequence[float]) -> list[UpDown[Estimate]]:
    """What the `carried` gate at that position would give with each drop."""
    engine, structure = analysis.engine, analysis.structure
    gate = analysis.model.gate_as(carried, ir.Carried)
    roots = [structure.lowering.carried(gate.model_copy(update={"drop": drop, "limit": None})) for drop in drops]
    if min(roots) <= UP:
        return [analysis.steady.of_wire(root) for root in roots]
    planner = analysis.steady.planner_for(roots[0])
    first = next(each for each in structure.modules(roots[0]) if each.has_traffic)
    if first.has_group or structure.shares_calendar(roots[0]):
        return _one_by_one(analysis, roots)
    if not all(up_down.is_exact(planner.solve(wire)) for wire in first.inputs):
        return _one_by_one(analysis, roots)
    searched = [next(filter(engine.diagrams.needs_search, structure.modules(root))) for root in roots]
    modules = [Module(engine.circuit, each.wire, each.body, sorted(each.inputs)) for each in searched]
    search = BestFirst(engine.states, modules, [planner.values(wire) for wire in modules[0].inputs])

    def still_loose() -> Outcome:
        """A drop whose bounds are close enough is not judged on any more states."""
        loose = {
            test: [each for each in search.bounds(test)[1:] if each.high > (1 + _CLOSE_ENOUGH) * each.low]
            for test in search.active
        }
        search.active = [test for test, figures in loose.items() if figures]
        return [each for figures in loose.values() for each in figures]

    Refinement(analysis.resources).narrow(still_loose(), still_loose, as_far_as_it_goes)
    with analysis.budget.grace():
        found = [
            planner.solve(root, {module.wire: search.bounds(test)})
            for test, (root, module) in enumerate(zip(roots, modules, strict=True))
        ]
    return [up_down.as_probabilities(up_down.with_refiners(each, ())) for each in found]
