"""Finds a place for each label of a map.

A label covers no dot, no other label and no leader line. A name stands right beside its own dot and well away from any
other, or else a leader line joins the two. Among such places it takes the one that hides least of the links.
"""

import math
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from garant.core.plaintext import width as columns
from garant.figures.maps.room import Box, Ink, Line, Room
from garant.figures.maps.sheet import Point, Sheet
from garant_runtime.numbers.arrays import Floats

TAG_FONT = 10.0
_TAG_HEIGHT, _LEFT_IN_SIGHT = 14, 20  # pixels; the second is of a link, around its tag
_GAP, _FROM_OTHERS, _TAG_CLEARANCE = 2, 7, 2  # between a label and a dot
_LEADERS = (12, 20, 30, 42, 56, 74, 96, 124, 160)  # their lengths
_FOR_A_LEADER, _FOR_ITS_LENGTH = 24, 0.8  # costs, in pixels of a plain link that is hidden
_MOST_FOR_HIDING = 150  # in a thicket of links, a long leader would be worse
_TRIES, _MANY, _HOPELESS = 5, 300, 30  # many labels get only two tries, and with so many missing there is no more
_USUALLY_ENOUGH = 4  # places to try for one label
_NARROW, _SLIM, _BROAD = "iljIіїІЇ.,:;'|!/ \u00a0\u202f", "ftr()[]-", "mwMW%@&…—жшщюыфЖШЩЮЫФМ"
_LINE_WIDTH = np.array([-1, -1, 1, 1])  # a link that passes just outside a box still touches it
_TURNS = np.arange(24) * np.pi / 12
_WAYS = np.column_stack((np.cos(_TURNS), np.sin(_TURNS))).round(6)


def label_width(text: str, size: float) -> float:
    """The width of a text in the widest of the usual fonts. Labels lie close, so it goes letter by letter."""

    def of(letter: str) -> float:
        if columns(letter) != 1:
            return 0.52 * columns(letter)
        return 0.34 if letter in _NARROW else 0.42 if letter in _SLIM else 1 if letter in _BROAD else 0.64

    letters = unicodedata.normalize("NFC", text)
    return size * sum(max(of(each), 0.76 * (each.isupper() and each not in _NARROW)) for each in letters)


class Label(NamedTuple):
    """The name of a node, or the tag of a link. `reach` is the longest leader line that it may have."""

    owner: int
    is_name: bool
    text: str
    reach: float
    is_needed: bool  # if it finds no place, the others are moved


class Spot(NamedTuple):
    """Where a label stands. A text that is narrower than its box keeps to the side that `anchor` names."""

    box: Box
    anchor: str
    leader: Line | None
    hides_links: bool


class _Choices(NamedTuple):
    """Places for one label. Each touches the label's box at `ends`, and `shifts` says with which part of it."""

    ends: Floats
    shifts: Floats  # across and down: 1 if the box lies after its end, -1 if before, and 0 if it is centred on it
    costs: Floats
    starts: Floats  # of the leader lines; the same as the end where there is none


def _beside(point: Point, radius: float) -> _Choices:
    """Above, to the right, below and to the left, then above and below but flush with the dot, then at its corners."""
    near, corner = radius + _GAP, 0.71 * radius + _GAP / 2
    rows = [(0, -near, 0, -1, 0), (near + 1, 0, 1, 0, 0.5), (0, near, 0, 1, 1), (-near - 1, 0, -1, 0, 1.5)]
    for across, down in ((1, -1), (-1, -1), (1, 1), (-1, 1)):
        rows += [(-across * radius, down * near, across, down, 3), (across * corner, down * corner, across, down, 4)]
    table = np.array(rows, np.float64)
    return _Choices(ends := table[:, :2] + point, table[:, 2:4], table[:, 4], ends)


def _on_leaders(point: Point, radius: float, reach: float, ink: Ink) -> Iterator[_Choices]:
    is_sideways = np.abs(_WAYS[:, :1]) > 0.6
    shifts = np.sign(_WAYS) * np.hstack((np.abs(_WAYS[:, :1]) > 0.3, ~is_sideways))
    # A leader that leaves along a link would be lost in it.
    early = np.vstack([_WAYS * (radius + each) + point for each in (6, 12)])
    along = ink.within(np.hstack((early - 2, early + 2))).reshape(2, -1).sum(axis=0)
    lengths = np.array([each for each in _LEADERS if each <= reach], np.float64)
    if count := len(lengths):
        ends = ((radius + lengths)[:, None, None] * _WAYS).reshape(-1, 2) + point
        costs = (_FOR_A_LEADER + _FOR_ITS_LENGTH * lengths[:, None] + 3 * along).ravel()
        yield _Choices(ends, np.tile(shifts, (count, 1)), costs, np.tile(_WAYS * radius + point, (count, 1)))


