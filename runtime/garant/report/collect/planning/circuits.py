"""Collects the circuits whose routes the compiler has found, with their latencies and what their routes share."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from garant.core.results import Check
from garant.report.collect.questions import Questions
from garant.report.data.routes import Circuit, CircuitRoute, Circuits, Route
from garant_compiler import ir
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.queries import measures_in
from garant_dsl.diagnostics import SpecError
from garant_dsl.source import quoted

_MOST_CIRCUITS = 500

_Routes = Sequence[ir.FoundRoute]  # of one request


def collect(ask: Questions, check: Check) -> Circuits:
    """Each `disjoint`, and each `shortest` that is a service or is asked about. The others only serve a link."""
    model, by_request = ask.model, defaultdict(list)
    for route in model.routes:
        by_request[route.request].append(route)
    if not by_request:
        return Circuits((), 0)
    pairs = {
        gate.members: at
        for at, gate in reversed(list(enumerate(model.gates)))
        if isinstance(gate, ir.Threshold) and gate.form == "parallel"
    }
    names: defaultdict[int | None, list[str]] = defaultdict(list)
    for subject in model.subjects:
        names[subject.gate] += [subject.name] * (subject.keyword == "service")
    asked, unmet = _gates_in(ask.scope.asked), defaultdict[int | None, list[str]](list)
    for clause in (each for each in check.requirements if each.verdict == "fail"):
        for gate in _gates_in(measures_in([clause.requirement.condition.query])):
            unmet[gate].append(clause.name)
    found = []
    for request, routes in by_request.items():
        top = routes[0].gate if len(routes) == 1 else pairs.get(tuple(each.gate for each in routes))
        if len(routes) > 1 or names[top] or top in asked:
            topology, shared = routes[0].topology, _shared(model, routes)
            found.append((Circuit(tuple(names[top]), request, topology, (), shared, tuple(unmet[top]), None), top))
    found.sort(key=lambda each: (not each[0].unmet_clauses, not each[0].shared))
    with ask.run.budget.share(0.3):
        listed = tuple(
            circuit._replace(
                routes=_with_latencies(ask, by_request[circuit.request]),
                availability=None if top is None else ask.answer("system.availability", top),
            )
            for circuit, top in found[:_MOST_CIRCUITS]
        )
    return Circuits(listed, len(found) - len(listed))


def _gates_in(measures: Iterable[ir.Measure]) -> set[int]:
    return {each.subject for each in measures if BY_KEY[each.indicator].of_a_gate}


def _route(topology: ir.Topology, found: ir.FoundRoute) -> Route:
    nodes = [next(end for end in topology.links[found.links[0]].ends if topology.nodes[end].name == found.nodes[0])]
    for link in found.links:
        nodes.append(sum(topology.links[link].ends) - nodes[-1])
    return Route(tuple(nodes), found.links)


def _with_latencies(ask: Questions, routes: _Routes) -> tuple[CircuitRoute, ...]:
    topology = ask.model.topologies[routes[0].topology]
    return tuple(CircuitRoute(_route(topology, each), _latency(ask, topology, each)) for each in routes)


def _latency(ask: Questions, topology: ir.Topology, route: ir.FoundRoute) -> float | None:
    """It is asked of the compiler, which knows a latency of 0 from one that is not stated."""
    steps = [quoted(route.nodes[0])]
    for link, node in zip(route.links, route.nodes[1:], strict=True):
        steps += f"{topology.name}.links[{link}]", quoted(node)
    try:
        [figure] = ask.run.compile([f"{topology.name}.path({', '.join(steps)}).latency"])
    except SpecError:
        return None
    assert isinstance(figure.query, ir.Constant)
    return float(figure.query.value)


def _shared(model: ir.Model, routes: _Routes) -> tuple[str, ...]:
    """What both routes have between their ends, and then any other item that can fail under both."""
    if len(routes) < 2:
        return ()
    topology = model.topologies[routes[0].topology]
    working, protection = (_route(topology, each) for each in routes)
    elements = [
        *(topology.links[at] for at in working.links if at in protection.links),
        *(topology.nodes[at] for at in working.nodes[1:-1] if at in protection.nodes),
    ]
    ends = (topology.nodes[working.nodes[at]] for at in (0, -1))
    told = model.items(*(each.gate for each in (*elements, *ends)))
    one, other = (model.items(each.gate) for each in routes)
    items = (item.path for at, item in one.items() if at in other and at not in told and item.kind.law.can_fail)
    return (*(each.name for each in elements), *items)
