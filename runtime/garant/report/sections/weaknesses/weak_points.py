"""The weak points of each main service: its single points of failure, its cut sets, and its most important items."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from garant.report.data.general import Importance, WeakPoints
from garant.report.data.report import ReportData
from garant.report.document import Block, Bullets, Inline, Paragraph, Section, Table
from garant.report.sections.parts_lists import rows_of_items
from garant.report.sections.weaknesses.causes import causes_blocks
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes


def section(data: ReportData, words: Wording) -> Section:
    blocks: list[Block] = [
        Section(f"weak-{service.gate}", words.item(service.name), found)
        for service in data.weak_points
        if (found := words.as_far_as_found(service.points, partial(_blocks, data, words)))
    ]
    return Section("weak-points", words.t("Weak points"), blocks)


def _blocks(data: ReportData, words: Wording, points: WeakPoints) -> Iterator[Block]:
    t = words.t
    if points.single_points:
        yield Paragraph(t.rich("Single points of failure: {names}.", names=words.names(points.single_points, 12)))
    elif points.tolerance is not None and points.tolerance < 0:
        yield Paragraph(t("It is down even with everything up."))
    elif points.tolerance is not None:
        count = words.notation.number(points.tolerance)
        yield Paragraph(
            t("There is no single point of failure. Failures that it always survives: {count}.", count=count)
        )
    yield from causes_blocks(words, points.explanation)
    if points.importance is not None:
        yield _importance_table(words, points.importance)
    named = [
        *(name for cause in points.explanation.causes for name in cause.items),
        *(each.item for each in points.importance or ()),
    ]
    if rows := rows_of_items(data, words, named):
        yield Bullets(rows)


def _importance_table(words: Wording, items: Sequence[Importance]) -> Table:
    t = words.t
    rows: list[list[Inline]] = []
    has_cuts = all(not math.isnan(each.fussell_vesely.value) for each in items)
    for each in items:
        shares = [each.criticality, each.fussell_vesely] if has_cuts else [each.criticality]
        measures = each.birnbaum, each.achievement_worth, each.reduction_worth
        numbers = [words.notation.quantity(measure, shapes.NUMBER, 3) for measure in measures]
        rows.append([words.item(each.item), *map(words.percent_within, shares), *numbers])
    header = [
        t("Item"),
        t("Criticality"),
        *[t("Fussell–Vesely importance")] * has_cuts,
        t("Birnbaum importance"),
        t("Times worse while it is down"),
        t("Times better if it never failed"),
    ]
    return Table(header, rows, "l" + "r" * (len(header) - 1))
