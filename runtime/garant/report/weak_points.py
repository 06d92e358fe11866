"""The weak points of each service that the spec is about: its cut sets, and its most important items."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from garant.report.context import Context
from garant.report.document import Block, Inline, Paragraph, Section, Table, joined
from garant.report.methods.steps import as_far_as_possible
from garant_compiler import ir
from garant_compiler.ir import shapes
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.session import Cause

_MOST_SUBJECTS, _MOST_ROWS = 6, 6


def cut_text(context: Context, cause: Cause) -> Inline:
    return joined([context.item(name) for name in cause.items], " + ")


def share_text(context: Context, cause: Cause) -> str:
    t, share = context.t, context.percent(cause.share)
    texts = {
        "downtime": t("{share} of the downtime", share=share),
        "failures": t("{share} of the failures", share=share),
    }
    return texts.get(cause.of, t("{share} of the risk", share=share))


def causes_table(context: Context, causes: list[Cause]) -> Table:
    rows: list[list[Inline]] = [[cut_text(context, cause), share_text(context, cause)] for cause in causes]
    return Table([context.t("Failures that together bring it down"), context.t("Share")], rows, "lr")


def section(context: Context) -> Section:
    blocks: list[Block] = []
    subjects = context.main_subjects[:_MOST_SUBJECTS]
    for done, measure in enumerate(subjects):
        with context.run.budget.share(0.3 / (len(subjects) - done)):
            found = list(as_far_as_possible(context, _subject(context, measure)))
        if found:
            blocks.append(Section(f"weak-{measure.subject}", context.item(context.label(measure.subject)), found))
    return Section("weak-points", context.t("Weak points"), blocks)


def _subject(context: Context, measure: ir.Measure) -> Iterator[Block]:
    t, at, session = context.t, measure.subject, context.run.session
    if len(context.model.items(at)) < 2 or not (causes := session.causes(measure, _MOST_ROWS)):
        return
    context.causes[at] = causes
    singles = context.single_points[at] = context.value("system.single_points", at)
    if singles:
        yield Paragraph(t.rich("Single points of failure: {names}.", names=context.names(singles, 12)))
    elif context.value("system.tolerance", at).value < 0:
        yield Paragraph(t("It is down even with everything up."))
    else:
        tolerance = context.notation.number(context.value("system.tolerance", at).value)
        yield Paragraph(
            t("There is no single point of failure. Failures that it always survives: {count}.", count=tolerance)
        )
    yield causes_table(context, causes)
    with suppress(Refusal):  # importance needs a steady state, and is dear where that is only bounded
        if session.workings.is_solved_outright(at):
            yield _importance(context, context.value("system.importance", at))


def _importance(context: Context, table: list[dict[str, Any]]) -> Table:
    t = context.t
    at_risk = [row for row in table if row["unavailability"].value != 1]  # what is always down is no weak point
    context.critical.update(
        {row["item"]: max(row["criticality"].value, context.critical.get(row["item"], 0)) for row in at_risk[:30]}
    )
    rows: list[list[Inline]] = [
        [
            context.item(row["item"]),
            context.percent(row["criticality"].value),
            *(context.notation.quantity(row[name], shapes.NUMBER, 3) for name in ("birnbaum", "raw", "rrw")),
        ]
        for row in table[:_MOST_ROWS]
    ]
    header = [
        t("Item"),
        t("Criticality"),
        t("Birnbaum importance"),
        t("Times worse while it is down"),
        t("Times better if it never failed"),
    ]
    return Table(header, rows, "lrrrr")
