"""Turns the cut sets of a failed clause into the few groups that a reader is told of."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from garant_compiler import ir
from garant_runtime.analyses.analysis import Analysis
from garant_runtime.clauses.bundles import Bundle, Way, bundles_of, is_tie, ways_of
from garant_runtime.clauses.explanation import NEARLY_ALL, Cause, CauseGroup
from garant_runtime.clauses.holdups import holdups_of_all
from garant_runtime.clauses.outline import Cut
from garant_runtime.clauses.places import Places
from garant_runtime.clauses.shares import LEAST_OF_THE_FIRST, Findings, Share, explained, in_order, share_after
from garant_runtime.clauses.unions import HeavyUnions
from garant_runtime.numbers.refusals import Refusal

_LONG_LIST, _ALL_LONG_LISTS = 3000, 200_000  # cut sets: for one clause, and for all clauses together
_NEAR = 10  # a group of unequal cut sets that comes within this factor of the list's end may go on beyond it
_ENOUGH = 0.97  # once that much is explained, only what is cheap is weighed
_APART = 1e-6  # shares that differ by less, over their size, tie


class Listing(NamedTuple):
    """Cut sets by falling guesses of their weight. All that are guessed to weigh more than `floor` are there."""

    heavy: HeavyUnions
    cuts: list[Cut]
    floor: float


# From whether a place counts as one member, and how many cut sets to list if not the usual number.
Lister = Callable[[bool, int | None], Listing]


class _Work:
    """How many cut sets the long lists of one analysis have had, so that very many failed clauses stay quick."""

    def __init__(self, analysis: Analysis) -> None:
        self.listed = 0


class Grouping:
    """For one system on one scale. `first` lists its cut sets of items, and `found` has what they have shown.

    Without `by_owner`, an item is never named by its place: the clause is about some of that place's cut sets only.
    """

    def __init__(
        self, analysis: Analysis, measure: ir.Measure, first: Listing, found: Findings, by_owner: bool, most: int
    ) -> None:
        self._analysis, self._subject, self._found, self._most = analysis, measure.subject, found, most
        self._places, self._by_owner = analysis.subject(Places), by_owner
        self._first = self._listing = first
        self.is_cut_short = False

    def _differ(self, ways: list[Way]) -> bool:
        known = self._known(ways)
        return bool(known) and max(each.low for each in known) > 1.02 * min(each.high for each in known)

    def _known(self, ways: list[Way]) -> list[Share]:
        """The shares of those that have been weighed."""
        shares = self._first.heavy.shares
        weighed = [shares[way.cuts[0]] for way in ways if way.cuts[0] in shares and len(way.cuts) == 1]
        return [each for each in weighed if each.is_known]

    def _bundles(self) -> list[Bundle]:
        heavy, cuts, _ = self._listing
        idle = self._first.heavy.negligible
        ways = ways_of(self._places, [cut for cut in cuts if cut not in idle], heavy.guess, self._by_owner)
        return bundles_of(ways, self._differ)

    def _may_lack_cuts(self, bundle: Bundle, reach: float = 1 + _APART) -> bool:
        """Whether one of its cut sets weighs at most `reach` times as much as those at the end of the list."""
        heavy, _, floor = self._listing
        return floor > 0 and min(map(heavy.guess, bundle.cuts)) <= floor * reach

    def _needs_more(self, bundles: list[Bundle]) -> bool:
        """Whether what is not listed may belong to a group that is shown, or make up a heavier one."""
        heavy, _, floor = self._listing
        shown = [each for each in bundles[: self._most] if each.weight >= LEAST_OF_THE_FIRST * bundles[0].weight]
        if not (floor and shown):
            return False
        unlisted = heavy.total - math.fsum(each.weight for each in bundles)
        return unlisted > max(shown[-1].weight, 0.1 * heavy.total) or any(
            self._may_lack_cuts(each, 1 + _APART if each.is_tie or len(each.cuts) == 1 else _NEAR) for each in shown
        )

    def _listed_in_full(self, lister: Lister) -> list[Bundle]:
        owner, (heavy, cuts, _) = self._places.owner, self._first
        # Cut sets with too many items to be listed may still have few places.
        has_owners = self._places.has_owners and (not cuts or any(owner(wire) for cut in cuts for wire in cut))
        by_place = self._by_owner and heavy.has_planner and has_owners
        try:
            with self._analysis.budget.share(0.5):
                if by_place:
                    self._listing = lister(True, None)
                bundles, work = self._bundles(), self._analysis.subject(_Work)
                if work.listed >= _ALL_LONG_LISTS or not self._needs_more(bundles):
                    return bundles
                self._listing = lister(by_place, _LONG_LIST)
                work.listed += len(self._listing.cuts)
        except Refusal as refusal:
            self.is_cut_short |= share_after(refusal).is_cut_short
        return self._bundles()

    def _share(self, cuts: list[Cut]) -> Share:
        if len(cuts) == 1 and cuts[0] in self._first.heavy.shares:
            return self._first.heavy.shares[cuts[0]]
        try:
            return self._listing.heavy.share_of_any(cuts)
        except Refusal as refusal:
            return share_after(refusal)

    def _cause(self, cuts: list[Cut], share: Share) -> Cause:
        wires = dict.fromkeys(chain.from_iterable(cuts))
        items = dict.fromkeys(item.path for wire in wires for item in self._places.items(wire))
        return self._found.cause(
            tuple(items), share, holdups=holdups_of_all(self._analysis.structure, self._subject, cuts)
        )

    def _each(self, bundle: Bundle) -> Cause | None:
        """The share of each way, if they are shown to tie."""
        heavy, known = self._listing.heavy, self._known(bundle.ways)
        if not bundle.is_tie:
            return None
        is_shown = len(known) == len(bundle.ways) and all(is_tie(each.value, known[0].value) for each in known)
        if is_shown or (all(len(way.cuts) == 1 for way in bundle.ways) and heavy.are_as_guessed(bundle.cuts)):
            share = self._share(bundle.ways[0].cuts)
            return self._found.cause((), share) if share.is_known else None
        return None

    def _largest(self, bundle: Bundle, total: Cause) -> CauseGroup | None:
        """The heaviest one or two of many ways, or the cut set that is most of a place's share."""
        first = bundle.ways[0]
        if len(bundle.ways) > 1:
            top = Bundle([way for way in bundle.ways if is_tie(way.weight, first.weight)])
            if bundle.is_tie or not self._listing.heavy.are_independent(bundle.cuts):
                return None
            share, ways = self._share(top.cuts), tuple(way.places for way in top.ways)
            return CauseGroup(self._cause(top.cuts, share), ways) if share.is_known and len(ways) < 3 else None
        if all(each.sort in ("item", "group") for each in first.places):
            return None
        shares, items = self._first.heavy.shares, set(total.items)
        inside = [cut for cut in shares if shares[cut].is_known and items.issuperset(self._paths(cut))]
        for cut in inside:
            rivals = [shares[each].high * (1 + _APART) for each in inside if each != cut]
            if shares[cut].low > max([0.51 * total.high, *rivals]) and len(self._paths(cut)) < len(items):
                return CauseGroup(self._cause([cut], shares[cut]), (tuple(map(self._places.of_member, cut)),))
        return None

    def _paths(self, cut: Cut) -> list[str]:
        return [item.path for wire in cut for item in self._places.items(wire)]

    def _group(self, bundle: Bundle, share: Share) -> CauseGroup:
        is_whole = not self._may_lack_cuts(bundle)
        if not is_whole:  # the listed ones give only a lower bound
            share = share._replace(high=1.0, approximate=True)
        self.is_cut_short |= share.is_cut_short
        total, ways = self._cause(bundle.cuts, share), tuple(way.places for way in bundle.ways)
        group = CauseGroup(total, ways, is_whole=is_whole)
        group = group._replace(has_all=len(ways) > 1 and self._places.are_all(set(group.places)))
        with suppress(Refusal):
            group = group._replace(each=self._each(bundle), largest=self._largest(bundle, total))
        # An item that is nearly all of its place's share says more than the place.
        return group.largest if group.largest and group.largest.share >= NEARLY_ALL * group.share else group

    def _worth_weighing(self, bundles: list[Bundle]) -> int:
        """How many, which ends in no tie. More are weighed where the guesses are not the weights."""
        heavy = self._listing.heavy
        count = self._most * (1 if heavy.are_weights([each.cuts[0] for each in bundles[: 2 * self._most]]) else 2)
        while count < min(len(bundles), 4 * self._most) and is_tie(bundles[count - 1].weight, bundles[count].weight):
            count += 1
        return count

    def groups(self, lister: Lister) -> tuple[CauseGroup, ...]:
        """The heaviest groups of cut sets, and the mechanisms."""
        bundles = self._listed_in_full(lister)
        heavy, count = self._listing.heavy, self._worth_weighing(bundles)
        groups, others = list[CauseGroup](), list[Bundle]()
        for at, bundle in enumerate(bundles):
            is_weighed = bundle.ways[0].cuts[0] in self._first.heavy.shares and len(bundle.cuts) == 1
            if at >= count and not is_weighed:
                others.append(bundle)
                continue
            is_light = bundle.weight < 0.9 * LEAST_OF_THE_FIRST * bundles[0].weight
            is_dear = explained([each.total for each in groups]) >= _ENOUGH and not heavy.are_independent(bundle.cuts)
            if not is_weighed and (is_dear or (is_light and heavy.are_weights(bundle.cuts))):
                others.append(bundle)
            elif not (share := self._share(bundle.cuts)).is_negligible or heavy.is_about_size:
                groups.append(self._group(bundle, share))
        mechanisms = [CauseGroup(each) for each in self._found.causes if each.through]
        shown = _shown(groups, mechanisms, self._most)
        if shown and _is_main(shown[0], groups + mechanisms, self._most_unweighed(groups, others)):
            shown[0] = shown[0]._replace(total=shown[0].total._replace(is_main=True))
        return tuple(shown)

    def _most_unweighed(self, groups: list[CauseGroup], others: list[Bundle]) -> float:
        """The largest share that anything else may have: what the known ones leave, if they do not overlap."""
        heavy = self._listing.heavy
        guessed = [each.weight / heavy.total for each in others if heavy.total and heavy.are_independent(each.cuts)]
        left = 1 - math.fsum([each.share for each in groups if each.total.is_weighed] + guessed)
        return max(left, self._found.most_left_out, *guessed)


