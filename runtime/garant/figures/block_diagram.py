"""Draws a structure as a reliability block diagram."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import assert_never

from garant.core.labels import readable_label
from garant.figures.block_layout import Block, placed
from garant.figures.cause_names import is_cause_of_a_piece
from garant.figures.svg import INK, PHONE, Canvas, Svg, shortened
from garant_compiler import ir
from garant_compiler.ir import shapes

_MOST_BRANCHES, _MOST_MEMBERS, _MOST_DEPTH, _LARGEST = 5, 200, 8, 900
_PAGE, _LEAD = 940, 18  # the width of a diagram on a desktop, and of the wire at each of its ends


def block_of(
    model: ir.Model,
    top: int,
    names: Mapping[int, str],
    tables: Mapping[int, str],
    t: Callable[..., str],
    amount: Callable[[float, shapes.Numeric], str],
) -> Block:
    """The blocks of a gate. `t` translates the notes, and `amount` writes their figures.

    A gate under it that is in `names` becomes one box. So does one in `tables`, which names the parts list that it is
    built from, unless it is small.
    """
    alike: dict[Block, Block] = {}

    @cache
    def shared_block(position: int, depth: int) -> Block:
        """Equal blocks are one object. Shared gates have too many paths to build or compare a block for each."""
        block = new_block(position, depth)
        return alike.setdefault(block, block)

    def new_block(position: int, depth: int) -> Block:
        gate, named_box = model.gate(position), Block(shortened(names.get(position, "…"), 36), shared=True)

        def members() -> list[Block]:
            inputs = list(model.inputs(position))[:_MOST_MEMBERS]
            return [shared_block(each, depth + 1) for each in inputs]

        match gate:
            case ir.Item() if position not in names:
                return Block(_label_of(gate, t))
            case ir.Item() | ir.Connectivity() | ir.Carried() | ir.Given() | ir.Not():
                return named_box
            case _ if (depth and position in names) or depth > _MOST_DEPTH:
                return named_box
            case _ if position in tables and len(model.items(position)) > _MOST_BRANCHES:
                return Block(shortened(tables[position], 36))
            case ir.Overhead():
                return members()[0]
            case ir.Crews():
                return _with_note(members()[0], t("crews: {count}", count=gate.count))
            case ir.Coverage():
                return _with_note(
                    members()[0], t("coverage: {share}", share=amount(gate.coverage[0], shapes.PROBABILITY))
                )
            case ir.Spares():
                return _with_note(members()[0], t("spares: {count}", count=gate.count))
            case ir.Holdup():  # under a note of its own, since it acts on all that is inside
                return Block(t("hold-up: {time}", time=amount(gate.time, shapes.TIME)), (members()[0],), framed=True)
            case ir.Standby() | ir.Pool():
                notes = _notes_of_takeover(gate, t, amount)
                return Block(", ".join(notes), _condensed(members(), len(gate.members))) if notes else members()[0]
            case ir.Threshold() if len(gate.members) == 1:
                return members()[0]
            case ir.Threshold() if _is_a_circuit(model, gate):
                return _with_ends_outside(members())
            case ir.Threshold():
                return _threshold(gate, _condensed(members(), len(gate.members)), t)
            case _:
                assert_never(gate)

    return shared_block(top, 0)


def _label_of(item: ir.Item, t: Callable[..., str]) -> str:
    if not item.kind.is_extra:
        return shortened(readable_label(item.kind.label), 26)
    name = shortened(item.kind.name, 16)
    return t("common cause of {item}", item=name) if is_cause_of_a_piece(item.path) else t("common cause")


def _notes_of_takeover(
    gate: ir.Standby | ir.Pool, t: Callable[..., str], amount: Callable[[float, shapes.Numeric], str]
) -> list[str]:
    notes, count = [], len(gate.members)
    if isinstance(gate, ir.Standby):
        notes += [t("standby")] * (count > 1)
    else:
        notes.append(t("{need} of {count}", need=gate.need, count=count))
        if gate.dormancy is not None:
            notes.append(t("dormancy: {share}", share=amount(gate.dormancy, shapes.NUMBER)))
    if gate.switchover:
        notes.append(t("switchover: {time}", time=amount(gate.switchover, shapes.TIME)))
    return notes


def _with_note(inner: Block, note: str) -> Block:
    """Adds to the note of a parallel block, and puts any other block under a note of its own."""
    if inner.members and not inner.in_series:
        return replace(inner, label=f"{inner.label}, {note}".strip(", "))
    return Block(note, (inner,), framed=True)


def _condensed(members: list[Block], count: int) -> tuple[Block, ...]:
    """Of many members, each run of like ones is drawn once, as `× 8`. `count` includes those that were cut off."""
    if count <= _MOST_BRANCHES:
        return tuple(members)
    runs = [(member, len(list(run))) for member, run in groupby(members)]
    blocks = [
        member if times == 1 else Block(f"× {count if len(runs) == 1 else times}", (member,)) for member, times in runs
    ]
    return tuple(blocks) if len(blocks) <= 2 * _MOST_BRANCHES else (*blocks[:_MOST_BRANCHES], Block("…"))


def _is_a_circuit(model: ir.Model, gate: ir.Threshold) -> bool:
    """Whether it is a few paths in parallel between the same two nodes."""
    paths = [each for each in map(model.gate, gate.members) if isinstance(each, ir.Threshold) and each.form == "path"]
    ends = {(each.members[0], each.members[-1]) for each in paths}
    return gate.form == "parallel" and len(paths) == len(gate.members) <= _MOST_BRANCHES and len(ends) == 1


def _with_ends_outside(paths: list[Block]) -> Block:
    """Draws each end once, since in every branch it would look redundant. A path that is abridged stays as it is."""
    first, last = paths[0].members[:1], paths[0].members[-1:]
    are_whole = all(len(each.members) > 2 and each.members[0].shared and each.members[-1].shared for each in paths)
    if not are_whole:
        return Block("", tuple(paths))
    inner = (each.members[1] if len(each.members) == 3 else replace(each, members=each.members[1:-1]) for each in paths)
    return Block("", (*first, Block("", tuple(inner)), *last), in_series=True)


def _threshold(gate: ir.Threshold, members: tuple[Block, ...], t: Callable[..., str]) -> Block:
    count = len(gate.members)
    if gate.form == "zg":
        return Block(f"ZG({gate.need}, {count - gate.need})", members)
    if gate.need == count:
        return Block("", members, in_series=True)
    needs_a_note = gate.need > 1 or count > _MOST_BRANCHES
    return Block(t("{need} of {count}", need=gate.need, count=count) if needs_a_note else "", members)


def _drawn(block: Block, title: str, width: float) -> str:
    canvas, whole = Canvas(), placed(block, width - 2 * _LEAD)
    end = whole.width + _LEAD
    for terminal, edge, y in ((4.0, _LEAD, whole.entry + 4), (end + _LEAD - 4, end, whole.exit + 4)):
        canvas.line((terminal, y), (edge, y))
        canvas.add("circle", cx=terminal, cy=y, r=3, fill=INK)
    whole.draw(canvas, float(_LEAD), 4.0)
    return canvas.document(end + _LEAD, whole.height + 8, title)


def block_diagram(block: Block, title: str, most_rows: int = 3) -> str | None:
    """The diagram as SVG, or None if it would be a single box, or too large for a page even in that many rows."""
    width, height = block.size
    if not block.members or width > most_rows * _LARGEST or height > _LARGEST:
        return None
    if (folded := placed(block, _PAGE - 2 * _LEAD)).width > _PAGE or folded.height > _LARGEST:
        return None
    # A phone may shrink it a little, which reads better than a fold.
    return Svg.drawn(_drawn(block, title, _PAGE), _drawn(block, title, 1.15 * PHONE))
