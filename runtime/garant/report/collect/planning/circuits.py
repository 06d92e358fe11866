"""Collects the circuits whose routes the compiler has found, with their latencies and what their routes share."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set

from garant.core.notation import Notation
from garant.core.repeats import VERDICT_ORDER
from garant.core.results import Check, Clause
from garant.report.collect.questions import Questions
from garant.report.data.planned_work import counts_planned_work
from garant.report.data.routes import Circuit, CircuitRoute, Circuits, Route
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_compiler.ir.indicators import BY_KEY
from garant_compiler.ir.queries import measures_in
from garant_runtime.numbers.estimates import exact

_MOST_CIRCUITS = 500

_Routes = Sequence[ir.FoundRoute]  # of one request


def collect(ask: Questions, check: Check) -> Circuits:
    """Each `disjoint`, and each `shortest` that is a service or is asked about. The others only serve a link."""
    model = ask.model
    if not model.routes:
        return Circuits((), 0)
    names: defaultdict[int | None, list[str]] = defaultdict(list)
    for subject in model.subjects:
        names[subject.gate] += [subject.name] * (subject.keyword == "service")
    asked, clauses, found = _gates_in(ask.scope.asked), _Clauses(model, check), []
    used = asked | {gate for gate, each in names.items() if each}
    for top, routes, requests in _requests(model, used):
        own = clauses.of(top, requests)
        if routes[0].topology in ask.scope.topologies and (len(routes) > 1 or top in used or own):
            topology = model.topologies[routes[0].topology]
            drawn = tuple(CircuitRoute(_route(topology, each), each.latency, each.hop_latencies) for each in routes)
            circuit = Circuit(tuple(names[top]), requests, routes[0].topology, drawn, routes[0].shared, own, None)
            found.append((circuit, top))
    found.sort(key=lambda each: _urgency(each[0]))
    with ask.run.budget.share(0.3):
        listed = tuple(
            circuit if top is None else _with_availability(ask, circuit, top) for circuit, top in found[:_MOST_CIRCUITS]
        )
    return Circuits(listed, len(found) - len(listed))


def _with_availability(ask: Questions, circuit: Circuit, gate: int) -> Circuit:
    is_counted = counts_planned_work(ask.model, [gate])
    return circuit._replace(availability=ask.answer("system.availability", gate), counts_planned_work=is_counted)


def _requests(model: ir.Model, used: Set[int | None]) -> Iterator[tuple[int | None, _Routes, tuple[str, ...]]]:
    """The gate and the routes of each circuit, and the requests that give it. A pair that is not used has no gate."""
    by_request: defaultdict[str, list[ir.FoundRoute]] = defaultdict(list)
    for route in model.routes:
        by_request[route.request].append(route)
    alike: defaultdict[tuple[int, tuple[int, ...]], list[str]] = defaultdict(list)
    for request, routes in by_request.items():
        alike[routes[0].topology, tuple(each.gate for each in routes)].append(request)
    pairs: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    around: defaultdict[int, list[int]] = defaultdict(list)
    for at, gate in enumerate(model.gates):
        if isinstance(gate, ir.Threshold | ir.Pool) and gate.form == "parallel":
            pairs[gate.members].append(at)
        elif isinstance(gate, ir.Coverage | ir.Spares | ir.Crews):
            around[gate.inner].append(at)

    def variants(at: int, options: str) -> Iterator[tuple[int, str]]:
        """Each option makes another circuit of the same routes, with its own availability."""
        options += _options(model.gate(at))
        if not around[at] or at in used:
            yield at, options
        for outer in around[at]:
            yield from variants(outer, options)

    for (_, gates), requests in alike.items():
        routes = by_request[requests[0]]
        if len(gates) == 1 or not pairs[gates]:
            yield gates[0] if len(gates) == 1 else None, routes, tuple(requests)
            continue
        for top, options in (each for pair in pairs[gates] for each in variants(pair, "")):
            yield top, routes, tuple(f"{each[:-1]}{options})" for each in requests)


def _options(gate: ir.Gate) -> str:
    """The options of `disjoint` that made a gate, as they could be written."""

    def written(name: str, number: float, shape: shapes.Numeric = shapes.NUMBER) -> str:
        return f", {name}: {Notation(12).quantity(exact(number), shape)}"

    if isinstance(gate, ir.Pool):
        waiting = "" if gate.dormancy is None else written("dormancy", gate.dormancy)
        return waiting + (written("switchover", gate.switchover, shapes.TIME) if gate.switchover else "")
    if isinstance(gate, ir.Coverage):
        return written("coverage", gate.coverage[0])
    if isinstance(gate, ir.Spares):
        return written("spares", gate.count) + written("resupply", gate.resupply, shapes.TIME)
    return written("crews", gate.count) if isinstance(gate, ir.Crews) else ""


class _Clauses:
    """Finds the clauses that are about one circuit. One over several, such as a minimum, is no verdict on any."""

    def __init__(self, model: ir.Model, check: Check) -> None:
        self._model, self._routes = model, {route.label: route for route in model.routes}
        self._by_subject: defaultdict[int | str | None, list[tuple[set[int | str], Clause]]] = defaultdict(list)
        for clause in check.requirements:
            if subjects := self._subjects(clause.requirement):
                self._by_subject[min(subjects, key=str)].append((subjects, clause))

    def _subjects(self, requirement: ir.Requirement) -> set[int | str]:
        """The gates that it asks about, and the requests of the routes. Empty if it asks about anything else."""
        measures = measures_in([requirement.condition.query])
        routes = [self._routes[label] for label in requirement.paths if label in self._routes]
        if len(routes) < len(requirement.paths) or not all(BY_KEY[each.indicator].of_a_gate for each in measures):
            return set()
        gates = {self._without_given(each.subject) for each in measures} - {each.gate for each in routes}
        return {*gates, *(each.request for each in routes)}

    def _without_given(self, position: int) -> int:
        while isinstance(gate := self._model.gate(position), ir.Given):
            position = gate.inner
        return position

    def of(self, top: int | None, requests: Sequence[str]) -> tuple[tuple[str, str], ...]:
        """The verdict and the name of each, the unmet first."""
        own = [top, *requests]
        found = [clause for each in own for subjects, clause in self._by_subject[each] if subjects.issubset(own)]
        return tuple((each.verdict, each.name) for each in sorted(found, key=lambda each: VERDICT_ORDER[each.verdict]))


def _urgency(circuit: Circuit) -> tuple[int, bool]:
    return VERDICT_ORDER[circuit.clauses[0][0] if circuit.clauses else "pass"], not circuit.shared


def _gates_in(measures: Iterable[ir.Measure]) -> set[int]:
    return {each.subject for each in measures if BY_KEY[each.indicator].of_a_gate}


def _route(topology: ir.Topology, found: ir.FoundRoute) -> Route:
    nodes = [next(end for end in topology.links[found.links[0]].ends if topology.nodes[end].name == found.nodes[0])]
    for link in found.links:
        nodes.append(sum(topology.links[link].ends) - nodes[-1])
    return Route(tuple(nodes), found.links)