def _acts_in(mechanism: CauseGroup, group: CauseGroup) -> bool:
    """Whether it acts in each of the group's places."""
    return bool(group.ways) and all(
        any(f"{name}/".startswith(f"{place.name}/") for name in mechanism.items) for place in group.places
    )


def _shown(groups: list[CauseGroup], mechanisms: list[CauseGroup], most: int) -> list[CauseGroup]:
    """A mechanism that is nearly all of a group's weight says more than the group's own line."""
    everything = groups + mechanisms
    ranked = [everything[at] for at in in_order([each.total for each in everything])]
    cuts = [each for each in ranked if each.ways]
    cuts[most:] = [each for each in cuts[most:] if is_tie(each.share, cuts[most - 1].share)]

    def is_said(group: CauseGroup) -> bool:
        return any(
            _acts_in(each, group) and len(each.items) == len(group.places) and each.share >= NEARLY_ALL * group.share
            for each in mechanisms
        )

    return [each for each in ranked if not each.ways or (any(each is cut for cut in cuts) and not is_said(each))]


def _is_main(first: CauseGroup, groups: list[CauseGroup], unweighed: float) -> bool:
    """Whether it is shown to be larger than any other. A mechanism is no rival of the places where it acts."""
    rivals = [
        each.total.high
        for each in groups
        if each is not first and not (_acts_in(each, first) if first.ways else _acts_in(first, each))
    ]
    return first.total.is_weighed and first.total.low > max([unweighed, *rivals]) * (1 + _APART)
