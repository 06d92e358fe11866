"""Finds the best pair of routes for a circuit, by the cheapest method that proves it to be the best."""

from itertools import combinations_with_replacement, islice

from garant_compiler.pathfinding.flow import pair_by_flow
from garant_compiler.pathfinding.network import TOLERANCE, Path, is_within
from garant_compiler.pathfinding.pairs import Circuit, Pair
from garant_compiler.pathfinding.program import pair_by_program

# How many working routes are tried before the flow, and before the integer program. Each is about as costly as that.
TRIES_BEFORE_FLOW, TRIES = 30, 300
_STEPS_PER_ROUTE = 40


def best_pair(circuit: Circuit) -> Pair | None:
    """The pair that shares the fewest things, and of those the one that precedes. None if there is no route.

    Where too many routes tie to try them all, the total is still the least. Raises `program.Unproved`.
    """
    shortest = circuit.network.shortest(circuit.source, circuit.target)
    if shortest is None:
        return None
    if circuit.partner(shortest) is None:
        circuit = circuit.allowing(_unavoidable(circuit, shortest))
    found, is_proved = _try_working_routes(circuit, shortest, 0, TRIES_BEFORE_FLOW)
    if found and is_proved:
        return found
    flow = pair_by_flow(circuit)
    found, is_proved = _try_working_routes(circuit, shortest, flow.total, TRIES)
    if found and (is_proved or is_within(found.total, flow.total)):
        return found
    if not circuit.shared(flow):
        return flow
    if not found and (few := _best_of_few_routes(circuit)):
        return few
    solved = pair_by_program(circuit, found or flow)
    found, _ = _try_working_routes(circuit.allowing(circuit.shared(solved)), shortest, solved.total, TRIES)
    return found if found and found.precedes(solved) else solved


def _unavoidable(circuit: Circuit, route: Path) -> list[int]:
    """The things that every route has, such as a spur or the only duct into a site."""
    links_of = {thing: circuit.things.links_of[thing] for thing in circuit.things_on(route.links)}
    cuts = {
        links for links in set(links_of.values()) if not circuit.network.shortest(circuit.source, circuit.target, links)
    }
    return [thing for thing, links in links_of.items() if links in cuts]


def _try_working_routes(circuit: Circuit, shortest: Path, least_total: float, tries: int) -> tuple[Pair | None, bool]:
    """Gives each of the shortest routes its best partner. Returns the best pair, and whether no other can precede it.

    No pair is shorter than `least_total`, or than twice its working route.
    """
    partner = circuit.partner(shortest)
    best = Pair.of(shortest, partner) if partner else None
    if best and is_within(best.total, max(least_total, 2 * shortest.length)):
        return best, True
    routes = circuit.network.by_length(circuit.source, circuit.target, _STEPS_PER_ROUTE * tries)
    for count, route in enumerate(routes):
        if route is None or count == tries:
            return best, False
        if best is None:
            partner = circuit.partner(route)
        elif is_within(route.length, best.working.length if is_within(best.total, least_total) else best.total / 2):
            partner = circuit.partner(route, best.total * (1 + TOLERANCE) - route.length)
        else:
            break
        if partner and (best is None or Pair.of(route, partner).precedes(best)):
            best = Pair.of(route, partner)
    return best, True


def _best_of_few_routes(circuit: Circuit) -> Pair | None:
    """The best of all pairs, if the network has few enough routes to compare them all."""
    listed = list(
        islice(circuit.network.by_length(circuit.source, circuit.target, _STEPS_PER_ROUTE * TRIES), TRIES + 1)
    )
    routes = [(route, circuit.things_on(route.links)) for route in listed if route]
    if len(routes) < len(listed) or len(routes) > TRIES:
        return None
    best, fewest = None, len(circuit.things.links_of)
    for (one, own), (other, others) in combinations_with_replacement(routes, 2):
        if (count := len(own & others)) <= fewest:
            pair = Pair.of(one, other)
            if best is None or count < fewest or pair.precedes(best):
                best, fewest = pair, count
    return best