class Placer:
    """Places labels on one sheet, within `bounds`. `radii` has the size of each node's dot."""

    def __init__(self, sheet: Sheet, radii: Mapping[int, float], ink: Ink, bounds: Box) -> None:
        self._sheet, self._radii, self._ink, self._bounds = sheet, radii, ink, bounds

    def most_crowded_first(self, nodes: Sequence[int]) -> list[int]:
        room = Room(self._sheet, self._radii, self._bounds)
        return sorted(nodes, key=lambda each: -room.crowd_at(self._sheet.nodes[each]))

    def place(self, labels: Sequence[Label], most_missing: float = math.inf) -> dict[Label, Spot]:
        """Places them in this order. While a few that are needed find no place, it starts again with those first.

        It gives up once more than `most_missing` have found none.
        """
        found: list[tuple[int, dict[Label, Spot]]] = []
        while len(found) < (_TRIES if len(labels) < _MANY else 2):
            room, spots, missing = Room(self._sheet, self._radii, self._bounds), dict[Label, Spot](), list[Label]()
            for label in labels:
                if len(missing) > most_missing:
                    break
                if spot := self._place(room, label):
                    spots[label] = spot
                elif label.is_needed:
                    missing.append(label)
            found.append((len(missing), spots))
            if not 0 < len(missing) <= min(most_missing, _HOPELESS):
                break
            labels = list(dict.fromkeys([*missing, *labels]))
        return min(found, key=lambda each: each[0])[1]

    def _place(self, room: Room, label: Label) -> Spot | None:
        if label.is_name:
            point, radius = self._sheet.nodes[label.owner], self._radii[label.owner]
            size = label_width(label.text, self._sheet.font), self._sheet.font + 2
            choices = [_beside(point, radius), *_on_leaders(point, radius, label.reach, self._ink)]
            return self._cheapest(room, choices, size, label.owner, _FROM_OTHERS - self._sheet.is_fine)
        size = label_width(label.text, TAG_FONT) + 6, _TAG_HEIGHT
        if spot := self._cheapest(room, list(self._on_link(label.owner, size)), size, None, _TAG_CLEARANCE):
            return spot
        for start in map(self._sheet.curves[label.owner].at, (0.5, 0.35, 0.65)):
            choices = list(_on_leaders(start, 0, label.reach, self._ink))
            if spot := self._cheapest(room, choices, size, None, _TAG_CLEARANCE):
                return spot
        return None

    def _on_link(self, link: int, size: tuple[float, float]) -> Iterator[_Choices]:
        """Along the link, unless the tag would hide it."""
        curve = self._sheet.curves[link]
        if any(abs(b - a) >= side + _LEFT_IN_SIGHT for a, b, side in zip(curve.start, curve.end, size, strict=True)):
            steps = np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82])
            ends = np.array([curve.at(each) for each in steps])
            yield _Choices(ends, np.zeros(ends.shape), 40 * np.abs(steps - 0.5), ends)

    def _cheapest(
        self, room: Room, choices: Sequence[_Choices], size: tuple[float, float], owner: int | None, clearance: float
    ) -> Spot | None:
        if not choices:
            return None
        ends, shifts, costs, starts = map(np.concatenate, zip(*choices, strict=True))
        corners = ends + (shifts - 1) * size / 2
        boxes = np.hstack((corners, corners + size))
        hidden = self._ink.within(boxes + _LINE_WIDTH)
        order = np.argsort(costs + hidden / (1 + hidden / _MOST_FOR_HIDING), kind="stable")

        def worth_trying() -> Iterator[int]:
            yield from order[:_USUALLY_ENOUGH].tolist()
            if len(rest := order[_USUALLY_ENOUGH:]):
                yield from rest[room.may_be_free(boxes[rest])].tolist()

        for at in worth_trying():
            (left, top, right, bottom), (x1, y1), (x2, y2) = boxes[at].tolist(), starts[at].tolist(), ends[at].tolist()
            box, leader = (left, top, right, bottom), None if (x1, y1) == (x2, y2) else ((x1, y1), (x2, y2))
            if room.is_free(box, leader, owner, clearance):
                room.take(box, leader)
                return Spot(box, ("end", "middle", "start")[int(shifts[at, 0]) + 1], leader, bool(hidden[at]))
        return None
