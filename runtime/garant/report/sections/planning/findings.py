"""What the first screen and the conclusions say of the failure sweeps."""

from collections.abc import Iterator

from garant.core.results import Clause, remarks_of
from garant.report.data.report import ReportData
from garant.report.data.sweeps import limits_in
from garant.report.document import Inline, Span
from garant.report.sections.planning.loads import anchor_of, count_above, title_of, what_overloads
from garant.report.sections.planning.upgrades import in_all
from garant.report.sections.planning.utilisations import Amounts
from garant.report.sections.wording import Wording
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.remarks import CUT_OFF


def overloads(data: ReportData, words: Wording, clause: Clause) -> list[Inline]:
    """Which failure overloads which link, if a clause on a sweep is not met."""
    model, found = data.model, list[Inline]()
    limits = list(limits_in(clause.requirement))
    for number, study in enumerate(data.sweeps.listed, 1):
        limit = min((share for sweep, share in limits if sweep == study.sweep), default=None)
        if clause.verdict == "fail" and limit and (loads := study.complete_loads) and loads.above(limit):
            topology = model.topologies[model.traffics[study.sweep.traffic].topology]
            worst = what_overloads(words, topology, loads.links[0], limit)
            found.append([worst, " ", Span("link", count_above(words, loads, limit), anchor_of(number))])
    if found:
        return found
    # The sweep has no section of its own, was cut short, or is inside some arithmetic.
    sides = (each.subject_first().left for each in clause.comparisons if each.verdict != "pass")
    swept = [side.outcome for side in sides if Method.FAILURE_SWEEP in side.methods and clause.verdict != "pass"]
    return words.remark_notes(remarks_of(swept))


def cut_off(words: Wording, clause: Clause) -> list[Inline]:
    """A clause on a sweep may be met only because some traffic has no path, which the first screen must not hide."""
    outcomes = [side.outcome for each in clause.comparisons for side in (each.left, each.right)]
    found = [each for each in remarks_of(outcomes) if each.text == CUT_OFF.text]
    return words.remark_notes(found) if clause.verdict == "pass" else []


def what_to_build(data: ReportData, words: Wording) -> Iterator[Inline]:
    for study in data.sweeps.listed:
        traffic = data.model.traffics[study.sweep.traffic]
        for upgrades in study.upgrades:
            if (loads := study.complete_loads) and (additions := upgrades.additions.found):
                amounts = Amounts(words, traffic, (each.capacity for each in loads.links))
                yield [title_of(data.model, words, study.sweep), ". ", in_all(words, amounts, upgrades, additions)]
