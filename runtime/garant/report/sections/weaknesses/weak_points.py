"""The weak points of each main service: its single points of failure, its causes, and its most important items."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from garant.report.data.general import Importance, WeakPoints
from garant.report.data.report import ReportData
from garant.report.document import Block, Bullets, Definitions, Inline, Paragraph, Section, Table, code, joined
from garant.report.sections.parts_lists import rows_of_items
from garant.report.sections.weaknesses.causes import causes_blocks, named_items
from garant.report.sections.weaknesses.group_words import place_of, things_of
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes
from garant_compiler.ir.indicators import BY_KEY
from garant_runtime.session import Place

_MOST_SINGLE_POINTS, _MOST_OF_A_KIND = 12, 4  # that are named


def section(data: ReportData, words: Wording) -> Section:
    blocks: list[Block] = [
        Section(f"weak-{service.gate}", words.item(service.name), found)
        for service in data.weak_points
        if (found := words.as_far_as_found(service.points, partial(_blocks, data, words)))
    ]
    return Section("weak-points", words.t("Weak points"), [*_left_out(data, words), *blocks] if blocks else [])


def _left_out(data: ReportData, words: Wording) -> Iterator[Block]:
    services = {each.subject for each in data.scope.asked if BY_KEY[each.indicator].blame}
    services |= {each.gate for each in data.model.subjects if each.keyword == "service" and each.gate is not None}
    if len(services) > len(data.weak_points):
        text = words.t(
            "This section covers {shown} of the {total} services. Those of unmet clauses come first, and of"
            " a clause that is repeated many times only the worst is taken.",
            shown=len(data.weak_points),
            total=len(services),
        )
        yield Paragraph(text)


def _blocks(data: ReportData, words: Wording, points: WeakPoints) -> Iterator[Block]:
    yield from _single_points(words, points)
    yield from causes_blocks(words, points.explanation)
    if points.importance:
        yield from _importance(words, points.importance, points.items_ranked)
    named = [
        *named_items(points.explanation.groups),
        *(place.name for each in points.importance or () if _are_few(each.places) for place in each.places),
    ]
    if rows := rows_of_items(data, words, named):
        yield Bullets(rows)


def _are_few(places: Sequence[Place]) -> bool:
    return len(places) <= _MOST_OF_A_KIND


def _single_points(words: Wording, points: WeakPoints) -> Iterator[Block]:
    t = words.t
    if points.single_points:
        yield Paragraph(t.rich("Single points of failure: {names}.", names=_by_kind(words, points.single_points)))
    elif points.tolerance is None:
        return
    elif points.tolerance < 0:
        yield Paragraph(t("It is down even with everything up."))
        return
    else:
        count = words.notation.number(points.tolerance)
        yield Paragraph(
            t("There is no single point of failure. Failures that it always survives: {count}.", count=count)
        )
    if points.has_imperfect_switching:
        yield Paragraph(
            t(
                "That takes every switchover as perfect. Here a spare does not always take over at once: a switchover"
                " can fail or take time, or a failure can go uncovered."
            )
        )
    meaning = t("An item whose failure alone brings the service down.")
    yield Definitions([(t("Single point of failure"), meaning)])


def _by_kind(words: Wording, places: Sequence[Place]) -> Inline:
    """All their names if they are few. Otherwise each kind is named in full or counted, and never in part."""
    if len(places) <= _MOST_SINGLE_POINTS:
        return joined([place_of(words, each) for each in places])
    kinds: dict[tuple[str, ...], list[Place]] = {}
    for place in places:
        kinds.setdefault(place.kinds, []).append(place)
    few = [place for alike in kinds.values() if _are_few(alike) for place in alike]
    counted = [alike for alike in kinds.values() if not _are_few(alike)]
    if len(few) > _MOST_SINGLE_POINTS:
        few, counted = [], [*counted, few]
    counts = [words.t.rich("{count} {things}", count=len(each), things=things_of(words, each)) for each in counted]
    return joined([*counts, *(place_of(words, each) for each in few)])


def _row_name(words: Wording, places: Sequence[Place]) -> Inline:
    if not _are_few(places):
        return words.t.rich("each of {count} {things}", count=len(places), things=things_of(words, places))
    names = joined([place_of(words, each) for each in places])
    return words.t.rich("each of {names}", names=names) if len(places) > 1 else names


def _importance(words: Wording, items: Sequence[Importance], total: int) -> Iterator[Block]:
    t = words.t
    has_cuts = all(not math.isnan(each.fussell_vesely.value) for each in items)
    columns = [
        (
            t("Criticality"),
            t("The share of the downtime that would go if this item never failed."),
            [words.percent_within(each.criticality) for each in items],
        ),
        (
            t("Fussell–Vesely importance"),
            t("The share of the downtime in which this item is among failures that suffice to bring the service down."),
            [words.percent_within(each.fussell_vesely) for each in items],
        ),
        (
            t("Birnbaum importance"),
            t("The service's unavailability while this item is down, less that while it is up."),
            words.amounts([each.birnbaum for each in items], shapes.NUMBER, 3),
        ),
        (
            t("Times worse while it is down"),
            t("The risk achievement worth: the service's unavailability while this item is down, over its usual one."),
            words.amounts([each.achievement_worth for each in items], shapes.NUMBER, 3),
        ),
        (
            t("Times better if it never failed"),
            t("The risk reduction worth: the service's usual unavailability, over that while this item is up."),
            words.amounts([each.reduction_worth for each in items], shapes.NUMBER, 3),
        ),
    ]
    if not has_cuts:
        del columns[1]
    rows = [[_row_name(words, each.places), *(cells[at] for _, _, cells in columns)] for at, each in enumerate(items)]
    shown = sum(len(each.places) for each in items)
    note = t("The table is cut: it shows the most critical {shown} of {total} items.", shown=shown, total=total)
    header = [t("Item"), *(name for name, _, _ in columns)]
    yield Table(header, rows, "l" + "r" * len(columns), note=note * (shown < total))
    yield Definitions([(name, meaning) for name, meaning, _ in columns])
    if any(place.sort == "group" for each in items for place in each.places):
        yield Definitions([(code("{…}"), t("Items that are solved together, and count here as one."))])
