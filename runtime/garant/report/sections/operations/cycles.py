"""The probability of failure on demand over the test cycle."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from garant.figures.charts import Mark
from garant.report.data.operations import CycleCurve, CycleStudy
from garant.report.data.report import ReportData
from garant.report.document import Block, Definitions, Paragraph, Section
from garant.report.sections.plots import Curve, plot
from garant.report.sections.wording import Wording, calendar_shape
from garant_compiler.ir import shapes
from garant_dsl import units
from garant_runtime.numbers.estimates import exact

_FARTHEST_LIMIT = 10  # times the peak: a higher one would flatten the curve
_SPIKE = 20  # times the mean: a higher peak, as from planned work, may take a logarithmic scale
_LONG_CYCLE, _IN_DAYS = 240, replace(shapes.TIME, shown=units.unit("day"))  # hours


def section(data: ReportData, words: Wording) -> Section:
    t = words.t
    blocks: list[Block] = []
    for study in data.cycles:
        if refused := study.curve.refused:
            blocks.append(
                Paragraph([t.rich("There is no plot for `{name}`.", name=study.name), " ", words.why(refused)])
            )
        else:
            blocks += words.as_far_as_found(study.curve, partial(_plot, words, study))
    about = t(
        "Hidden failures build up between proof tests. Where the failure rates are those of dangerous failures, the "
        "unavailability is the probability of failure on demand, PFD, and its mean is the PFDavg of IEC 61508."
    )
    if blocks:
        left_out = words.plots_left_out(len(data.cycles), data.cycles[0].total)
        blocks = [Paragraph(about), *blocks, *left_out, _definitions(words)]
    return Section("test-cycle", t("PFD over the test cycle"), blocks)


def _definitions(words: Wording) -> Definitions:
    t = words.t
    return Definitions(
        [
            (t("Proof test"), t("A periodic test that finds hidden failures, which nothing else reveals.")),
            (t("Test cycle"), t("The time after which the calendar of all tests and planned work repeats.")),
            (
                "PFD",
                t(
                    "The probability of failure on demand: the chance that the function is down if it is called on at "
                    "that moment."
                ),
            ),
            ("PFDavg", t("The mean of PFD over the test cycle. Its reciprocal is the risk reduction factor.")),
        ]
    )


def _plot(words: Wording, study: CycleStudy, curve: CycleCurve) -> Iterator[Block]:
    t, peak, period = words.t, max(curve.down), curve.hours[-1]
    curves: list[Curve] = [
        (t("At each moment"), curve.hours, list(map(exact, curve.down))),
        (t("Mean"), curve.hours, [exact(curve.mean)] * len(curve.hours)),
    ]
    marks = [
        Mark(t("limit on the mean: {limit}", limit=words.amount(limit)), y=limit)
        for limit in study.limits[:1]
        if 0 < limit <= _FARTHEST_LIMIT * peak
    ]
    caption = t.rich(
        "`{name}` over one cycle of {period}, long after the start. The mean is {mean}, and the peak about {peak}. The "
        "curve is computed, not sampled.",
        name=study.name,
        period=words.amount(period, calendar_shape(period)),
        mean=words.amount(curve.mean),
        peak=words.notation.number(peak, 2),
    )
    x, y = (
        (t("Time in the cycle"), _IN_DAYS if period > _LONG_CYCLE else shapes.TIME),
        (t("Unavailability (PFD)"), shapes.NUMBER),
    )
    yield plot(words, curves, x, y, caption, marks, "fitted" if peak > _SPIKE * curve.mean else "from zero")
