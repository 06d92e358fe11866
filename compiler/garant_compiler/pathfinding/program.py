"""The pair of routes that shares the fewest things, and of those the shortest, as an integer program for HiGHS."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

from garant_compiler.pathfinding.network import is_within
from garant_compiler.pathfinding.pairs import Circuit, Pair

MOST_BRANCHES = 10_000
MOST_SECONDS = 60  # only ever a reason to refuse, so the answer does not depend on the clock
# HiGHS's tolerances are absolute, 1e-6 at most. With the total scaled to this, they are far below our own.
_SCALED_TOTAL = 1e7


class Unproved(Exception):
    """The solver could not prove, within its limits, that a pair is the best."""


def pair_by_program(circuit: Circuit, known: Pair, fewest: int) -> Pair:
    """Improves on a known pair: first the number of things that it shares, at least `fewest`, and then its length."""
    if len(circuit.shared(known)) > fewest:
        known = _Program(circuit, math.inf).fewest_shared()
    most_shared = len(circuit.shared(known))
    while known.total:
        total, known = known.total, _Program(circuit, known.total).shortest(most_shared)
        if known.total > total / 100:  # otherwise the scale was too coarse for it
            break
    return known


class _Program:
    """Two flows of one unit each, with no arc that only a pair longer than `longest` could use.

    Every variable is 0 or 1: a route takes an arc, a route has a thing, or both routes have it.
    """

    def __init__(self, circuit: Circuit, longest: float) -> None:
        network, self._circuit, self._longest = circuit.network, circuit, longest
        before, after = network.distances(circuit.source), network.distances(circuit.target)
        self._arcs = [
            (tail, head, link)
            for tail, head, link in network.usable_arcs(circuit.source, circuit.target)
            if tail in before
            and head in after
            and is_within(before[tail] + network.lengths[link] + after[head] + after[circuit.source], longest)
        ]
        self._count = 2 * len(self._arcs)  # of variables; the arcs of both routes come first
        self._rows: list[tuple[Mapping[int, float], float, float]] = []  # each sum, with its least and greatest value
        self._shared: dict[int, float] = {}  # how many things each variable stands for
        self._add_flows()
        self._add_things()

    def _add_flows(self) -> None:
        source, target = self._circuit.source, self._circuit.target
        for first in (0, len(self._arcs)):
            outflow: defaultdict[int, dict[int, float]] = defaultdict(dict)
            for variable, (tail, head, _) in enumerate(self._arcs, first):
                outflow[tail][variable], outflow[head][variable] = 1, -1
            for node, terms in outflow.items():
                supply = (node == source) - (node == target)
                self._rows.append((terms, supply, supply))
        # The routes could swap, so only one of the two orders is searched.
        starts = list(enumerate(at for at, arc in enumerate(self._arcs) if arc[0] == source))
        order = {at: rank for rank, at in starts} | {len(self._arcs) + at: -rank for rank, at in starts}
        self._rows.append((order, -math.inf, 0))

    def _add_things(self) -> None:
        arcs_of_thing: defaultdict[int, list[int]] = defaultdict(list)
        for at, (_, _, link) in enumerate(self._arcs):
            for thing in self._circuit.things_on([link]):
                arcs_of_thing[thing].append(at)
        for arcs, things in sorted(Counter(map(tuple, arcs_of_thing.values())).items()):
            has, both = (self._count, self._count + 1), self._count + 2
            self._count += 3
            self._shared[both] = things
            self._rows.append(({has[0]: 1, has[1]: 1, both: -1}, -math.inf, 1))
            # A route takes at most one arc from a node, to a node or along a link. Their sum binds better than each.
            rivals: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
            for at in arcs:
                for key in enumerate(self._arcs[at]):
                    rivals[key].append(at)
            for group in dict.fromkeys(map(tuple, rivals.values())):
                for variable, first in zip(has, (0, len(self._arcs)), strict=True):
                    self._rows.append(({first + at: 1 for at in group} | {variable: -1}, -math.inf, 0))

    def fewest_shared(self) -> Pair:
        pair, bound = self._solve(self._shared)
        if len(self._circuit.shared(pair)) > bound + 0.5:
            raise Unproved
        return pair

    def shortest(self, most_shared: int) -> Pair:
        self._rows.append((self._shared, 0, most_shared))
        scale, lengths = _SCALED_TOTAL / self._longest, self._circuit.network.lengths
        pair, bound = self._solve({at: scale * lengths[arc[2]] for at, arc in enumerate(2 * self._arcs)})
        if len(self._circuit.shared(pair)) > most_shared or scale * pair.total > bound + 1e-11 * _SCALED_TOTAL:
            raise Unproved
        return pair

    def _solve(self, costs: Mapping[int, float]) -> tuple[Pair, float]:
        """The routes of least cost, and the solver's proof: a cost that no pair is below. Callers compare the two."""
        from scipy import optimize, sparse

        sums, least, greatest = zip(*self._rows, strict=True)
        entries = [(row, column, factor) for row, terms in enumerate(sums) for column, factor in terms.items()]
        rows, columns, factors = zip(*entries, strict=True)
        matrix = sparse.csc_matrix((factors, (rows, columns)), shape=(len(sums), self._count), dtype=float)
        result = optimize.milp(
            [costs.get(variable, 0) for variable in range(self._count)],
            integrality=1,
            bounds=(0, 1),
            constraints=optimize.LinearConstraint(matrix, least, greatest),
            options={"mip_rel_gap": 0, "node_limit": MOST_BRANCHES, "time_limit": MOST_SECONDS},
        )
        if result.status != 0:
            raise Unproved
        one, other = (
            self._circuit.route_along(arc for at, arc in enumerate(self._arcs, first) if result.x[at] > 0.5)
            for first in (0, len(self._arcs))
        )
        if one is None or other is None:
            raise Unproved
        return Pair.of(one, other), result.mip_dual_bound
