"""Takes what is hidden out of the texts of a clause's condition, which `check` prints as well as the report."""

import re

from garant.core.selection.hidden_names import MASK, HiddenNames
from garant_compiler import ir

_CHOICE = re.compile(r"\bthen\b")


def with_masked_texts(requirement: ir.Requirement, hidden: HiddenNames) -> ir.Requirement:
    """An `if` that names another customer has their figure in a branch, so masking the name would not be enough."""
    copies: dict[int, ir.Comparison] = {}  # a clause and its pieces must still share their comparisons

    def masked(text: str, otherwise: str = MASK) -> str:
        return hidden.masked_code(otherwise if hidden.are_in_code(text) and _CHOICE.search(text) else text)

    def with_text(figure: ir.Figure) -> ir.Figure:
        text = masked(figure.text, " ".join(figure.span.text.split()))  # as written, it only calls the function
        return figure if text == figure.text else figure.model_copy(update={"substituted": text})

    def side(figure: ir.Figure) -> ir.Figure:
        return with_text(figure).model_copy(update={"label": hidden.masked_code(figure.label)})

    def comparison(each: ir.Comparison) -> ir.Comparison:
        if not any(map(hidden.are_in_code, (each.left.text, each.left.label, each.right.text, each.right.label))):
            return each
        return copies.setdefault(id(each), each.model_copy(update={"left": side(each.left), "right": side(each.right)}))

    def piece(each: ir.Piece) -> ir.Piece:
        made = each.comparison and comparison(each.comparison)
        text = masked(each.text, f"{made.left.text} {made.operator} {made.right.text}" if made else MASK)
        return each._replace(
            text=text, comparison=made, formula="" if hidden.are_in_code(each.formula) else each.formula
        )

    changes = {
        "condition": with_text(requirement.condition),
        "comparisons": tuple(map(comparison, requirement.comparisons)),
        "pieces": tuple(map(piece, requirement.pieces)),
    }
    return requirement.model_copy(update=changes)
