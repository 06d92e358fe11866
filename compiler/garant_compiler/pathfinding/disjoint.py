"""Finds the best pair of routes for a circuit, by the cheapest method that proves it to be the best."""

from itertools import chain, combinations_with_replacement, islice, product

from garant_compiler.pathfinding.flow import pair_by_flow
from garant_compiler.pathfinding.network import TOLERANCE, Path, is_within
from garant_compiler.pathfinding.pairs import NO_SHARING, Allowances, Circuit, Pair
from garant_compiler.pathfinding.program import pair_by_program

# How many working routes are tried before the flow, and before the integer program. Each is about as costly as that.
TRIES_BEFORE_FLOW, TRIES = 30, 300
_STEPS_PER_ROUTE = 40
# How many links at an end, and sets to share at the ends, are compared. More are left to the integer program.
_MOST_EXITS, _MOST_ALLOWANCES = 20, 500


def best_pair(circuit: Circuit) -> Pair | None:
    """The pair that shares the fewest things, and of those the one that precedes. None if there is no route.

    Where too many routes tie to try them all, the total is still the least. Raises `program.Unproved`.
    """
    shortest = circuit.network.shortest(circuit.source, circuit.target)
    if shortest is None:
        return None
    allowances = NO_SHARING
    if circuit.partner(shortest) is None:
        circuit = circuit.allowing(_unavoidable(circuit, shortest))
        allowances = _least_shared_at_ends(circuit)
    fewest = len(allowances[0])  # no pair shares less
    found, is_proved = _try_working_routes(circuit, allowances, shortest, 0, TRIES_BEFORE_FLOW)
    if found and is_proved:
        return found
    flow = pair_by_flow(circuit.allowing(chain(*allowances)))
    found, is_proved = _try_working_routes(circuit, allowances, shortest, flow.total, TRIES)
    if found and (is_proved or is_within(found.total, flow.total)):
        return found
    if len(circuit.shared(flow)) == fewest:
        return flow
    if not found and (few := _best_of_few_routes(circuit)):
        return few
    solved = pair_by_program(circuit, found or flow, fewest)
    found, _ = _try_working_routes(circuit, [frozenset(circuit.shared(solved))], shortest, solved.total, TRIES)
    return found if found and found.precedes(solved) else solved


def _unavoidable(circuit: Circuit, route: Path) -> list[int]:
    """The things that every route has, such as a spur or the only duct into a site."""
    candidates, found = circuit.things_on(route.links), []
    while candidates:
        thing = candidates.pop()
        if detour := circuit.network.shortest(circuit.source, circuit.target, circuit.things.links_of[thing]):
            candidates &= circuit.things_on(detour.links)
        else:
            found.append(thing)
    return found


def _least_shared_at_ends(circuit: Circuit) -> Allowances:
    """The smallest sets of things that two routes can share on their first and last links alone.

    Any pair that shares so few things shares just one of these sets. That settles most pairs which cannot be apart,
    as where each two links of a site lie in some duct together.
    """
    choices = []
    for end in (circuit.source, circuit.target):
        exits = [frozenset(circuit.things_on([link])) for _, link in circuit.network.arcs[end]]
        shared = (one & other for one, other in combinations_with_replacement(exits, 2))
        choices.append(set(shared) if len(exits) <= _MOST_EXITS else set(NO_SHARING))
    sets = {first | last for first, last in product(*choices)}
    fewest = min(map(len, sets))
    smallest = [each for each in sets if len(each) == fewest]
    return smallest if len(smallest) <= _MOST_ALLOWANCES else NO_SHARING


def _try_working_routes(
    circuit: Circuit, allowances: Allowances, shortest: Path, least_total: float, tries: int
) -> tuple[Pair | None, bool]:
    """Gives each of the shortest routes its best partner. Returns the best pair, and whether no other can precede it.

    No pair is shorter than `least_total`, or than twice its working route.
    """
    partner = circuit.partner(shortest, allowances)
    best = Pair.of(shortest, partner) if partner else None
    if best and is_within(best.total, max(least_total, 2 * shortest.length)):
        return best, True
    routes = circuit.network.by_length(circuit.source, circuit.target, _STEPS_PER_ROUTE * tries)
    for count, route in enumerate(routes):
        if route is None or count == tries:
            return best, False
        if best is None:
            partner = circuit.partner(route, allowances)
        elif is_within(route.length, best.working.length if is_within(best.total, least_total) else best.total / 2):
            partner = circuit.partner(route, allowances, best.total * (1 + TOLERANCE) - route.length)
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
