"""The cut sets that weigh most on a scale. Rough figures choose a few, and only those are weighed."""

import math
import statistics
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from garant_compiler.ir.timing import Timing
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.analyses.cut_sets import CutSets
from garant_runtime.analyses.importance.measures import UNDEFINED, ratio
from garant_runtime.analyses.shared_cuts import NotShared
from garant_runtime.circuit.calendar import as_fraction, common_period
from garant_runtime.clauses.outline import Cut, Outline
from garant_runtime.clauses.places import Places
from garant_runtime.clauses.scales import Scale
from garant_runtime.clauses.shared_rankings import SharedRankings
from garant_runtime.clauses.shares import (
    LEAST_OF_THE_FIRST,
    OUT_OF_REACH,
    UNKNOWN,
    Share,
    narrowed_share,
    quotient,
    share_from,
)
from garant_runtime.numbers.estimates import Estimate, exact
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.planner import Planner

_DEEPEST = 6
_LISTED, _WEIGHED = 20, 3  # for each cut set that is wanted
_LOOSEST = 1.3  # of the system's weight, from its lower bound to its upper
_MINOR = 0.2  # of the system's weight
_INSIDE = UpDown(0.0, 1.0, 1.0)  # for what lies inside a member. It is asked about, but is in no cut set
_ALL = Share(1.0, 1.0, 1.0)


def _can_start_during(first: Timing, other: Timing) -> bool:
    """Whether one planned work ever starts while another is under way, or just as that ends."""
    assert first.work and other.work
    periods = first.work.every, other.work.every
    step = math.prod(map(as_fraction, periods)) / common_period(periods)
    return ((as_fraction(first.work.offset) - as_fraction(other.work.offset)) % step or step) <= as_fraction(
        other.planned
    )


class _Figures(dict[int, UpDown[float]]):
    """The rough figures of each wire, found when they are first needed."""

    def __init__(self, find: Callable[[int], UpDown[float]]) -> None:
        self._find = find

    def __missing__(self, wire: int) -> UpDown[float]:
        return self.setdefault(wire, self._find(wire))


