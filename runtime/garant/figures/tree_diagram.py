"""Draws the upper levels of a fault tree as a reliability block diagram."""

from collections.abc import Callable, Mapping

from garant.figures.block_diagram import block_diagram
from garant.figures.block_layout import Block
from garant.figures.svg import shortened
from garant_compiler.ir.fault_trees import Formula, formula_text

_MOST_LEVELS, _MOST_BOXES = 8, 60
_MOST_MEMBERS = {"or": 5, "and": 8, "atleast": 8}  # side by side, and one above another


class _Blocks:
    """Turns formulas into blocks, and counts the boxes."""

    def __init__(self, formulas: Mapping[str, Formula], t: Callable[..., str]) -> None:
        self._formulas, self._t, self.boxes = formulas, t, 0

    def of(self, formula: Formula | str, levels: int) -> Block:
        """`levels` says how many gates deep it is drawn. A gate that is not opened is a box with its name."""
        if isinstance(formula, str):
            inner = self._formulas.get(formula)
            if inner and inner.arguments and levels and self.boxes <= _MOST_BOXES:
                return self.of(inner, levels - 1)
        elif formula.arguments and formula.least and formula.connective in _MOST_MEMBERS:
            return self._vote(formula, levels)
        self.boxes += 1
        is_basic_event = isinstance(formula, str) and formula not in self._formulas
        return Block(shortened(formula_text(formula), 30), shared=not is_basic_event)

    def _vote(self, formula: Formula, levels: int) -> Block:
        count, most = len(formula.arguments), _MOST_MEMBERS[formula.connective]
        members = [self.of(each, levels) for each in formula.arguments[: count if count <= most else most - 1]]
        if count == 1:
            return members[0]
        if count > most:
            members.append(Block(self._t("and {count} more", count=count - len(members))))
        need = count - formula.least + 1
        note = self._t("{need} of {count}", need=need, count=count) if 1 < need < count else ""
        return Block(note, tuple(members), in_series=need == count)


def tree_diagram(top: str, formulas: Mapping[str, Formula], t: Callable[..., str]) -> str | None:
    """The diagram of as many levels as fit on a page, as SVG. `formulas` are those of the gates and house events."""
    found = None
    for levels in range(1, _MOST_LEVELS + 1):
        blocks = _Blocks(formulas, t)
        block = blocks.of(top, levels)
        if blocks.boxes > _MOST_BOXES:
            break
        found = block_diagram(block, top, most_rows=1) or found
    return found
