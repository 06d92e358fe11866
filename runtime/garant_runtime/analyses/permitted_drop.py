"""MTBF and unavailability against the permitted drop, for all drops in one pass over the states."""

from collections.abc import Sequence

from garant_compiler import ir
from garant_runtime.analyses.steady_state import Steady, plain_estimates
from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import UP
from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.session import Session
from garant_runtime.solvers.search.best_first import BestFirst

_CLOSE_ENOUGH = 0.05  # for a plot


def against_drop(session: Session, traffic: int, drops: Sequence[float | None], by_bound: bool) -> list[Steady]:
    engine, budget = session.engine, session.budget
    topology = session.model.traffics[traffic].topology
    gates = [ir.Carried(traffic=traffic, topology=topology, drop=drop, by_bound=by_bound) for drop in drops]
    roots = [engine.lowering.carried(gate) for gate in gates]
    if min(roots) <= UP:
        return [session.steady.of_wire(root) for root in roots]
    planner = session.steady.planner_for(roots[0], rates=False)
    searched = [next(module for module in engine.plan(root) if engine.needs_search(module)) for root in roots]
    modules = [Module(each.wire, each.body, sorted(each.inputs)) for each in searched]
    search = BestFirst(engine, modules, planner.inputs_of(modules[0]))

    def loose(test: int) -> bool:
        found = search.range(test)
        return any(found.high[part] > (1 + _CLOSE_ENOUGH) * found.low[part] for part in (1, 2))

    try:
        while active := [test for test in search.active if loose(test)]:
            search.active = active
            budget.check_time()
            if not search.improve():
                break
    except OutOfReach:
        pass  # the bounds so far still hold
    with budget.grace():
        ranges = [
            planner.solve(root, {module.wire: search.range(test)})
            for test, (root, module) in enumerate(zip(roots, modules, strict=True))
        ]
    return [plain_estimates(each._replace(refiners=frozenset())) for each in ranges]
