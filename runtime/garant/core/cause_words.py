"""What `check` and a report both need to put a group of causes into words."""

import re
from collections.abc import Sequence

from garant_runtime.session import CauseGroup, Explanation, Place

_MOST_NAMED = 4  # places, or ways of several places
_NO_PLURAL = {"equipment", "hardware", "software", "firmware", "power", "plant", "weather", "maintenance", "work"}


def is_small(group: CauseGroup) -> bool:
    """Whether its members are few enough to be named."""
    if len(group.ways) < 2:
        return True
    if group.is_any_of_its_places:
        return group.is_whole and len(group.places) <= _MOST_NAMED
    return group.is_whole and len(group.ways) < _MOST_NAMED


def kinds_of(places: Sequence[Place]) -> list[str]:
    return list(dict.fromkeys(kind for place in places for kind in place.kinds))


def sort_of(places: Sequence[Place]) -> str:
    """What they all are. It is `cause` if they are common causes, and `element` if they differ."""
    sorts = {each.sort if each.kinds or each.sort != "item" else "cause" for each in places}
    return sorts.pop() if len(sorts) == 1 else "element"


def english_plural(places: Sequence[Place]) -> str | None:
    """The plural of their kind's name, if they are items of one kind and its name is a word with a regular one."""
    kinds = kinds_of(places)
    if sort_of(places) != "item" or len(kinds) != 1 or kinds[0] in _NO_PLURAL:
        return None
    word = kinds[0]
    if not re.fullmatch("[a-z]{3,}", word) or not re.search("[aeiou]", word) or re.search("([szf]|ing|ed)$", word):
        return None
    return re.sub("(?<=[^aeiou])y$", "ie", word) + ("es" if re.search("(x|ch|sh)$", word) else "s")


def subject_of(explanation: Explanation, group: CauseGroup) -> str:
    """The service, the indicator or both that a group explains, as far as a clause has several."""
    return ".".join(filter(None, (group.service, group.indicator * explanation.has_several_indicators)))
