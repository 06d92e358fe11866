"""ZG(n, m) redundancy: the steps for each sort of group, a table of the others, and the forecasts."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from garant.core.labels import readable_label
from garant.report.data.answers import Answer
from garant.report.data.report import ReportData
from garant.report.data.zg import Group, GroupRow, Place
from garant.report.document import BREAK, Block, Inline, Paragraph, Section, Table, code, joined, symbol
from garant.report.sections.methods import zg_forecasts, zg_steps
from garant.report.sections.methods.zg_symbols import defined
from garant.report.sections.wording import Wording

_MOST_KINDS, _MOST_PLACES = 3, 6


def section(data: ReportData, words: Wording) -> Section:
    t, found = words.t, data.zg
    parts = [_group(words, group) for group in found.groups]
    if found.rows:
        parts.append(Section("zg-others", t("The other groups"), _others(words, found.rows, found.rows_left_out)))
    for number, forecast in enumerate(found.forecasts, 1):
        first, last = forecast.fit
        title = t.rich(
            "Forecast of the gain of `{name}`, from m = {first} … {last}", name=forecast.name, first=first, last=last
        )
        steps = words.as_far_as_found(forecast.steps, partial(zg_forecasts.blocks, words))
        parts.append(Section(f"forecast-{number}", title, steps))
    uses: Counter[str] = Counter()
    for part in parts:
        uses[key := repr(part.title)] += 1
        part.title = [part.title, f" ({uses[key]})"] if uses[key] > 1 else part.title
    cuts = [
        (
            found.groups_left_out,
            t("Further groups with dependent channels are left out: {count}.", count=found.groups_left_out),
        ),
        (found.forecasts_left_out, t("Further forecasts are left out: {count}.", count=found.forecasts_left_out)),
    ]
    about = t(
        "A group ZG(n, m) codes a signal over n + m channels. The steps are computed with more digits than are "
        "printed, so the last digit of a result may differ from a check by hand."
    )
    blocks: list[Block] = [Paragraph(about), *(Paragraph(text) for count, text in cuts if count), *parts]
    return Section("zg", t("ZG redundancy"), blocks if parts else [])


def _place(words: Wording, place: Place) -> Inline:
    t, name = words.t, code(readable_label(place.name))
    if place.sort == "link":
        return t.rich("In the link {name}", name=name) if place.is_inside else t.rich("Link {name}", name=name)
    if place.sort == "node":
        return t.rich("In the node {name}", name=name) if place.is_inside else t.rich("Node {name}", name=name)
    return t.rich("In {name}", name=name) if place.is_inside else name


def _form(words: Wording, group: Group) -> Inline:
    kinds = words.names(map(readable_label, group.kinds), _MOST_KINDS)
    form = f"ZG({group.n}, {group.m})"
    return words.t.rich("{form} of {kinds}", form=form, kinds=kinds) if group.kinds else form


def _equal_ones(words: Wording, group: Group) -> Inline:
    return words.t.rich(
        "Equal groups: {names}.", names=words.names((each.name for each in group.places[1:]), _MOST_PLACES)
    )


def _group(words: Wording, group: Group) -> Section:
    blocks: list[Block] = [Paragraph(_equal_ones(words, group))] if group.places[1:] else []
    title = [_place(words, group.places[0]), ": ", _form(words, group)]
    return Section(f"zg-{group.gate}", title, [*blocks, *zg_steps.blocks(words, group)])


def _others(words: Wording, rows: Sequence[GroupRow], left_out: int) -> list[Block]:
    """With no spare channel in any of them, there is no overhead and no gain to show."""
    t = words.t
    figures: dict[str, list[Answer | None]] = {
        "q": [each.channel for each in rows],
        "q_1": [each.loaded for each in rows],
        "Q": [each.down for each in rows],
        "W_q": [each.gain for each in rows],
    }
    symbols = list(figures) if any(each.group.m for each in rows) else ["q", "Q"]
    body: list[list[Inline]] = []
    for (group, *_), *cells in zip(rows, *(words.column(figures[each]) for each in symbols), strict=True):
        where = [_place(words, group.places[0]), *([_equal_ones(words, group)] if group.places[1:] else [])]
        body.append([joined(where, BREAK), _form(words, group), *cells])
    caption = t("Their figures follow from the same formulas. The least available come first.")
    header: list[Inline] = [t("Group"), t("Channels"), *map(symbol, symbols)]
    note = words.left_out(len(rows), len(rows) + left_out)
    return [defined(words, *symbols), Table(header, body, "ll" + "r" * len(symbols), caption, note)]
