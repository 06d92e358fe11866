"""Merges a link that a file lists several times. Read as two links, it would look like a redundant pair."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from garant_compiler.importers.cells import read_cell
from garant_compiler.importers.records import Direction, FileFault, RawLink, RawNetwork, column_key
from garant_dsl.diagnostics import counted
from garant_dsl.source import name_key


class MergeRule(NamedTuple):
    """The words for a warning: why a format takes several records for one link, and how to keep them apart."""

    reason: str
    remedy: str


SAME_KEY = MergeRule("they have the same ends and the same `key`", "give each its own `key`")


def warn_of_repeats(repeats: list[RawLink], rule: MergeRule, network: RawNetwork) -> None:
    """Adds one warning for all the records that were merged into earlier links."""
    if repeats:
        message = f"{counted(len(repeats), 'repeated link')} merged with an earlier one, because {rule.reason}"
        hint = f"later data replaces earlier; only if they really are separate links, {rule.remedy}"
        network.warnings.append(FileFault(message, hint, repeats[0].where))


def merge_repeats(keyed: Iterable[tuple[RawLink, str | None]], rule: MergeRule, network: RawNetwork) -> list[RawLink]:
    """Merges links that have the same ends and key, as networkx does. A link whose key is None is never merged."""
    merged: dict[Hashable, RawLink] = {}
    repeats = []
    for number, (link, key) in enumerate(keyed):
        ends = tuple(map(name_key, link.ends))
        identity = number if key is None else (frozenset(ends) if link.direction is Direction.NONE else ends, key)
        if first := merged.get(identity):
            repeats.append(link)
            _note_replaced_data(first, link, network)
            link = first._replace(attributes=list((dict(first.attributes) | dict(link.attributes)).items()))
        merged[identity] = link
    warn_of_repeats(repeats, rule, network)
    return list(merged.values())


def _note_replaced_data(first: RawLink, repeat: RawLink, network: RawNetwork) -> None:
    """Keeps a warning for each column in which a repeat changes the value, in case the spec reads it."""
    earlier = dict(first.attributes)
    for name, value in repeat.attributes:
        if name in earlier and read_cell(earlier[name]) != read_cell(value):
            message = f"it repeats the link at {first.where} with another `{name}`, and the later value is used"
            network.doubts.setdefault(column_key(name), FileFault(message, "keep the right one", repeat.where))
