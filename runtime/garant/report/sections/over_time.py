"""Reliability over time: a curve for each system whose reliability, MTTF or life the spec asks for."""

from collections.abc import Iterator
from functools import partial

from garant.report.data.general import ReliabilityCurve
from garant.report.data.report import ReportData
from garant.report.document import Block, Definitions, Section, joined, symbol
from garant.report.sections.plots import accuracy_of_points, plot
from garant.report.sections.wording import Wording, calendar_shape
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
    x, y = (t("Time"), calendar_shape(curve.times[-1])), (t("Reliability R(t)"), shapes.PROBABILITY)
    accuracy = accuracy_of_points(
        words, [each for time, each in zip(curve.times, curve.reliabilities, strict=True) if time]
    )
    yield plot(words, [("", curve.times, curve.reliabilities)], x, y, joined([caption, *accuracy], " "))
    meaning = t(
        "The chance that a system which starts with all its items sound has no outage up to the time t. With repair, "
        "items that fail are repaired while the system is still up."
    )
    yield Definitions([(symbol("R(t)"), meaning)])
