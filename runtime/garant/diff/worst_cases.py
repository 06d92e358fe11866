"""Finds the links whose worst case under failures a change moves, or gives another cause."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from garant.diff.answers import Answers
from garant.diff.links import LinkNames, item_keys
from garant.diff.versions import Version
from garant_compiler import ir
from garant_dsl.source import name_key

_TIE = 1e-9  # utilisations this close, relative to the larger, are equal


class WorstCase(NamedTuple):
    """The highest utilisation of a link in one direction, and the paths of the failed items that cause it."""

    utilisation: float
    failure: list[str]


class WorstCaseChange(NamedTuple):
    """One direction of a link that both versions have, under up to `order` failures."""

    traffic: str
    order: int
    link: str
    source: str
    target: str
    before: WorstCase
    after: WorstCase


def worst_case_changes(
    sweeps: dict[int, tuple[str, int]],
    versions: Sequence[Version],
    answers: Sequence[Answers],
    link_names: Sequence[LinkNames],
) -> Iterator[WorstCaseChange]:
    """Lists them by sweep, the highest now first. `sweeps` has the traffic and order of each answer."""
    models = [version.run.model for version in versions]
    old_items, new_items = map(item_keys, models) if sweeps else ({}, {})
    for at, (traffic, order) in sweeps.items():
        if not all(at in each.results for each in answers):
            continue
        old, new = (
            _by_arc(model, traffic, names, each.results[at].value)
            for model, names, each in zip(models, link_names, answers, strict=True)
        )
        found = []
        for arc, row in new.items():
            if arc in old:
                was, now = (WorstCase(each["utilisation"], each["failure"]) for each in (old[arc], row))
                same_cause = _keys(was.failure, old_items) == _keys(now.failure, new_items)
                if not (same_cause and math.isclose(was.utilisation, now.utilisation, rel_tol=_TIE)):
                    found.append(WorstCaseChange(traffic, order, row["link"], row["from"], row["to"], was, now))
        yield from sorted(found, key=lambda each: -each.after.utilisation)


def _by_arc(model: ir.Model, traffic: str, names: LinkNames, rows: list[dict[str, Any]]) -> dict[Hashable, Any]:
    """The rows of `worst_case`, by the name that their link has in both versions, and by their direction."""
    topology = next(model.topologies[each.topology] for each in model.traffics if each.name == traffic)
    common = {link.name: name for link, name in zip(topology.links, names[topology.name], strict=True)}
    return {(common[row["link"]], name_key(row["from"]), name_key(row["to"])): row for row in rows}


def _keys(paths: Sequence[str], keys: dict[str, str]) -> set[str]:
    return {keys.get(path, path) for path in paths}
