"""The distribution of a period's down time, with what each service level allows."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from garant.figures.charts import Mark
from garant.report.data.operations import DowntimeCurve, DowntimeStudy
from garant.report.data.report import ReportData
from garant.report.document import Block, Definitions, Section, Table, joined
from garant.report.sections.operations import period_steps
from garant.report.sections.plots import accuracy_of_points, plot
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
            [*words.as_far_as_found(each.curve, partial(_blocks, words, each)), *period_steps.steps(words, each)],
        )
        for number, each in enumerate(data.downtimes, 1)
    ]
    if blocks:
        left_out = words.plots_left_out(len(data.downtimes), data.downtimes[0].total)
        blocks = [period_steps.introduction(words), *blocks, *left_out]
    return Section("downtime", t("Down time in a period"), blocks)


def _blocks(words: Wording, study: DowntimeStudy, curve: DowntimeCurve) -> Iterator[Block]:
    t = words.t
    marks = [
        Mark(words.amount(each.hours, shapes.TIME) if each.level is None else _level(words, each.level), x=each.hours)
        for each in study.allowances
    ]
    limits = [Mark("", each.hours, limit) for each in study.allowances for limit in each.limits if limit > 0]
    sentences = [t("The chance that the total down time of one period is longer than each time.")]
    sentences += accuracy_of_points(words, curve.chances)
    sentences += [t("A dashed line is an allowance.")] if marks else []
    sentences += [t("A cross is the limit of a clause.")] if limits else []
    caption = joined(sentences, " ")
    x, y = (
        (t("Down time in the period"), shapes.TIME),
        (t("Chance of a longer down time"), _chance_shape(curve.chances)),
    )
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
    if not study.allowances:
        return
    beyond = [chances[each.hours] for each in study.allowances]
    shape = _chance_shape(chances.values())
    columns = [
        ["—" if each.level is None else _level(words, each.level) for each in study.allowances],
        words.amounts([each.hours for each in study.allowances], shapes.TIME),
        words.amounts(beyond, shape, unit=shape.shown),
        list(map(words.certainty, beyond)),
    ]
    header = [t("Service level"), t("Allowance"), t("Chance of exceeding it"), t("Accuracy")]
    note = words.left_out(len(beyond), len(beyond) + study.allowances_left_out)
    yield Table(header, list(zip(*columns, strict=True)), "rrrl", note=note)
    yield Definitions(
        [
            (t("Service level"), t("The share of one period for which the system is to be up.")),
            (
                t("Allowance"),
                t(
                    "The total down time that is allowed in one period: the period times (1 − service level), or the "
                    "limit that a clause states."
                ),
            ),
        ]
    )
