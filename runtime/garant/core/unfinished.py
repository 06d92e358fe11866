"""The warning that a run was cut short, by its budget or by Ctrl-C."""

from collections.abc import Sequence

from garant.core.results import Clause
from garant_dsl.diagnostics import Diagnostic, counted
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.cancellation import CTRL_C

CODE = "unfinished"


def unfinished(what: str) -> Diagnostic:
    """Makes the warning. `what` completes the words "the run ended", as in "after 3 points"."""
    hint = "it was interrupted" if CTRL_C.is_requested else "allow more time with `--budget`"
    return Diagnostic(CODE, f"the run ended {what}", hint, None, "warning")


def open_clauses(clauses: Sequence[Clause], budget: Budget) -> list[Diagnostic]:
    """Gives the warning if time ran out while a clause that can be computed had no verdict, or else nothing."""
    count = sum(
        each.verdict == "inconclusive" and not (each.reason and each.reason.severity == "error") for each in clauses
    )
    return [unfinished(f"with {counted(count, 'clause')} undecided")] if count and budget.cut_short else []
