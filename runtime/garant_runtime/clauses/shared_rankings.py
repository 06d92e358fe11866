"""Lists the cut sets worth weighing for many failed clauses on one network, and shares the work among them."""

from bisect import bisect_right
from collections import Counter
from functools import cache
from itertools import accumulate

from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.importance.effects import is_listed_whole
from garant_runtime.analyses.shared_cuts import NotShared, SharedCuts
from garant_runtime.circuit.modules import Module
from garant_runtime.clauses.outline import Cut, is_named_whole
from garant_runtime.clauses.places import Places
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.planner import Planner


class SharedRankings:
    """The `most` likeliest cut sets by one planner's figures, for systems with no group that a cause would open."""

    def __init__(self, analysis: Analysis, planner: Planner, to_items: bool, most: int, by_place: bool) -> None:
        self._places = analysis.subject(Places) if by_place else None
        self._structure, self._planner = analysis.structure, planner
        self._is_group_named = cache(lambda wire: is_named_whole(self._structure, wire, to_items))
        engine = analysis.engine
        self._by_time = SharedCuts(engine, lambda wire: self._figures(wire).down, self._is_member, most)
        self._by_frequency = SharedCuts(engine, lambda wire: self._figures(wire).frequency, self._is_member, most)
        self._lengths: dict[int, Counter[float]] = {}  # by wire: how many members have each mean outage, roughly

    def _is_member(self, module: Module) -> bool:
        if self._places and self._places.is_one_place(module.wire):
            return True
        return module.is_item or (is_listed_whole(module) and self._is_group_named(module.wire))

    def _figures(self, wire: int) -> UpDown[float]:
        try:
            return self._planner.values(wire)
        except Refusal:
            raise NotShared from None

    def serves(self, root: int) -> bool:
        try:
            self._by_time.by_size(root, 1)
        except NotShared:
            return False
        return True

    def _usual_length(self, root: int) -> float | None:
        """The median of the members' mean outages. None if they are all the same."""
        lengths = self._lengths
        for module in self._structure.new_modules(root, lengths):
            lengths[module.wire] = counts = Counter[float]()
            if not self._is_member(module):
                for wire in module.inputs:
                    for length, count in lengths[wire].items():
                        counts[length] = counts.get(length, 0) + count
            elif (own := self._figures(module.wire)).frequency:
                counts[float(f"{own.down / own.frequency:.3g}")] = 1
        if len(distinct := sorted(lengths[root])) < 2:
            return None
        ends = list(accumulate(map(lengths[root].__getitem__, distinct)))
        return sum(distinct[bisect_right(ends, middle)] for middle in ((ends[-1] - 1) // 2, ends[-1] // 2)) / 2

    def listed(self, root: int, order: int, by_frequency: bool) -> set[Cut]:
        """By the time down and, if that is asked for too, by how often. Raises NotShared."""
        cuts = set(self._by_time.likeliest(root, order))
        if by_frequency and (usual := self._usual_length(root)):
            cuts.update(self._by_frequency.likeliest(root, order, usual))
        return cuts
