"""What explains a failed clause: its cut sets and mechanisms, one by one and in groups."""

import math
from itertools import chain
from typing import Literal, NamedTuple

Weight = Literal["downtime", "failures", "risk"]
Mechanism = Literal["planned work", "switchover", "failed switch", "uncovered failure", "spares", "crews"]
PlaceSort = Literal["item", "group", "node", "link", "risk", "part"]

PLAIN = 0.02  # the widest bounds, over their upper end, for which one number may stand
NEARLY_ALL = 0.95
_LAST_DIGIT = 0.002


class SpentHoldup(NamedTuple):
    """A `holdup` that runs out in a cut set: its time in hours, and the nodes that have it."""

    time: float
    nodes: tuple[str, ...]


class Cause(NamedTuple):
    """A minimal cut set, and its share of the system's downtime, of its failures, or of a risk.

    With `through` it is a mechanism, and its share is what would go without it. `items` then says where it acts, if
    that is in few places.
    """

    items: tuple[str, ...]
    share: float  # NaN if it is not known. Causes overlap, so shares need not sum to 1
    of: Weight
    through: Mechanism | None = None
    approximate: bool = False
    low: float = 0.0  # the bounds of the share, or its 99 % interval
    high: float = 1.0
    holdups: tuple[SpentHoldup, ...] = ()
    is_main: bool = False  # it is shown that no other is larger

    @property
    def is_weighed(self) -> bool:
        return not math.isnan(self.share)

    @property
    def is_range(self) -> bool:
        """Whether its bounds are too far apart for one number to stand for them."""
        return self.high - self.low > PLAIN * self.high

    @property
    def shows_bounds(self) -> bool:
        """Whether a reader is given its bounds: they are far apart, or one number would pass for exact."""
        return self.is_range or (not self.approximate and self.high - self.low > _LAST_DIGIT)

    @property
    def is_nearly_all(self) -> bool:
        """Whether its lower bound shows that, and it is not simply all. A mere approximation shows nothing."""
        return NEARLY_ALL <= self.low < 1 - 1e-6 and (self.is_range or not self.approximate)


class Place(NamedTuple):
    """One member of a cut set as a reader knows it: an item, a dependent group, or the owner of several items."""

    sort: PlaceSort
    name: str  # its path
    kinds: tuple[str, ...]  # its own kind's name, or else those of its items. A common cause of one item has none
    ends: tuple[str, ...] = ()  # the nodes of its link, if its path does not tell them
    strikes: str = ""  # for a common cause, the kind that it takes down, likewise


class CauseGroup(NamedTuple):
    """Cut sets that are named as one cause, since they lie in the same places, tie, or are many of one kind.

    `total` has the share of their union, and the paths of all their items. A mechanism is a group with no `ways`.
    """

    total: Cause
    ways: tuple[tuple[Place, ...], ...] = ()  # any one is enough, if all its places fail. The heaviest is first
    each: Cause | None = None  # the share of each of several ways, if they are shown to tie
    largest: "CauseGroup | None" = None  # a cut set or a way in it that is worth naming on its own
    is_whole: bool = True  # if not, there are more such ways than were listed
    has_all: bool = False  # its places are all that their topology or service has of that kind
    service: str = ""  # whose cause it is, if the clause speaks of several
    indicator: str = ""  # the name of the one in a failed clause that it explains

    @property
    def items(self) -> tuple[str, ...]:
        return self.total.items

    @property
    def share(self) -> float:
        return self.total.share

    @property
    def places(self) -> tuple[Place, ...]:
        return tuple(dict.fromkeys(chain.from_iterable(self.ways)))

    @property
    def size(self) -> int | None:
        """How many places each way has, if they all have as many."""
        sizes = set(map(len, self.ways))
        return sizes.pop() if len(sizes) == 1 else None

    @property
    def is_any_of_its_places(self) -> bool:
        """Whether any `size` of its places make a way."""
        return self.size is not None and math.comb(len(self.places), self.size) == len(set(self.ways))


class Explanation(NamedTuple):
    """The causes of a failure, the heaviest first. With `is_cut_short`, a larger budget could find or weigh more.

    `causes` has single cut sets, and may end in the middle of a tie. `groups` is what a reader is told.
    """

    causes: tuple[Cause, ...] = ()
    is_cut_short: bool = False
    groups: tuple[CauseGroup, ...] = ()

    @property
    def has_several_indicators(self) -> bool:
        """Whether some service has causes for more than one, such as its MTBF and its MTTR."""
        return len({(each.service, each.indicator) for each in self.groups}) > len(
            {each.service for each in self.groups}
        )

    @property
    def omits_brief_outages(self) -> bool:
        """Whether an MTTR is blamed on long outages that are less than half of the downtime."""
        shares = [each.share for each in self.groups if each.indicator == "mttr" and each.total.is_weighed]
        return bool(shares) and sum(shares) < 0.5
