"""Warns of a comparison that lets a clause pass more easily than it seems to ask."""

from collections.abc import Iterable

from garant_compiler import ir
from garant_compiler.evaluate.workspace import Workspace
from garant_compiler.ir.indicators import BY_KEY


def warn_of_lax_comparisons(workspace: Workspace, comparisons: Iterable[ir.Comparison]) -> None:
    for comparison in comparisons:
        if comparison.operator in ("==", "!="):
            continue
        larger, smaller = comparison.left, comparison.right
        if comparison.operator in ("<", "<="):
            larger, smaller = smaller, larger
        _percent_twice(workspace, larger, smaller)
        for side, should_be_large in ((larger, True), (smaller, False)):
            if isinstance(side.query, ir.Spread):
                _hopeful_percentile(workspace, side.query, should_be_large)
                warn_of_lax_comparisons(workspace, side.query.comparisons)


def _percent_twice(workspace: Workspace, subject: ir.Figure, limit: ir.Figure) -> None:
    """A cell of 99.9 % is 0.999 already, so `* 1 %` or `/ 100` leaves a limit that anything meets."""
    query = subject.query.drawn.query if isinstance(subject.query, ir.Spread) else subject.query
    is_good = isinstance(query, ir.Measure) and BY_KEY[query.indicator].larger_is_better
    is_probability = getattr(subject.shape, "flavour", "") == "probability"
    value = limit.query.value if isinstance(limit.query, ir.Constant) else None
    if is_good and is_probability and isinstance(value, float) and 0.009 <= value < 0.01:
        message = f"`{limit.span.brief}` is just under 1 %, which almost any `{subject.span.brief}` is above"
        workspace.warn("lax-limit", limit.span, message, "a percentage is a fraction already: do not divide it by 100")


def _hopeful_percentile(workspace: Workspace, spread: ir.Spread, should_be_large: bool) -> None:
    level = spread.operands[-1]
    if spread.operator != "percentile" or not isinstance(level, ir.Constant) or level.value == 0.5:
        return
    if (float(level.value) > 0.5) == should_be_large:
        message = f"`{spread.span.brief}` is on the hopeful side, so this holds even if the limit is more likely missed"
        hint = f"for that much confidence, ask for the percentile at `{100 * (1 - float(level.value)):.10g} %`"
        workspace.warn("lax-limit", spread.span, message, hint)
