"""The share of several cut sets together. They may overlap, so it is that of their union, and no sum."""

import math
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from itertools import combinations

from garant_runtime.analyses.importance.measures import UNDEFINED, ratio
from garant_runtime.clauses.explanation import PLAIN
from garant_runtime.clauses.heavy_cuts import HeavyCuts
from garant_runtime.clauses.outline import Cut
from garant_runtime.clauses.shares import UNKNOWN, Share, narrowed_share, quotient, share_from
from garant_runtime.numbers import arithmetic
from garant_runtime.numbers.estimates import Estimate, bounded, exact
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import Refusal

_CLOSE = 1e-3  # bounds of this width, over their upper end, agree in the digits shown
_MOST_CUTS = 100  # in a union that is worth a diagram for its last digit
_MOST_WIRES = 150  # in a system that is solved once more, together with a union


def _splits(cut: Cut, down: Mapping[int, float]) -> list[tuple[Cut, float]]:
    """Each proper subset of a cut set, with the chance that its other members are down."""
    if len(cut) == 2:  # ties of hundreds of pairs are common, so they get a short cut
        first, second = cut
        return [((), down[first] * down[second]), ((first,), down[second]), ((second,), down[first])]
    subsets = (each for size in range(len(cut)) for each in combinations(cut, size))
    return [(each, math.prod([down[wire] for wire in cut if wire not in each])) for each in subsets]


def chance_of_any(cuts: list[Cut], down: Mapping[int, float]) -> tuple[float, float]:
    """Bounds on the chance that some cut set is down, for independent members. They meet if no two share a member.

    The upper one is Esary and Proschan's. The lower one takes from each cut set its overlaps with all earlier ones.
    """
    chances = [math.prod(map(down.__getitem__, cut)) for cut in cuts]
    high = 1.0 if max(chances) >= 1 else -math.expm1(math.fsum([math.log1p(-each) for each in chances]))
    if sum(map(len, cuts)) == len(set().union(*cuts)):
        return high, high
    rests: defaultdict[Cut, float] = defaultdict(float)  # by some members: the other members of the cut sets with them
    low = 0.0
    for cut, chance in zip(cuts, chances, strict=True):
        overlap = 0.0
        for shared, rest in _splits(cut, down):
            overlap += rests[shared]
            rests[shared] += rest
        low += chance * max(1 - overlap, 0.0)
    return min(low, high), high


