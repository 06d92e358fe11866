"""A reliability block diagram of a structure."""

from collections.abc import Callable, Mapping
from itertools import groupby
from typing import NamedTuple

from garant.figures.svg import COLOURS, INK, SOFT, Canvas, shortened, text_width
from garant_compiler import ir

_GAP, _BOX = 16, 26
_MOST_BRANCHES, _WIDEST = 5, 900


class Block(NamedTuple):
    """A box, or members in series, or in parallel under a note. `shared` marks one thing that may appear twice."""

    label: str
    members: tuple["Block", ...] = ()
    in_series: bool = False
    shared: bool = False

    @property
    def size(self) -> tuple[float, float]:
        if not self.members:
            return text_width(self.label) + 18, _BOX
        widths, heights = zip(*(member.size for member in self.members), strict=True)
        if self.in_series:
            return sum(widths) + _GAP * (len(widths) - 1), max(heights)
        return max(max(widths) + 2 * _GAP, text_width(self.label, 11)), sum(heights) + 10 * (
            len(heights) - 1
        ) + 36 * bool(self.label)


def block_of(model: ir.Model, position: int, names: Mapping[int, str], t: Callable[..., str], depth: int = 0) -> Block:
    gate = model.gate(position)
    if isinstance(gate, ir.Item) and position not in names:
        return Block(t("common cause") if gate.kind.is_common_cause else shortened(gate.kind.label, 26))
    if (
        (depth and position in names)
        or not isinstance(gate, ir.Threshold | ir.Standby | ir.Overhead | ir.Crews)
        or depth > 8
    ):
        return Block(shortened(names.get(position, "…"), 36), shared=True)
    members = [block_of(model, each, names, t, depth + 1) for each in list(model.inputs(position))[:200]]
    if isinstance(gate, ir.Crews):
        inner, note = members[0], t("crews: {count}", count=gate.count)
        return (
            inner._replace(label=f"{inner.label}, {note}".strip(", "))
            if inner.members and not inner.in_series
            else Block(note, (inner,))
        )
    if isinstance(gate, ir.Overhead) or len(members) == 1:
        return members[0]
    count = len(gate.members)
    if count > _MOST_BRANCHES:
        runs = [(member, len(list(run))) for member, run in groupby(members)]
        members = [
            member if times == 1 else Block(f"× {count if len(runs) == 1 else times}", (member,))
            for member, times in runs
        ]
        members = members if len(members) <= 2 * _MOST_BRANCHES else [*members[:_MOST_BRANCHES], Block("…")]
    if isinstance(gate, ir.Standby):
        return Block(t("standby"), tuple(members))
    if gate.need == count and gate.form != "zg":
        return Block("", tuple(members), in_series=True)
    note = (
        f"ZG({gate.need}, {count - gate.need})"
        if gate.form == "zg"
        else t("{need} of {count}", need=gate.need, count=count)
    )
    return Block(note if gate.need > 1 or gate.form == "zg" or count > _MOST_BRANCHES else "", tuple(members))


def _draw(canvas: Canvas, block: Block, x: float, y: float) -> None:
    """From its left end, which is at (x, y)."""
    across, down = block.size
    if not block.members:
        style = {"fill": "#fff", "rx": 13, "stroke_width": 2} if block.shared else {"fill": "#eef3fa", "rx": 2}
        canvas.add("rect", None, x=x, y=y - _BOX / 2, width=across, height=_BOX, stroke=COLOURS[0], **style)
        canvas.text(x + across / 2, y, block.label)
    elif block.in_series:
        for at, member in enumerate(block.members):
            if at:
                canvas.line((x - _GAP, y), (x, y))
            _draw(canvas, member, x, y)
            x += member.size[0] + _GAP
    else:
        top = y - down / 2 + 18 * bool(block.label)
        if block.label:
            canvas.text(x + across / 2, top - 10, block.label, fill=SOFT, font_size=11, font_weight=600)
        for member in block.members:
            wide, tall = member.size
            middle, start = top + tall / 2, x + (across - wide) / 2
            canvas.line((x, y), (x, middle), (start, middle))
            canvas.line((start + wide, middle), (x + across, middle), (x + across, y))
            _draw(canvas, member, start, middle)
            top += tall + 10


def block_diagram(block: Block, title: str) -> str | None:
    """None if there is nothing to see, or too much."""
    across, down = block.size
    if not block.members or across > _WIDEST or down > _WIDEST:
        return None
    canvas, y = Canvas(), down / 2 + 4
    for end, inner in ((6.0, 24.0), (across + 42, across + 24)):
        canvas.line((end, y), (inner, y))
        canvas.add("circle", cx=end, cy=y, r=3, fill=INK)
    _draw(canvas, block, 24.0, y)
    return canvas.document(across + 48, down + 8, title)
