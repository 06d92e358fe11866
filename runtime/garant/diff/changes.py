"""What was added to the model, removed from it, or changed in it."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from garant.diff.inventory import Thing
from garant.terms.pairing import paired


class Change(NamedTuple):
    """`property` is empty where the change is to the whole thing or to its definition."""

    change: Literal["added", "removed", "changed"]
    what: str
    name: str
    owner: str | None
    property: str
    before: str | None
    after: str | None


def model_changes(old: Iterable[Thing], new: Iterable[Thing]) -> list[Change]:
    # Figures may share a caption, so those that did not change are matched first.
    pairs = paired(list(old), list(new), lambda each: (each.identity, each.content), lambda each: each.identity)
    kept = {None} | {(after.what, after.name) for before, after in pairs if before and after}
    # What is inside a new or a removed thing goes without saying.
    return [
        change for pair in pairs if all(each.owner in kept for each in pair if each) for change in changes_of(*pair)
    ]


def _summary(thing: Thing) -> str:
    facts = [f"{name}: {fact.shown}" if name else fact.shown for name, fact in thing.facts.items()]
    return ", ".join(filter(None, [*facts, thing.size]))


def changes_of(before: Thing | None, after: Thing | None) -> Iterator[Change]:
    thing = after or before
    assert thing
    place = thing.what, thing.name, thing.owner[1] if thing.owner else None
    if not before:
        yield Change("added", *place, "", None, _summary(thing))
    elif not after:
        yield Change("removed", *place, "", _summary(thing), None)
    else:
        for name in after.facts | before.facts:
            was, now = before.facts.get(name), after.facts.get(name)
            if was and now and was.meaning != now.meaning and was.shown == now.shown and was.in_full:
                yield Change("changed", *place, name, was.in_full, now.in_full)
            elif not (was and now and was.meaning == now.meaning):
                yield Change("changed", *place, name, was.shown if was else None, now.shown if now else None)