class HeavyCuts:
    """For one system, whose own weight is `whole` if that is known.

    `size` is for a question about the structure: the most items in a cut set that it is about. `most` cut sets are
    wanted, and `listed` are looked at. With `by_place`, a plain structure within one node or link is one member.
    """

    def __init__(
        self,
        analysis: Analysis,
        root: int,
        scale: Scale,
        whole: Estimate | None,
        size: float | None,
        most: int,
        by_place: bool = False,
        listed: int | None = None,
    ) -> None:
        self._analysis, self._engine, self._structure = analysis, analysis.engine, analysis.structure
        self._root, self._scale, self._whole, self._size = root, scale, whole, size
        self.total = whole.value if whole else 0.0
        self._most, self._most_listed, self._shared = most, listed or _LISTED * most, None
        if (planner := scale.planner) and planner.conditions.is_steady:  # other clauses may use the same rankings
            shared = analysis.subject(SharedRankings, planner, size is not None, self._most_listed, by_place)
            self._shared = shared if shared.serves(root) else None
        is_place = analysis.subject(Places).is_one_place if by_place else None
        self.has_planner, self.is_about_size = planner is not None, size is not None
        self.can_weigh = whole is not None and whole.high <= _LOOSEST * whole.low
        self.shares: dict[Cut, Share] = {}  # of those that have been weighed
        self._outline = Outline(self._engine, root, size is not None, self._is_minor, bool(self._shared), is_place)
        self._figures = _Figures(self._rough)
        is_steady = bool(scale.planner and scale.planner.conditions.is_steady)
        self._has_dates = is_steady and self._structure.follows_calendar(root)
        # Whether each cut set's members are independent and solved exactly.
        is_solved = bool(self._shared and scale.planner and scale.planner.is_solved(root))
        self._are_products = is_solved and not self._has_dates
        self._guesses: dict[Cut, float] = {}
        modules = () if self._shared else self._structure.modules(self._outline.top)
        self._is_searched = any(map(self._engine.diagrams.needs_search, modules))

    def _is_minor(self, group: int) -> bool:
        """Among many groups, it is of more use to know which one than which of its cut sets."""
        try:
            _, down, frequency = self._scale.rough(group) if group != self._root else (0.0, 0.0, 0.0)
        except Refusal:
            return False
        return bool(down) and self._scale.guess(down, frequency / down) < _MINOR * self.total

    def _rough(self, wire: int) -> UpDown[float]:
        try:
            found = self._scale.rough(wire)
        except Refusal:  # a group that nothing solves is down no more often than its items
            items = [self._scale.rough(each) for each in self._structure.items(wire)]
            found = UpDown(1.0, min(sum(each.down for each in items), 1.0), sum(each.frequency for each in items))
        if wire in self._outline.group_of and found.down and (time := self._outline.holdup_over(wire)):
            lasting = math.exp(-min(time * found.frequency / found.down, 10))
            return UpDown(found.up, found.down * lasting, found.frequency * lasting)
        return found

    def _ending_rate(self, cut: Cut) -> float:
        """How fast an outage by this cut set ends."""
        return math.fsum([each.frequency / each.down for each in map(self._figures.__getitem__, cut) if each.down])

    def guess(self, cut: Cut) -> float:
        if cut not in self._guesses:
            down = math.prod([self._figures[wire].down for wire in cut])
            self._guesses[cut] = (
                down if self._scale.of == "downtime" else self._scale.guess(down, self._ending_rate(cut))
            )
        return self._guesses[cut]

    def _rankings(self) -> Iterator[Callable[[int], float]]:
        """By the time down and, since brief outages may count as much as long ones, by how often."""
        figures = {wire: self._figures[own] for wire, own in self._outline.members.items()}
        yield lambda wire: figures.get(wire, _INSIDE).down
        lengths = [each.down / each.frequency for each in figures.values() if each.frequency]
        if lengths and self._scale.of != "downtime" and min(lengths) < max(lengths):
            usual = statistics.median(lengths)
            yield lambda wire: figures.get(wire, _INSIDE).frequency * usual

    def _listed(self, order: int) -> set[Cut]:
        """The likeliest cut sets up to an order, in each ranking."""
        if self._shared:
            with suppress(NotShared):
                return self._shared.listed(self._root, order, self._scale.of != "downtime")
        members, most = self._outline.members, self._most_listed
        family = CutSets(self._engine, self._outline.top, order, members.__contains__)
        listed = (cut for weight in self._rankings() for cut in islice(family.most_probable(weight), most))
        return {tuple(sorted(members[wire] for wire in cut)) for cut in listed if cut}

    def _are_all_that_show(self, singles: Collection[float]) -> bool:
        """Whether single points with these weights leave too little for any other cut set to be named."""
        if not (self._are_products and singles and self._scale.planner):
            return False
        total, up = sum(singles), self._scale.planner.values(self._root).up
        if self._scale.of == "failures":  # each brings the system down at least while that is up
            return self.total - total * up < 0.9 * LEAST_OF_THE_FIRST * max(singles) * up
        # While they are all up, any other cut set that is down adds to the time that they explain.
        return self.total - total + total**2 / 2 < 0.9 * LEAST_OF_THE_FIRST * max(singles) * (1 - total)

    def likeliest(self, needs_light_ones: bool) -> list[Cut]:
        """By falling guesses of their weight."""
        guesses: dict[Cut, float] = {}
        for order in range(1, int(min(_DEEPEST, self._size or _DEEPEST)) + 1):
            had, guesses = bool(guesses), {cut: self.guess(cut) for cut in self._listed(order)}
            if order == 1 and not (needs_light_ones or self._size) and self._are_all_that_show(guesses.values()):
                break
            # One order past the first that has cuts is enough, unless those explain little.
            enough = sum(guesses.values()) > 0.5 * self.total and (had or self._is_searched)
            if guesses and (enough or (self._is_searched and order >= 2) or (had and order >= 4)):
                break
        rounded = {guess: -float(f"{guess:.9g}") for guess in set(guesses.values())}
        return [cut for _, cut in sorted([(rounded[guess], cut) for cut, guess in guesses.items()])]

    def floor(self, cuts: list[Cut]) -> float:
        """The most that a cut set which is missing from the `likeliest` is guessed to weigh, or 0 if none is."""
        return self.guess(cuts[self._most_listed - 1]) if len(cuts) >= self._most_listed else 0.0

    def long_outages(self, cuts: list[Cut]) -> list[Cut]:
        """Those whose outages last at least the mean. With fewer of the others, the mean repair time would rise."""
        chances, rates = list(map(self.guess, cuts)), list(map(self._ending_rate, cuts))
        mean_rate = math.fsum(map(float.__mul__, chances, rates)) / (sum(chances) or 1)
        return [cut for cut, rate in zip(cuts, rates, strict=True) if rate <= mean_rate * (1 + 1e-9)]

    def _is_product(self, cut: Cut) -> bool:
        """Whether its members are independent and solved exactly, so that the guess is its weight."""
        if self._are_products:
            return True
        if not (planner := self._scale.planner) or not self._outline.group_of.keys().isdisjoint(cut):
            return False
        if self._has_dates and sum(map(self._structure.follows_calendar, cut)) > 1:
            return False
        try:
            return all(map(planner.is_exact, cut))
        except Refusal:
            return False

    def _share_so_far(self, cut: Cut) -> Estimate:
        wire, weigh = self._outline.watching(cut), self._scale.weigh
        return UNDEFINED if wire is None else quotient(weigh(wire), weigh(self._root))

    def _outages_begun(self, cut: Cut, planner: Planner) -> float:
        """How often independent members come to be all down while the system is up."""
        rates = []
        for last in cut:
            before = planner.solve_with_states(self._root, {wire: wire == last for wire in cut})
            others = math.prod(self._figures[wire].down for wire in cut if wire != last)
            rates.append(self._figures[last].frequency * others * before.up)
        return math.fsum(rates)

    def _hides_in_other_work(self, cut: Cut, share: Share, planner: Planner) -> bool:
        """Whether its planned work may often start when other planned work has the system down already."""
        items, timing = self._structure.items(self._root), self._engine.calendars.timing
        works = {wire for wire, item in items.items() if item.kind.law.is_planned}
        own = works.intersection(cut)
        if not any(_can_start_during(timing(first), timing(other)) for first in own for other in works - own):
            return False
        if not own.isdisjoint(self._outline.group_of):
            return True
        without = Planner(self._engine, planner.conditions, dict.fromkeys(own, True))
        return 1 - without.values(self._root).frequency / planner.values(self._root).frequency < 0.9 * share.value

    def _of_failures(self, cut: Cut, share: Share, whole: Estimate) -> Share:
        """A cut set may come to be down while the system is down already, and that is no failure."""
        planner, structure = self._scale.planner, self._structure
        assert planner
        by_date = structure.shares_calendar(self._root) and any(map(structure.follows_calendar, cut))
        is_plain = whole.certainty == "exact" and not (by_date or self._is_searched) and self._is_product(cut)
        try:
            if is_plain and structure.is_monotone(self._root):
                return share_from(ratio(exact(self._outages_begun(cut, planner)), whole))
            return UNKNOWN if self._hides_in_other_work(cut, share, planner) else share._replace(approximate=True)
        except Refusal:
            return share._replace(approximate=True)

    def _while_down(self, cut: Cut, share: Share, whole: Estimate) -> Share:
        """Where a further failure can bring the system up again, only part of a cut set's own down time counts."""
        planner, structure = self._scale.planner, self._structure
        if (
            planner
            and whole.certainty == "exact"
            and self._is_product(cut)
            and not (self._is_searched or self._has_dates)
        ):
            with suppress(Refusal):
                down = planner.solve_with_states(self._root, dict.fromkeys(cut, False)).down
                return share_from(ratio(exact(self.guess(cut) * down), whole))
        if not any(each.has_only_gates and not each.is_monotone for each in structure.modules(self._root)):
            return share
        # In `survivors` that takes a further rare failure, but a tree's `not` may be of a likely event.
        return share._replace(low=0.0 if structure.model.fault_trees else share.low, approximate=True)

    def most_unweighed(self, cuts: list[Cut]) -> float:
        """The largest share that any other cut set may have: what the known ones leave, if they do not overlap."""
        known, others = [share.value for share in self.shares.values() if share.is_known], list[float]()
        if (whole := self._whole) and whole.low:
            others = [self.guess(cut) / whole.value for cut in cuts if cut not in self.shares and self._is_product(cut)]
        return max([1 - math.fsum(known + others), *others])

    @property
    def negligible(self) -> set[Cut]:
        """Those that were weighed and are no cause. A clause on the structure is broken by any cut set."""
        return set() if self.is_about_size else {cut for cut, share in self.shares.items() if share.is_negligible}

    def are_weights(self, cuts: list[Cut]) -> bool:
        """Whether no more need be weighed than are wanted: their guesses will do, or weighing is dear."""
        whole = self._whole
        return not (whole and self.can_weigh) or whole.certainty == "sampled" or all(map(self._is_product, cuts))

    def share_of(self, cut: Cut, time: float = 0.4, heaviest: float = 0.0) -> Share:
        """`time` is a fraction of what is left. `heaviest` is the largest share so far."""
        if cut == (self._root,):
            return _ALL
        if (whole := self._whole) is None or not self.can_weigh:
            return UNKNOWN if whole is None else OUT_OF_REACH
        if self._is_product(cut):
            share = share_from(ratio(exact(self.guess(cut)), whole))
        else:
            share = narrowed_share(self._analysis, partial(self._share_so_far, cut), time)
        if self._scale.of != "failures" and share.is_known and not self._structure.is_monotone(self._root):
            share = self._while_down(cut, share, whole)
        # Its share of the failures is at most the guess, so one that is too light to be named needs no more.
        is_light = self._are_products and not self._size and share.value < 0.9 * LEAST_OF_THE_FIRST * heaviest
        if self._scale.of == "failures" and share.is_known and not is_light:
            share = self._of_failures(cut, share, whole)
        return share

    def weighed(self, cuts: list[Cut]) -> Iterator[tuple[Cut, Share]]:
        """The first few of these with their shares, and more where the guesses are not their weights."""
        more = cuts[: _WEIGHED * self._most]
        chosen, heaviest = cuts[: self._most] if self.are_weights(more) else more, 0.0
        for done, cut in enumerate(chosen):
            time = 0.5 if done + 1 < len(chosen) else 0.9  # the likeliest gets the most
            share = self.shares[cut] = self.share_of(cut, time, heaviest)
            heaviest = max(heaviest, share.value) if share.is_known else heaviest
            yield cut, share