class HeavyUnions(HeavyCuts):
    """Weighs a union of cut sets as `HeavyCuts` weighs one."""

    @cached_property
    def _is_small(self) -> bool:
        """Whether it is cheap to solve the system again in one piece with a union."""
        whole, inputs = self._whole, self._structure.circuit.inputs
        if not whole or whole.certainty != "exact" or self._has_dates or self._is_searched:
            return False
        seen = {self._root}
        waiting = [self._root]
        while waiting and len(seen) <= _MOST_WIRES:
            waiting += (new := set(inputs[waiting.pop()]) - seen)
            seen |= new
        return not waiting and not self._structure.has_traffic(self._root)

    def are_independent(self, cuts: list[Cut]) -> bool:
        """Whether all their members are independent of each other, and solved exactly."""
        return self._are_products or self._is_product(tuple({wire for cut in cuts for wire in cut}))

    def are_as_guessed(self, cuts: list[Cut]) -> bool:
        """Whether their shares are equal where their guesses are."""
        is_plain = self._structure.is_monotone(self._root) and self.are_independent(cuts)
        return is_plain and (self._scale.of != "failures" or (max(map(len, cuts)) == 1 and not self._has_dates))

    def _union(self, cuts: list[Cut]) -> int | None:
        """Cut sets that share no member and no group get separate wires, so that they are solved separately."""
        circuit, group_of = self._structure.circuit, self._outline.group_of
        clusters: list[tuple[set[int], list[int]]] = []
        for cut in cuts:
            if (watched := self._outline.watching(cut)) is None:
                return None
            touched, wires = {group_of.get(wire, wire) for wire in cut}, [watched]
            for joined in [each for each in clusters if not touched.isdisjoint(each[0])]:
                clusters.remove(joined)
                touched, wires = touched | joined[0], joined[1] + wires
            clusters.append((touched, wires))
        return circuit.all_of([circuit.all_of(wires) for _, wires in clusters])

    def _solved(self, wire: int | None) -> Share:
        def so_far() -> Estimate:
            return UNDEFINED if wire is None else quotient(self._scale.weigh(wire), self._scale.weigh(self._root))

        return narrowed_share(self._analysis, so_far, 0.25)

    def _chance(self, cuts: list[Cut]) -> tuple[float, float]:
        return chance_of_any(cuts, {wire: self._figures[wire].down for wire in set().union(*cuts)})

    def _time_down(self, cuts: list[Cut], whole: Estimate) -> Share:
        """The share of the time in which one of them is down, for independent members."""
        low, high = self._chance(cuts)
        share = share_from(ratio(bounded(low, high, Method.CLOSED_FORM) if low < high else exact(high), whole))
        if high - low <= _CLOSE * high:
            return share
        if len(cuts) <= _MOST_CUTS or high - low > PLAIN * high:
            solved = self._solved(self._union(cuts))
            if solved.high - solved.low < share.high - share.low:
                return solved
        return share

    def _failures_into(self, cuts: list[Cut]) -> Share | None:
        """The share of the failures after which one of them is down, if that is cheap to find exactly.

        The system is up, or down with one of them, or down without. In the steady state, independent members cross
        between two of these as often in each direction. So the three frequencies of leaving them give each crossing.
        """
        planner, circuit = self._scale.planner, self._structure.circuit
        if not (planner and self._is_small and self.are_independent(cuts) and (union := self._union(cuts))):
            return None
        with_one = union if self._structure.is_monotone(self._root) else circuit.any_of([union, self._root])
        without = circuit.any_of([self._root, circuit.negated(union)])
        with suppress(Refusal):
            whole, first, second = (planner.solve_exactly(each).frequency for each in (self._root, with_one, without))
            return share_from(ratio(exact((whole + first - second) / 2), exact(whole)))
        return None

    def _of_failures(self, cut: Cut, share: Share, whole: Estimate) -> Share:
        found = super()._of_failures(cut, share, whole)
        return (found.approximate and self._failures_into([cut])) or found

    def _failures(self, cuts: list[Cut], whole: Estimate) -> Share:
        planner, is_independent = self._scale.planner, self.are_independent(cuts)
        assert planner
        if self.are_as_guessed(cuts):  # single points: each fails at its own rate while the system is up
            rate = math.fsum(each.frequency / each.up for (wire,) in cuts if (each := self._figures[wire]).up)
            return share_from(ratio(arithmetic.multiply(exact(rate), planner.solve(self._root).up), whole))
        if found := self._failures_into(cuts):
            return found
        low, high = self._chance(cuts) if is_independent else (0.0, 1.0)
        if high - low <= PLAIN * high and high < PLAIN:  # they seldom overlap
            share = share_from(ratio(exact(math.fsum(map(self.guess, cuts))), whole))
        else:
            share = self._solved(self._union(cuts))
        dated = [cut for cut in cuts if any(map(self._structure.follows_calendar, cut))]
        if share.is_known and any(self._hides_in_other_work(cut, self.share_of(cut), planner) for cut in dated[:9]):
            return UNKNOWN
        return share._replace(approximate=True)

    def share_of_any(self, cuts: list[Cut]) -> Share:
        """Raises Refusal."""
        if len(cuts) == 1 or not self.can_weigh:
            return self.share_of(cuts[0])
        whole, is_independent = self._whole, self.are_independent(cuts)
        assert whole
        if self._scale.of == "failures":
            return self._failures(cuts, whole)
        is_monotone = self._structure.is_monotone(self._root)
        if not is_monotone and is_independent and self._is_small and (union := self._union(cuts)):
            return self._solved(self._structure.circuit.any_of([union, self._root]))
        share = self._time_down(cuts, whole) if is_independent else self._solved(self._union(cuts))
        if is_monotone or not share.is_known:
            return share
        # A further failure may bring the system up again. That is rare, unless a tree has a `not` of a likely event.
        return share._replace(low=0.0 if self._structure.model.fault_trees else share.low, approximate=True)
