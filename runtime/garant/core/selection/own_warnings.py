"""Keeps the compiler's warnings that bear on some of the clauses."""

from collections.abc import Sequence
from dataclasses import replace

from garant.core.selection.hidden_names import HiddenNames
from garant_dsl.diagnostics import Diagnostic, counted
from garant_dsl.source import Span


def own_warnings(found: Sequence[Diagnostic], lines: Sequence[Span], hidden: HiddenNames) -> list[Diagnostic]:
    """The warnings on these lines that name nothing hidden, and one more that counts the rest."""

    def is_own(warning: Diagnostic) -> bool:
        at = warning.span
        is_placed = not at or any(at.source is each.source and each.start <= at.start < each.end for each in lines)
        named = f"{warning.message} {warning.hint}".split("`")[1::2]
        return is_placed and not any(map(hidden.are_in, named))

    def without_line(warning: Diagnostic) -> Diagnostic:
        """A warning is printed with its whole line, which may be about others too."""
        at = warning.span
        return replace(warning, span=None) if at and hidden.are_in_code(at.source.line_text(at.line)) else warning

    kept = [without_line(each) for each in found if is_own(each)]
    if count := len(found) - len(kept):
        message = f"`--only` leaves out {counted(count, 'warning')} about the rest of the spec, or naming it"
        kept.append(Diagnostic("only", message, "run without it to see all", None, "warning"))
    return kept
