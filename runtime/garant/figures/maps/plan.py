"""Decides how large a map is and which labels it has, so that every node is named wherever that can be done."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from garant.figures.map_names import short_names
from garant.figures.maps.labels import Label, Placer, Spot
from garant.figures.maps.marks import MapContent, NodeMark, Stroke, Tag
from garant.figures.maps.room import Ink
from garant.figures.maps.sheet import DETAILED, FEW_NODES, SMALL, WIDE, Sheet, spacing_for, usual_width
from garant_compiler import ir
from garant_runtime.numbers.arrays import Floats

GRID_BORDER = 15  # pixels at the top and the left, for the names of the squares
_WIDEST = 1100  # on a page, the names of a wider map would be too small to read
_MOST_URGENT, _MOST_FIRST, _MOST_LED_IF_FINE, _MOST_TAGS_IF_FINE = 30, 60, 200, 40
_FEW_TAGS, MANY_TAGS = 60, 2000  # a map grows for the sake of so many, on a page and in a copy to zoom into
_MOST_LETTERS = 26
_NEAR, _FAR = 42, 160  # the longest leader lines
_SPACING_WHEN_LARGE, _MOST_LABELS_IF_SMALL = 36, 25


class Plan(NamedTuple):
    """A map with its labels placed. `marks` has each marked node's mark, and `strokes` each link's stroke."""

    sheet: Sheet
    marks: dict[int, NodeMark]
    radii: dict[int, float]
    strokes: dict[int, Stroke]
    labels: list[Label]
    spots: dict[Label, Spot]

    @property
    def missing(self) -> int:
        return sum(each.is_needed and each not in self.spots for each in self.labels)

    def placed(self, names: bool) -> list[int]:
        """The nodes that are named, or else the links that are tagged."""
        return [each.owner for each in self.spots if each.is_name == names]


def tags_text(tags: Sequence[Tag]) -> str:
    return " ".join(each.text for each in tags)


class Planner:
    """Plans the maps of one content. `has_grid` leaves room for the names of the squares."""

    def __init__(self, topology: ir.Topology, points: Floats, content: MapContent, has_grid: bool) -> None:
        self._topology, self._points, self._content = topology, points, content
        self._shown = range(len(points)) if content.shown is None else content.shown
        self._short_names = short_names([each.name for each in topology.nodes], _MOST_LETTERS)
        self._border = GRID_BORDER if has_grid else 1

    def for_the_page(self, is_small: bool) -> Plan:
        """The smallest map on which all nodes are named, or else the one that names most."""
        count = len(self._shown)
        if count > DETAILED:
            return self._plan(self._sheet(WIDE, 1, is_fine=True), is_large=False)
        plans: list[Plan] = []
        is_small &= count <= FEW_NODES and count + len(self._content.link_tags) <= _MOST_LABELS_IF_SMALL
        width = SMALL if is_small else usual_width(count)
        for zoom in (1.2**step for step in range(8)):
            sheet = self._sheet(width, zoom)
            if plans and (not plans[-1].missing or max(sheet.width, 0.8 * sheet.height) > _WIDEST):
                break
            plans.append(self._plan(sheet, is_large=False))
        return min(plans, key=lambda each: (-len(each.placed(names=True)), each.missing))

    def for_zooming(self) -> Plan:
        """A map that is large enough for all names in full."""
        count = len(self._shown)
        letters = sum(len(each.name) for each in self._topology.nodes) / len(self._topology.nodes)
        zoom = max(_SPACING_WHEN_LARGE / spacing_for(count), 2) * min(max(letters / _MOST_LETTERS, 1), 3)
        for most_missing in (5, 5, math.inf):  # only the last is worth finishing whatever is missing
            if not (plan := self._plan(self._sheet(usual_width(count), zoom), True, most_missing)).missing:
                break
            zoom *= 1.5
        return plan

    def _sheet(self, width: float, zoom: float, is_fine: bool = False) -> Sheet:
        return Sheet(self._topology, self._points, self._shown, width, zoom, is_fine)

    def _plan(self, sheet: Sheet, is_large: bool, most_missing: float = math.inf) -> Plan:
        marks = {at: mark for mark in self._content.nodes for at in mark.nodes if at in sheet.nodes}
        radii = {at: sheet.radius * (marks[at].size if at in marks else 1) for at in sheet.nodes}
        strokes = {at: mark.stroke for mark in self._content.links for at in mark.links if at in sheet.curves}
        ink = Ink(sheet, ((sheet.curves[at], (stroke.width / 1.5) ** 1.5) for at, stroke in strokes.items()))
        placer = Placer(sheet, radii, ink, (self._border, self._border, sheet.width - 1, sheet.height - 1))
        labels = list(self._labels(sheet, placer, is_large))
        return Plan(sheet, marks, radii, strokes, labels, placer.place(labels, most_missing))

    def _labels(self, sheet: Sheet, placer: Placer, is_large: bool) -> Iterator[Label]:
        """In the order in which they choose their places."""
        content = self._content
        tags = {at: tags_text(each) for at, each in content.link_tags.items() if at in sheet.curves}
        urgent = [at for at in content.urgent if at in tags][:_MOST_URGENT]
        yield from (Label(at, False, tags.pop(at), _FAR, True) for at in urgent)
        first = [at for at in dict.fromkeys(content.named_first) if at in sheet.nodes][:_MOST_FIRST]
        others = [at for at in sheet.nodes if at not in first]
        if sheet.is_fine:
            degree = Counter(end for link in self._topology.links for end in link.ends)
            others.sort(key=lambda each: -degree[each])
            yield from (self._name(at, is_large, _FAR, True) for at in first)
            yield from (Label(at, False, tags[at], _NEAR, False) for at in list(tags)[:_MOST_TAGS_IF_FINE])
            reach = _NEAR if len(sheet.nodes) <= _MOST_LED_IF_FINE and not first else 0
            yield from (self._name(at, is_large, reach, False) for at in others)
        else:
            yield from (self._name(at, is_large, _FAR, True) for at in first + placer.most_crowded_first(others))
            is_needed = len(tags) <= (MANY_TAGS if is_large else _FEW_TAGS)
            reach = 0 if not is_needed else _FAR if is_large else _NEAR
            yield from (Label(at, False, text, reach, is_needed) for at, text in tags.items())

    def _name(self, node: int, is_whole: bool, reach: float, is_needed: bool) -> Label:
        name, tags = self._topology.nodes[node].name, self._content.node_tags.get(node)
        text = (name if is_whole else self._short_names[node]) + (f" ({tags_text(tags)})" if tags else "")
        return Label(node, True, text, reach, is_needed)
