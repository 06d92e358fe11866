"""Reliability over time: a curve for each system whose reliability, MTTF or life the spec asks for."""

from collections.abc import Iterator
from functools import partial

from garant.report.data.general import ReliabilityCurve
from garant.report.data.report import ReportData
from garant.report.document import Block, Section
from garant.report.sections.plots import plot
from garant.report.sections.wording import Wording
from garant_compiler.ir import shapes


def section(data: ReportData, words: Wording) -> Section:
    blocks = [block for each in data.reliability_curves for block in words.as_far_as_found(each, partial(_plot, words))]
    return Section("over-time", words.t("Reliability over time"), blocks)


def _plot(words: Wording, curve: ReliabilityCurve) -> Iterator[Block]:
    t = words.t
    caption = (
        t.rich("The chance that `{name}` has not failed, with repair.", name=curve.name)
        if curve.with_repair
        else t.rich("The chance that `{name}` has not failed, with no repair.", name=curve.name)
    )
    x, y = (t("Time"), shapes.TIME), (t("Reliability R(t)"), shapes.PROBABILITY)
    yield plot(words, [("", curve.times, curve.reliabilities)], x, y, caption)
