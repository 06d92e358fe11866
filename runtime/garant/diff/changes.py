"""What was added to the model, removed from it, or changed in it."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from garant.diff.inventory import Entry
from garant.terms.pairing import paired


class Change(NamedTuple):
    """One difference in the model, with the old and the new value as text.

    `what` is the sort of thing, such as `link`, and `owner` names the thing that it is in. `property` is empty where
    the change is to the whole thing or to its definition.
    """

    change: Literal["added", "removed", "changed"]
    what: str
    name: str
    owner: str | None
    property: str
    before: str | None
    after: str | None


def model_changes(old: Iterable[Entry], new: Iterable[Entry]) -> list[Change]:
    """Compares the inventories of two versions."""
    # Figures may share a caption, so those that did not change are matched first.
    pairs = paired(list(old), list(new), lambda each: (each.identity, each.content), lambda each: each.identity)
    kept = {None} | {(after.what, after.name) for before, after in pairs if before and after}
    # The contents of an added or removed entry are not listed.
    return [
        change for pair in pairs if all(each.owner in kept for each in pair if each) for change in changes_of(*pair)
    ]


def _summary(entry: Entry) -> str:
    properties = [f"{name}: {value.shown}" if name else value.shown for name, value in entry.properties.items()]
    return ", ".join(filter(None, [*properties, entry.size]))


def changes_of(before: Entry | None, after: Entry | None) -> Iterator[Change]:
    """Lists the changes to one entry: that it was added or removed, or else each property that differs."""
    entry = after or before
    assert entry
    place = entry.what, entry.name, entry.owner[1] if entry.owner else None
    if not before:
        yield Change("added", *place, "", None, _summary(entry))
    elif not after:
        yield Change("removed", *place, "", _summary(entry), None)
    else:
        for name in after.properties | before.properties:
            was, now = before.properties.get(name), after.properties.get(name)
            if was and now and was.meaning != now.meaning and was.shown == now.shown and was.in_full:
                yield Change("changed", *place, name, was.in_full, now.in_full)
            elif not (was and now and was.meaning == now.meaning):
                yield Change("changed", *place, name, was.shown if was else None, now.shown if now else None)
