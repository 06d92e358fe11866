"""Places the boxes and wires of a block diagram. A series that is too long for the page runs on in further rows."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from garant.figures.svg import COLOURS, FONT, INK, LINE, SOFT, Canvas, text_width
from garant.figures.text_sizes import BOLD, wrapped

_WIRE, _BOX_HEIGHT, _BRANCH_GAP, _NOTE_HEIGHT, _ROW_GAP = 16, 26, 10, 18, 22
_PADDING, _NOTE_FONT = 18, 11


@dataclass(frozen=True)
class Block:
    """Part of a diagram: a labelled box if it has no members, else members in series, or in parallel under a note."""

    label: str
    members: tuple["Block", ...] = ()
    in_series: bool = False
    shared: bool = False  # the box is one named thing, which may appear in several places
    framed: bool = False  # a frame shows how far its note reaches

    def __hash__(self) -> int:
        return hash((self.label, self.size))  # which does not walk the members again

    @cached_property
    def size(self) -> tuple[float, float]:
        """About its width and height if nothing wraps. It is quick even for a block far too large to place."""
        if not self.members:
            return text_width(self.label) + _PADDING, _BOX_HEIGHT
        widths, heights = zip(*(member.size for member in self.members), strict=True)
        if self.in_series:
            return sum(widths) + _WIRE * (len(widths) - 1), max(heights)
        height = sum(heights) + _BRANCH_GAP * (len(heights) - 1) + 2 * _NOTE_HEIGHT * bool(self.label)
        return max(max(widths) + 2 * _WIRE, text_width(self.label, _NOTE_FONT)), height


class Placed(NamedTuple):
    """A block that is ready to be drawn with its top left corner at a point."""

    width: float
    height: float
    entry: float  # how far below the top the wire comes in, on the left
    exit: float  # and goes out, on the right
    draw: Callable[[Canvas, float, float], None]


def placed(block: Block, room: float) -> Placed:
    """The block, no wider than `room` if its names allow that."""
    if not block.members:
        return _box(block, room)
    if not block.in_series:
        return _parallel(block, room)
    if (whole := _row([placed(each, room) for each in block.members])).width <= room or len(block.members) == 1:
        return whole
    rows: list[list[Placed]] = [[]]
    for member in (placed(each, room - _WIRE) for each in block.members):
        if rows[-1] and _row([*rows[-1], member]).width > room - _WIRE:
            rows.append([])
        rows[-1].append(member)
    return _folded([_row(each) for each in rows])


def _box(block: Block, room: float) -> Placed:
    lines = wrapped(block.label, (room - _PADDING) / FONT)
    width, height = max(map(text_width, lines)) + _PADDING, _BOX_HEIGHT + LINE * (len(lines) - 1)
    style = {"fill": "#fff", "rx": 13, "stroke_width": 2} if block.shared else {"fill": "#eef3fa", "rx": 2}

    def draw(canvas: Canvas, x: float, y: float) -> None:
        canvas.add("rect", None, x=x, y=y, width=width, height=height, stroke=COLOURS[0], **style)
        canvas.lines(x + width / 2, y + _BOX_HEIGHT / 2, lines)

    return Placed(width, height, height / 2, height / 2, draw)


def _row(members: list[Placed]) -> Placed:
    """Each member's entry is level with the exit of the one before it."""
    tops, level = [], 0.0
    for member in members:
        tops.append(level - member.entry)
        level += member.exit - member.entry
    entry = -min(tops)

    def draw(canvas: Canvas, x: float, y: float) -> None:
        for at, (member, top) in enumerate(zip(members, tops, strict=True)):
            if at:
                canvas.line((x - _WIRE, wire := y + entry + top + member.entry), (x, wire))
            member.draw(canvas, x, y + entry + top)
            x += member.width + _WIRE

    width = sum(each.width + _WIRE for each in members) - _WIRE
    height = entry + max(top + each.height for each, top in zip(members, tops, strict=True))
    return Placed(width, height, entry, entry + level, draw)


def _folded(rows: list[Placed]) -> Placed:
    """A wire with an arrow leads from the end of each row back to the start of the next."""
    width, height = max(each.width for each in rows) + _WIRE, sum(each.height + _ROW_GAP for each in rows) - _ROW_GAP

    def draw(canvas: Canvas, x: float, y: float) -> None:
        start = x + _WIRE / 2
        canvas.line((x, y + rows[0].entry), (start, y + rows[0].entry))
        for row, following in zip(rows, [*rows[1:], None], strict=True):
            row.draw(canvas, start, y)
            end, out = start + row.width, y + row.exit
            if following is None:
                canvas.line((end, out), (x + width, out))
                return
            y += row.height + _ROW_GAP
            back, into, turn = y - _ROW_GAP / 2, y + following.entry, end + _WIRE / 2
            canvas.line((end, out), (turn, out), (turn, back), (x, back), (x, into), (start, into))
            canvas.add("path", d=f"M{(x + turn) / 2 - 4:.1f},{back:.1f}l8,-3.5v7z", fill=INK)

    return Placed(width, height, rows[0].entry, height - rows[-1].height + rows[-1].exit, draw)


def _parallel(block: Block, room: float) -> Placed:
    members = [placed(each, room - 2 * _WIRE) for each in block.members]
    note = wrapped(block.label, room / _NOTE_FONT / BOLD) if block.label else []
    width = max([each.width + 2 * _WIRE for each in members] + [text_width(each, _NOTE_FONT * BOLD) for each in note])
    head = _NOTE_HEIGHT + LINE * (len(note) - 1) + 2 * block.framed if note else 0
    tops = [head + sum(each.height + _BRANCH_GAP for each in members[:at]) for at in range(len(members))]
    bottom = tops[-1] + members[-1].height
    entry = (tops[0] + members[0].entry + tops[-1] + members[-1].entry) / 2
    out = (tops[0] + members[0].exit + tops[-1] + members[-1].exit) / 2

    def draw(canvas: Canvas, x: float, y: float) -> None:
        if block.framed:
            frame = {"fill": "none", "stroke": SOFT, "stroke_dasharray": "3 3", "rx": 4}
            canvas.add("rect", None, x=x + 8, y=y + head - 3, width=width - 16, height=bottom - head + 6, **frame)
        canvas.lines(x + width / 2, y + 8, note, fill=SOFT, font_size=_NOTE_FONT, font_weight=600)
        for member, top in zip(members, tops, strict=True):
            start, left, right = x + (width - member.width) / 2, y + top + member.entry, y + top + member.exit
            canvas.line((x, y + entry), (x, left), (start, left))
            canvas.line((start + member.width, right), (x + width, right), (x + width, y + out))
            member.draw(canvas, start, y + top)

    return Placed(width, bottom + 4 * block.framed, entry, out, draw)
