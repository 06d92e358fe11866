"""A group of causes and its share, in the words of a report."""

from collections.abc import Sequence

from garant.core.cause_words import english_plural, is_small, kinds_of, sort_of
from garant.report.document import Inline, joined
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes
from garant_runtime.session import Cause, CauseGroup, Place

_MOST_NODES, _MOST_KINDS = 6, 4


def cut_of(words: Wording, group: CauseGroup) -> Inline:
    """What fails, or a mechanism with the places where it acts."""
    t, total = words.t, group.total
    if not total.through:
        what = _by_name(words, group) if is_small(group) else _by_count(words, group)
        return [what, *([" (", _outlasting(words, *each), ")"] for each in total.holdups)]
    name = {
        "planned work": t("planned work"),
        "switchover": t("switchover time"),
        "failed switch": t("failed switchovers"),
        "uncovered failure": t("uncovered failures"),
        "spares": t("waiting for spares"),
        "crews": t("waiting for a crew"),
    }[total.through]
    return [name, " (", words.items(total.items, ", "), ")"] if total.items else name


def _outlasting(words: Wording, hours: float, nodes: Sequence[str]) -> Inline:
    time = words.amount(hours, shapes.TIME)
    if not nodes:
        return words.t("outlasting a hold-up of {time}", time=time)
    return words.t.rich("outlasting a hold-up of {time} at {nodes}", time=time, nodes=words.names(nodes, _MOST_NODES))


def place_of(words: Wording, place: Place) -> Inline:
    t, name = words.t, words.item(place.name)
    notes: list[Inline] = ["\u00a0– ".join(place.ends)] if place.ends else []
    notes += [t.rich("strikes each `{kind}` of its group", kind=place.strikes)] if place.strikes else []
    if place.sort not in ("item", "group"):
        notes += [words.names(place.kinds, _MOST_KINDS)] if place.kinds else []
        name = {
            "node": t.rich("node {name}", name=name),
            "link": t.rich("link {name}", name=name),
            "risk": t.rich("shared risk {name}", name=name),
            "part": t.rich("part {name}", name=name),
        }[place.sort]
    return [name, " (", joined(notes, "; "), ")"] if notes else name


def way_of(words: Wording, way: Sequence[Place]) -> Inline:
    return joined([place_of(words, place) for place in way], " + ")


def _by_name(words: Wording, group: CauseGroup) -> Inline:
    t = words.t
    if len(group.ways) == 1 or not group.is_any_of_its_places:
        return joined([way_of(words, way) for way in group.ways], t(", or") + " ")
    if len(group.ways) == 2 and group.size == 1:
        first, second = (place_of(words, place) for place in group.places)
        return t.rich("either {first} or {second}", first=first, second=second)
    names = joined([place_of(words, place) for place in group.places])
    if group.size == 1:
        return t.rich("any one of {names}", names=names)
    return t.rich("any {size} of {names}", size=group.size, names=names)


def things_of(words: Wording, places: Sequence[Place]) -> Inline:
    """What many places are. In Russian and Ukrainian it is in the genitive, and the user's names are not inflected."""
    t, kinds = words.t, words.names(kinds_of(places), _MOST_KINDS)
    if t.name == "en" and (plural := english_plural(places)):
        return plural
    return {
        "item": t.rich("items ({kinds})", kinds=kinds),
        "group": t.rich("groups ({kinds})", kinds=kinds),
        "node": t.rich("nodes ({kinds})", kinds=kinds),
        "link": t.rich("links ({kinds})", kinds=kinds),
        "risk": t.rich("shared risks ({kinds})", kinds=kinds),
        "part": t.rich("parts ({kinds})", kinds=kinds),
        "element": t.rich("elements ({kinds})", kinds=kinds),
        "cause": t("common causes"),
    }[sort_of(places)]


def _by_count(words: Wording, group: CauseGroup) -> Inline:
    t, size, things = words.t, group.size, things_of(words, group.places)
    number = len(group.places if group.is_any_of_its_places else group.ways)
    count = str(number) if group.is_whole else t("at least {count}", count=number)
    if not group.is_any_of_its_places:
        if size == 2:
            return t.rich("any one of {count} pairs of {things}", count=count, things=things)
        if size:
            return t.rich("any one of {count} sets of {size} {things}", count=count, size=size, things=things)
        return t.rich("any one of {count} sets of {things}", count=count, things=things)
    count = t("the {count}", count=number) if group.has_all else count
    if size == 1:
        return t.rich("any one of {count} {things}", count=count, things=things)
    return t.rich("any {size} of {count} {things}", size=size, count=count, things=things)


def percent_of(words: Wording, cause: Cause) -> str:
    if cause.shows_bounds:
        return words.notation.percent_range(cause.low, cause.high)
    if cause.approximate:
        return f"≈\u00a0{words.percent(float(f'{cause.share:.2g}'))}"
    return words.percent(cause.share)


def share_of(words: Wording, cause: Cause) -> str:
    """What a cause accounts for, as `40 % of the downtime`."""
    if not cause.is_weighed:
        return words.t("an unknown share")
    t, share = words.t, percent_of(words, cause)
    return {
        "downtime": t("{share} of the downtime", share=share),
        "failures": t("{share} of the failures", share=share),
        "risk": t("{share} of the risk", share=share),
    }[cause.of]


def share_in_a_sentence(words: Wording, group: CauseGroup) -> str:
    """That of several ways is said to be theirs together."""
    t, total = words.t, group.total
    if len(group.ways) < 2 or not total.is_weighed:
        return share_of(words, total)
    if not total.is_nearly_all:
        return t("together {share}", share=share_of(words, total))
    return {
        "downtime": t("together nearly all of the downtime"),
        "failures": t("together nearly all of the failures"),
        "risk": t("together nearly all of the risk"),
    }[total.of]


def detail_of(words: Wording, group: CauseGroup) -> Inline:
    """A sentence on how a group's share is divided, or nothing."""
    t = words.t
    if group.each:
        return t("Each accounts for {share}.", share=percent_of(words, group.each))
    if not group.largest:
        return ""
    cut, share = cut_of(words, group.largest), share_of(words, group.largest.total)
    if len(group.ways) > 1:
        return t.rich("The largest is {cut}, with {share}.", cut=cut, share=share)
    return t.rich("Most of that is {cut}, with {share}.", cut=cut, share=share)
