"""The distribution of a period's down time, with what each service level allows."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from garant.figures.charts import Mark
from garant.report.data.operations import DowntimeCurve, DowntimeStudy
from garant.report.data.report import ReportData
from garant.report.document import Block, Inline, Section, Table, joined
from garant.report.sections.plots import plot
from garant.report.sections.wording import Wording, calendar_shape
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_runtime.numbers.estimates import Estimate

_LEAST_IN_PERCENT = 1e-4


def section(data: ReportData, words: Wording) -> Section:
    t = words.t
    blocks: list[Block] = [
        Section(
            f"downtime-{number}",
            t.rich(
                "`{name}`, in a period of {period}",
                name=each.name,
                period=words.amount(each.period, calendar_shape(each.period)),
            ),
            words.as_far_as_found(each.curve, partial(_blocks, words, each)),
        )
        for number, each in enumerate(data.downtimes, 1)
    ]
    return Section("downtime", t("Down time in a period"), blocks)


def _blocks(words: Wording, study: DowntimeStudy, curve: DowntimeCurve) -> Iterator[Block]:
    t = words.t
    marks = [
        Mark(words.amount(each.hours, shapes.TIME) if each.level is None else _level(words, each.level), x=each.hours)
        for each in study.allowances
    ]
    limits = [Mark("", each.hours, limit) for each in study.allowances for limit in each.limits if limit > 0]
    certainties = {each.certainty for each in curve.chances}
    sentences = {
        t("The chance that the total down time of one period is longer than each time."): True,
        t("The points are exact."): certainties == {"exact"},
        t("Bars show guaranteed bounds."): "bounded" in certainties and "sampled" not in certainties,
        t("The points are simulated, and each bar is a 99 % confidence interval."): "sampled" in certainties,
        t("The line only joins the points."): True,
        t("A dashed line is an allowance."): bool(marks),
        t("A cross is the limit of a clause."): bool(limits),
    }
    caption = joined([text for text, holds in sentences.items() if holds], " ")
    x, y = (t("Down time in the period"), shapes.TIME), (t("Chance of a longer down time"), shapes.NUMBER)
    yield plot(words, [("", curve.amounts, curve.chances)], x, y, caption, [*marks, *limits], "tail")
    yield from _table(words, study, dict(zip(curve.amounts, curve.chances, strict=True)))


def _chance_shape(chances: Iterable[Estimate]) -> shapes.Numeric:
    """Percent, as contracts state these chances, unless all are too small to read well so."""
    is_readable = any(each.high >= _LEAST_IN_PERCENT for each in chances)
    return replace(shapes.PROBABILITY, shown=units.unit("%")) if is_readable else shapes.PROBABILITY


def _level(words: Wording, level: float) -> str:
    return words.precise.number(100 * level, 12) + "\u00a0%"


def _table(words: Wording, study: DowntimeStudy, chances: Mapping[float, Estimate]) -> Iterator[Block]:
    t = words.t
    rows: list[list[Inline]] = [
        [
            "—" if each.level is None else _level(words, each.level),
            words.amount(each.hours, shapes.TIME),
            words.notation.quantity(chances[each.hours], _chance_shape(chances.values())),
            words.certainty(chances[each.hours]),
        ]
        for each in study.allowances
    ]
    if rows:
        yield Table([t("Service level"), t("Allowance"), t("Chance of exceeding it"), t("Accuracy")], rows, "rrrl")
